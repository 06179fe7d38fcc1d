//! K and the parameter stack.
//!
//! K is the only control stack. Only a `Return` frame owns parameter slots, and it knows them by
//! their distance, so a run of frames with its slots can be cut out and put back anywhere.

use crate::code::{Context, Pc};
use crate::heap::{Heap, Kind, Tag, Tracer, Value};
use crate::model::{Function, Pred};

/// Native code knows the layout of the first three.
#[derive(Clone, Copy, Debug)]
#[repr(u16)]
pub enum Frame {
    /// A call's `next`. The caller's slots start `below` the callee's.
    Return {
        below: u16,
        pc: Pc,
    },
    /// A result-pred that waits for a tail call's value.
    Check {
        function: Function,
        pred: Pred,
    },
    /// The call at `site` is running code of the machine's own, or checking its arguments.
    Place {
        site: Pc,
    },
    /// The rest of a primitive that was called at `site`.
    Task {
        site: Pc,
        task: Value,
    },
    /// The rest of a composition that was called at `site`.
    Then {
        site: Pc,
        callee: Value,
    },

    /// A value-pred's function is running: a `predicate` failure stops here.
    Test,
    /// A `with-failure`, with its handler.
    Handler {
        site: Pc,
        handler: Value,
    },
    /// A `with-failure` whose continuation has been grabbed, or a `call/ec`.
    Mark {
        is_used: bool,
        continuation: Value,
    },
    Repair {
        repairer: Value,
    },
    /// A repairer is running, so the next `repairers` below are not to be asked.
    Shield {
        repairers: u32,
    },
    /// An `unwind-protect`, whose cleanup is run from here if K is cut.
    Cleanup {
        thunk: Value,
    },
    Reset,
    Halt,
}

impl Frame {
    /// The frame for a call at `site`, with what slot 1 has `held` for it.
    #[inline]
    pub fn for_context(heap: &mut Heap, context: Context, site: Pc, held: Value) -> Frame {
        match context {
            Context::Handler => Frame::Handler { site, handler: held },
            Context::Cleanup => Frame::Cleanup { thunk: held },
            Context::Reset => Frame::Reset,
            Context::Place => Frame::Place { site },
            Context::Escape => Frame::Mark {
                continuation: heap
                    .manage(Tag::of(Kind::Continuation), super::continuation::Continuation::Escape),
                is_used: false,
            },
        }
    }

    /// Whether a value that is returned to it only takes it off.
    #[inline]
    pub fn lets_values_by(self) -> bool {
        !matches!(
            self,
            Frame::Return { .. }
                | Frame::Check { .. }
                | Frame::Task { .. }
                | Frame::Then { .. }
                | Frame::Halt
        )
    }

    pub fn slots(self) -> usize {
        if let Frame::Return { below, .. } = self { below as usize } else { 0 }
    }

    /// The call that this frame waits on.
    pub fn site(self) -> Option<Pc> {
        match self {
            Frame::Return { pc, .. } => Some(pc.preceding()),
            Frame::Task { site, .. } | Frame::Then { site, .. } | Frame::Place { site } => Some(site),
            _ => None,
        }
    }
}

/// A thread's K, or a segment of one. The slots from `base` up are the running frame's.
#[derive(Clone, Default)]
pub struct Stack {
    pub frames: Vec<Frame>,
    pub values: Vec<Value>,
    pub base: usize,
}

/// What a slot holds when it holds nothing.
pub const VACANT: Value = Value::small(0);

impl Stack {
    #[inline]
    pub fn push(&mut self, frame: Frame) {
        self.base += frame.slots();
        self.frames.push(frame);
    }

    #[inline]
    pub fn pop(&mut self) -> Frame {
        let frame = self.frames.pop().unwrap_or(Frame::Halt);
        self.base -= frame.slots();
        frame
    }

    /// Delimits K, unless it is just so already.
    pub fn push_reset(&mut self) {
        if !matches!(self.frames.last(), Some(Frame::Reset)) {
            self.push(Frame::Reset);
        }
    }

    /// The first `count` slots of the running frame.
    #[inline]
    pub fn slots(&mut self, count: usize) -> &mut [Value] {
        let end = self.base + count;
        if self.values.len() < end {
            self.grow(end);
        }
        &mut self.values[self.base..end]
    }

    #[cold]
    fn grow(&mut self, end: usize) {
        self.values.resize(end + 256 + (end / 8).min(4096), VACANT);
    }

    /// Drops the slots from `top` up, and gives back room that is far more than is used.
    pub fn trim(&mut self, top: usize) {
        fn shrink<T>(items: &mut Vec<T>) {
            if items.capacity() > 3 * items.len() + (1 << 12) {
                items.shrink_to(2 * items.len());
            }
        }
        self.values.truncate(top);
        shrink(&mut self.values);
        shrink(&mut self.frames);
    }

    /// Empties it, but keeps a little room, so that a short run allocates nothing.
    #[inline]
    pub fn clear(&mut self) {
        const ROOM_KEPT: usize = 1 << 10;
        self.frames.clear();
        self.base = 0;
        if self.values.capacity().max(self.frames.capacity()) > ROOM_KEPT {
            *self = Stack::default();
        }
    }

    /// Takes off the frames from `index` up, with their slots.
    pub fn cut(&mut self, index: usize) -> Stack {
        let frames = self.frames[index..].to_vec();
        self.frames.truncate(index);
        let slots: usize = frames.iter().map(|frame| frame.slots()).sum();
        self.base -= slots;
        Stack { frames, values: self.slots(slots).to_vec(), base: slots }
    }

    /// Makes it the segment of these frames and their slots, in the room that it has.
    #[inline]
    pub fn refill(&mut self, frames: &[Frame], slots: &[Value]) {
        frames.clone_into(&mut self.frames);
        slots.clone_into(&mut self.values);
        self.base = slots.len();
    }

    pub fn append(&mut self, segment: &Stack) {
        self.slots(segment.base).copy_from_slice(&segment.values[..segment.base]);
        self.base += segment.base;
        self.frames.extend_from_slice(&segment.frames);
    }

    pub fn bytes(&self) -> usize {
        self.base * size_of::<Value>() + self.frames.len() * size_of::<Frame>()
    }

    /// Code is known by its place in the store, which the tracer turns into its owner.
    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(&self.values);
        for &frame in &self.frames {
            frame.site().into_iter().for_each(|site| tracer.code(site.0));
            match frame {
                Frame::Handler { site, handler } => {
                    tracer.code(site.0);
                    tracer.value(handler);
                }
                Frame::Check { function, .. } => tracer.value(function),
                Frame::Task { task: held, .. }
                | Frame::Then { callee: held, .. }
                | Frame::Mark { continuation: held, .. }
                | Frame::Repair { repairer: held }
                | Frame::Cleanup { thunk: held } => tracer.value(held),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_frame_is_two_words() {
        assert_eq!(size_of::<super::Frame>(), 16);
    }
}
