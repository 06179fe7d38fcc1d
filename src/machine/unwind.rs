//! Cutting K: failures, failure continuations and escapes, and the cleanups on their way.
//!
//! A cleanup may itself fail, escape or `shift`. So an unwinding that waits for one remembers only
//! what it is looking for, and never how far down that was.

use super::continuation::{Continuation, spent};
use super::stack::Frame;
use super::{Request, Vm};
use crate::code::Pc;
use crate::heap::{Kind, Tag, Value};
use crate::model::{Failure, FailureKind, Fallible, Message};

impl Vm {
    pub fn with_failure(&mut self, handler: Value, thunk: Value) -> Fallible<Request> {
        self.stack.push(Frame::Handler { site: self.call_site, handler });
        self.call(thunk, &[])
    }

    pub fn with_repair(&mut self, repairer: Value, thunk: Value) -> Fallible<Request> {
        self.has_repairers = true;
        self.stack.push(Frame::Repair { repairer });
        self.call(thunk, &[])
    }

    pub fn with_cleanup(&mut self, cleanup: Value, thunk: Value) -> Fallible<Request> {
        self.stack.push(Frame::Cleanup { thunk: cleanup });
        self.call(thunk, &[])
    }

    pub fn with_escape(&mut self, receiver: Value) -> Fallible<Request> {
        let continuation = self.new_continuation(Continuation::Escape);
        self.stack.push(Frame::Mark { continuation, is_used: false });
        self.call(receiver, &[continuation])
    }

    pub fn failure_continuation(&mut self) -> Value {
        let index = self.search_k(|vm, frame| vm.handler_of(frame).is_some());
        match index.map(|index| (index, self.stack.frames[index])) {
            Some((index, Frame::Handler { site, handler })) => {
                let continuation = self.new_continuation(Continuation::Failure { site, handler });
                self.stack.frames[index] = Frame::Mark { continuation, is_used: false };
                continuation
            }
            Some((_, Frame::Mark { continuation, .. })) => continuation,
            _ => self.host_continuation(),
        }
    }

    /// The site and the handler of a `with-failure`.
    pub(super) fn handler_of(&self, frame: Frame) -> Option<(Pc, Value)> {
        match frame {
            Frame::Handler { site, handler } => Some((site, handler)),
            Frame::Mark { continuation, .. } => match self.rt.heap.get(continuation) {
                &Continuation::Failure { site, handler } => Some((site, handler)),
                _ => None,
            },
            _ => None,
        }
    }

    fn call_handler(&mut self, (site, handler): (Pc, Value), failure: Value) -> Fallible<Request> {
        self.call_site = site;
        self.call(handler, &[failure])
    }

    /// Where on K the mark of an escape or a failure continuation lies, unless it is spent.
    pub(super) fn find_mark(&mut self, wanted: Value) -> Option<usize> {
        self.search_k(|_, frame| matches!(frame, Frame::Mark { continuation, is_used: false } if continuation == wanted))
    }

    /// The index of the innermost frame that `is_wanted`. The search is counted as work.
    pub(super) fn search_k(&mut self, mut is_wanted: impl FnMut(&Vm, Frame) -> bool) -> Option<usize> {
        let found = self.stack.frames.iter().rposition(|&frame| is_wanted(self, frame));
        self.rt.meter.count((self.stack.frames.len() - found.unwrap_or(0)) / 16);
        found
    }

    pub(super) fn failure_value(&mut self, mut failure: Box<Failure>, is_caught_nearby: bool) -> Value {
        self.locate(&mut failure, !is_caught_nearby);
        self.rt.heap.manage_boxed(Tag::of(Kind::Failure), failure)
    }

    /// What `(fail value)` raises.
    pub fn as_failure(&mut self, value: Value) -> Value {
        if value.kind() == Kind::Failure {
            return value;
        }
        let failure = Failure::saying(FailureKind::Error, Message::Raised).about(value);
        self.failure_value(failure, self.catches_nearby())
    }

    /// A failure that is about to be caught is not worth a full trace.
    fn catches_nearby(&self) -> bool {
        self.stack.frames.iter().rev().take(64).any(|&frame| self.handler_of(frame).is_some())
    }

    /// A failure as a value, placed at the present call unless it has a place.
    pub fn new_failure(&mut self, failure: Box<Failure>) -> Value {
        self.failure_value(failure, self.catches_nearby())
    }

    #[inline(never)]
    pub(super) fn raise_new(&mut self, failure: Box<Failure>) -> Fallible<Request> {
        self.refused = None;
        let failure = self.new_failure(failure);
        self.raise(failure)
    }

    /// Cuts K back to whatever catches `failure`.
    pub fn raise(&mut self, failure: Value) -> Fallible<Request> {
        let is_predicate = self.rt.heap.get::<Failure>(failure).kind == FailureKind::Predicate;
        loop {
            match self.stack.pop() {
                Frame::Cleanup { thunk } => {
                    self.then_with(&[failure], |vm, kept, _| vm.raise(kept[0]));
                    return self.call(thunk, &[]);
                }
                Frame::Test if is_predicate => return Ok(Request::Return(Value::FALSE)),
                Frame::Return { pc, .. } if is_predicate => {
                    if let Some(catch) = self.catch_at(pc) {
                        return Ok(Request::resume(catch));
                    }
                }
                Frame::Halt => return self.end_thread(Err(failure)),
                frame => {
                    if let Some(handler) = self.handler_of(frame) {
                        return self.call_handler(handler, failure);
                    }
                }
            }
        }
    }

    /// Cuts K back to the mark of `target` and hands it `value`, a failure unless it is an escape.
    pub(super) fn unwind_to(&mut self, target: Value, value: Value) -> Fallible<Request> {
        loop {
            match self.stack.pop() {
                Frame::Cleanup { thunk } => {
                    self.then_with(&[target, value], |vm, kept, _| vm.unwind_to(kept[0], kept[1]));
                    return self.call(thunk, &[]);
                }
                mark @ Frame::Mark { continuation, .. } if continuation == target => {
                    return match self.handler_of(mark) {
                        Some(handler) => self.call_handler(handler, value),
                        None => Ok(Request::Return(value)),
                    };
                }
                Frame::Halt if matches!(self.rt.heap.get(target), Continuation::Host { .. }) => {
                    return self.end_thread(Err(value));
                }
                Frame::Halt => return Err(spent("a cleanup moved this escape away from its target")),
                _ => {}
            }
        }
    }
}
