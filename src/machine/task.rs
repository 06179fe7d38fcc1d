//! How Rust code asks the machine to run DPVML, without ever calling back into it.
//!
//! It leaves a [`Task`] on K with `Vm::then`, and returns a [`Request`]. Whatever that request
//! comes to is handed to the task. So `vm.then(task); vm.check(pred, value)` reads as "check, and
//! then go on with the answer", whether the check takes one test or a million calls.

use super::Vm;
use super::call::Arguments;
use super::stack::{Frame, Stack};
use crate::code::Pc;
use crate::heap::{Managed, Tag, Tracer, Value};
use crate::model::{Fallible, Pred, Span};

/// What the machine should do next. Return it at once: it may refer to the parameter stack.
#[must_use]
#[derive(Clone, Copy, Debug)]
pub enum Request {
    /// Hand this value to the top of K.
    Return(Value),
    /// Apply the callable that `Vm::call` has laid out, to this many arguments.
    Call(usize),
    /// The same, for arguments that have passed the callable's args-pred.
    CallChecked(usize),
    /// Run the code from here, in the running frame.
    Resume(Spot),
    /// The same, at an entry or at the head of a loop, which are safe points.
    Arrive(Spot),
    /// Stop the run, with K as it stands, until what a host function awaits is ready.
    Suspend,
    /// End the run with this value.
    Finish(Value),
    /// End the run with this failure.
    Abort(Value),
}

/// A place in the code, and the turn of a loop that led there or else `Pc::NONE`. They share a word
/// so that every request fits two registers.
#[derive(Clone, Copy, Debug)]
pub struct Spot(u64);

impl Spot {
    pub(super) fn new(pc: Pc, turned_at: Pc) -> Spot {
        Spot(u64::from(turned_at.0) << 32 | u64::from(pc.0))
    }

    pub(super) fn pc(self) -> Pc {
        Pc(self.0 as u32)
    }

    pub(super) fn turned_at(self) -> Pc {
        Pc((self.0 >> 32) as u32)
    }
}

impl Request {
    pub(super) fn resume(pc: Pc) -> Request {
        Request::Resume(Spot::new(pc, Pc::NONE))
    }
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

    /// The place in the source that it waits at, if that is not the place of its primitive's call.
    fn span(&self) -> Option<Span> {
        None
    }

    /// The predicate that it is in the middle of checking, for the profiler.
    fn checking(&self) -> Option<Pred> {
        None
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

#[derive(Clone)]
struct Saved(Arguments, Sequel);

impl Task for Saved {
    fn resume(self: Box<Self>, vm: &mut Vm, value: Value) -> Fallible<Request> {
        self.1(vm, &self.0, value)
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(&self.0);
    }

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.0)
    }
}

/// A task on the heap, where the one frame that owns it can name it in a word.
pub(super) struct Waiting(pub Box<dyn Task>);

impl Managed for Waiting {
    fn trace(&self, tracer: &mut Tracer) {
        self.0.trace(tracer);
    }

    fn owned_bytes(&self) -> usize {
        size_of_val(&*self.0) + self.0.owned_bytes()
    }
}

impl Vm {
    /// Leaves `task` on K, to get the value of the request that is returned next.
    pub fn then(&mut self, task: impl Task) {
        self.then_boxed(Box::new(task));
    }

    pub fn then_boxed(&mut self, task: Box<dyn Task>) {
        let task = self.rt.heap.manage(Tag::INTERNAL, Waiting(task));
        self.stack.push(Frame::Task { site: self.call_site, task });
    }

    /// The same, for a task that has a `span`, which becomes the place of the request.
    pub fn then_at_its_span(&mut self, task: Box<dyn Task>) {
        self.then_boxed(task);
        self.call_site = Pc::NONE;
    }

    pub fn then_with(&mut self, saved: &[Value], sequel: Sequel) {
        self.then(Saved(Arguments::from_slice(saved), sequel));
    }

    /// The tasks of type `T` on the running thread's K, innermost first. Costs the depth searched.
    pub fn waiting_tasks<T: Task>(&self) -> impl Iterator<Item = &T> {
        self.tasks_on(&self.stack)
    }

    pub(super) fn tasks_on<T: Task>(&self, stack: &Stack) -> impl Iterator<Item = &T> {
        stack.frames.iter().rev().filter_map(|&frame| self.task_of(frame)?.as_any()?.downcast_ref())
    }

    pub(super) fn task_of(&self, frame: Frame) -> Option<&dyn Task> {
        let Frame::Task { task, .. } = frame else { return None };
        Some(&*self.rt.heap.get::<Waiting>(task).0)
    }
}
