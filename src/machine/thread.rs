//! Cooperative threads and their channels. A thread that is not running owns its K.
//!
//! A waiting thread is held only by what it waits for, so one that can never wake is collected.

use std::collections::VecDeque;
use std::sync::Arc;

use super::budget::Budget;
use super::continuation::Continuation;
use super::stack::{Frame, Stack};
use super::{Request, Task, Vm};
use crate::code::Pc;
use crate::heap::{Heap, Kind, Managed, Tag, Tracer, Value};
use crate::model::{Channel, Failure, FailureKind, Fallible, Pred};

/// A smaller K is copied out when its thread stops, so that it keeps no spare room. A larger one
/// is set aside whole, so that a switch never costs more than this.
const LARGEST_COPIED: usize = 8 << 10;

/// A value, or a failure.
type Outcome = Result<Value, Value>;

#[derive(Default)]
struct Thread {
    stack: Stack,
    call_site: u32,
    budget: Option<Arc<Budget>>,
    /// The size of its K when it last stopped.
    parked_bytes: usize,
    /// What it calls first, until it has started.
    thunk: Option<Value>,
    /// What it is woken with; once it has ended, how it did.
    outcome: Option<Outcome>,
    has_ended: bool,
    is_joined: bool,
    joiners: Vec<Value>,
    /// The thread or channel.
    waits_for: Option<Value>,
    host_continuation: Option<Value>,
}

impl Managed for Thread {
    fn trace(&self, tracer: &mut Tracer) {
        self.stack.trace(tracer);
        tracer.code(self.call_site);
        tracer.values(self.outcome.map(|(Ok(held) | Err(held))| held));
        tracer.values(
            self.joiners.iter().chain(&self.thunk).chain(&self.waits_for).chain(&self.host_continuation),
        );
    }

    fn owned_bytes(&self) -> usize {
        self.stack.bytes() + self.joiners.capacity() * size_of::<Value>()
    }
}

pub(super) struct Scheduler {
    pub running: Value,
    main: Value,
    ready: VecDeque<Value>,
    /// Threads that have failed, in order. Some may have been joined since.
    failed: Vec<Value>,
    /// Whether the main thread is the only one, and is as it was made. The next run can then have it too.
    is_untouched: bool,
}

impl Scheduler {
    pub fn new(heap: &mut Heap) -> Scheduler {
        let main = heap.manage(Tag::of(Kind::Thread), Thread::default());
        Scheduler { running: main, main, ready: VecDeque::new(), failed: Vec::new(), is_untouched: true }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.running, self.main].iter().chain(&self.ready).chain(&self.failed));
    }
}

impl Vm {
    fn thread(&mut self, thread: Value) -> &mut Thread {
        self.threads.is_untouched = false;
        self.rt.heap.get_mut(thread)
    }

    fn new_thread(&mut self, thunk: Option<Value>) -> Value {
        self.threads.is_untouched = false;
        self.rt.heap.manage(
            Tag::of(Kind::Thread),
            Thread { thunk, call_site: self.call_site.0, budget: self.budget.clone(), ..Thread::default() },
        )
    }

    #[inline]
    pub(super) fn start_main_thread(&mut self) {
        self.stack.frames.extend([Frame::Halt, Frame::Reset]);
    }

    #[inline]
    pub(super) fn abandon_threads(&mut self) {
        self.budget = None;
        if !self.threads.is_untouched {
            self.stop_waiting(self.threads.main);
            self.threads = Scheduler::new(&mut self.rt.heap);
        }
    }

    pub(super) fn host_continuation(&mut self) -> Value {
        let thread = self.threads.running;
        let known = self.thread(thread).host_continuation;
        let continuation =
            known.unwrap_or_else(|| self.new_continuation(Continuation::Host { thread, is_used: false }));
        *self.thread(thread).host_continuation.insert(continuation)
    }

    pub fn spawn(&mut self, thunk: Value) -> Value {
        let thread = self.new_thread(Some(thunk));
        self.threads.ready.push_back(thread);
        thread
    }

    /// The tasks of type `T` that wait in the other runnable threads.
    pub fn tasks_of_ready_threads<T: Task>(&self) -> impl Iterator<Item = &T> {
        self.threads.ready.iter().flat_map(|&thread| self.tasks_on(&self.rt.heap.get::<Thread>(thread).stack))
    }

    pub fn yield_turn(&mut self) -> Fallible<Request> {
        self.wake(self.threads.running, Ok(Value::UNDEFINED));
        self.park(None)
    }

    pub fn join(&mut self, thread: Value) -> Fallible<Request> {
        let (running, joined) = (self.threads.running, self.thread(thread));
        joined.is_joined = true;
        if let (true, Some(outcome)) = (joined.has_ended, joined.outcome) {
            return self.go_on_with(outcome);
        }
        joined.joiners.push(running);
        self.park(Some(thread))
    }

    pub fn new_channel(&mut self, pred: Pred) -> Value {
        self.rt.heap.manage(Tag::of(Kind::Channel), Channel::new(pred))
    }

    pub fn channel_pred(&self, channel: Value) -> Pred {
        self.rt.heap.get::<Channel>(channel).pred
    }

    /// Sends a value that has passed the channel's predicate.
    pub fn send(&mut self, channel: Value, value: Value) {
        let channel: &mut Channel = self.rt.heap.get_mut(channel);
        match channel.receivers.pop_front() {
            Some(receiver) => self.wake(receiver, Ok(value)),
            None => {
                channel.items.push_back(value);
                self.rt.heap.note_growth(size_of::<Value>());
            }
        }
    }

    pub fn receive(&mut self, channel: Value) -> Fallible<Request> {
        let Channel { items, receivers, .. } = self.rt.heap.get_mut(channel);
        if let Some(item) = items.pop_front() {
            items.shrink_to(if items.len() < items.capacity() / 4 {
                items.capacity() / 2 + 8
            } else {
                usize::MAX
            });
            return Ok(Request::Return(item));
        }
        receivers.push_back(self.threads.running);
        self.park(Some(channel))
    }

    fn go_on_with(&mut self, outcome: Outcome) -> Fallible<Request> {
        match outcome {
            Ok(value) => Ok(Request::Return(value)),
            // Raised from a task, so that a chain of failing joins does not recurse.
            Err(failure) => {
                self.then_with(&[], |vm, _, failure| vm.raise(failure));
                Ok(Request::Return(failure))
            }
        }
    }

    fn wake(&mut self, thread: Value, outcome: Outcome) {
        let woken = self.thread(thread);
        (woken.outcome, woken.waits_for) = (Some(outcome), None);
        self.threads.ready.push_back(thread);
    }

    fn stop_waiting(&mut self, thread: Value) {
        match self.thread(thread).waits_for.take() {
            Some(other) if other.kind() == Kind::Thread => {
                let other = self.thread(other);
                other.joiners.retain(|&joiner| joiner != thread);
                other.is_joined = !other.joiners.is_empty();
            }
            Some(channel) => {
                self.rt.heap.get_mut::<Channel>(channel).receivers.retain(|&receiver| receiver != thread)
            }
            None => {}
        }
    }

    fn park(&mut self, waits_for: Option<Value>) -> Fallible<Request> {
        let mut stack = if self.stack.bytes() <= LARGEST_COPIED {
            self.stack.cut(0)
        } else {
            std::mem::take(&mut self.stack)
        };
        stack.trim(stack.base);
        let (bytes, call_site, parked) = (stack.bytes(), self.call_site.0, self.thread(self.threads.running));
        let growth = bytes.saturating_sub(std::mem::replace(&mut parked.parked_bytes, bytes));
        (parked.stack, parked.call_site, parked.waits_for) = (stack, call_site, waits_for);
        self.thread(self.threads.running).budget = self.budget.clone();
        self.rt.heap.note_growth(growth);
        self.switch()
    }

    /// The running thread's K has come to its end.
    #[inline]
    pub(super) fn end_thread(&mut self, outcome: Outcome) -> Fallible<Request> {
        match outcome {
            Ok(value) if self.threads.is_untouched => Ok(Request::Finish(value)),
            _ => self.end_among_others(outcome),
        }
    }

    fn end_among_others(&mut self, outcome: Outcome) -> Fallible<Request> {
        let running = self.threads.running;
        let ended = self.thread(running);
        (ended.outcome, ended.has_ended) = (Some(outcome), true);
        let joiners = std::mem::take(&mut ended.joiners);
        match outcome {
            Err(failure) if running == self.threads.main => return Ok(Request::Abort(failure)),
            Err(_) if joiners.is_empty() => self.note_failed(running),
            _ => joiners.into_iter().for_each(|joiner| self.wake(joiner, outcome)),
        }
        self.switch()
    }

    /// Ends the running thread with a failure that only a `join` hears of.
    pub(super) fn end_thread_quietly(&mut self, failure: Value) -> Fallible<Request> {
        self.thread(self.threads.running).is_joined = true;
        self.end_thread(Err(failure))
    }

    fn note_failed(&mut self, thread: Value) {
        let (failed, heap) = (&mut self.threads.failed, &self.rt.heap);
        if failed.len() == failed.capacity() {
            failed.retain(|&thread| !heap.get::<Thread>(thread).is_joined);
            failed.reserve(failed.len());
        }
        failed.push(thread);
    }

    /// Goes on with the next thread. K is empty.
    fn switch(&mut self) -> Fallible<Request> {
        let Some(thread) = self.threads.ready.pop_front() else { return self.none_is_ready() };
        self.threads.running = thread;
        let next = self.thread(thread);
        let (stack, thunk, outcome) =
            (std::mem::take(&mut next.stack), next.thunk.take(), next.outcome.take());
        (self.call_site, self.budget) = (Pc(next.call_site), next.budget.take());
        if stack.bytes() > LARGEST_COPIED {
            self.stack = stack;
        } else {
            self.stack.append(&stack);
        }
        match thunk {
            Some(thunk) => {
                self.stack.push(Frame::Halt);
                self.call_delimited(thunk)
            }
            None => match outcome {
                Some(outcome) => self.go_on_with(outcome),
                None => Err(Failure::new(FailureKind::Deadlock, "every thread is waiting")),
            },
        }
    }

    fn none_is_ready(&mut self) -> Fallible<Request> {
        let (main, heap) = (self.threads.main, &self.rt.heap);
        let Thread { has_ended: true, outcome: Some(Ok(value)), .. } = *heap.get(main) else {
            // Woken with nothing, the main thread raises the deadlock.
            self.stop_waiting(main);
            self.threads.ready.push_back(main);
            return self.switch();
        };
        let unjoined = self
            .threads
            .failed
            .iter()
            .map(|&thread| heap.get::<Thread>(thread))
            .find(|thread| !thread.is_joined);
        Ok(unjoined.and_then(|thread| thread.outcome?.err()).map_or(Request::Finish(value), Request::Abort))
    }
}
