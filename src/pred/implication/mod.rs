//! Implication: does every value that could satisfy `p` satisfy `q`?
//!
//! A question goes through up to three stages, each only if the last leaves it open.
//!
//! 1. A [`glance`] at the [`outline`]s of the two predicates, which covers kinds, class hierarchies
//!    and small tuples of these.
//! 2. A [`search`] for a counterexample that applies no predicate. Its verdicts are remembered until
//!    the next declaration, and are all that constructors and the compiler may rely on.
//! 3. If that counterexample is the value of an eq-pred, a [`question`] on K: the same search, now
//!    applying predicates to such values.

mod counterexample;
mod declare;
mod glance;
mod goal;
mod inspect;
mod lengths;
mod lineage;
mod normalise;
mod outline;
mod question;
mod row;
mod sat;
mod search;
mod sketch;

use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::Pred;
use crate::heap::{Heap, Kinds};
use crate::runtime::{Failure, FailureKind, Fallible, Runtime};
use goal::{Claim, Goal, Sought, Verdict};
pub(super) use outline::Outline;
use search::{Progress, Search};

/// Work is counted in literals looked at. This many make one of the machine's steps.
const WORK_PER_STEP: usize = 16;
/// The work allowed for a question that must be answered.
const QUESTION_BUDGET: usize = 1 << 28;
/// The work allowed for a question that only serves to simplify.
const SIMPLIFYING_BUDGET: usize = 1 << 21;
/// More verdicts than this are not worth sifting at every collection.
const MOST_VERDICTS_KEPT: usize = 1 << 13;

/// The work that may still be spent on simplifying.
struct Budget(usize);

impl Budget {
    fn is_spent(&self) -> bool {
        self.0 == 0
    }

    fn spend(&mut self, work: usize) {
        self.0 = self.0.saturating_sub(work);
    }
}

/// What is remembered between questions. It keeps no predicate alive.
pub(super) struct Tables {
    /// Changes whenever the declarations do, even on trial.
    era: u64,
    /// The kinds of which something has been declared.
    declared_kinds: Kinds,
    verdicts: FxHashMap<Goal, Verdict>,
    ancestries: lineage::Ancestries,
    open_questions: question::OpenQuestions,
    /// Work that does not yet add up to a step.
    odd_work: usize,
}

impl Tables {
    pub fn new() -> Tables {
        Tables {
            era: 1,
            declared_kinds: Kinds::NONE,
            verdicts: FxHashMap::default(),
            ancestries: lineage::Ancestries::default(),
            open_questions: question::OpenQuestions::default(),
            odd_work: 0,
        }
    }

    fn begin_era(&mut self, declared_kinds: Kinds) {
        self.era += 1;
        self.declared_kinds = declared_kinds;
        self.verdicts = FxHashMap::default();
        self.ancestries = lineage::Ancestries::default();
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        if self.verdicts.len() > MOST_VERDICTS_KEPT {
            self.verdicts = FxHashMap::default();
        }
        self.verdicts.retain(|goal, _| goal.claims.iter().all(|claim| heap.is_live(claim.pred)));
        self.ancestries.forget_dead(heap);
        self.open_questions.forget_closed();
    }
}

impl Runtime {
    /// The kinds of which some value could satisfy `pred`. Cached. Declarations can only shrink it.
    #[inline]
    pub fn admitted_kinds(&mut self, pred: Pred) -> Kinds {
        self.kinds_on_side(pred, true)
    }

    /// The kinds of which every value satisfies `pred`. Cached. Declarations can only grow it.
    #[inline]
    pub fn accepted_kinds(&mut self, pred: Pred) -> Kinds {
        !self.kinds_on_side(pred, false)
    }

    /// Whether `p` implies `q` for reasons that can never become false. Past its budget, `false`.
    pub fn surely_implies(&mut self, p: Pred, q: Pred) -> bool {
        self.implies_within(p, q, &mut Budget(SIMPLIFYING_BUDGET))
    }

    /// The answer of `pred-implies?`, if it takes no applying of predicates to values, and so holds
    /// until the next declaration. Memoised.
    pub fn settled_implies(&mut self, p: Pred, q: Pred) -> Fallible<Option<bool>> {
        if let Some(answer) = self.glance(p, q) {
            return Ok(Some(answer));
        }
        Ok(match self.decide(Goal::counterexample(&self.heap, p, q))? {
            Verdict::Impossible(_) => Some(true),
            Verdict::Possible(witness) => (!witness.doubts.is_unapplied).then_some(false),
        })
    }

    #[inline]
    fn kinds_on_side(&mut self, pred: Pred, holds: bool) -> Kinds {
        let side = *self.outline(pred).side(holds);
        if side.at_least == side.at_most {
            return side.at_most;
        }
        side.searched.unwrap_or_else(|| self.search_kinds(pred, holds, side.at_least, side.at_most))
    }

    /// Settles the kinds between the bounds. Those left when the budget is spent count as found.
    #[cold]
    fn search_kinds(&mut self, pred: Pred, holds: bool, mut found: Kinds, mut at_most: Kinds) -> Kinds {
        let claim = Claim::new(&self.heap, pred, holds);
        let mut budget = Budget(SIMPLIFYING_BUDGET);
        while !at_most.is_within(found) {
            let goal = Goal { claims: smallvec![claim], sought: Sought::Value(at_most & !found) };
            match self.try_to_decide(goal, &mut budget) {
                Some(Verdict::Possible(witness)) => found = found | witness.kinds,
                Some(Verdict::Impossible(_)) => at_most = found,
                None => break,
            }
        }
        pred.node_mut(&mut self.heap).outline.side_mut(holds).searched = Some(at_most);
        at_most
    }

    fn implies_within(&mut self, p: Pred, q: Pred, budget: &mut Budget) -> bool {
        budget.spend(1);
        self.count_work(1);
        self.glance(p, q).unwrap_or_else(|| {
            let goal = Goal::counterexample(&self.heap, p, q);
            matches!(self.try_to_decide(goal, budget), Some(Verdict::Impossible(_)))
        })
    }

    /// A lasting verdict, or a `limit` failure.
    fn decide(&mut self, goal: Goal) -> Fallible<Verdict> {
        if let Some(verdict) = self.preds.implication.verdicts.get(&goal) {
            return Ok(verdict.clone());
        }
        let mut search = Search::lasting(self, goal);
        loop {
            if let Progress::Done(verdict) = self.pursue(&mut search)? {
                return Ok(verdict);
            }
        }
    }

    /// Advances a search that must be finished, within the limits of the run.
    fn pursue(&mut self, search: &mut Search) -> Fallible<Progress> {
        if search.work > QUESTION_BUDGET {
            let steps = QUESTION_BUDGET / WORK_PER_STEP;
            let message = format!("an implication could not be decided within its budget of {steps} steps");
            return Err(Failure::new(FailureKind::Limit, message));
        }
        self.meter.charge(0)?;
        self.reserve(search.bytes())?;
        Ok(self.advance(search))
    }

    /// A lasting verdict, if one can be had within the budget and the limits of the run.
    fn try_to_decide(&mut self, goal: Goal, budget: &mut Budget) -> Option<Verdict> {
        if let Some(verdict) = self.preds.implication.verdicts.get(&goal) {
            return Some(verdict.clone());
        }
        let mut search = Search::lasting(self, goal);
        let allowed = budget.0.min(SIMPLIFYING_BUDGET);
        let mut verdict = None;
        while verdict.is_none() && search.work < allowed && self.reserve(search.bytes()).is_ok() {
            if let Progress::Done(found) = self.advance(&mut search) {
                verdict = Some(found);
            }
        }
        budget.spend(search.work);
        verdict
    }

    fn advance(&mut self, search: &mut Search) -> Progress {
        let before = search.work;
        let progress = search.advance(self);
        self.count_work((search.work - before).min(QUESTION_BUDGET));
        progress
    }

    /// Adds work to the steps of the run. It is for the next charge to notice a limit.
    fn count_work(&mut self, work: usize) {
        let work = work + self.preds.implication.odd_work;
        self.meter.steps = self.meter.steps.saturating_add((work / WORK_PER_STEP) as u64);
        self.preds.implication.odd_work = work % WORK_PER_STEP;
    }

    fn remember_verdict(&mut self, goal: Goal, verdict: Verdict) {
        self.heap.note_growth(goal.entry_bytes());
        self.preds.implication.verdicts.insert(goal, verdict);
    }
}
