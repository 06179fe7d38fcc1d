//! Questions that need predicates applied to the values of eq-preds. Such a search waits on K for
//! each check, and being on K is what makes it *pending*: so each thread has its own pending
//! questions, and a failure or an escape leaves none behind.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::goal::{Goal, Verdict};
use super::knowledge::Knowledge;
use super::search::{Progress, Search};
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Pred};
use crate::pred::{Engine, Inquiry, Need, Step};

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
pub struct Question {
    pub preds: (Pred, Pred),
    search: Search,
    /// The check whose answer comes next.
    awaited: Option<(Pred, Value)>,
    _ticket: Arc<()>,
}

impl Inquiry for Question {
    /// What `pred-implies?` or `pred-counterexample` gives.
    type Outcome = Value;

    fn advance(&mut self, rt: &mut Engine, answer: Option<bool>) -> Fallible<Step<Value>> {
        self.search.knowledge.applied.extend(self.awaited.take().zip(answer));
        loop {
            match rt.pursue(&mut self.search)? {
                Progress::Paused => {}
                Progress::Done(verdict) => return self.reply(rt, &verdict).map(Step::Done),
                Progress::Apply(pred, value) => match rt.quick_check(pred, value) {
                    Some(answer) => drop(self.search.knowledge.applied.insert((pred, value), answer)),
                    None => {
                        self.awaited = Some((pred, value));
                        return Ok(Step::Needs(Need::Check(pred, value)));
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
}

impl Question {
    /// The question whether `p` implies `q`, and whether the same one may be pending already.
    pub fn new(rt: &mut Engine, p: Pred, q: Pred, wants_words: bool) -> (Question, bool) {
        let (ticket, is_listed) = rt.preds.implication.open_questions.list((p, q));
        let goal = Goal::counterexample(&rt.heap, p, q);
        let knowledge = Knowledge::present(&rt.heap, &goal, wants_words);
        (
            Question {
                preds: (p, q),
                search: Search::new(rt, goal, knowledge),
                awaited: None,
                _ticket: ticket,
            },
            is_listed,
        )
    }

    fn reply(&self, rt: &mut Engine, verdict: &Verdict) -> Fallible<Value> {
        let is_implied = verdict.is_impossible();
        match &self.search.knowledge.sketches {
            None => Ok(Value::boolean(is_implied)),
            Some(_) if is_implied => Ok(Value::FALSE),
            Some(sketches) => rt.put_into_words(sketches).map(|text| rt.heap.new_string(text)),
        }
    }
}
