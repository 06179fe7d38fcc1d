//! Which answers are stable, and why a remembered check is never wrong.
//!
//! Pairs, records and dicts never change, and the predicate of a cell, a vector, a channel or a
//! callable never does. So the answer of a check can change in only these ways:
//!
//! | Cause | What guards against it |
//! |---|---|
//! | A declaration | `forget_answers` drops every stamp |
//! | A value-pred's function has an effect, or reads something mutable | `purity` finds that it might, and the predicate gets no stamp |
//! | A pure function reads a variable or calls a generic, which is then changed | `purity` watches both, and a change calls `forget_answers` |
//! | A function applies or looks into its argument, which is mutable or impure | The ticket is *open*, and is void once `vet` meets a value that is not inert |
//! | A new mark makes a part of the predicate true, which turns a no, or under `not` a yes | Before a mark first goes on a kind, `withdraw_stamps` drops each stamp that it `could_turn` |
//! | An implication applies predicates to an eq-pred's value | The walk that asks for one voids all tickets, and `note_swayed` ends all trust in that fun-pred or content-pred |
//!
//! Any of these may happen in the middle of a check, since functions run there. Each voids the
//! tickets that are out, so a stamp is put on only if nothing happened from start to end.
//!
//! A stamp records what a look at the parts showed. It is never put on because of the block's own
//! mark, which may lie about them. No stamp is issued twice, so one is withdrawn from every block at
//! once by no longer asking for it.

use rustc_hash::FxHashSet;

use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Standing, Term};
use crate::pred::Engine;
use crate::pred::purity::Purity;

/// How many predicates a survey visits before it assumes the worst.
const SURVEY_BUDGET: usize = 1 << 14;
const INERT_EFFORT: usize = 128;
const ATOMS: Kinds = Kinds(
    Kinds::NUMBER.0 | Kinds::of(Kind::Boolean).0 | Kinds::of(Kind::String).0 | Kinds::of(Kind::Symbol).0,
);

/// What could turn the answers of a predicate whose functions are pure.
pub(super) struct Dependencies {
    /// For no and for yes, the parts that could turn that answer by becoming true.
    parts: [Vec<Pred>; 2],
    functions: Purity,
}

impl Dependencies {
    pub fn parts_for(&self, answer: bool) -> impl Iterator<Item = Pred> {
        self.parts[usize::from(answer)].iter().chain(&self.functions.checks).copied()
    }

    /// Whether any mark could turn `answer`.
    pub fn include_marks(&self, answer: bool) -> bool {
        self.functions.makes_preds || self.parts_for(answer).next().is_some()
    }

    pub fn makes_preds(&self) -> bool {
        self.functions.makes_preds
    }

    /// Whether only the answers for inert values last.
    pub fn are_open(&self) -> bool {
        self.functions.is_open
    }

    pub fn bytes(&self) -> usize {
        self.parts.iter().chain([&self.functions.checks]).map(|parts| size_of_val(&**parts)).sum()
    }
}

impl Engine {
    /// Whether a value that satisfies `pred` goes on doing so, whatever is marked or stored, until
    /// `forget_answers` is next called.
    pub fn is_lasting(&mut self, pred: Pred) -> bool {
        self.dependencies(pred)
            .is_some_and(|dependencies| !dependencies.are_open() && !dependencies.include_marks(true))
    }

    /// Whether all that bears `pred` out is inert, so that its open functions are given nothing else.
    pub(super) fn holds_only_of_inert(&mut self, pred: Pred) -> bool {
        self.is_inert_within(pred, &mut Vec::new(), &mut { INERT_EFFORT })
    }

    /// It takes the `open` recursive predicates on trust, since data is finite.
    fn is_inert_within(&mut self, pred: Pred, open: &mut Vec<Pred>, effort: &mut usize) -> bool {
        if self.admitted_kinds(pred).is_within(ATOMS) || open.contains(&pred) {
            return true;
        }
        let term = pred.term(&self.heap);
        let mut parts: Vec<Pred> = term.parts().take(INERT_EFFORT).collect();
        let Some(left) = effort.checked_sub(1 + parts.len()) else { return false };
        *effort = left;
        match *term {
            Term::And(_) => return parts.into_iter().any(|part| self.is_inert_within(part, open, effort)),
            Term::Or(_) | Term::List { .. } | Term::Elt(_) | Term::Recursive { body: Some(_), .. } => {}
            Term::Dict { ref fields, keys, values } => {
                parts = fields.iter().flat_map(|field| [field.key, field.pred]).collect();
                parts.extend([keys, values].into_iter().filter(|_| values != self.preds.bottom));
            }
            _ => return false,
        }
        open.push(pred);
        let is_inert = parts.into_iter().all(|part| self.is_inert_within(part, open, effort));
        open.pop();
        is_inert
    }

    /// `None` if more than a mark could change an answer of `pred`.
    pub(super) fn dependencies(&mut self, pred: Pred) -> Option<Dependencies> {
        let (mut parts, mut functions) = ([Vec::new(), Vec::new()], Vec::new());
        let mut seen = FxHashSet::default();
        let mut pending = vec![(pred, false)];
        while let Some((part, is_negated)) = pending.pop() {
            if !seen.insert((part, is_negated)) || self.admitted_kinds(part) == self.accepted_kinds(part) {
                continue;
            }
            if seen.len() > SURVEY_BUDGET || self.meter.charge(1).is_err() {
                return None;
            }
            parts[usize::from(is_negated)].push(part);
            match *part.term(&self.heap) {
                Term::Opaque { function: Some(function), .. } => functions.push(function),
                Term::Recursive { body: None, .. } => return None,
                Term::Fun { .. } => self.trust_implications_of(part)?,
                Term::Content(content) => self.trust_implications_of(content)?,
                Term::Not(inner) => pending.push((inner, !is_negated)),
                ref term => pending.extend(term.parts().map(|inner| (inner, is_negated))),
            }
        }
        Some(Dependencies { parts, functions: self.purity(functions)? })
    }

    /// `None` if one has been swayed.
    fn trust_implications_of(&mut self, pred: Pred) -> Option<()> {
        let standing = &mut pred.node_mut(&mut self.heap).standing;
        (*standing != Standing::Swayed).then(|| *standing = Standing::Trusted)
    }

    /// Call it before an implication of `pred` applies predicates to values, whose answers may change.
    /// If it says so, it has forgotten all answers, and the code must be undone.
    pub fn note_swayed(&mut self, pred: Pred) -> bool {
        let was_trusted = pred.node(&self.heap).standing == Standing::Trusted;
        pred.node_mut(&mut self.heap).standing = Standing::Swayed;
        if was_trusted {
            self.forget_answers();
        }
        was_trusted
    }

    /// Whether giving `mark` to `value`, or to another of its kind, might turn `answer`.
    pub(super) fn could_turn(
        &mut self,
        dependencies: &Dependencies,
        answer: bool,
        mark: Pred,
        value: Value,
    ) -> bool {
        dependencies.functions.makes_preds && self.may_mention([mark], is_more_than_a_name)
            || dependencies.parts_for(answer).any(|part| {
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
            self.meter.count(1);
            if seen.insert(pred) {
                let term = pred.term(&self.heap);
                if seen.len() > SURVEY_BUDGET || sought(pred, term) || term.is_untied() {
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
