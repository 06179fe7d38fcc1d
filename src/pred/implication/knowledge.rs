//! What one search is allowed to do, and what it has found out so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::{Claim, Goal, Verdict};
use super::sketch::Sketch;
use crate::heap::{Heap, Tracer, Value};
use crate::model::Pred;
use crate::pred::Engine;

#[derive(Clone, Default)]
pub struct Knowledge {
    /// Whether only "impossible" has to be right, so that a goal may be given up.
    is_hasty: bool,
    /// Every claim that the question makes, if predicates may be applied to answer it.
    asked: Option<FxHashSet<Claim>>,
    /// The witnesses, if they are wanted.
    pub sketches: Option<Vec<Sketch>>,
    pub applied: FxHashMap<(Pred, Value), bool>,
    pub verdicts: FxHashMap<Goal, Verdict>,
}

impl Knowledge {
    /// For a search that applies no predicate, so that "impossible" stays true for ever.
    pub fn lasting() -> Knowledge {
        Knowledge::default()
    }

    /// The same, for a search that only serves to simplify.
    pub fn hasty() -> Knowledge {
        Knowledge { is_hasty: true, ..Knowledge::lasting() }
    }

    /// For a search that applies predicates to the values of eq-preds.
    pub fn present(heap: &Heap, question: &Goal, wants_sketches: bool) -> Knowledge {
        let asked = Claim::spread(heap, question.claims.to_vec(), |_| true);
        Knowledge { asked: Some(asked), sketches: wants_sketches.then(Vec::new), ..Knowledge::default() }
    }

    pub fn may_apply(&self) -> bool {
        self.asked.is_some()
    }

    pub fn asked_count(&self) -> usize {
        self.asked.as_ref().map_or(0, FxHashSet::len)
    }

    /// Whether the question makes this claim. A search that applies nothing serves any question.
    pub fn may_be_asked(&self, claim: &Claim) -> bool {
        self.asked.as_ref().is_none_or(|asked| asked.contains(claim))
    }

    /// This search's own verdict on a goal, or an earlier one's if that is good enough for it.
    pub fn verdict(&self, rt: &Engine, goal: &Goal) -> Option<Verdict> {
        let is_enough = |verdict: &&Verdict| match verdict {
            Verdict::Impossible(_) => true,
            Verdict::Possible(witness) if witness.doubts.is_unfinished => self.is_hasty,
            Verdict::Possible(witness) if witness.doubts.is_unapplied => !self.may_apply(),
            Verdict::Possible(_) => self.sketches.is_none(),
        };
        self.verdicts.get(goal).or_else(|| rt.preds.implication.memo.get(goal).filter(is_enough)).cloned()
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.verdicts.keys().flat_map(|goal| &goal.claims).map(|claim| claim.pred));
        tracer.values(self.applied.keys().flat_map(|&(pred, value)| [pred.value(), value]));
        self.sketches.iter().flatten().for_each(|sketch| sketch.trace(tracer));
    }
}
