//! The loop: threaded dispatch over the store's words, and native code for the hot ones.
//!
//! Its `unsafe` code rests on these invariants, and on nothing that the partial evaluator proves:
//!
//! 1. The store has verified the code: `ip` stays on its words, and no slot is beyond `widest_frame`.
//!    Entries, return points and fallbacks are such words.
//! 2. A word's routine was chosen for that word's PRIM, and for the one after it in a superinstruction.
//! 3. `fp` is at most `last_fp`, which leaves `widest_frame` slots. Each call tests this.
//! 4. K has `Halt` at the bottom, and room for one more frame. Each push tests this.
//! 5. A value with a block's tag lies within the arena, since the arena never shrinks and the
//!    collector misses no root. Each access tests the tag first, and the count of fields where the
//!    tag does not fix it.
//! 6. `arena` and `watched` are loaded again after each use of the runtime, and `lookup_tables` after each
//!    insertion. Nothing called from here can reach the code or the stack, so those pointers stay good.
//!
//! Debug builds assert the bounds at each access.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

mod calls;
mod checks;
mod continuations;
mod heat;
#[cfg_attr(not(all(feature = "native", target_arch = "x86_64", unix)), path = "no_native.rs")]
pub mod native;
mod numbers;
mod prims;
mod registers;
mod routines;

pub use heat::Heat;
pub use routines::Routine;

use super::continuation::SpareSegments;
use super::host::HostFunctions;
use super::lookups::{Key, Lookups, Tables};
use super::stack::Frame;
use super::{Primitives, Request, Vm};
use crate::code::{Pc, Word};
use crate::heap::Value;
use crate::model::{Fallible, Vectors};
use crate::syntax::Runtime;

/// How many routines may hand on to one another before one returns here. An optimised build makes
/// each hand-over a jump, but Rust does not promise that, and this bounds the native stack anyway.
const LONGEST_CHAIN: u32 = if cfg!(debug_assertions) { 32 } else { 1024 };

/// Why the loop stopped, at the PRIM that is next.
pub enum Stop {
    /// That PRIM has done nothing, and needs the driver.
    Needed,
    /// It needs a gap of so many words in the arena.
    Gap(u32),
    /// It is ready to run. Only one was asked for, or a collection has fallen due.
    Ready,
    /// It has been passed often enough to deserve native code.
    Hot,
    /// Fuel or room ran out as control came to it from here.
    Poll(Pc),
    /// It has called a function of the host's, which is unfinished.
    Host,
    /// It has done its part, and the rest is this.
    Request(Fallible<Request>),
}

type Ip = *const Word<Routine>;

/// What the routines share, beyond the three registers that they pass along.
struct Cpu<'a> {
    rt: &'a mut Runtime,
    primitives: &'static Primitives,
    lookups: &'a mut Lookups,
    heat: &'a mut Heat,
    spare_segments: &'a mut SpareSegments,
    hosts: &'a mut HostFunctions,
    lookup_tables: Tables,
    code: Ip,
    arena: *mut Value,
    watched: *const u64,
    fuel: i64,
    last_fp: *mut Value,
    first_kp: *mut Frame,
    last_kp: *mut Frame,
    call_site: Pc,
    /// Whether a waiting check may be made by its own code, and is not needed for a repair.
    checks_results_by_code: bool,
    optimizes: bool,
    /// `ip`, `fp` and `kp`, between chains.
    saved: (Ip, *mut Value, *mut Frame),
    /// Whether the chain ended for `stop`, and not only for its length.
    has_stopped: bool,
    stop: Stop,
    #[cfg(debug_assertions)]
    widest_frame: usize,
}

impl Vm {
    /// Runs from `pc` for at most `fuel` steps or one PRIM. Gives why and where it stopped, and the steps taken.
    #[inline]
    pub(super) fn execute(&mut self, pc: Pc, fuel: i64, is_one_prim: bool) -> (Stop, Pc, usize) {
        let (checks_results_by_code, widest_frame) =
            (self.checks_results_by_code(), self.code.widest_frame());
        let (stack, words) = (&mut self.stack, self.code.words());
        stack.slots(widest_frame);
        stack.frames.reserve(2);
        assert!((pc.0 as usize) < size_of_val(words) && !stack.frames.is_empty());
        let (values, frames, code) = (stack.values.as_mut_ptr(), stack.frames.as_mut_ptr(), words.as_ptr());
        // SAFETY: the lines above establish invariants 3 and 4, and the routines keep them. Every
        // frame up to `kp` has been written.
        unsafe {
            let mut cpu = Cpu {
                arena: self.rt.heap.arena.words.as_mut_ptr(),
                watched: self.rt.heap.arena.watched.as_ptr(),
                rt: &mut self.rt,
                primitives: self.primitives,
                lookup_tables: self.lookups.tables(),
                lookups: &mut self.lookups,
                heat: &mut self.heat,
                spare_segments: &mut self.spare_segments,
                hosts: &mut self.hosts,
                code,
                fuel,
                last_fp: values.add(stack.values.len() - widest_frame),
                first_kp: frames,
                last_kp: frames.add(stack.frames.capacity() - 2),
                call_site: self.call_site,
                checks_results_by_code,
                optimizes: self.options.optimize,
                saved: (
                    code.byte_add(pc.0 as usize),
                    values.add(stack.base),
                    frames.add(stack.frames.len() - 1),
                ),
                has_stopped: false,
                stop: Stop::Ready,
                #[cfg(debug_assertions)]
                widest_frame,
            };
            let stop = loop {
                let (ip, fp, kp) = cpu.saved;
                let (routine, chain) =
                    if is_one_prim { (Routine::alone((*ip).op), 1) } else { ((*ip).routine, LONGEST_CHAIN) };
                (routine.run)(&mut cpu, ip, fp, kp, chain);
                match std::mem::take(&mut cpu.has_stopped)
                    .then(|| std::mem::replace(&mut cpu.stop, Stop::Ready))
                {
                    None if is_one_prim => break Stop::Ready,
                    None => {}
                    Some(Stop::Needed) => match self.code.fallback(cpu.pc_of(cpu.saved.0)) {
                        Some(fallback) => cpu.saved.0 = code.byte_add(fallback.0 as usize),
                        None => break Stop::Needed,
                    },
                    Some(Stop::Gap(size)) => {
                        cpu.rt.heap.arena.find_gap(size as usize);
                        cpu.reload();
                        if cpu.rt.heap.collection_is_due() && !is_one_prim {
                            break Stop::Ready;
                        }
                    }
                    Some(stop) => break stop,
                }
            };
            stack.base = cpu.saved.1.offset_from_unsigned(values);
            stack.frames.set_len(cpu.saved.2.offset_from_unsigned(frames) + 1);
            self.call_site = cpu.call_site;
            (stop, cpu.pc_of(cpu.saved.0), (fuel - cpu.fuel) as usize)
        }
    }
}

impl Cpu<'_> {
    #[inline(always)]
    unsafe fn pc_of(&self, ip: Ip) -> Pc {
        Pc(ip.byte_offset_from_unsigned(self.code) as u32)
    }

    #[inline(always)]
    fn needs_driver(&self) -> bool {
        self.rt.heap.collection_is_due() || self.rt.meter.steps.get() > self.rt.meter.max_steps
    }

    /// `equal?`, unless the run has met a limit.
    #[inline(always)]
    fn are_alike(&self, a: Value, b: Value) -> Option<bool> {
        let answer = self.rt.is_equal(a, b, Vectors::ByContents).ok();
        answer.filter(|_| self.rt.meter.charge(0).is_ok())
    }

    fn cache(&mut self, key: Key, answer: Value) {
        self.lookups.insert(key, answer);
        self.lookup_tables = self.lookups.tables();
    }

    #[inline(always)]
    fn reload(&mut self) {
        let arena = &mut self.rt.heap.arena;
        (self.arena, self.watched) = (arena.words.as_mut_ptr(), arena.watched.as_ptr());
    }
}
