//! Applying a predicate to a value.

use super::Pred;
use crate::heap::{Heap, Tracer, Value};
use crate::machine::{Request, Vm};
use crate::runtime::{Fallible, Runtime};

#[derive(Default)]
pub(super) struct Tables {}

impl Tables {
    pub fn trace(&self, tracer: &mut Tracer) {}
    pub fn forget_dead(&mut self, heap: &mut Heap) {}
    /// Called when a declaration is added, or a variable that a pure function reads changes.
    pub fn forget_answers(&mut self) {}
}

impl Runtime {
    /// The answer of `check-pred`, if it can be had without running DPVML. It charges its work to
    /// the meter, and gives `None` past a limit. The machine's loop calls this: it is hot.
    pub fn quick_check(&mut self, pred: Pred, value: Value) -> Option<bool> {
        todo!()
    }
    /// Whether a value that satisfies `pred` goes on doing so, whatever is marked or stored, until
    /// `forget_answers` is next called.
    pub fn is_lasting(&mut self, pred: Pred) -> bool {
        todo!()
    }
    /// Whether no mark or declaration so far could make a list pass a list shape that its elements
    /// do not bear out. Once false it stays false, and `Vm::predicates_changed` is called then.
    pub fn list_shapes_are_honest(&self) -> bool {
        todo!()
    }
    /// Drops every remembered answer that rests on a function being pure.
    pub fn forget_answers(&mut self) {
        self.preds.application.forget_answers()
    }
}

impl Vm {
    /// Gives `#t` or `#f`, as `check-pred` does.
    pub fn check(&mut self, pred: Pred, value: Value) -> Fallible<Request> {
        todo!()
    }
    /// `as`: gives the marked value.
    pub fn mark(&mut self, pred: Pred, value: Value) -> Fallible<Value> {
        todo!()
    }
}
