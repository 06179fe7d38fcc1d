//! Native code for x86-64: a template for each PRIM of a hot unit.
//!
//! It is one more kind of routine. Each word has a second address, where native code goes to run it,
//! and for a word that has no native code that leads back to the interpreter. So calls, returns and K
//! are just as they are in the loop, and overwriting a word with `Stale` undoes its native code too.
//!
//! A template tests all that it needs before it changes anything. If a test fails, it brings the frame
//! up to date and has the interpreter do that PRIM, which goes on until it comes to an entry, a loop or a
//! return point. At those, nothing is in a register.
//!
//! | Register | Holds |
//! |---|---|
//! | rbx | the `Cpu` |
//! | r12, r13 | `fp` and `kp` |
//! | r14, rbp | the arena's words, and the `Arena` |
//! | r15 | the fuel |
//! | rax, rcx, rdx | scratch |
//! | rsi, rdi, r8 to r11; xmm2 up | the cache of slots |

#![allow(clippy::useless_conversion, reason = "dynasm converts each register that it is given")]

/// Assembles instructions into a translator's code.
macro_rules! emit {
    ($translator:expr; $($code:tt)*) => {
        dynasmrt::dynasm!($translator.code; .arch x64; .alias cpu, rbx; .alias fp, r12; .alias kp, r13
            ; .alias words, r14; .alias arena, rbp; .alias fuel, r15; $($code)*)
    };
}

mod blocks;
mod cache;
mod calls;
mod checks;
mod helpers;
mod loops;
mod numbers;
mod slots;
mod space;
mod translate;

use std::arch::naked_asm;
use std::mem::offset_of;

pub use space::CodeSpace;

use super::{Cpu, Ip, Routine};
use crate::code::{Op, Pc};
use crate::compile::{Compiled, NativeCode, Unit};
use crate::heap::{Heap, Value};
use crate::machine::stack::Frame;
use crate::machine::{Primitives, Tier, Vm};
use translate::{Source, Translator};

pub const IS_AVAILABLE: bool = true;

/// A longer unit is mostly cold, and stays interpreted.
const MOST_WORDS: usize = 20_000;

const ARENA: usize = offset_of!(crate::syntax::Runtime, engine.core.heap.arena);

/// The routine of a word that has native code. It leaves the stack aligned, with the chain's length on top.
#[unsafe(naked)]
unsafe extern "C-unwind" fn way_in(_: &mut Cpu, _: Ip, _: *mut Value, _: *mut Frame, _: u32) {
    naked_asm!(
        "push rbx; push rbp; push r12; push r13; push r14; push r15; push r8",
        "mov rbx, rdi; mov r12, rdx; mov r13, rcx",
        "mov r14, [rbx + {words}]; mov r15, [rbx + {fuel}]",
        "mov rbp, [rbx + {rt}]; add rbp, {arena}",
        "jmp [rsi + 8]",
        words = const offset_of!(Cpu, arena),
        fuel = const offset_of!(Cpu, fuel),
        rt = const offset_of!(Cpu, rt),
        arena = const ARENA,
    )
}

/// Hands on from native code to the routine of the word in rsi.
#[unsafe(naked)]
unsafe extern "C" fn leave() {
    naked_asm!(
        "mov [rbx + {fuel}], r15; mov rdi, rbx; mov rdx, r12; mov rcx, r13",
        "pop r8; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx",
        "jmp [rsi]",
        fuel = const offset_of!(Cpu, fuel),
    )
}

/// Where native code goes for a word that has none.
pub(super) fn way_out() -> *const u8 {
    leave as *const u8
}

impl Vm {
    /// Gives a unit native code, if it can have some. Either way its words stop counting passes.
    pub(in crate::machine) fn compile_natively(&mut self, owner: Value) {
        let unit: &Unit = self.rt.heap.get(owner);
        let places = (0..unit.word_sites.len()).map(|offset| unit.start.plus(offset));
        let (ops, fallbacks): (Vec<Op>, Vec<Option<Pc>>) =
            places.clone().map(|pc| (self.code.op(pc), self.code.fallback(pc))).unzip();
        places.zip(&ops).for_each(|(pc, &op)| self.code.set_routine(pc, Routine::alone(op)));
        if ops.len() > MOST_WORDS || unit.native.is_some() || self.options.native == Tier::Never {
            return;
        }
        let source = Source {
            start: unit.start,
            ops: &ops,
            fallbacks: &fallbacks,
            primitives: self.primitives,
            labels: unit.labels.offsets().collect(),
            unit,
            heap: &self.rt.heap,
        };
        let translation = Translator::translate(&source);
        let Ok(piece) = self.code_space.add(&translation.bytes) else {
            // The host forbids it, or has run out of mappings.
            self.code.reset_routines();
            self.options.native = Tier::Never;
            return;
        };
        let start = unit.start;
        for (offset, entry) in translation.entries {
            self.code.set_routine(
                start.plus(offset),
                Routine { run: way_in, native: piece.start().wrapping_add(entry) },
            );
        }
        self.rt.meter.count(ops.len());
        self.rt.heap.note_growth(piece.length());
        self.rt.heap.get_mut::<Unit>(owner).native = Some(Box::new(piece));
    }
}

/// The machine code of each word of a layout, in hexadecimal.
pub fn describe(
    Compiled { layout, unit, .. }: &Compiled,
    heap: &Heap,
    primitives: &Primitives,
) -> Vec<String> {
    let source = Source {
        start: Pc::NONE,
        ops: layout.words(),
        primitives,
        fallbacks: &vec![None; layout.words().len()],
        labels: layout.labels().offsets().collect(),
        unit,
        heap,
    };
    let translation = Translator::translate(&source);
    translation
        .starts
        .windows(2)
        .map(|bounds| {
            translation.bytes[bounds[0]..bounds[1]].iter().map(|byte| format!("{byte:02x}")).collect()
        })
        .collect()
}
