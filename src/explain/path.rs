//! Finds the part of a value that made a check fail.
//!
//! No DPVML is run, so the search stops where only a value-pred's function could tell.

use super::WIDTH;
use crate::heap::{Kind, Value};
use crate::model::Pred;
use crate::pred::{Part, Subcheck};
use crate::syntax::Runtime;

/// A longer path would not be read, and each level checks the levels below it again.
const MAX_LEVELS: usize = 24;

/// A part of a value, and the part of a predicate that it fails.
pub struct BadPart {
    pub pred: Pred,
    pub value: Value,
    /// How the innermost value around it holds it.
    pub subject: Part,
    /// What each value around it calls the next, outermost first.
    steps: Vec<String>,
}

impl BadPart {
    /// As in "element 2 of key "lines"", counted from 1; nothing, if it is the whole value.
    pub fn path(&self) -> Option<String> {
        let steps: Vec<&str> = self.steps.iter().rev().map(String::as_str).collect();
        (!steps.is_empty()).then(|| steps.join(" of "))
    }
}

/// `value` is known not to satisfy `pred`.
pub(super) fn bad_part(rt: &mut Runtime, pred: Pred, value: Value) -> BadPart {
    let mut part = BadPart { pred, value, subject: Part::Whole, steps: Vec::new() };
    for _ in 0..MAX_LEVELS {
        let checks = rt.subchecks(part.pred, part.value).unwrap_or_default();
        let Some(check) = culprit(rt, &checks) else { break };
        part.steps.extend(step(rt, part.value, check));
        (part.pred, part.value) = (check.pred, check.value);
        match check.subject {
            Part::Whole => {}
            Part::Key { .. } | Part::Missing { .. } => return BadPart { subject: check.subject, ..part },
            subject => part.subject = subject,
        }
    }
    part
}

fn step(rt: &Runtime, around: Value, check: Subcheck) -> Option<String> {
    Some(match check.subject {
        Part::Whole => return None,
        Part::Position(index) if around.kind() == Kind::Record => {
            let name = rt.heap.items(rt.heap.field(around, 0)).nth(1 + index);
            name.map_or(format!("field {}", index + 1), |name| format!("field `{}`", rt.brief(name, WIDTH)))
        }
        Part::Position(index) => format!("element {}", index + 1),
        Part::Value { key, .. } | Part::Missing { key, .. } => format!("key {}", rt.brief(key, WIDTH)),
        Part::Key { .. } => format!("key {}", rt.brief(check.value, WIDTH)),
    })
}

/// Of checks that do not all pass: the first that surely fails, or else the only one in doubt.
fn culprit(rt: &mut Runtime, checks: &[Subcheck]) -> Option<Subcheck> {
    let (mut doubtful, mut doubts) = (None, 0);
    for &check in checks {
        match rt.quick_check(check.pred, check.value) {
            _ if matches!(check.subject, Part::Missing { .. }) => return Some(check),
            Some(false) => return Some(check),
            Some(true) => {}
            None => (doubtful, doubts) = (Some(check), doubts + 1),
        }
    }
    doubtful.filter(|_| doubts == 1)
}
