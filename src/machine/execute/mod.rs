//! The loop. This module is the crate's only `unsafe` code, and it rests on these invariants:
//!
//! 1. The store has verified the code: `ip` stays on its words, no slot is beyond `widest_frame`,
//!    and a capture's index fits the closure in slot 0. Entries and return points are such words.
//! 2. A word's routine was chosen for that word's PRIM, and for the one after it if they are fused.
//! 3. `fp` is at most `last_fp`, which leaves `widest_frame` slots. Each call tests this.
//! 4. K has `Halt` at the bottom, and room for one more frame. Each push tests this.
//! 5. A value with a block's tag lies within the arena, since the arena never shrinks and the
//!    collector misses no root. Each access tests the tag first.
//! 6. `arena` is loaded again after each use of the runtime. Nothing called from here can reach the
//!    code or the stack, so those pointers stay good.
//!
//! Debug builds assert the bounds and the routine at each access.
#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

mod numbers;
mod prims;
mod registers;
mod routines;

pub use routines::Routine;

use super::Vm;
use super::stack::Frame;
use crate::code::{Pc, Word};
use crate::heap::Value;
use crate::machine::Primitives;
use crate::model::Fallible;
use crate::syntax::Runtime;

/// How many routines may hand on to one another before one returns here. An optimised build makes
/// each hand-over a jump, but Rust does not promise that, and this bounds the native stack anyway.
const RELAY: u32 = if cfg!(debug_assertions) { 32 } else { 1024 };

/// Why the loop stopped.
pub enum Stop {
    /// The PRIM here has done nothing, and needs the driver.
    At(Pc),
    /// Fuel or room ran out as control went from one word to another.
    Poll { from: Pc, to: Pc },
    /// The primop that was called here has given a value or failed.
    Primop(Pc, Fallible<Value>),
    /// This PRIM is next. Only one was asked for, or a collection has fallen due.
    Stepped(Pc),
}

type Ip = *const Word<Routine>;

/// Why a relay of routines came back.
#[derive(Clone, Copy, PartialEq)]
enum Pause {
    Tired,
    /// The PRIM at `ip` needs a gap of so many words in the arena.
    Gap(u32),
    Stop,
    Poll(Ip),
    Primop,
}

/// What the routines share, beyond the three registers that they pass along.
struct Cpu<'a> {
    rt: &'a mut Runtime,
    primitives: &'static Primitives,
    code: Ip,
    arena: *mut Value,
    fuel: i64,
    last_fp: *mut Value,
    first_kp: *mut Frame,
    last_kp: *mut Frame,
    call_site: Ip,
    /// `ip`, `fp` and `kp`, between relays.
    saved: (Ip, *mut Value, *mut Frame),
    pause: Pause,
    outcome: Fallible<Value>,
    #[cfg(debug_assertions)]
    widest_frame: usize,
}

impl Vm {
    /// Runs from `pc` for at most `fuel` steps or one PRIM, and also gives the steps taken.
    #[inline]
    pub(super) fn execute(&mut self, pc: Pc, fuel: i64, is_one_prim: bool) -> (Stop, usize) {
        let (stack, words, widest_frame) = (&mut self.stack, self.code.words(), self.code.widest_frame());
        stack.slots(widest_frame);
        stack.frames.reserve(2);
        assert!((pc.max(self.call_site).0 as usize) < size_of_val(words) && !stack.frames.is_empty());
        let (values, frames, code) = (stack.values.as_mut_ptr(), stack.frames.as_mut_ptr(), words.as_ptr());
        // SAFETY: the lines above establish invariants 3 and 4, and the routines keep them. Every
        // frame up to `kp` has been written.
        unsafe {
            let mut cpu = Cpu {
                arena: self.rt.heap.arena.words.as_mut_ptr(),
                rt: &mut self.rt,
                primitives: self.primitives,
                code,
                fuel,
                last_fp: values.add(stack.values.len() - widest_frame),
                first_kp: frames,
                last_kp: frames.add(stack.frames.capacity() - 2),
                call_site: code.byte_add(self.call_site.0 as usize),
                saved: (
                    code.byte_add(pc.0 as usize),
                    values.add(stack.base),
                    frames.add(stack.frames.len() - 1),
                ),
                pause: Pause::Tired,
                outcome: Ok(Value::UNDEFINED),
                #[cfg(debug_assertions)]
                widest_frame,
            };
            let stop = loop {
                let (ip, fp, kp) = cpu.saved;
                let (routine, relay) =
                    if is_one_prim { (Routine::alone((*ip).op), 1) } else { ((*ip).routine, RELAY) };
                routine.0(&mut cpu, ip, fp, kp, relay);
                let pc = cpu.pc_of(cpu.saved.0);
                match std::mem::replace(&mut cpu.pause, Pause::Tired) {
                    Pause::Tired if is_one_prim => break Stop::Stepped(pc),
                    Pause::Tired => {}
                    Pause::Gap(size) => {
                        cpu.rt.heap.arena.find_gap(size as usize);
                        cpu.reload();
                        if cpu.rt.heap.collection_is_due() && !is_one_prim {
                            break Stop::Stepped(pc);
                        }
                    }
                    Pause::Stop => break Stop::At(pc),
                    Pause::Poll(from) => break Stop::Poll { from: cpu.pc_of(from), to: pc },
                    Pause::Primop => {
                        break Stop::Primop(pc, std::mem::replace(&mut cpu.outcome, Ok(Value::UNDEFINED)));
                    }
                }
            };
            stack.base = cpu.saved.1.offset_from_unsigned(values);
            stack.frames.set_len(cpu.saved.2.offset_from_unsigned(frames) + 1);
            self.call_site = cpu.pc_of(cpu.call_site);
            (stop, (fuel - cpu.fuel) as usize)
        }
    }
}

impl Cpu<'_> {
    #[inline(always)]
    unsafe fn pc_of(&self, ip: Ip) -> Pc {
        Pc(ip.byte_offset_from_unsigned(self.code) as u32)
    }

    #[inline(always)]
    fn reload(&mut self) {
        self.arena = self.rt.heap.arena.words.as_mut_ptr();
    }
}
