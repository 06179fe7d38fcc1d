//! The machine. SKELETON: these are the signatures that the other modules build on.

mod task;

pub use task::{Request, Sequel, Task};

use crate::heap::Value;
use crate::pred::Pred;
use crate::runtime::{Fallible, Runtime, Subject};
use crate::syntax::Span;

pub struct Vm {
    pub rt: Runtime,
    pub options: Options,
}

pub struct Options {
    pub optimize: bool,
    /// Collect at every safe point.
    pub collect_always: bool,
    /// Where each step is logged.
    pub trace: Option<Box<dyn std::io::Write + Send>>,
}

/// How far a run has come.
pub enum Progress {
    Finished(Value),
    Paused,
}

/// How many arguments a callable takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arity {
    pub required: usize,
    pub has_rest: bool,
}

#[derive(Clone, Copy)]
pub enum Stage {
    Cps,
    Seq,
}
#[derive(Clone, Copy)]
pub enum Format {
    Text,
    Dot,
}

impl Vm {
    pub fn new() -> Vm {
        todo!()
    }

    // For hosts.

    /// Drops any paused run, zeroes the step count, and starts a run with `first`'s request.
    pub fn start(&mut self, first: impl FnOnce(&mut Vm) -> Fallible<Request>) {
        todo!()
    }
    /// Runs on for about `steps` steps (`u64::MAX`: to the end), other threads included. The values
    /// in the result are not rooted: they are good until the machine next runs.
    pub fn run(&mut self, steps: u64) -> Fallible<Progress> {
        todo!()
    }
    /// The most frames that K has been seen to hold in this run.
    pub fn deepest_k(&self) -> usize {
        todo!()
    }
    /// Compiles these closures as things now stand, and prints them and the lambdas inside them.
    pub fn show_code(&mut self, closures: &[Value], stage: Stage, format: Format) -> String {
        todo!()
    }

    // For primitives and tasks.

    /// Leaves `task` on K, to get the value of the request that is returned next.
    pub fn then(&mut self, task: impl Task) {
        todo!()
    }
    pub fn then_boxed(&mut self, task: Box<dyn Task>) {
        todo!()
    }
    pub fn then_with(&mut self, saved: &[Value], sequel: Sequel) {
        todo!()
    }
    /// A call; in tail position, unless a task was left first.
    pub fn call(&mut self, callee: Value, args: &[Value]) -> Fallible<Request> {
        todo!()
    }
    /// The same, for arguments that are known to fit the callee's arity and args-pred.
    pub fn call_checked(&mut self, callee: Value, args: &[Value]) -> Fallible<Request> {
        todo!()
    }
    /// Calls a value-pred's function: a `predicate` failure that escapes it gives `#f` instead.
    pub fn call_test(&mut self, function: Value, value: Value) -> Fallible<Request> {
        todo!()
    }
    /// Calls a thunk under a new `reset`, as each top-level form is.
    pub fn call_delimited(&mut self, thunk: Value) -> Fallible<Request> {
        todo!()
    }
    /// Gives `value` if it satisfies `pred`, or else its repaired replacement, or fails.
    pub fn enforce(&mut self, pred: Pred, value: Value, subject: Subject) -> Fallible<Request> {
        todo!()
    }
    /// `enforce` and then `sequel`, which takes no frame when the check is quick.
    pub fn enforce_then(
        &mut self,
        pred: Pred,
        value: Value,
        subject: Subject,
        saved: &[Value],
        sequel: Sequel,
    ) -> Fallible<Request> {
        todo!()
    }
    /// The tasks of type `T` on the running thread's K, innermost first. Costs the depth searched.
    pub fn waiting_tasks<T: Task>(&self) -> impl Iterator<Item = &T> {
        std::iter::empty()
    }
    /// A number for the running thread that no other thread of this machine has had.
    pub fn thread_number(&self) -> u64 {
        todo!()
    }
    /// The place of the user's call that is being served.
    pub fn call_span(&self) -> Option<Span> {
        todo!()
    }
    /// The closure of a `core::Lambda` that captures nothing and has no fun-pred.
    pub fn close(&mut self, lambda: Value) -> Value {
        todo!()
    }
    /// Gives a variable's cell (top-scope or not) a new predicate and value, unchecked, and undoes
    /// whatever took the old value for a constant.
    pub fn rebind(&mut self, binding: Value, pred: Pred, value: Value) {
        todo!()
    }
    /// Undoes compiled code that relies on declarations, or on list shapes being honest.
    pub fn predicates_changed(&mut self) {
        todo!()
    }
    /// Undoes compiled code that relies on a generic's set of methods.
    pub fn methods_changed(&mut self, generic: Value) {
        todo!()
    }
}

impl Runtime {
    /// The fun-pred of any callable.
    pub fn fun_pred_of(&mut self, callable: Value) -> Pred {
        todo!()
    }
    /// The arity of any callable.
    pub fn arity_of(&mut self, callable: Value) -> Arity {
        todo!()
    }
    /// The name of any callable that has one.
    pub fn name_of(&self, callable: Value) -> Option<&str> {
        todo!()
    }
    /// The `core::Lambda` of a closure that has code.
    pub fn lambda_of(&self, callable: Value) -> Option<&crate::syntax::core::Lambda> {
        todo!()
    }
}
