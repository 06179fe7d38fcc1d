//! Which method is more specific than which.
//!
//! An implication that mentions an eq-pred may need DPVML run. The functions here then give `None`
//! and leave the question in their [`Rulings`]. The caller puts it to the machine and tries again.

use rustc_hash::FxHashMap;

use crate::heap::{Tracer, Value};
use crate::model::{Failure, Fallible, Method, Pred, Term};
use crate::pred::Engine;
use crate::pred::apply::Verdict;

pub type Question = (Pred, Pred);

/// The answers that the machine has given to implications. They hold for one call only.
#[derive(Clone, Default)]
pub struct Rulings {
    given: FxHashMap<Question, bool>,
    open: Option<Question>,
}

pub enum Choice {
    Method(Value),
    NoMethod,
    /// The methods among which none is the most specific.
    Tie(Vec<Method>),
}

impl Rulings {
    /// Whether all that was asked so far holds until the next declaration.
    pub fn are_settled(&self) -> bool {
        self.given.is_empty()
    }

    /// The question that made the last attempt give `None`.
    pub fn open_question(&self) -> Question {
        self.open.expect("an attempt that gives up leaves a question")
    }

    /// Takes the machine's answer to the open question.
    pub fn record(&mut self, answer: bool) {
        self.given.insert(self.open_question(), answer);
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.given.keys().chain(&self.open).flat_map(|&(p, q)| [p, q]));
    }

    pub fn implies(&mut self, rt: &mut Engine, p: Pred, q: Pred) -> Fallible<Option<bool>> {
        rt.meter.charge(1)?;
        let answer = rt.settled_implies(p, q)?.or_else(|| self.given.get(&(p, q)).copied());
        if answer.is_none() {
            self.open = Some((p, q));
        }
        Ok(answer)
    }

    /// `Some(false)` if `next` is known not to be strictly less specific than `method`.
    pub fn may_follow(&mut self, rt: &mut Engine, method: Method, next: Method) -> Fallible<Option<bool>> {
        if self.implies(rt, next.args_pred, method.args_pred)? == Some(true) {
            return Ok(Some(false));
        }
        self.implies(rt, method.args_pred, next.args_pred)
    }

    /// The most specific of `methods`, after `after` if that is given. All of them apply to `args`.
    pub fn choose(
        &mut self,
        rt: &mut Engine,
        methods: Vec<Method>,
        after: Option<Method>,
        args: &[Value],
    ) -> Fallible<Option<Choice>> {
        match (Ranking { rulings: self, rt, args }).choose(methods, after) {
            Ok(choice) => Ok(Some(choice)),
            Err(Halt::OpenQuestion) => Ok(None),
            Err(Halt::Failed(failure)) => Err(failure),
        }
    }
}

enum Halt {
    OpenQuestion,
    Failed(Box<Failure>),
}

impl From<Box<Failure>> for Halt {
    fn from(failure: Box<Failure>) -> Halt {
        Halt::Failed(failure)
    }
}

/// Compares methods that all apply to `args`.
struct Ranking<'a> {
    rulings: &'a mut Rulings,
    rt: &'a mut Engine,
    args: &'a [Value],
}

impl Ranking<'_> {
    fn choose(&mut self, applicable: Vec<Method>, after: Option<Method>) -> Result<Choice, Halt> {
        let mut methods = Vec::with_capacity(applicable.len());
        for method in applicable {
            if after.map_or(Ok(true), |after| self.beats(after, method))? {
                methods.push(method);
            }
        }
        // Later methods tend to be the more specific, so the first guess is most often right.
        let Some(mut best) = methods.last().copied() else { return Ok(Choice::NoMethod) };
        for &method in methods.iter().rev().skip(1) {
            if !self.is_within(best, method)? {
                best = method;
            }
        }
        for &method in &methods {
            if method.callable != best.callable && !self.beats(best, method)? {
                return Ok(Choice::Tie(methods));
            }
        }
        Ok(Choice::Method(best.callable))
    }

    fn beats(&mut self, method: Method, other: Method) -> Result<bool, Halt> {
        Ok(self.is_within(method, other)? && !self.is_within(other, method)?)
    }

    fn is_within(&mut self, method: Method, other: Method) -> Result<bool, Halt> {
        if self.is_within_by_position(method.args_pred, other.args_pred)? {
            return Ok(true);
        }
        self.rulings.implies(self.rt, method.args_pred, other.args_pred)?.ok_or(Halt::OpenQuestion)
    }

    /// Where `p` names the argument, `q` has just accepted it. So rule 9 holds there with nothing
    /// run again, and for every call that has the same methods apply.
    fn is_within_by_position(&mut self, p: Pred, q: Pred) -> Fallible<bool> {
        let heap = &self.rt.heap;
        let (Term::List { items, rest: None }, Some(others)) =
            (p.term(heap), q.positions(heap, self.args.len()))
        else {
            return Ok(false);
        };
        if items.len() != self.args.len() {
            return Ok(false);
        }
        let pairs: Vec<Question> = items.iter().copied().zip(others).collect();
        for ((item, other), &arg) in pairs.into_iter().zip(self.args) {
            let names_it = matches!(item.term(&self.rt.heap), Term::Eq(_))
                && matches!(self.rt.verdict(item, arg)?, Verdict::Is(_));
            if !names_it && self.rt.settled_implies(item, other)? != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
