//! Continuations as values. An escape or a failure continuation names a mark on K. One from `shift`
//! owns a segment of K, and gives it up when it is called.

use super::stack::{Frame, Stack};
use super::task::Waiting;
use super::{Request, Vm};
use crate::code::Pc;
use crate::heap::{Kind, Kinds, Managed, Tag, Tracer, Value};
use crate::model::{Combination, Failure, FailureKind, Fallible, Subject, buffer_bytes};

pub(super) enum Continuation {
    Escape,
    Failure {
        site: Pc,
        handler: Value,
    },
    /// The failure continuation of a thread that is outside any `with-failure`.
    Host {
        thread: Value,
        is_used: bool,
    },
    /// [`Spent`] takes its place when it is used.
    Segment(Stack),
    /// A segment that is copied each time it is used.
    Reusable(Stack),
}

/// Segments that have been spent, kept for their boxes and their room. Their contents are never read.
pub(super) type SpareSegments = Vec<Box<Continuation>>;

/// It takes no memory, so the box of the segment that it stands for can be used again.
pub(super) struct Spent;

impl Managed for Spent {
    fn trace(&self, _: &mut Tracer) {}
}

impl Managed for Continuation {
    fn trace(&self, tracer: &mut Tracer) {
        match self {
            Continuation::Failure { site, handler } => {
                tracer.code(site.0);
                tracer.value(handler);
            }
            Continuation::Host { thread, .. } => tracer.value(thread),
            Continuation::Segment(segment) | Continuation::Reusable(segment) => segment.trace(tracer),
            Continuation::Escape => {}
        }
    }

    fn owned_bytes(&self) -> usize {
        match self {
            Continuation::Segment(segment) | Continuation::Reusable(segment) => {
                buffer_bytes(&segment.frames) + buffer_bytes(&segment.values)
            }
            _ => 0,
        }
    }
}

pub(super) fn spent(why: &str) -> Box<Failure> {
    Failure::new(FailureKind::Continuation, format!("this continuation is spent: {why}"))
}

fn spent_segment() -> Box<Failure> {
    spent("it has been used")
        .with_help("`continuation-copy` and `continuation-compile` let it be used more than once")
}

impl Vm {
    pub(super) fn new_continuation(&mut self, continuation: Continuation) -> Value {
        self.rt.heap.manage(Tag::of(Kind::Continuation), continuation)
    }

    /// Calls a thunk under a new `reset`, as each top-level form is.
    pub fn call_delimited(&mut self, thunk: Value) -> Fallible<Request> {
        self.delimit();
        self.call(thunk, &[])
    }

    /// Puts the request that is returned next under a new `reset`.
    pub fn delimit(&mut self) {
        self.stack.push_reset();
    }

    pub fn shift(&mut self, receiver: Value) -> Fallible<Request> {
        let frames = &self.stack.frames;
        let delimiter = frames.iter().rposition(|frame| matches!(frame, Frame::Reset)).unwrap_or(0);
        let segment = self.stack.cut(delimiter + 1);
        self.charge_for(&segment)?;
        let continuation = self.new_continuation(Continuation::Segment(segment));
        self.call(receiver, &[continuation])
    }

    fn charge_for(&mut self, segment: &Stack) -> Fallible<()> {
        self.rt.meter.charge(segment.bytes() / 256)
    }

    pub(super) fn apply_continuation(&mut self, continuation: Value, value: Value) -> Fallible<Request> {
        let is_escape = match self.rt.heap.try_get_mut(continuation).ok_or_else(spent_segment)? {
            Continuation::Segment(_) | Continuation::Reusable(_) => {
                let segment = self.take_segment(continuation)?;
                self.stack.push_reset();
                self.stack.append(&segment);
                return Ok(Request::Return(value));
            }
            Continuation::Host { thread, is_used } if !*is_used && *thread == self.threads.running => {
                *is_used = true;
                let failure = self.as_failure(value);
                return self.unwind_to(continuation, failure);
            }
            other => matches!(other, Continuation::Escape),
        };
        let form = if is_escape { "call/ec" } else { "with-failure" };
        let mark = self
            .find_mark(continuation)
            .ok_or_else(|| spent(&format!("it has been used, or its `{form}` is not under way")))?;
        self.stack.frames[mark] = Frame::Mark { continuation, is_used: true };
        let value = if is_escape { value } else { self.as_failure(value) };
        self.unwind_to(continuation, value)
    }

    pub fn is_spent(&mut self, continuation: Value) -> bool {
        let Some(unspent) = self.rt.heap.try_get(continuation) else { return true };
        match unspent {
            Continuation::Segment(_) | Continuation::Reusable(_) => false,
            &Continuation::Host { thread, is_used } => is_used || thread != self.threads.running,
            Continuation::Escape | Continuation::Failure { .. } => self.find_mark(continuation).is_none(),
        }
    }

    /// Spends a one-shot segment, and copies a reusable one.
    fn take_segment(&mut self, continuation: Value) -> Fallible<Stack> {
        let Some(Continuation::Segment(segment)) = self.rt.heap.try_get_mut(continuation) else {
            return self.copy_segment(continuation);
        };
        let segment = std::mem::take(segment);
        self.rt.heap.replace::<Continuation>(continuation, Spent);
        Ok(segment)
    }

    fn copy_segment(&mut self, continuation: Value) -> Fallible<Stack> {
        let mut copy = match self.rt.heap.try_get(continuation).ok_or_else(spent_segment)? {
            Continuation::Segment(segment) | Continuation::Reusable(segment) => segment.clone(),
            _ => {
                let message = "this needs a continuation from `shift` or `list->continuation`, not one that only escapes";
                return Err(Failure::new(FailureKind::Continuation, message).about(continuation));
            }
        };
        self.rt.has_copied_frames = true;
        self.charge_for(&copy)?;
        for frame in &mut copy.frames {
            if let Frame::Task { task, .. } = frame {
                let clone = self.rt.heap.get::<Waiting>(*task).0.clone_task();
                *task = self.rt.heap.manage(Tag::INTERNAL, Waiting(clone));
            }
        }
        Ok(copy)
    }

    pub fn copy_continuation(&mut self, continuation: Value) -> Fallible<Value> {
        let copy = self.copy_segment(continuation)?;
        Ok(self.new_continuation(Continuation::Segment(copy)))
    }

    pub fn compile_continuation(&mut self, continuation: Value) -> Fallible<Value> {
        let segment = self.take_segment(continuation)?;
        let reusable = self.new_continuation(Continuation::Reusable(segment));
        Combination::Curried.make(&mut self.rt.heap, reusable, &[])
    }

    /// Cuts a segment above each call that waits for an ordinary value, innermost piece first.
    pub fn list_continuation(&mut self, continuation: Value) -> Fallible<Value> {
        let (mut segment, mut pieces) = (self.take_segment(continuation)?, Vec::new());
        for index in (0..segment.frames.len()).rev() {
            let below = index.checked_sub(1).map(|below| segment.frames[below]);
            match (below, segment.frames[index]) {
                (Some(Frame::Return { pc, .. }), Frame::Return { .. } | Frame::Check { .. }) => {
                    self.distrust_result(pc)
                }
                (Some(_), _) => continue,
                (None, _) => {}
            }
            pieces.push(self.new_continuation(Continuation::Reusable(segment.cut(index))));
        }
        Ok(self.rt.heap.list(&pieces))
    }

    pub fn continuation_of(&mut self, list: Value) -> Fallible<Value> {
        let (mut segment, items) = (Stack::default(), self.rt.heap.items(list).collect::<Vec<_>>());
        for &item in items.iter().rev() {
            self.rt.meter.charge(1)?;
            if let Some(Continuation::Reusable(piece)) = self.rt.heap.try_get(item) {
                self.rt.reserve(segment.bytes() + piece.bytes())?;
                segment.append(&self.copy_segment(item)?);
            } else if item.is_in(Kinds::CALLABLE) {
                segment.push(Frame::Then { site: self.call_site, callee: item });
            } else {
                return Err(Failure::check(
                    Subject::Value("a frame"),
                    self.rt.kind_pred(Kinds::CALLABLE),
                    item,
                ));
            }
        }
        segment.values.truncate(segment.base);
        Ok(self.new_continuation(Continuation::Segment(segment)))
    }
}
