//! Questions that need predicates applied to the values of eq-preds. Such a search waits on K for
//! each check, and being on K is what makes it *pending*: so each thread has its own pending
//! questions, and a failure or an escape leaves none behind.

use std::any::Any;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::goal::{Goal, Verdict};
use super::knowledge::Knowledge;
use super::search::{Progress, Search};
use crate::heap::{Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::pred::Pred;
use crate::runtime::{Fallible, Runtime};

/// The questions that may be on some K. It spares nearly every question a walk down its own K.
#[derive(Default)]
pub struct OpenQuestions(FxHashMap<(Pred, Pred), Weak<()>>);

impl OpenQuestions {
    pub fn forget_closed(&mut self) {
        self.0.retain(|_, ticket| ticket.strong_count() > 0);
    }

    /// A ticket that keeps the question listed, and whether it was listed already.
    fn list(&mut self, preds: (Pred, Pred)) -> (Arc<()>, bool) {
        if let Some(ticket) = self.0.get(&preds).and_then(Weak::upgrade) {
            return (ticket, true);
        }
        let ticket = Arc::new(());
        self.0.insert(preds, Arc::downgrade(&ticket));
        (ticket, false)
    }
}

#[derive(Clone)]
struct Question {
    preds: (Pred, Pred),
    search: Search,
    /// The check whose answer comes next.
    awaited: Option<(Pred, Value)>,
    _ticket: Arc<()>,
}

impl Task for Question {
    fn resume(mut self: Box<Self>, vm: &mut Vm, answer: Value) -> Fallible<Request> {
        if let Some(check) = self.awaited.take() {
            self.search.knowledge.applied.insert(check, answer.is_true());
        }
        loop {
            match vm.rt.pursue(&mut self.search)? {
                Progress::Paused => {}
                Progress::Done(verdict) => return self.reply(&mut vm.rt, &verdict).map(Request::Return),
                Progress::Apply(pred, value) => match vm.rt.quick_check(pred, value) {
                    Some(answer) => drop(self.search.knowledge.applied.insert((pred, value), answer)),
                    None => {
                        self.awaited = Some((pred, value));
                        vm.then_boxed(self);
                        return vm.check(pred, value);
                    }
                },
            }
        }
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.preds.0, self.preds.1]);
        self.search.trace(tracer);
    }

    fn owned_bytes(&self) -> usize {
        self.search.bytes()
    }

    fn as_any(&self) -> Option<&dyn Any> {
        Some(self)
    }
}

impl Question {
    fn reply(&self, rt: &mut Runtime, verdict: &Verdict) -> Fallible<Value> {
        let is_implied = verdict.is_impossible();
        match &self.search.knowledge.sketches {
            None => Ok(Value::boolean(is_implied)),
            Some(_) if is_implied => Ok(Value::FALSE),
            Some(sketches) => rt.put_into_words(sketches).map(|text| rt.heap.new_string(text)),
        }
    }
}

impl Vm {
    /// Gives `#t` or `#f`, as `pred-implies?` does.
    pub fn implies(&mut self, p: Pred, q: Pred) -> Fallible<Request> {
        Ok(match self.rt.settled_implies(p, q)? {
            Some(answer) => Request::Return(Value::boolean(answer)),
            None => self.ask(p, q, false).unwrap_or(Request::Return(Value::FALSE)),
        })
    }

    /// Gives `#f` or a string, as `pred-counterexample` does.
    pub fn counterexample(&mut self, p: Pred, q: Pred) -> Fallible<Request> {
        if self.rt.settled_implies(p, q)? == Some(true) {
            return Ok(Request::Return(Value::FALSE));
        }
        let circular = "a value for which the answer depends on this same question";
        Ok(self.ask(p, q, true).unwrap_or_else(|| Request::Return(self.rt.heap.new_string(circular))))
    }

    /// Leaves the question on K, unless it is pending there. The machine starts it, not this
    /// function: checks ask questions in their turn, and the two must not recurse in Rust.
    fn ask(&mut self, p: Pred, q: Pred, wants_words: bool) -> Option<Request> {
        let preds = (p, q);
        let (ticket, is_listed) = self.rt.preds.implication.open_questions.list(preds);
        if is_listed && self.waiting_tasks::<Question>().any(|question| question.preds == preds) {
            return None;
        }
        let goal = Goal::counterexample(&self.rt.heap, p, q);
        let knowledge = Knowledge::present(&self.rt.heap, &goal, wants_words);
        let search = Search::new(&self.rt, goal, knowledge);
        self.then(Question { preds, search, awaited: None, _ticket: ticket });
        Some(Request::Return(Value::UNDEFINED))
    }
}
