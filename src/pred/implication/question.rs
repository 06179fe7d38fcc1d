//! Questions that need predicates applied to the values of eq-preds. Such a search waits on K for
//! each check, and being on K is what makes it *pending*: so each thread has its own pending
//! questions, and a failure or an escape leaves none behind.

use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::goal::{Decision, Goal};
use super::knowledge::Knowledge;
use super::realise::Builder;
use super::search::{Search, Status};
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

/// What a question gives if `p` does not imply `q`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    /// `#f`. If it does, this gives `#t`, and the others `#f`.
    Answer,
    /// A string that writes or describes a counterexample.
    Words,
    /// A list of one counterexample, which may have new marks, or of none if none can be built.
    Value,
}

#[derive(Clone)]
pub struct Question {
    wanted: Wanted,
    pub preds: (Pred, Pred),
    search: Search,
    /// The check whose answer comes next.
    awaited: Option<(Pred, Value)>,
    _ticket: Arc<()>,
}

impl Inquiry for Question {
    type Outcome = Value;

    fn advance(&mut self, rt: &mut Engine, answer: Option<bool>) -> Fallible<Step<Value>> {
        self.search.knowledge.applied.extend(self.awaited.take().zip(answer));
        loop {
            match rt.pursue(&mut self.search)? {
                Status::Paused => {}
                Status::Done(decision) => return self.reply(rt, &decision).map(Step::Done),
                Status::Apply(pred, value) => match rt.quick_check(pred, value) {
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
    pub fn new(rt: &mut Engine, p: Pred, q: Pred, wanted: Wanted) -> (Question, bool) {
        let (ticket, is_listed) = rt.preds.implication.open_questions.list((p, q));
        let goal = Goal::counterexample(&rt.heap, p, q);
        let knowledge = Knowledge::present(rt, &goal, wanted != Wanted::Answer);
        (
            Question {
                wanted,
                preds: (p, q),
                search: Search::new(rt, goal, knowledge),
                awaited: None,
                _ticket: ticket,
            },
            is_listed,
        )
    }

    fn reply(&self, rt: &mut Engine, decision: &Decision) -> Fallible<Value> {
        // A goal is given up only at a limit, and that must not pass for a no.
        rt.work(0)?;
        let is_implied = decision.is_impossible();
        match &self.search.knowledge.witnesses {
            None => Ok(Value::boolean(is_implied)),
            // Applying a predicate to a value that lies can prove what `pred-implies?` has denied.
            Some(_) if is_implied && self.wanted == Wanted::Words => {
                Ok(match rt.settled_implies(self.preds.0, self.preds.1)? {
                    Some(false) => rt.heap.new_string("a value that belies a mark or a declaration"),
                    _ => Value::FALSE,
                })
            }
            Some(_) if is_implied => Ok(Value::FALSE),
            Some(witnesses) if self.wanted == Wanted::Value => {
                let built = Builder { rt, witnesses, may_mark: true }.build_all()?.pop().flatten();
                Ok(rt.heap.list(built.as_slice()))
            }
            Some(witnesses) => rt.put_into_words(witnesses).map(|text| rt.heap.new_string(text)),
        }
    }
}
