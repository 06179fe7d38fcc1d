//! Turns the sketch of a counterexample into text: a real value's written form where one can be
//! built and checked, and otherwise a description.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sketch::Sketch;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Fallible, Pred, Style, Term};
use crate::pred::Engine;

/// The most predicates named in a row, and the most elements described in all.
const MOST_NAMED: usize = 6;
const MOST_ELEMENTS: usize = 40;
/// The most parts that a real value is written with. Sharing can double them at every level.
const LARGEST_VALUE: usize = 1 << 17;
/// The width allowed to a predicate or a value inside a description.
const WIDTH: usize = 60;

impl Engine {
    /// The text for the last of these sketches.
    pub(super) fn put_into_words(&mut self, sketches: &[Sketch]) -> Fallible<String> {
        let (mut values, mut sizes) = (Vec::new(), Vec::new());
        for sketch in sketches {
            self.meter.charge(1 + sketch.has.len() + sketch.lacks.len())?;
            let elements = &sizes[sketch.elements.clone().unwrap_or_default()];
            let size = elements.iter().copied().fold(1, usize::saturating_add);
            sizes.push(size);
            values.push(if size <= LARGEST_VALUE { self.realise(sketch, &values) } else { None });
        }
        match values.last() {
            Some(&Some(value)) => self.print(value, Style::Write),
            _ => {
                let mut describer = Describer { rt: self, sketches, values: &values, room: MOST_ELEMENTS };
                Ok(describer.describe(sketches.len() - 1))
            }
        }
    }

    /// A value that is seen to fit the sketch, without running any function or making any mark.
    fn realise(&mut self, sketch: &Sketch, earlier: &[Option<Value>]) -> Option<Value> {
        if let Some(value) = sketch.value {
            return self.fits(sketch, value).then_some(value);
        }
        if sketch.is_shaped {
            let elements: Vec<Value> =
                earlier[sketch.elements.clone()?].iter().copied().collect::<Option<_>>()?;
            let list = self.heap.list(&elements);
            return self.fits(sketch, list).then_some(list);
        }
        let excluded = sketch.lacks.iter().filter_map(|pred| match *pred.term(&self.heap) {
            Term::Eq(value) => Some(self.brief(value, WIDTH)),
            _ => None,
        });
        // A sample must not even look like a value that is excluded.
        let excluded: FxHashSet<String> = excluded.collect();
        sketch.kinds.iter().find_map(|kind| {
            let mut number = 0;
            loop {
                let sample = self.sample(kind, number)?;
                if !excluded.contains(&self.brief(sample, WIDTH)) {
                    return self.fits(sketch, sample).then_some(sample);
                }
                number += 1;
            }
        })
    }

    fn fits(&mut self, sketch: &Sketch, value: Value) -> bool {
        sketch.has.iter().all(|&pred| self.quick_check(pred, value) == Some(true))
            && sketch.lacks.iter().all(|&pred| self.quick_check(pred, value) == Some(false))
    }

    /// One of a series of plain values of a kind, all written differently.
    fn sample(&mut self, kind: Kind, number: usize) -> Option<Value> {
        let name = || if number == 0 { "a".to_owned() } else { format!("a{number}") };
        Some(match kind {
            Kind::Integer => Value::count(number + 1),
            Kind::Float => self.heap.new_float(number as f64 + 1.5),
            Kind::String => self.heap.new_string(name()),
            Kind::Symbol => self.heap.intern(&name()),
            Kind::List if number == 0 => Value::NIL,
            Kind::List => self.heap.list(&[Value::count(number)]),
            Kind::Cell => {
                self.core.heap.new_cell(Value::count(number + 1), self.preds.top.value(), Kinds::ALL)
            }
            Kind::Vector => self.new_top_vector(&[Value::count(number + 1)]),
            _ => *self.values_of(kind)?.get(number)?,
        })
    }
}

struct Describer<'a> {
    rt: &'a mut Engine,
    sketches: &'a [Sketch],
    values: &'a [Option<Value>],
    /// How many more elements may be described. It also bounds the recursion.
    room: usize,
}

impl Describer<'_> {
    fn describe(&mut self, place: usize) -> String {
        let sketch = &self.sketches[place];
        if let Some(value) = self.values[place] {
            return self.rt.brief(value, WIDTH);
        }
        let subject = match (sketch.value, &sketch.elements) {
            (Some(value), _) => self.rt.brief(value, WIDTH),
            (None, Some(elements)) if elements.is_empty() => "an empty list".to_owned(),
            (None, None) if sketch.is_shaped => "a list nested without end".to_owned(),
            (None, _) => noun(sketch.kinds),
        };
        let mut text = subject + &self.qualities(sketch);
        if let Some(elements) =
            sketch.elements.clone().filter(|places| sketch.value.is_none() && !places.is_empty())
        {
            text += &format!(" with the elements [{}]", self.describe_elements(elements));
        }
        text
    }

    fn describe_elements(&mut self, places: Range<usize>) -> String {
        let mut texts = Vec::new();
        for place in places {
            if self.room == 0 {
                texts.push("...".to_owned());
                break;
            }
            self.room -= 1;
            texts.push(self.describe(place));
        }
        texts.join("; ")
    }

    /// As in " marked a but not b".
    fn qualities(&mut self, sketch: &Sketch) -> String {
        let implied: FxHashSet<Pred> =
            sketch.has.iter().flat_map(|&pred| self.rt.declared_implications(pred)).copied().collect();
        // The first is never left out, in case the declarations form a cycle.
        let is_telling = |&(index, pred): &(usize, Pred)| index == 0 || !implied.contains(&pred);
        let has: Vec<Pred> =
            sketch.has.iter().copied().enumerate().filter(is_telling).map(|(_, pred)| pred).collect();
        let (excluded, lacks): (Vec<Pred>, Vec<Pred>) =
            sketch.lacks.iter().partition(|pred| matches!(pred.term(&self.rt.heap), Term::Eq(_)));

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
