//! A routine is the native code that a word names. It does its PRIM and hands on to the next word's.
//!
//! That hand-over costs more than most PRIMs do. So wherever two common ones follow each other, the
//! first word gets a routine that does both. The second word keeps its own, for whatever jumps there.

use super::prims::{self, Prim};
use super::registers::{Flow, Registers, Turn};
use super::{Cpu, Ip, Pause};
use crate::code::{self, Op};
use crate::heap::Value;
use crate::machine::stack::Frame;

#[derive(Clone, Copy)]
pub struct Routine(pub(super) unsafe fn(&mut Cpu, Ip, *mut Value, *mut Frame, u32));

impl Routine {
    #[inline(always)]
    pub(super) fn of<P: Prim>() -> Routine {
        Routine(run::<P>)
    }
}

#[inline(never)]
unsafe fn run<P: Prim>(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame, relay: u32) {
    let mut registers = Registers { cpu, ip, fp, kp };
    let flow = P::run(&mut registers);
    let Registers { cpu, ip, fp, kp } = registers;
    match flow {
        Ok(()) => hand_on(cpu, ip, fp, kp, relay),
        Err(Turn::Jumped) => hand_on(cpu, ip, fp, kp, relay),
        Err(Turn::Slower) => Routine::slower((*ip).op).0(cpu, ip, fp, kp, relay),
        Err(Turn::Stop) => stop(cpu, ip, fp, kp),
        Err(Turn::Pause) => pause(cpu, ip, fp, kp),
    }
}

#[inline(always)]
unsafe fn hand_on(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame, relay: u32) {
    match relay - 1 {
        0 => pause(cpu, ip, fp, kp),
        relay => (*ip).routine.0(cpu, ip, fp, kp, relay),
    }
}

#[cold]
#[inline(never)]
fn stop(cpu: &mut Cpu, ip: Ip, fp: *mut Value, kp: *mut Frame) {
    (cpu.pause, cpu.saved) = (Pause::Stop, (ip, fp, kp));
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
            Quote Move Move2 Move3 Captured Captured2 CapturedBy Global
            Add AddSmall Subtract Multiply MultiplySmall ModuloSmall FloatAdd FloatSubtract FloatMultiply
            Car Cdr Cons CellRef CellSet VectorRef VectorSet GuardInteger GuardKind
            IfLess IfAtMost IfEqual IfUnequal IfBelow IfAtLeast IfUnequalSmall IfIs IfIsNot IfNotEmpty IfKind
            Call CallKnown CallSelf Return Loop MoveLoop Move2Loop
        ] => Some(Routine::of::<(First, Second)>()))
    }
    // Every pair is made in the same way, and the full set would double a debug build's time.
    if cfg!(debug_assertions) {
        return choose!(first, First in [AddSmall Cons IfNotEmpty CallSelf Loop] => followed_by::<First>(second));
    }
    choose!(first, First in [
        Quote Move Move2 Move3 Captured Captured2 CapturedBy Global
        Add AddSmall Subtract Multiply MultiplySmall ModuloSmall FloatAdd FloatSubtract FloatMultiply
        Car Cdr Cons CellRef CellSet VectorRef VectorSet RecordField GuardInteger GuardKind
        IfLess IfAtMost IfEqual IfUnequal IfBelow IfAtLeast IfUnequalSmall IfIs IfIsNot IfNotEmpty IfKind
        CallSelf Jump Loop MoveLoop Move2Loop
    ] => followed_by::<First>(second))
}
