//! Implication: does every value that could satisfy `p` satisfy `q`?
//!
//! A question goes through up to three stages, each only if the last leaves it open.
//!
//! 1. A [`glance`] at the [`outline`]s of the two predicates, which covers kinds, class hierarchies,
//!    small tuples of these, and most questions whose answer is no.
//! 2. A [`search`] for a counterexample that applies no predicate. Its verdicts are remembered until
//!    the next declaration, and are all that constructors and the compiler may rely on.
//! 3. If that counterexample is the value of an eq-pred, a [`question`] on K: the same search, now
//!    applying predicates to such values.

mod counterexample;
mod declare;
mod glance;
mod goal;
mod inspect;
mod knowledge;
mod lengths;
mod lineage;
mod memo;
mod normalise;
mod outline;
mod question;
mod row;

mod sat;
mod search;
mod sketch;

use smallvec::smallvec;

use crate::heap::{Heap, Kinds};
use crate::model::{Failure, FailureKind, Fallible, Pred};
use crate::pred::Engine;
use goal::{Claim, Goal, Sought, Verdict, Witness};
use knowledge::Knowledge;
pub use question::Question;

use search::{Progress, Search};

/// Work is counted in literals looked at. This many make one of the machine's steps.
const WORK_PER_STEP: usize = 16;
/// The work allowed for a question that must be answered.
const QUESTION_BUDGET: usize = 1 << 28;
/// The work allowed for a question that only serves to simplify.
const SIMPLIFYING_BUDGET: usize = 1 << 21;

/// What is remembered between questions. It keeps no predicate alive.
pub(super) struct Tables {
    /// Changes whenever the declarations do, even on trial.
    era: u64,
    /// The kinds of which something has been declared.
    declared_kinds: Kinds,
    memo: memo::Memo,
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
            memo: memo::Memo::default(),
            ancestries: lineage::Ancestries::default(),
            open_questions: question::OpenQuestions::default(),
            odd_work: 0,
        }
    }

    fn begin_era(&mut self, declared_kinds: Kinds) {
        self.era += 1;
        self.declared_kinds = declared_kinds;
        self.memo = memo::Memo::default();
        self.ancestries = lineage::Ancestries::default();
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.memo.forget_dead(heap);
        self.ancestries.forget_dead(heap);
        self.open_questions.forget_closed();
    }
}

impl Engine {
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
        self.try_implies(p, q).0
    }

    /// The answer of `pred-implies?`, if it takes no applying of predicates to values, and so holds
    /// until the next declaration. Memoised.
    pub fn settled_implies(&mut self, p: Pred, q: Pred) -> Fallible<Option<bool>> {
        if let Some(answer) = self.glance(p, q).or_else(|| self.second_glance(p, q)) {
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

    /// Settles the kinds between the bounds. Those that are too hard to settle count as found.
    #[cold]
    fn search_kinds(&mut self, pred: Pred, holds: bool, mut found: Kinds, mut at_most: Kinds) -> Kinds {
        let claim = Claim::new(&self.heap, pred, holds);
        while !at_most.is_within(found) {
            let goal = Goal { claims: smallvec![claim], sought: Sought::Value(at_most & !found) };
            match self.decide_hastily(goal).0 {
                Verdict::Possible(Witness { kinds, doubts, .. }) => {
                    found = found | kinds;
                    if !doubts.is_unapplied && !doubts.is_unfinished {
                        let side = pred.node_mut(&mut self.heap).outline.side_mut(holds);
                        side.at_least = side.at_least | kinds;
                    }
                }
                Verdict::Impossible(_) => at_most = found,
            }
        }
        pred.node_mut(&mut self.heap).outline.side_mut(holds).searched = Some(at_most);
        at_most
    }

    /// The answer of `surely_implies`, and the work that it took.
    fn try_implies(&mut self, p: Pred, q: Pred) -> (bool, usize) {
        self.count_work(1);
        if let Some(answer) = self.glance(p, q) {
            return (answer, 1);
        }
        let (verdict, work) = self.decide_hastily(Goal::counterexample(&self.heap, p, q));
        (verdict.is_impossible(), 1 + work)
    }

    /// A lasting verdict, or a `limit` failure.
    fn decide(&mut self, goal: Goal) -> Fallible<Verdict> {
        let knowledge = Knowledge::lasting();
        if let Some(verdict) = knowledge.verdict(self, &goal) {
            return Ok(verdict);
        }
        let mut search = Search::new(self, goal, knowledge);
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

    /// A lasting verdict, and the work that it took. Past the budget or the memory limit, the goal is
    /// taken to be possible.
    fn decide_hastily(&mut self, goal: Goal) -> (Verdict, usize) {
        let knowledge = Knowledge::hasty();
        if let Some(verdict) = knowledge.verdict(self, &goal) {
            return (verdict, 0);
        }
        let assumed = Verdict::given_up(&goal);
        let mut search = Search::new(self, goal, knowledge);
        while search.work < SIMPLIFYING_BUDGET && self.reserve(search.bytes()).is_ok() {
            if let Progress::Done(verdict) = self.advance(&mut search) {
                return (verdict, search.work);
            }
        }
        search.give_up(self);
        (assumed, SIMPLIFYING_BUDGET)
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
        self.meter.count(work / WORK_PER_STEP);
        self.preds.implication.odd_work = work % WORK_PER_STEP;
    }
}
