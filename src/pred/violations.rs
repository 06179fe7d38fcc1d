//! Finding the parts of a value that make a check fail. `pred-violations` lists them all, and a
//! failure's report follows the same subchecks to the first.

use rustc_hash::FxHashMap;

use super::apply::Verdict;
use super::{Engine, Inquiry, Need, Step};
use crate::heap::{Kind, Tracer, Value};
use crate::model::{Dict, Fallible, Pred, Term, buffer_bytes};

/// How far to look through names and connectives for the shape of a union's variant.
const MOST_LEVELS: u32 = 6;

/// One of the smaller checks that a check is made of.
#[derive(Clone, Copy)]
pub struct Subcheck {
    pub pred: Pred,
    pub value: Value,
    pub subject: Part,
}

/// What a subcheck is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The same value.
    Whole,
    /// An element of a list, or a field of a record.
    Position(usize),
    /// The value under a key, which comes at this place in the dict's order.
    Value { key: Value, place: usize },
    /// That key itself. The subcheck's value is the key, and `held` is what the dict has under it.
    Key { held: Value, place: usize },
    /// A key that is absent, so that the subcheck fails as it stands.
    Missing { key: Value, place: usize },
}

impl Part {
    fn place(self) -> Option<usize> {
        match self {
            Part::Whole => None,
            Part::Position(place) | Part::Value { place, .. } => Some(place),
            Part::Key { place, .. } | Part::Missing { place, .. } => Some(place),
        }
    }
}

impl Engine {
    /// The subchecks of a check that has failed, in order. With none, the value is bad as a whole.
    pub fn subchecks(&mut self, pred: Pred, value: Value) -> Fallible<Vec<Subcheck>> {
        let whole = |pred| Subcheck { pred, value, subject: Part::Whole };
        let pred = self.unnamed(pred)?;
        match pred.term(&self.heap).clone() {
            Term::Or(variants)
                if !variants.iter().all(|&part| matches!(part.term(&self.heap), Term::Equal(_))) =>
            {
                let mut fitting = Vec::new();
                for variant in variants {
                    fitting.extend(self.is_meant(variant, value, MOST_LEVELS)?.then_some(whole(variant)));
                }
                Ok(if fitting.len() == 1 { fitting } else { Vec::new() })
            }
            Term::And(parts) => {
                // The subchecks of shapes that stand together are merged, to keep the value's order.
                let (mut all, mut missing) = (Vec::new(), FxHashMap::default());
                for part in parts {
                    let shape = self.unnamed(part)?;
                    let inside = self.subchecks_of_shape(shape, value, &mut missing)?;
                    if self.verdict(part, value)? != Verdict::Yes {
                        all.extend(inside.unwrap_or_else(|| vec![whole(part)]));
                    }
                }
                all.split_mut(|check| check.subject == Part::Whole)
                    .for_each(|run| run.sort_by_key(|check| check.subject.place()));
                Ok(all)
            }
            _ => Ok(self.subchecks_of_shape(pred, value, &mut FxHashMap::default())?.unwrap_or_default()),
        }
    }

    /// The body of a recursive predicate, and any other itself.
    fn unnamed(&self, mut pred: Pred) -> Fallible<Pred> {
        while let Term::Recursive { body: Some(body), .. } = *pred.term(&self.heap) {
            self.meter.charge(1)?;
            pred = body;
        }
        Ok(pred)
    }

    /// `None` unless `shape` is a list, record or dict shape whose parts match those of `value`.
    /// `missing` numbers the absent keys.
    fn subchecks_of_shape(
        &mut self,
        shape: Pred,
        value: Value,
        missing: &mut FxHashMap<Pred, usize>,
    ) -> Fallible<Option<Vec<Subcheck>>> {
        let heap = &self.heap;
        let (positions, values): (Pred, Vec<Value>) = match (shape.term(heap), value.kind()) {
            (Term::List { .. } | Term::Elt(_), Kind::List) => (shape, heap.items(value).collect()),
            (&Term::Record { shape, fields }, Kind::Record) if heap.field(value, 0) == shape => {
                (fields, heap.fields(value)[1..].to_vec())
            }
            (Term::Dict { .. }, Kind::Dict) => {
                return self.subchecks_of_dict(shape, value, missing).map(Some);
            }
            _ => return Ok(None),
        };
        self.work(1 + values.len())?;
        self.reserve(values.len() * size_of::<Subcheck>())?;
        let subcheck = |(index, (pred, value))| Subcheck { pred, value, subject: Part::Position(index) };
        Ok(positions
            .positions(heap, values.len())
            .map(|preds| preds.zip(values).enumerate().map(subcheck).collect()))
    }

    fn subchecks_of_dict(
        &self,
        shape: Pred,
        dict: Value,
        missing: &mut FxHashMap<Pred, usize>,
    ) -> Fallible<Vec<Subcheck>> {
        let (fields, keys, values) = shape.dict_parts(&self.heap);
        let (size, mut checks) = (Dict::known(dict).size(&self.heap), Vec::new());
        self.work(1 + size + fields.len())?;
        self.reserve(2 * size * size_of::<Subcheck>())?;
        for (place, entry) in Dict::known(dict).entries(&self.heap).enumerate() {
            let field = self.field_for(shape, entry)?;
            if field.is_none() && keys != self.preds.top {
                checks.push(Subcheck {
                    pred: keys,
                    value: entry.key,
                    subject: Part::Key { held: entry.value, place },
                });
            }
            let pred = field.map_or(values, |field| field.pred);
            checks.push(Subcheck {
                pred,
                value: entry.value,
                subject: Part::Value { key: entry.key, place },
            });
        }
        for field in fields.iter().filter(|field| !field.is_optional) {
            let (key, next) = (field.key_value(&self.heap), size + missing.len());
            if self.dict_ref(dict, key)?.is_none() {
                let subject = Part::Missing { key, place: *missing.entry(field.key).or_insert(next) };
                checks.push(Subcheck { pred: field.pred, value: Value::UNDEFINED, subject });
            }
        }
        Ok(checks)
    }

    /// Whether a variant of a union fits the kind, the length and the tags of `value`.
    fn is_meant(&mut self, variant: Pred, value: Value, levels: u32) -> Fallible<bool> {
        self.work(1)?;
        if !value.is_in(self.admitted_kinds(variant)) {
            return Ok(false);
        }
        let Some(levels) = levels.checked_sub(1) else { return Ok(true) };
        let heap = &self.heap;
        let (positions, values): (Pred, Vec<Value>) = match *variant.term(heap) {
            ref term @ (Term::And(_) | Term::Or(_) | Term::Recursive { .. }) => {
                let needs_all = !matches!(term, Term::Or(_));
                for part in term.parts().collect::<Vec<_>>() {
                    if self.is_meant(part, value, levels)? != needs_all {
                        return Ok(!needs_all);
                    }
                }
                return Ok(needs_all);
            }
            Term::List { ref items, .. } => (variant, heap.items(value).take(items.len() + 1).collect()),
            Term::Record { shape, .. } if heap.field(value, 0) != shape => return Ok(false),
            Term::Record { fields, .. } => (fields, heap.fields(value)[1..].to_vec()),
            Term::Dict { ref fields, .. } => {
                for field in fields.clone() {
                    let held = self.dict_ref(value, field.key_value(&self.heap))?;
                    if !held.map_or(field.is_optional || !self.is_tag(field.pred), |held| {
                        self.has_tag(field.pred, held)
                    }) {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
            _ => return Ok(true),
        };
        self.work(values.len())?;
        let named = positions.list_parts(heap).map_or(0, |(items, _)| items.len());
        let Some(preds) = positions.positions(heap, values.len()).map(Vec::from_iter) else {
            return Ok(false);
        };
        Ok(preds.into_iter().zip(values).take(named).all(|(pred, value)| self.has_tag(pred, value)))
    }

    /// Whether it is an eq-pred or an equal-pred, of one value or of several.
    fn is_tag(&self, pred: Pred) -> bool {
        match pred.term(&self.heap) {
            Term::Eq(_) | Term::Equal(_) => true,
            Term::Or(parts) => {
                self.meter.count(parts.len() / 8);
                parts.iter().all(|part| matches!(part.term(&self.heap), Term::Equal(_)))
            }
            _ => false,
        }
    }

    /// False only if `pred` is a tag that `value` fails.
    fn has_tag(&mut self, pred: Pred, value: Value) -> bool {
        !self.is_tag(pred) || self.quick_check(pred, value) != Some(false)
    }
}

/// The work of `pred-violations`.
#[derive(Clone)]
pub struct Violations {
    levels: Vec<Level>,
    /// The keys and indexes that lead to the innermost level.
    path: Vec<Value>,
    /// Newest first.
    found: Value,
    waiting_bytes: usize,
}

/// A check that has failed, whose subchecks are being made.
#[derive(Clone)]
struct Level {
    failed: Option<Subcheck>,
    /// Last first.
    waiting: Vec<Subcheck>,
    /// The latest of them to fail.
    latest: Option<Part>,
}

impl Level {
    /// Each part is bad once. A check of the whole may rely on those before it, as in an and-pred.
    fn is_moot(&self, check: Subcheck) -> bool {
        let places = self.latest.map(|latest| latest.place().zip(check.subject.place()));
        places.is_some_and(|places| places.is_none_or(|(latest, next)| latest == next))
    }
}

impl Violations {
    pub fn new(pred: Pred, value: Value) -> Violations {
        let level = Level {
            failed: None,
            waiting: vec![Subcheck { pred, value, subject: Part::Whole }],
            latest: None,
        };
        Violations { levels: vec![level], path: Vec::new(), found: Value::NIL, waiting_bytes: 0 }
    }

    fn enter(&mut self, rt: &mut Engine, failed: Subcheck) -> Fallible<()> {
        let (step, mut waiting) = match failed.subject {
            Part::Whole => (None, rt.subchecks(failed.pred, failed.value)?),
            Part::Position(index) => (Some(Value::count(index)), rt.subchecks(failed.pred, failed.value)?),
            Part::Value { key, .. } => (Some(key), rt.subchecks(failed.pred, failed.value)?),
            Part::Key { .. } => (Some(failed.value), Vec::new()),
            Part::Missing { key, .. } => (Some(key), Vec::new()),
        };
        waiting.reverse();
        self.path.extend(step);
        self.waiting_bytes += buffer_bytes(&waiting);
        self.levels.push(Level { failed: Some(failed), waiting, latest: None });
        rt.reserve(self.owned_bytes())
    }

    fn leave(&mut self, rt: &mut Engine, failed: Subcheck, level: &Level) -> Fallible<()> {
        if level.latest.is_none() {
            rt.work(1 + self.path.len() / 4)?;
            let (value, pred) = match failed.subject {
                Part::Key { held, .. } => (held, rt.preds.bottom),
                _ => (failed.value, failed.pred),
            };
            let path = rt.heap.list(&self.path);
            let violation = rt.heap.list(&[path, value, pred.value()]);
            self.found = rt.heap.cons(violation, self.found);
        }
        self.waiting_bytes = self.waiting_bytes.saturating_sub(buffer_bytes(&level.waiting));
        self.path.pop_if(|_| failed.subject != Part::Whole);
        Ok(())
    }
}

impl Inquiry for Violations {
    /// The list of violations.
    type Outcome = Value;

    fn advance(&mut self, rt: &mut Engine, mut answer: Option<bool>) -> Fallible<Step<Value>> {
        while let Some(level) = self.levels.last_mut() {
            rt.work(1)?;
            let Some(&check) = level.waiting.last() else {
                if let Some(level @ Level { failed: Some(failed), .. }) = self.levels.pop() {
                    self.leave(rt, failed, &level)?;
                }
                continue;
            };
            let holds = match check.subject {
                _ if level.is_moot(check) => Some(true),
                Part::Missing { .. } => Some(false),
                // The machine has compiled code for the whole, and most values pass it.
                _ if level.failed.is_none() => answer.take(),
                _ => answer.take().or_else(|| rt.quick_check(check.pred, check.value)),
            };
            let Some(holds) = holds else { return Ok(Step::Needs(Need::Check(check.pred, check.value))) };
            level.waiting.pop();
            if !holds {
                level.latest = Some(check.subject);
                self.enter(rt, check)?;
            }
        }
        let found: Vec<Value> = rt.heap.items(self.found).collect();
        Ok(Step::Done(found.into_iter().fold(Value::NIL, |later, violation| rt.heap.cons(violation, later))))
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.path.iter().chain([&self.found]));
        for check in self.levels.iter().flat_map(|level| level.waiting.iter().chain(&level.failed)) {
            tracer.values([check.pred.value(), check.value]);
            if let Part::Value { key: other, .. }
            | Part::Key { held: other, .. }
            | Part::Missing { key: other, .. } = check.subject
            {
                tracer.value(other);
            }
        }
    }

    fn owned_bytes(&self) -> usize {
        self.waiting_bytes + buffer_bytes(&self.levels) + buffer_bytes(&self.path)
    }
}
