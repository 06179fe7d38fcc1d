//! Adding and removing methods.
//!
//! A new method replaces any that is equivalent to it. Asking implication about every old method
//! would make defining a large hierarchy slow, so most are first told apart by a single position.

use std::mem::discriminant;

use super::order::Rulings;
use super::{Generic, Method};
use crate::heap::{Tracer, Value};
use crate::machine::{Request, Task, Vm};
use crate::pred::{Pred, Term};
use crate::runtime::{Fallible, Runtime};

#[derive(Clone)]
struct Addition {
    generic: Value,
    method: Method,
    rulings: Rulings,
}

impl Addition {
    fn run(mut self, vm: &mut Vm) -> Fallible<Request> {
        let mut replaced = Vec::new();
        for old in vm.rt.lookalikes(self.generic, self.method)? {
            let (p, q) = (old.args_pred, self.method.args_pred);
            let forward = self.rulings.implies(&mut vm.rt, p, q)?;
            if forward == Some(false) {
                continue;
            }
            match (forward, self.rulings.implies(&mut vm.rt, q, p)?) {
                (_, Some(false)) => {}
                (Some(_), Some(_)) => replaced.push(old.callable),
                _ => {
                    let (p, q) = self.rulings.open_question();
                    vm.then(self);
                    return vm.implies(p, q);
                }
            }
        }
        vm.rt.heap.note_growth(size_of::<Method>());
        vm.change_methods(self.generic, |methods| {
            let place = methods.iter().position(|old| replaced.contains(&old.callable));
            methods.retain(|old| !replaced.contains(&old.callable));
            methods.insert(place.unwrap_or(methods.len()), self.method);
        });
        Ok(Request::Return(self.generic))
    }
}

impl Task for Addition {
    fn resume(mut self: Box<Self>, vm: &mut Vm, answer: Value) -> Fallible<Request> {
        self.rulings.record(answer);
        self.run(vm)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.generic);
        self.method.trace(tracer);
        self.rulings.trace(tracer);
    }
}

impl Vm {
    /// Gives `generic`, once `callable` is one of its methods.
    pub fn add_method(&mut self, generic: Value, callable: Value) -> Fallible<Request> {
        let method = Method::new(&mut self.rt, callable);
        Addition { generic, method, rulings: Rulings::default() }.run(self)
    }

    pub fn remove_method(&mut self, generic: Value, callable: Value) {
        self.change_methods(generic, |methods| methods.retain(|method| method.callable != callable));
    }

    fn change_methods(&mut self, generic: Value, change: impl FnOnce(&mut Vec<Method>)) {
        change(&mut self.rt.heap.get_mut::<Generic>(generic).methods);
        self.rt.preds.application.routes.forget_generic(generic);
        self.methods_changed(generic);
    }
}

impl Runtime {
    /// The methods of `generic` that might be equivalent to `new`.
    fn lookalikes(&mut self, generic: Value, new: Method) -> Fallible<Vec<Method>> {
        self.meter.charge(self.methods_of(generic).len())?;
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
        let methods = self.methods_of(generic).iter().filter(|old| old.arity == new.arity);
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
