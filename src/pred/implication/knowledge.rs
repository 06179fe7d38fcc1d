//! What one search is allowed to do, and what it has found out so far.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::{Claim, Decision, Goal, Hypothesis, Refutation};
use super::row::VARIABLE_WORK;
use super::sat::Premises;
use super::witness::Witness;
use crate::heap::{Tracer, Value};
use crate::model::Pred;
use crate::pred::Engine;

#[derive(Clone, Default)]
pub struct Knowledge {
    /// Whether only "impossible" has to be right, so that a goal may be given up.
    is_hasty: bool,
    /// Every claim that the question makes, if predicates may be applied to answer it.
    asked: Option<FxHashSet<Claim>>,
    /// The witnesses, if they are wanted.
    pub witnesses: Option<Vec<Witness>>,
    pub applied: FxHashMap<(Pred, Value), bool>,
    pub decisions: FxHashMap<Goal, Decision>,
    /// The pending goals that mention recursive predicates, in canonical form, and whether each has
    /// been assumed to be impossible.
    pub hypotheses: FxHashMap<Goal, (Hypothesis, bool)>,
}

impl Knowledge {
    /// For a search that applies no predicate, so that "impossible" stays true for ever.
    pub fn timeless() -> Knowledge {
        Knowledge::default()
    }

    /// The same, for a search that only serves to simplify.
    pub fn hasty() -> Knowledge {
        Knowledge { is_hasty: true, ..Knowledge::timeless() }
    }

    /// For a search that applies predicates to the values of eq-preds.
    pub fn present(rt: &mut Engine, question: &Goal, wants_witnesses: bool) -> Knowledge {
        let (asked, looked_at) = Claim::spread(&rt.heap, question.claims.to_vec(), |_| true);
        rt.count_work(looked_at + asked.len() * VARIABLE_WORK);
        Knowledge { asked: Some(asked), witnesses: wants_witnesses.then(Vec::new), ..Knowledge::default() }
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

    /// This search's own decision on a goal, or an earlier one's if that is good enough for it.
    pub fn decision(&mut self, rt: &Engine, goal: &Goal) -> Option<Decision> {
        if !self.hypotheses.is_empty()
            && let Some((hypothesis, is_assumed)) = self.hypotheses.get_mut(&goal.canonical())
        {
            *is_assumed = true;
            return Some(Decision::Impossible(Refutation {
                premises: Premises::MAX,
                hypothesis: *hypothesis,
            }));
        }
        let is_enough = |decision: &&Decision| match decision {
            Decision::Impossible(_) => true,
            Decision::Possible(solution) if solution.doubts.is_unfinished => self.is_hasty,
            Decision::Possible(solution) if solution.doubts.is_unapplied => !self.may_apply(),
            Decision::Possible(_) => self.witnesses.is_none(),
        };
        self.decisions.get(goal).or_else(|| rt.preds.implication.memo.get(goal).filter(is_enough)).cloned()
    }

    /// Keeps a final decision for later searches, if it took no applying.
    pub fn share(&self, rt: &mut Engine, goal: &Goal, decision: &Decision) {
        if !self.may_apply() {
            rt.preds.implication.memo.insert(&mut rt.core.heap, goal.clone(), decision.clone());
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(
            self.decisions
                .keys()
                .chain(self.hypotheses.keys())
                .flat_map(|goal| &goal.claims)
                .map(|claim| claim.pred),
        );
        tracer.values(self.applied.keys().flat_map(|&(pred, value)| [pred.value(), value]));
        self.witnesses.iter().flatten().for_each(|witness| witness.trace(tracer));
    }
}
