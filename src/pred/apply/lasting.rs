//! Which answers last.
//!
//! Between declarations, an answer can change in two ways. A value-pred's function may read
//! something mutable. Or a new mark may make some part of the predicate true: that can turn a no
//! into a yes, and under `not`, a yes into a no.

use rustc_hash::FxHashSet;

use crate::pred::{Pred, Term};
use crate::runtime::Runtime;

/// How many predicates a survey visits before it assumes the worst.
const SURVEY_BUDGET: usize = 1 << 14;

/// For no and for yes, the parts of a predicate that could turn that answer by becoming true.
#[derive(Default)]
pub(super) struct Threats([Vec<Pred>; 2]);

impl Threats {
    pub fn to(&self, answer: bool) -> &[Pred] {
        &self.0[usize::from(answer)]
    }

    pub fn owned_bytes(&self) -> usize {
        self.0.iter().map(|parts| size_of_val(&**parts)).sum()
    }
}

impl Runtime {
    /// Whether a value that satisfies `pred` goes on doing so, whatever is marked or stored, until
    /// `forget_answers` is next called.
    pub fn is_lasting(&mut self, pred: Pred) -> bool {
        self.threats(pred).is_some_and(|threats| threats.to(true).is_empty())
    }

    /// `None` if more than a mark could change an answer of `pred`.
    pub(super) fn threats(&mut self, pred: Pred) -> Option<Threats> {
        let mut threats = Threats::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(pred, false)];
        while let Some((part, is_negated)) = pending.pop() {
            if !seen.insert((part, is_negated)) || self.admitted_kinds(part) == self.accepted_kinds(part) {
                continue;
            }
            if seen.len() > SURVEY_BUDGET {
                return None;
            }
            threats.0[usize::from(is_negated)].push(part);
            match *part.term(&self.heap) {
                Term::Opaque { function: Some(function), .. } => self.is_pure(function).then_some(())?,
                Term::Fun { .. } if self.may_mention([part], can_sway_an_implication) => return None,
                Term::Fun { .. } => {}
                Term::Not(inner) => pending.push((inner, !is_negated)),
                ref term => pending.extend(term.parts().map(|inner| (inner, is_negated))),
            }
        }
        Some(threats)
    }

    /// False only if none of `roots`, their parts and what those are declared to imply is `sought`.
    pub(in crate::pred) fn may_mention(
        &self,
        roots: impl IntoIterator<Item = Pred>,
        sought: impl Fn(Pred, &Term) -> bool,
    ) -> bool {
        let mut seen = FxHashSet::default();
        let mut pending = Vec::from_iter(roots);
        while let Some(pred) = pending.pop() {
            if seen.insert(pred) {
                let term = pred.term(&self.heap);
                if seen.len() > SURVEY_BUDGET || sought(pred, term) {
                    return true;
                }
                pending.extend(term.parts().chain(self.declared_implications(pred).iter().copied()));
            }
        }
        false
    }
}

/// An eq-pred on either side of an implication has the other side applied to its value.
fn can_sway_an_implication(_: Pred, term: &Term) -> bool {
    matches!(term, Term::Eq(_) | Term::Not(_) | Term::Opaque { function: Some(_), .. })
}
