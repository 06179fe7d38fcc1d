//! `add-implies!`. A declaration is made on trial, and taken back if it leaves a kind empty.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::goal::{Goal, Sought};
use crate::heap::{Kind, Kinds};
use crate::model::{Blame, Failure, FailureKind, Fallible, Pred, Term};
use crate::pred::Engine;

impl Engine {
    /// Declares that the value-pred `pred` implies each of `implied`: all of them, or on a failure
    /// none. Says whether that was anything new.
    pub fn add_implies(&mut self, pred: Pred, implied: &[Pred]) -> Fallible<bool> {
        let at_risk = self.marked_kinds_admitted_by(pred);
        let is_new = self.declare(pred, implied)?;
        if is_new {
            self.note_declaration(pred, at_risk);
            self.forget_answers();
        }
        Ok(is_new)
    }

    /// What `pred` has been declared to imply, by `sub-pred` or `add-implies!`.
    pub fn declared_implications(&self, pred: Pred) -> &[Pred] {
        &pred.node(&self.heap).declared
    }

    /// The kinds of which something has been declared.
    pub fn declared_kinds(&self) -> Kinds {
        self.preds.implication.declared_kinds
    }

    /// What has been declared of every value of a kind.
    pub(in crate::pred) fn declared_of_kind(&self, kind: Kind) -> impl Iterator<Item = Pred> {
        let named = self.preds.kinds.iter().filter(move |(kinds, _)| kinds.contains(kind));
        named.flat_map(|(_, pred)| self.declared_implications(pred)).copied()
    }

    /// Whether anything new was declared.
    fn declare(&mut self, pred: Pred, implied: &[Pred]) -> Fallible<bool> {
        let earlier = self.declared_implications(pred);
        let (earlier_count, earlier_kinds) = (earlier.len(), self.preds.implication.declared_kinds);
        let mut known: FxHashSet<Pred> = earlier.iter().copied().chain([pred, self.preds.top]).collect();
        let new: Vec<Pred> = implied.iter().copied().filter(|&other| known.insert(other)).collect();
        self.meter.charge(known.len())?;
        if new.is_empty() {
            return Ok(false);
        }
        self.heap.note_growth(size_of_val(&new[..]));
        pred.node_mut(&mut self.heap).declared.extend(new);
        let kinds = if let Term::Kind(kinds) = *pred.term(&self.heap) { kinds } else { Kinds::NONE };
        self.preds.implication.begin_era(earlier_kinds | kinds);

        let refusal = match self.emptied_kind() {
            Ok(None) => return Ok(true),
            Ok(Some(kind)) => self.refusal(pred, kind),
            Err(limit) => limit,
        };
        pred.node_mut(&mut self.heap).declared.truncate(earlier_count);
        self.preds.implication.begin_era(earlier_kinds);
        Err(refusal)
    }

    /// A kind that the declarations leave without a value. Kinds are disjoint, so one that is put
    /// inside another is left so too.
    fn emptied_kind(&mut self) -> Fallible<Option<Kind>> {
        for kind in self.preds.implication.declared_kinds.iter() {
            let goal = Goal { claims: SmallVec::new(), sought: Sought::Value(Kinds::of(kind)) };
            if self.decide(goal)?.is_impossible() {
                return Ok(Some(kind));
            }
        }
        Ok(None)
    }

    fn refusal(&self, pred: Pred, kind: Kind) -> Box<Failure> {
        let emptied = self.kind_pred(Kinds::of(kind));
        let (subject, name) = (self.brief(pred, 60), self.brief(emptied, 60));
        let harm = match kind.name() {
            Some(_) => format!("leave {name} empty or put it inside another kind"),
            None => format!("rule out every kind of {name} that has no name"),
        };
        let mut failure =
            Failure::new(FailureKind::Predicate, format!("this declaration on {subject} would {harm}"));
        (failure.pred, failure.blame) = (Some(emptied), Some(Blame::Value));
        failure.about(pred.value()).with_help("built-in kinds are disjoint, and each has values")
    }
}
