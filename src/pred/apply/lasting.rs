//! Which answers last.
//!
//! Between declarations, an answer can change in two ways. A value-pred's function may read
//! something mutable. Or a new mark may make some part of the predicate true: that can turn a no
//! into a yes, and under `not`, a yes into a no. A check inside a function could turn either.

use rustc_hash::FxHashSet;

use crate::heap::Value;
use crate::model::{Pred, Term};
use crate::pred::Engine;
use crate::pred::purity::Purity;

/// How many predicates a survey visits before it assumes the worst.
const SURVEY_BUDGET: usize = 1 << 14;

/// What could turn the answers of a predicate whose functions are pure.
pub(super) struct Threats {
    /// For no and for yes, the parts that could turn that answer by becoming true.
    parts: [Vec<Pred>; 2],
    functions: Purity,
}

impl Threats {
    pub fn to(&self, answer: bool) -> impl Iterator<Item = Pred> {
        self.parts[usize::from(answer)].iter().chain(&self.functions.checks).copied()
    }

    /// Whether any mark could turn `answer`.
    pub fn endanger(&self, answer: bool) -> bool {
        self.functions.makes_preds || self.to(answer).next().is_some()
    }

    pub fn makes_preds(&self) -> bool {
        self.functions.makes_preds
    }

    /// Whether only the answers for inert values last.
    pub fn are_open(&self) -> bool {
        self.functions.is_open
    }

    pub fn owned_bytes(&self) -> usize {
        self.parts.iter().chain([&self.functions.checks]).map(|parts| size_of_val(&**parts)).sum()
    }
}

impl Engine {
    /// Whether a value that satisfies `pred` goes on doing so, whatever is marked or stored, until
    /// `forget_answers` is next called.
    pub fn is_lasting(&mut self, pred: Pred) -> bool {
        self.threats(pred).is_some_and(|threats| !threats.are_open() && !threats.endanger(true))
    }

    /// `None` if more than a mark could change an answer of `pred`.
    pub(super) fn threats(&mut self, pred: Pred) -> Option<Threats> {
        let (mut parts, mut functions) = ([Vec::new(), Vec::new()], Vec::new());
        let mut seen = FxHashSet::default();
        let mut pending = vec![(pred, false)];
        while let Some((part, is_negated)) = pending.pop() {
            if !seen.insert((part, is_negated)) || self.admitted_kinds(part) == self.accepted_kinds(part) {
                continue;
            }
            if seen.len() > SURVEY_BUDGET {
                return None;
            }
            parts[usize::from(is_negated)].push(part);
            match *part.term(&self.heap) {
                Term::Opaque { function: Some(function), .. } => functions.push(function),
                Term::Fun { .. } if self.may_mention([part], can_sway_an_implication) => return None,
                Term::Fun { .. } => {}
                Term::Not(inner) => pending.push((inner, !is_negated)),
                ref term => pending.extend(term.parts().map(|inner| (inner, is_negated))),
            }
        }
        Some(Threats { parts, functions: self.purity(functions)? })
    }

    /// Whether giving `mark` to `value`, or to another of its kind, might turn `answer`.
    pub(super) fn could_turn(&mut self, threats: &Threats, answer: bool, mark: Pred, value: Value) -> bool {
        threats.functions.makes_preds && self.may_mention([mark], is_more_than_a_name)
            || threats.to(answer).any(|part| {
                value.is_in(self.admitted_kinds(part))
                    && !matches!(self.settled_implies(mark, part), Ok(Some(false)))
            })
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

/// A mark made of kinds and sub-preds alone bears on a new predicate only by implying its parts.
pub(super) fn is_more_than_a_name(_: Pred, term: &Term) -> bool {
    !matches!(term, Term::Top | Term::Kind(_) | Term::And(_) | Term::Opaque { function: None, .. })
}

/// An eq-pred on either side of an implication has the other side applied to its value.
fn can_sway_an_implication(_: Pred, term: &Term) -> bool {
    matches!(term, Term::Eq(_) | Term::Not(_) | Term::Opaque { function: Some(_), .. })
}
