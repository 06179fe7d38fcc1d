//! Turns a witness into text: a real value's written form where one can be
//! built and checked, and otherwise a description.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::realise::Builder;
use super::witness::Witness;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Fallible, Pred, Style, Term};
use crate::pred::Engine;

/// The most predicates named in a row, and the most elements described in all.
const MOST_NAMED: usize = 6;
const MOST_ELEMENTS: usize = 40;
/// The width allowed to a predicate or a value inside a description.
const WIDTH: usize = 60;

impl Engine {
    /// The text for the last of these witnesses.
    pub(super) fn put_into_words(&mut self, witnesses: &[Witness]) -> Fallible<String> {
        let values = Builder { rt: self, witnesses, may_mark: false }.build_all()?;
        match values.last() {
            Some(&Some(value)) => self.print(value, Style::Write),
            _ => {
                let mut describer = Describer { rt: self, witnesses, values: &values, room: MOST_ELEMENTS };
                Ok(describer.describe(witnesses.len() - 1))
            }
        }
    }
}

struct Describer<'a> {
    rt: &'a mut Engine,
    witnesses: &'a [Witness],
    values: &'a [Option<Value>],
    /// How many more elements may be described. It also bounds the recursion.
    room: usize,
}

impl Describer<'_> {
    fn describe(&mut self, place: usize) -> String {
        let witness = &self.witnesses[place];
        if let Some(value) = self.values[place] {
            return self.rt.brief(value, WIDTH);
        }
        let subject = match (witness.value, witness.shaped_as, &witness.parts) {
            (Some(value), ..) => return self.rt.brief(value, WIDTH) + &self.qualities(witness),
            (_, Some(Kind::List), Some(parts)) if parts.is_empty() => "an empty list".to_owned(),
            (_, Some(kind), None) => noun(Kinds::of(kind)) + " nested without end",
            _ => match self.copied_number(witness) {
                Some(number) => return format!("a marked copy of {}", self.rt.brief(number, WIDTH)),
                None => noun(witness.kinds),
            },
        };
        let mut text = subject + &self.qualities(witness);
        if let Some(shape) = witness.record_shape {
            text += &format!(" of the shape {}", self.rt.brief(shape, WIDTH));
        }
        let is_dict = witness.shaped_as == Some(Kind::Dict);
        let parts = self.describe_parts(witness.parts.clone().unwrap_or_default(), is_dict);
        if !parts.is_empty() {
            let name = if is_dict {
                "entries"
            } else if witness.record_shape.is_some() {
                "fields"
            } else {
                "elements"
            };
            text += &format!(" with the {name} [{}]", parts.join("; "));
        }
        text
    }

    fn describe_parts(&mut self, places: Range<usize>, are_entries: bool) -> Vec<String> {
        let mut texts = Vec::new();
        for place in places {
            let entry = self.witnesses[place].parts.clone().filter(|_| are_entries);
            if entry.as_ref().is_some_and(Range::is_empty) {
                continue;
            }
            if self.room == 0 {
                texts.push("...".to_owned());
                break;
            }
            self.room -= 1;
            texts.push(match entry {
                Some(entry) => format!("{}: {}", self.describe(entry.start), self.describe(entry.start + 1)),
                None => self.describe(place),
            });
        }
        texts
    }

    /// A number that would do but for eq-preds, which have ruled out all that the ranges leave.
    fn copied_number(&mut self, witness: &Witness) -> Option<Value> {
        let is_opaque =
            |pred: &Pred| matches!(pred.term(&self.rt.heap), Term::Opaque { .. } | Term::Recursive { .. });
        let is_plain = !witness.has.iter().chain(&witness.lacks).any(is_opaque);
        let kind = witness.kinds.iter().next().filter(|&kind| is_plain && Kinds::NUMBER.contains(kind))?;
        Builder { rt: self.rt, witnesses: self.witnesses, may_mark: false }.samples(witness, kind, 1).pop()
    }

    /// As in " marked a but not b".
    fn qualities(&mut self, witness: &Witness) -> String {
        let implied: FxHashSet<Pred> =
            witness.has.iter().flat_map(|&pred| self.rt.declared_implications(pred)).copied().collect();
        // The first is never left out, in case the declarations form a cycle.
        let is_telling = |&(index, pred): &(usize, Pred)| index == 0 || !implied.contains(&pred);
        let has: Vec<Pred> =
            witness.has.iter().copied().enumerate().filter(is_telling).map(|(_, pred)| pred).collect();
        let (excluded, lacks): (Vec<Pred>, Vec<Pred>) =
            witness.lacks.iter().partition(|pred| matches!(pred.term(&self.rt.heap), Term::Eq(_)));

        let is_mark = |pred: &Pred| matches!(pred.term(&self.rt.heap), Term::Opaque { function: None, .. });
        let verb = if has.iter().chain(&lacks).all(is_mark) { "marked" } else { "satisfying" };
        let mut text = match (self.names(&has, "and"), self.names(&lacks, "or")) {
            (Some(has), Some(lacks)) => format!(" {verb} {has} but not {lacks}"),
            (Some(has), None) => format!(" {verb} {has}"),
            (None, Some(lacks)) => format!(" not {verb} {lacks}"),
            (None, None) => String::new(),
        };
        if let Some(excluded) = self.names(&excluded, "and") {
            text += &format!(" other than {excluded}");
        }
        text
    }

    /// The first few predicates, each eq-pred by its value.
    fn names(&self, preds: &[Pred], conjunction: &str) -> Option<String> {
        let name = |&pred: &Pred| match *pred.term(&self.rt.heap) {
            Term::Eq(value) => self.rt.brief(value, WIDTH),
            _ => self.rt.brief(pred, WIDTH),
        };
        let mut names: Vec<String> = preds.iter().take(MOST_NAMED).map(name).collect();
        if preds.len() > MOST_NAMED {
            names.push(format!("{} more", preds.len() - MOST_NAMED));
        }
        (!names.is_empty()).then(|| names.join(&format!(" {conjunction} ")))
    }
}

/// A phrase for some value of one of these kinds.
fn noun(kinds: Kinds) -> String {
    if Kinds::NUMBER.is_within(kinds) && kinds.contains(Kind::String) && kinds.contains(Kind::Future) {
        return "a value".to_owned();
    }
    match kinds.iter().find_map(Kind::name).map(|name| name.trim_matches(['<', '>'])) {
        Some("undefined") => "*undefined*".to_owned(),
        Some(name) if name.starts_with(['a', 'e', 'i', 'o']) => format!("an {name}"),
        Some(name) => format!("a {name}"),
        None if kinds.contains(Kind::Future) => "a value of a kind that is yet to be added".to_owned(),
        None if kinds.contains(Kind::FutureCallable) => {
            "a callable of a kind that is yet to be added".to_owned()
        }
        None if kinds.contains(Kind::FuturePred) => {
            "a predicate of a kind that is yet to be added".to_owned()
        }
        None => "an exp that has no kind of its own".to_owned(),
    }
}
