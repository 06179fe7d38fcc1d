//! The Rust that native code calls without giving way to the interpreter.

use std::arch::naked_asm;
use std::mem::offset_of;

use crate::code::Op;
use crate::heap::Value;
use crate::machine::Request;
use crate::machine::execute::prims::Prim;
use crate::machine::execute::registers::{Flow, Registers, Turn};
use crate::machine::execute::{Cpu, Stop};
use crate::machine::primitive::PlainBody;

/// Calls the function in rax on the `Cpu`, rcx and rdx. It keeps rcx, xmm0 and the whole cache of slots.
#[unsafe(naked)]
pub unsafe extern "C" fn keeping_registers() {
    naked_asm!(
        "push rcx; push rsi; push rdi; push r8; push r9; push r10; push r11; sub rsp, 112",
        ".irp n, 0,2,3,4,5,6,7,8,9,10,11,12,13", r"movsd [rsp + 8 * \n], xmm\n", ".endr",
        "mov rdi, rbx; mov rsi, rcx; call rax; mov r14, [rbx + {words}]",
        ".irp n, 0,2,3,4,5,6,7,8,9,10,11,12,13", r"movsd xmm\n, [rsp + 8 * \n]", ".endr",
        "add rsp, 112; pop r11; pop r10; pop r9; pop r8; pop rdi; pop rsi; pop rcx; ret",
        words = const offset_of!(Cpu, arena),
    )
}

/// Finds room for so many words, unless it is time to collect.
pub extern "C" fn find_gap(cpu: &mut Cpu, size: usize) -> bool {
    let may_go_on = !cpu.rt.heap.collection_is_due();
    if may_go_on {
        cpu.rt.heap.arena.find_gap(size);
        cpu.reload();
    }
    may_go_on
}

pub extern "C" fn log_write(cpu: &mut Cpu, place: usize) {
    cpu.rt.heap.arena.log_write(place);
}

pub extern "C" fn new_float(cpu: &mut Cpu, bits: u64) -> Value {
    cpu.rt.heap.new_float(f64::from_bits(bits))
}

/// The code of a scalar that the string has.
pub extern "C" fn scalar_at(cpu: &mut Cpu, string: Value, index: Value) -> Value {
    Value::count(
        cpu.rt.heap.scalar_at(string, (index.bits() >> 1) as usize).map_or(0, |scalar| scalar as usize),
    )
}

/// `equal?`: 1 for no, 2 for yes, and 0 for a miss.
pub extern "C" fn are_alike(cpu: &mut Cpu, a: Value, b: Value) -> u8 {
    cpu.are_alike(a, b).map_or(0, |answer| 1 + u8::from(answer))
}

/// Runs a primop's body on the `count` slots after `base`, and leaves its value there. If the driver is
/// needed, it leaves the outcome in `stop` for `HandOver` instead.
#[allow(improper_ctypes_definitions)]
pub unsafe extern "C" fn call_plain(cpu: &mut Cpu, base: *mut Value, count: usize, body: PlainBody) -> bool {
    let outcome = body(cpu.rt, std::slice::from_raw_parts(base.add(1), count));
    cpu.reload();
    match outcome {
        Ok(value) if !cpu.needs_driver() => {
            *base = value;
            true
        }
        outcome => {
            std::mem::forget(std::mem::replace(&mut cpu.stop, Stop::Request(outcome.map(Request::Return))));
            false
        }
    }
}

/// The end of a `CallPrimop` whose outcome is for the driver.
pub struct HandOver;

impl Prim for HandOver {
    unsafe fn run(r: &mut Registers) -> Flow {
        let Op::CallPrimop { base, .. } = (*r.ip).op else { unreachable!("only a primop's call hands over") };
        r.note_call_site();
        r.descend(base);
        r.cpu.has_stopped = true;
        Err(Turn::Stopped)
    }
}
