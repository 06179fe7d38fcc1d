//! Choosing among candidates that have checks left.
//!
//! Those checks are made on every call. Which method wins, given the ones that passed, is kept.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use smallvec::SmallVec;

use super::Family;
use super::order::{Choice, Rulings};
use super::routes::Destination;
use super::shortlist::Candidate;
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Method, Pred};
use crate::pred::{Engine, Inquiry, Need, Step};

/// How many outcomes one contest keeps.
const MOST_WINNERS: usize = 64;

/// Indices of the doubtful candidates that apply.
type Passed = SmallVec<[u32; 4]>;

pub struct Contest {
    family: Family,
    /// The methods that apply outright.
    certain: Vec<Method>,
    doubtful: Vec<Candidate>,
    /// Shared with calls that are under way, which may outlive its place in the cache.
    winners: Mutex<Vec<(Passed, Value)>>,
}

impl Contest {
    fn winners(&self) -> MutexGuard<'_, Vec<(Passed, Value)>> {
        self.winners.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn known_winner(&self, passed: &Passed) -> Option<Value> {
        self.winners().iter().find(|(known, _)| known == passed).map(|&(_, method)| method)
    }

    fn choose(
        &self,
        rt: &mut Engine,
        passed: &Passed,
        rulings: &mut Rulings,
        args: &[Value],
    ) -> Fallible<Option<Choice>> {
        if let Some(method) = self.known_winner(passed) {
            return Ok(Some(Choice::Method(method)));
        }
        let others = passed.iter().map(|&index| self.doubtful[index as usize].method);
        let after = self.family.caller().map(|method| rt.method(method));
        let choice = rulings.choose(rt, self.certain.iter().copied().chain(others).collect(), after, args)?;
        let mut winners = self.winners();
        if let Some(Choice::Method(method)) = choice
            && rulings.are_settled()
            && winners.len() < MOST_WINNERS.max(self.doubtful.len() + 1)
        {
            winners.push((passed.clone(), method));
        }
        Ok(choice)
    }
}

/// How far the checks of a contest have come.
#[derive(Clone, Default)]
struct Tally {
    candidate: usize,
    condition: usize,
    passed: Passed,
}

impl Tally {
    /// Makes the checks that are quick, and gives the first that is not.
    fn advance(&mut self, rt: &mut Engine, contest: &Contest, args: &[Value]) -> Option<(Pred, Value)> {
        while let Some(candidate) = contest.doubtful.get(self.candidate) {
            let condition = candidate.conditions[self.condition];
            let subject = condition.subject(rt, args);
            match rt.quick_check(condition.pred, subject) {
                Some(answer) => self.record(contest, answer),
                None => return Some((condition.pred, subject)),
            }
        }
        None
    }

    fn record(&mut self, contest: &Contest, holds: bool) {
        self.condition += 1;
        if holds && self.condition < contest.doubtful[self.candidate].conditions.len() {
            return;
        }
        if holds {
            self.passed.push(self.candidate as u32);
        }
        (self.candidate, self.condition) = (self.candidate + 1, 0);
    }
}

/// A call whose dispatch may have to wait for the machine. It keeps the methods that it began with.
#[derive(Clone)]
pub struct Selection {
    contest: Arc<Contest>,
    pub args: SmallVec<[Value; 4]>,
    progress: Tally,
    rulings: Rulings,
}

impl Inquiry for Selection {
    /// The method to call.
    type Outcome = Value;

    fn advance(&mut self, rt: &mut Engine, answer: Option<bool>) -> Fallible<Step<Value>> {
        let Selection { contest, args, progress, rulings } = self;
        match answer {
            Some(holds) if progress.candidate < contest.doubtful.len() => progress.record(contest, holds),
            Some(is_implied) => rulings.record(is_implied),
            None => {}
        }
        if let Some((pred, subject)) = progress.advance(rt, contest, args) {
            return Ok(Step::Needs(Need::Check(pred, subject)));
        }
        match contest.choose(rt, &progress.passed, rulings, args)? {
            Some(Choice::Method(method)) => Ok(Step::Done(method)),
            Some(Choice::NoMethod) => Err(rt.no_method(contest.family, args)),
            Some(Choice::Tie(methods)) => Err(rt.tie(contest.family, &methods, args)),
            None => {
                let (p, q) = rulings.open_question();
                Ok(Step::Needs(Need::Implies(p, q)))
            }
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        let Contest { family, certain, doubtful, .. } = &*self.contest;
        tracer.values(self.args.iter().chain([&family.generic]).chain(&family.after));
        certain.iter().chain(doubtful.iter().map(|one| &one.method)).for_each(|method| method.trace(tracer));
        self.rulings.trace(tracer);
    }

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.args)
    }
}

impl Engine {
    /// The method itself, if nothing about these candidates can differ from call to call.
    pub(super) fn destination_among(
        &mut self,
        family: Family,
        candidates: Vec<Candidate>,
        args: &[Value],
    ) -> Fallible<Destination> {
        let (certain, doubtful): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|candidate| candidate.conditions.is_empty());
        let certain = certain.iter().map(|candidate| candidate.method).collect();
        let contest = Contest { family, certain, doubtful, winners: Mutex::default() };
        if contest.doubtful.is_empty()
            && let Some(Choice::Method(method)) =
                contest.choose(self, &Passed::new(), &mut Rulings::default(), args)?
        {
            return Ok(Destination::Method(method));
        }
        Ok(Destination::Contest(Arc::new(contest)))
    }

    #[inline]
    pub(super) fn cached_choice(&mut self, family: Family, args: &[Value]) -> Option<Value> {
        match self.preds.application.routes.find(family, args, &self.heap)? {
            Destination::Method(method) => Some(*method),
            Destination::Contest(contest) => self.quick_winner(contest.clone(), args),
        }
    }

    #[inline(never)]
    fn quick_winner(&mut self, contest: Arc<Contest>, args: &[Value]) -> Option<Value> {
        let mut progress = Tally::default();
        match progress.advance(self, &contest, args) {
            None => contest.known_winner(&progress.passed),
            Some(_) => None,
        }
    }
}

/// How far the cache takes a call.
pub enum Dispatch {
    Method(Value),
    Undecided(Selection),
}

impl Engine {
    pub fn dispatch(&mut self, family: Family, args: &[Value]) -> Fallible<Dispatch> {
        Ok(match self.destination(family, args)? {
            Destination::Method(method) => Dispatch::Method(method),
            Destination::Contest(contest) => {
                self.meter.charge(contest.doubtful.len())?;
                let (progress, rulings) = Default::default();
                Dispatch::Undecided(Selection { contest, args: args.into(), progress, rulings })
            }
        })
    }
}
