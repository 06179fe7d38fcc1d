//! Implication: does every value that could satisfy `p` satisfy `q`?
//!
//! A question goes through up to three stages, each only if the last leaves it open.
//!
//! 1. The [`syntactic`] rules, which compare the [`summary`] of each predicate. They cover kinds, class
//!    hierarchies, ranges, tags, small tuples of these, and most questions whose answer is no.
//! 2. A [`search`] for a counterexample that applies no predicate. Its decisions are remembered until
//!    the next declaration, and are all that constructors and the compiler may rely on.
//! 3. If that counterexample is the value of an eq-pred, a [`question`] on K: the same search, now
//!    applying predicates to such values.

mod counterexample;
mod declare;
mod dicts;
mod goal;
mod hierarchy;
mod inspect;
mod intervals;
mod knowledge;
mod lengths;
mod memo;
mod normalise;
mod question;
mod realise;
mod row;
mod sat;
mod search;
mod summary;
mod syntactic;
mod theories;
mod witness;

use smallvec::smallvec;

use crate::heap::{Heap, Kinds};
use crate::model::{Failure, FailureKind, Fallible, Pred};
use crate::pred::Engine;
use goal::{Claim, Decision, Goal, Solution, Sought};
use knowledge::Knowledge;
pub use question::{Question, Wanted};

use search::{Search, Status};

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
    ancestor_sets: hierarchy::AncestorSets,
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
            ancestor_sets: hierarchy::AncestorSets::default(),
            open_questions: question::OpenQuestions::default(),
            odd_work: 0,
        }
    }

    fn begin_era(&mut self, declared_kinds: Kinds) {
        self.era += 1;
        self.declared_kinds = declared_kinds;
        self.shed();
    }

    pub fn bytes(&self) -> usize {
        self.memo.bytes() + self.ancestor_sets.bytes()
    }

    pub fn shed(&mut self) {
        self.memo = memo::Memo::default();
        self.ancestor_sets = hierarchy::AncestorSets::default();
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.memo.forget_dead(heap);
        self.ancestor_sets.forget_dead(heap);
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
        if let Some(answer) = self.implies_syntactically(p, q).or_else(|| self.implies_by_inhabitant(p, q)) {
            return Ok(Some(answer));
        }
        Ok(match self.decide(Goal::counterexample(&self.heap, p, q))? {
            Decision::Impossible(_) => Some(true),
            Decision::Possible(solution) => solution.doubts.are_settled().then_some(false),
        })
    }

    #[inline]
    fn kinds_on_side(&mut self, pred: Pred, holds: bool) -> Kinds {
        let side = *self.summary(pred).side(holds);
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
                Decision::Possible(Solution { kinds, doubts, .. }) => {
                    found = found | kinds;
                    if doubts.are_settled() {
                        let side = pred.node_mut(&mut self.heap).summary.side_mut(holds);
                        side.at_least = side.at_least | kinds;
                    }
                }
                Decision::Impossible(_) => at_most = found,
            }
        }
        pred.node_mut(&mut self.heap).summary.side_mut(holds).searched = Some(at_most);
        at_most
    }

    /// The answer of `surely_implies`, and the work that it took.
    fn try_implies(&mut self, p: Pred, q: Pred) -> (bool, usize) {
        self.count_work(WORK_PER_STEP / 4);
        if let Some(answer) = self.implies_syntactically(p, q) {
            return (answer, 1);
        }
        let (decision, work) = self.decide_hastily(Goal::counterexample(&self.heap, p, q));
        (decision.is_impossible(), 1 + work)
    }

    /// A timeless decision, or a `limit` failure.
    fn decide(&mut self, goal: Goal) -> Fallible<Decision> {
        let mut knowledge = Knowledge::timeless();
        if let Some(decision) = knowledge.decision(self, &goal) {
            return Ok(decision);
        }
        let mut search = Search::new(self, goal, knowledge);
        loop {
            if let Status::Done(decision) = self.pursue(&mut search)? {
                return Ok(decision);
            }
        }
    }

    /// Advances a search that must be finished, within the limits of the run.
    fn pursue(&mut self, search: &mut Search) -> Fallible<Status> {
        if search.work > QUESTION_BUDGET {
            let steps = QUESTION_BUDGET / WORK_PER_STEP;
            let message = format!("an implication could not be decided within its budget of {steps} steps");
            return Err(Failure::new(FailureKind::Limit, message));
        }
        self.meter.charge(0)?;
        self.reserve(search.bytes())?;
        Ok(self.advance(search))
    }

    /// A timeless decision, and the work that it took. Past the budget or the memory limit, the goal is
    /// taken to be possible.
    fn decide_hastily(&mut self, goal: Goal) -> (Decision, usize) {
        let mut knowledge = Knowledge::hasty();
        if let Some(decision) = knowledge.decision(self, &goal) {
            return (decision, 0);
        }
        let assumed = Decision::given_up(&goal);
        let mut search = Search::new(self, goal, knowledge);
        while search.work < SIMPLIFYING_BUDGET && self.reserve(search.bytes()).is_ok() {
            if let Status::Done(decision) = self.advance(&mut search) {
                return (decision, search.work);
            }
        }
        search.give_up(self);
        (assumed, SIMPLIFYING_BUDGET)
    }

    fn advance(&mut self, search: &mut Search) -> Status {
        let before = search.work;
        let status = search.advance(self);
        self.count_work((search.work - before).min(QUESTION_BUDGET));
        status
    }

    /// Adds work to the steps of the run. It is for the next charge to notice a limit.
    fn count_work(&mut self, work: usize) {
        let work = work + self.preds.implication.odd_work;
        self.meter.count(work / WORK_PER_STEP);
        self.preds.implication.odd_work = work % WORK_PER_STEP;
    }
}
