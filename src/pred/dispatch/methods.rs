//! Adding and removing methods.
//!
//! A new method replaces any that is equivalent to it. Asking implication about every old method
//! would make defining a large hierarchy slow, so most are first told apart by a single position.

use std::mem::discriminant;

use super::order::Rulings;
use crate::heap::{Tracer, Value};
use crate::model::{Advice, Fallible, Generic, Method, Pred, Term};
use crate::pred::{Engine, Inquiry, Need, Step};

#[derive(Clone)]
pub struct Addition {
    generic: Value,
    method: Method,
    rulings: Rulings,
}

impl Addition {
    pub fn new(generic: Value, method: Method) -> Addition {
        Addition { generic, method, rulings: Rulings::default() }
    }
}

impl Inquiry for Addition {
    /// The generic, once it has the method.
    type Outcome = Value;

    fn advance(&mut self, rt: &mut Engine, answer: Option<bool>) -> Fallible<Step<Value>> {
        answer.into_iter().for_each(|answer| self.rulings.record(answer));
        let mut replaced = Vec::new();
        for old in rt.lookalikes(self.generic, self.method)? {
            let (p, q) = (old.args_pred, self.method.args_pred);
            let forward = self.rulings.implies(rt, p, q)?;
            if forward == Some(false) {
                continue;
            }
            match (forward, self.rulings.implies(rt, q, p)?) {
                (_, Some(false)) => {}
                (Some(_), Some(_)) => replaced.push(old.callable),
                _ => {
                    let (p, q) = self.rulings.open_question();
                    return Ok(Step::Needs(Need::Implies(p, q)));
                }
            }
        }
        rt.heap.note_growth(size_of::<Method>());
        rt.change_methods(self.generic, |methods| {
            let place = methods.iter().position(|old| replaced.contains(&old.callable));
            methods.retain(|old| !replaced.contains(&old.callable));
            methods.insert(place.unwrap_or(methods.len()), self.method);
        });
        Ok(Step::Done(self.generic))
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.generic);
        self.method.trace(tracer);
        self.rulings.trace(tracer);
    }
}

impl Engine {
    pub fn remove_method(&mut self, generic: Value, callable: Value) {
        self.change_methods(generic, |methods| methods.retain(|method| method.callable != callable));
    }

    pub fn advise(&mut self, generic: Value, advice: Option<Advice>) {
        self.heap.get_mut::<Generic>(generic).advice = advice;
        self.change_methods(generic, |_| {});
    }

    fn change_methods(&mut self, generic: Value, change: impl FnOnce(&mut Vec<Method>)) {
        change(&mut self.heap.get_mut::<Generic>(generic).methods);
        self.preds.application.routes.forget_generic(generic);
    }

    /// The methods of `generic` that might be equivalent to `new`.
    fn lookalikes(&mut self, generic: Value, new: Method) -> Fallible<Vec<Method>> {
        self.meter.charge(self.own_methods(generic).len())?;
        let is_empty = !Value::NIL.is_in(self.admitted_kinds(new.args_pred));
        let items = |pred: Pred| pred.list_parts(&self.heap).map_or(&[][..], |(items, _)| items);
        let telling: Vec<(usize, Pred)> = (items(new.args_pred).iter().copied().enumerate())
            .filter(|&(_, item)| !is_empty && self.is_unlike_its_fellows(item))
            .collect();
        let differs = |old: &Method, position: usize, item: Pred| {
            items(old.args_pred).get(position).is_some_and(|&other| {
                other != item && discriminant(other.term(&self.heap)) == discriminant(item.term(&self.heap))
            })
        };
        let methods = self.own_methods(generic).iter().filter(|old| old.arity == new.arity);
        Ok(methods.filter(|old| !telling.iter().any(|&(at, item)| differs(old, at, item))).copied().collect())
    }

    /// Whether `pred`, which is not empty, is an eq-pred or a value-pred that no other of the same
    /// sort is equivalent to. For two value-preds to be, declarations must lead round from one to
    /// itself, or to it from a kind or an eq-pred.
    fn is_unlike_its_fellows(&self, pred: Pred) -> bool {
        match pred.term(&self.heap) {
            Term::Eq(_) => true,
            Term::Opaque { .. } => {
                let kinds = self.preds.kinds.iter().map(|(_, kind)| kind);
                let roots = self.declared_implications(pred).iter().copied().chain(kinds);
                !self.may_mention(roots, |other, term| other == pred || matches!(term, Term::Eq(_)))
            }
            _ => false,
        }
    }
}
