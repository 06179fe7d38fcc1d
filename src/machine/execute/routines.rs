//! A routine is the machine code that a word names. It does its PRIM and hands on to the next word's.
//!
//! That hand-over costs more than most PRIMs do. So wherever two common ones follow each other, the
//! first word gets a *superinstruction* that does both. The second keeps its own, for whatever jumps there.

use super::prims::{self, Prim};
use super::registers::{Flow, Registers, Turn};
use super::{Cpu, Ip, Stop};
use crate::code::{self, Op};
use crate::heap::Value;
use crate::machine::stack::Frame;

pub(super) type Run = unsafe extern "C-unwind" fn(&mut Cpu, Ip, *mut Value, *mut Frame, u32);

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Routine {
    pub(super) run: Run,
    /// Where native code goes to run the word.
    pub(super) native: *const u8,
}

// SAFETY: it points at code, which never changes.
unsafe impl Send for Routine {}

impl Routine {
    #[inline(always)]
    pub(super) fn of<P: Prim>() -> Routine {
        Routine { run: run::<P>, native: super::native::way_out() }
    }

    /// The routine that counts a pass, and then does the word's PRIM.
    pub fn warming() -> Routine {
        Routine { run: warm, ..Routine::of::<prims::Exit>() }
    }
}

unsafe extern "C-unwind" fn warm(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame, chain: u32) {
    if !cpu.heat.becomes_hot(cpu.pc_of(ip)) {
        return (Routine::alone((*ip).op).run)(cpu, ip, fp, kp, chain);
    }
    (cpu.has_stopped, cpu.stop, cpu.saved) = (true, Stop::Hot, (ip, fp, kp));
}

#[inline(never)]
unsafe extern "C-unwind" fn run<P: Prim>(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame, chain: u32) {
    let mut registers = Registers { cpu, ip, fp, kp };
    let flow = P::run(&mut registers);
    let Registers { cpu, ip, fp, kp } = registers;
    match flow {
        Ok(()) => hand_on(cpu, ip, fp, kp, chain),
        Err(Turn::Jumped) => hand_on(cpu, ip, fp, kp, chain),
        Err(Turn::Slower) => (Routine::slower((*ip).op).run)(cpu, ip, fp, kp, chain),
        Err(Turn::Miss) => stop(cpu, ip, fp, kp),
        Err(Turn::Stopped) => pause(cpu, ip, fp, kp),
    }
}

#[inline(always)]
unsafe fn hand_on(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame, chain: u32) {
    match chain - 1 {
        0 => pause(cpu, ip, fp, kp),
        chain => ((*ip).routine.run)(cpu, ip, fp, kp, chain),
    }
}

#[cold]
#[inline(never)]
fn stop(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame) {
    (cpu.has_stopped, cpu.saved) = (true, (ip, fp, kp));
    std::mem::forget(std::mem::replace(&mut cpu.stop, Stop::Needed));
}

#[cold]
#[inline(never)]
fn pause(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame) {
    cpu.saved = (ip, fp, kp);
}

impl<First: Prim, Second: Prim> Prim for (First, Second) {
    #[inline(always)]
    unsafe fn run(registers: &mut Registers) -> Flow {
        First::run(registers)?;
        Second::run(registers)
    }
}

/// Evaluates `$chosen` with `$type` standing for the PRIM of `$op`, if that is among those listed.
macro_rules! choose {
    ($op:expr, $type:ident in [$($name:ident)*] => $chosen:expr) => {
        match $op {
            $(Op::$name { .. } => {
                type $type = prims::$name;
                $chosen
            })*
            _ => None,
        }
    };
}

impl code::Routine for Routine {
    fn for_word(op: Op, successor: Option<Op>) -> Routine {
        successor.and_then(|successor| fused(op, successor)).unwrap_or_else(|| Routine::alone(op))
    }
}

/// The PRIMs listed are the common ones that call nothing, and so need no native frame.
fn fused(first: Op, second: Op) -> Option<Routine> {
    fn followed_by<First: Prim>(second: Op) -> Option<Routine> {
        choose!(second, Second in [
            Quote Move Move2 Move3 Field Global Add AddSmall Subtract Multiply MultiplySmall ModuloSmall
            FloatAdd FloatSubtract FloatMultiply Element Car Cdr Cons CellRef CellSet VectorRef VectorSet
            IfLess IfAtMost IfEqual IfUnequal IfBelow IfAtLeast IfUnequalSmall IfIs IfIsNot IfEmpty IfNotEmpty
            IfWithin IfKind IfBears IfRemembered Call CallKnown CallSelf Return Loop MoveLoop Move2Loop
        ] => Some(Routine::of::<(First, Second)>()))
    }
    // Every pair is made in the same way, and the full set would double a debug build's time.
    if cfg!(debug_assertions) {
        return choose!(first, First in [AddSmall Cons IfNotEmpty CallSelf Loop] => followed_by::<First>(second));
    }
    choose!(first, First in [
        Quote Move Move2 Move3 Field Global Add AddSmall Subtract Multiply MultiplySmall ModuloSmall
        FloatAdd FloatSubtract FloatMultiply Element Car Cdr Cons CellRef CellSet VectorRef VectorSet
        IfLess IfAtMost IfEqual IfUnequal IfBelow IfAtLeast IfUnequalSmall IfIs IfIsNot IfEmpty IfNotEmpty
        IfWithin IfKind IfBears IfRemembered CallSelf Jump Loop MoveLoop Move2Loop
    ] => followed_by::<First>(second))
}
