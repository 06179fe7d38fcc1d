//! The common cases of `shift`, and of calling a continuation: a few frames, and no cleanup to run.

use super::calls::Then;
use super::registers::Registers;
use crate::code::Slot;
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::machine::continuation::{Continuation, Spent};
use crate::machine::stack::{Frame, Stack};

/// The driver takes more frames or slots than these, since it counts the work.
const MOST_FRAMES: usize = 32;
const MOST_SLOTS: usize = 256;
const MOST_SPARE: usize = 16;

impl Registers<'_, '_> {
    /// The frames above the innermost one that `ends` the search, if they are few.
    #[inline(always)]
    unsafe fn frames_above<'k>(&mut self, ends: impl Fn(Frame) -> bool) -> Option<&'k [Frame]> {
        let count = self.frames().iter().rev().take(MOST_FRAMES).position(|&frame| ends(frame))?;
        Some(std::slice::from_raw_parts(self.kp.sub(count).add(1), count))
    }

    /// Cuts K at its `reset`, and lays out the call of the receiver in slot 1.
    #[inline(always)]
    pub unsafe fn shift(&mut self) -> Option<Then> {
        let receiver = Some(self.get(Slot(1))).filter(|receiver| receiver.is_in(Kinds::CALLABLE))?;
        let frames = self.frames_above(|frame| matches!(frame, Frame::Reset))?;
        let slots =
            Some(frames.iter().map(|frame| frame.slots()).sum()).filter(|&slots| slots <= MOST_SLOTS)?;
        (self.kp, self.fp) = (self.kp.sub(frames.len()), self.fp.sub(slots));
        let mut boxed = self
            .cpu
            .spare_segments
            .pop()
            .unwrap_or_else(|| Box::new(Continuation::Segment(Stack::default())));
        if let Continuation::Segment(segment) = &mut *boxed {
            segment.refill(frames, std::slice::from_raw_parts(self.fp, slots));
        }
        let continuation = self.cpu.rt.heap.manage_boxed(Tag::of(Kind::Continuation), boxed);
        self.set(Slot(0), receiver);
        self.set(Slot(1), continuation);
        Some(Then::Apply(1))
    }

    /// Puts a one-shot segment back on K, or cuts K to an escape's mark.
    #[inline(always)]
    pub unsafe fn continue_with(&mut self, continuation: Value, value: Value) -> Option<Then> {
        let room =
            (self.cpu.last_kp.offset_from_unsigned(self.kp), self.cpu.last_fp.offset_from_unsigned(self.fp));
        match self.cpu.rt.heap.try_get(continuation)? {
            Continuation::Segment(segment) => {
                (segment.frames.len() < room.0.min(MOST_FRAMES) && segment.base <= room.1.min(MOST_SLOTS))
                    .then_some(())?;
                let boxed = self.cpu.rt.heap.replace(continuation, Spent);
                let Continuation::Segment(segment) = &*boxed else { unreachable!("it has just been seen") };
                if !matches!(*self.kp, Frame::Reset) {
                    self.push(Frame::Reset);
                }
                segment.frames.iter().for_each(|&frame| self.push(frame));
                self.fp.copy_from_nonoverlapping(segment.values[..segment.base].as_ptr(), segment.base);
                self.fp = self.fp.add(segment.base);
                if self.cpu.spare_segments.len() < MOST_SPARE {
                    self.cpu.spare_segments.push(boxed);
                }
            }
            Continuation::Escape => {
                let is_mark = |frame| matches!(frame, Frame::Mark { continuation: its, is_used: false } if its == continuation);
                let above =
                    self.frames_above(|frame| is_mark(frame) || matches!(frame, Frame::Cleanup { .. }))?;
                is_mark(*self.kp.sub(above.len())).then_some(())?;
                self.fp = self.fp.sub(above.iter().map(|frame| frame.slots()).sum());
                self.kp = self.kp.sub(above.len() + 1);
            }
            _ => return None,
        }
        Some(Then::Return(value))
    }
}
