//! How Rust code asks the machine to run DPVML, without ever calling back into it.
//!
//! It leaves a [`Task`] on K with `Vm::then`, and returns a [`Request`]. Whatever that request
//! comes to is handed to the task. So `vm.then(task); vm.check(pred, value)` reads as "check, and
//! then go on with the answer", whether the check takes one test or a million calls.

use super::Vm;
use crate::heap::{Tracer, Value};
use crate::runtime::Fallible;

/// What the machine should do next. Return it at once: it may refer to the parameter stack.
#[must_use]
#[derive(Clone, Copy, Debug)]
pub enum Request {
    /// Hand this value to the top of K.
    Return(Value),
    /// Apply the callable that `Vm::call` has laid out, to this many arguments.
    Call(usize),
}

/// The rest of a primitive's work, waiting on K for a value.
///
/// A failure or an escape may drop it unresumed, and `continuation-copy` may clone it, so it
/// keeps its state in itself.
pub trait Task: Send + CloneTask + 'static {
    fn resume(self: Box<Self>, vm: &mut Vm, value: Value) -> Fallible<Request>;

    fn trace(&self, tracer: &mut Tracer);

    /// Roughly the bytes that it owns beyond its own size, if they can be many.
    fn owned_bytes(&self) -> usize {
        0
    }

    /// Itself, for a task that others look for on K.
    fn as_any(&self) -> Option<&dyn std::any::Any> {
        None
    }
}

pub trait CloneTask {
    fn clone_task(&self) -> Box<dyn Task>;
}

impl<T: Task + Clone> CloneTask for T {
    fn clone_task(&self) -> Box<dyn Task> {
        Box::new(self.clone())
    }
}

/// A task that is a plain function: it gets the values that were saved, and the value waited for.
pub type Sequel = fn(&mut Vm, &[Value], Value) -> Fallible<Request>;
