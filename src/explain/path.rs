//! Finds the part of a value that made a check fail.
//!
//! No DPVML is run, so the search stops where only a value-pred's function could tell.

use crate::heap::Value;
use crate::model::{Pred, Term};
use crate::syntax::Runtime;

/// A longer path would not be read, and each level checks the levels below it again.
const MAX_LEVELS: usize = 12;

/// A part of a value, and the part of a predicate that it fails.
pub struct BadPart {
    pub pred: Pred,
    pub value: Value,
    /// Its index in each list around it, outermost first.
    indices: Vec<usize>,
}

impl BadPart {
    /// As in "element 2 of element 7", counted from 1; nothing, if it is the whole value.
    pub fn path(&self) -> Option<String> {
        let steps: Vec<_> = self.indices.iter().rev().map(|index| format!("element {}", index + 1)).collect();
        (!steps.is_empty()).then(|| steps.join(" of "))
    }
}

/// `value` is known not to satisfy `pred`.
pub(super) fn bad_part(rt: &mut Runtime, pred: Pred, value: Value) -> BadPart {
    let mut part = BadPart { pred, value, indices: Vec::new() };
    for _ in 0..MAX_LEVELS {
        let Some((index, pred, value)) = narrow(rt, part.pred, part.value) else { break };
        part.indices.extend(index);
        (part.pred, part.value) = (pred, value);
    }
    part
}

/// A smaller check that fails too, with an index if it is of one of the value's elements.
fn narrow(rt: &mut Runtime, pred: Pred, value: Value) -> Option<(Option<usize>, Pred, Value)> {
    match pred.term(&rt.heap).clone() {
        Term::List { .. } | Term::Elt(_) => {
            let elements = rt.heap.items(value);
            let checks: Vec<_> = pred.positions(&rt.heap, elements.clone().count())?.zip(elements).collect();
            culprit(rt, &checks).map(|index| (Some(index), checks[index].0, checks[index].1))
        }
        Term::And(parts) => {
            let checks: Vec<_> = parts.iter().map(|&part| (part, value)).collect();
            culprit(rt, &checks).map(|index| (None, parts[index], value))
        }
        // Every alternative fails. One is worth following if it alone is for this kind of value.
        Term::Or(parts) => {
            let mut likely = parts.iter().filter(|&&part| rt.admitted_kinds(part).contains(value.kind()));
            likely.next().filter(|_| likely.next().is_none()).map(|&part| (None, part, value))
        }
        _ => None,
    }
}

/// Of checks that do not all pass: the first that surely fails, or else the only one in doubt.
fn culprit(rt: &mut Runtime, checks: &[(Pred, Value)]) -> Option<usize> {
    let (mut doubtful, mut doubts) = (None, 0);
    for (index, &(pred, value)) in checks.iter().enumerate() {
        match rt.quick_check(pred, value) {
            Some(false) => return Some(index),
            Some(true) => {}
            None => (doubtful, doubts) = (Some(index), doubts + 1),
        }
    }
    doubtful.filter(|_| doubts == 1)
}
