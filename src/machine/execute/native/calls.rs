//! The templates for calls and returns. They keep K just as the loop does.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::cache::{Register, Type};
use super::helpers;
use super::translate::{Translator, field, place};
use crate::code::{Context, Op, Slot};
use crate::heap::{Tag, Value};
use crate::machine::Body;
use crate::machine::execute::{Cpu, Routine};
use crate::machine::lookups::Key;
use crate::machine::stack::Frame;
use crate::model::{Function, Pred};

const FRAME: i32 = size_of::<Frame>() as i32;
/// The discriminants of `Frame::Check` and `Frame::Place`. That of `Frame::Return` is 0.
const CHECK: i16 = 1;
const PLACE: i16 = 2;
const RSI: Register = 6;
const RDI: Register = 7;

impl Translator<'_> {
    /// Says whether it has a template for `op`.
    pub fn call(&mut self, op: Op) -> bool {
        match op {
            Op::CallSelf { base, target } | Op::Descend { base, target } => {
                self.descend(base);
                self.cache = Default::default();
                let entry = self.link(target);
                emit!(self; jmp =>entry);
            }
            Op::CallKnown { base, function } => {
                self.known_entry(function);
                self.descend(base);
                self.go();
            }
            Op::TailCallKnown { function } => {
                self.known_entry(function);
                self.count_step();
                self.go();
            }
            Op::Call { base, callee, count } => {
                self.fetch(RDI, callee);
                self.closure_entry(count, Function::CHECKING_ENTRY);
                self.enter(base);
            }
            Op::TailCall { count } => {
                emit!(self; mov rdi, [fp]);
                self.closure_entry(count, Function::CHECKING_ENTRY);
                self.count_step();
                self.note_call_site();
                self.go();
            }
            Op::CallGeneric { base, generic, count, first, second } => {
                self.method_entry(base, generic, (count, first, second));
                self.enter(base);
            }
            Op::TailCallGeneric { generic, count, first, second } => {
                self.method_entry(Slot(0), generic, (count, first, second));
                self.count_step();
                self.note_call_site();
                emit!(self; mov [fp], rdi);
                self.go();
            }
            Op::CallChecker { base } => {
                self.cache = Default::default();
                let done = self.link(self.pc().following());
                emit!(self; mov r8, [fp + place(base.plus(2))]);
                self.profile(8);
                emit!(self; mov rdx, [fp + place(base.plus(1))]);
                self.look_up(None, Key::CHECKER);
                emit!(self; mov [fp + place(base)], rax; cmp al, Tag::CLOSURE.byte() as i8; jne =>done; mov rdi, rax);
                self.closure_entry(1, Function::ENTRY);
                self.descend(base);
                emit!(self; mov [fp + 8], r8);
                self.go();
            }
            Op::CallPrimop { base, primop, count, is_checked: true } => {
                let Some(Body::Plain(body)) = self.source.primitives.body(primop) else { return false };
                let hand_over = self.by_routine(Routine::of::<helpers::HandOver>());
                emit!(self
                    ; mov rdi, cpu; lea rsi, [fp + place(base)]; mov edx, count.into(); mov rcx, QWORD body as usize as i64
                    ; mov rax, QWORD helpers::call_plain as *const u8 as i64; call rax
                    ; mov words, [cpu + offset_of!(Cpu, arena) as i32]; test al, al; je =>hand_over
                );
                self.cache.forget_registers();
                self.cache.forget(base);
            }
            Op::Push { context: Context::Place } => {
                let slow = self.slow();
                emit!(self
                    ; cmp kp, [cpu + offset_of!(Cpu, last_kp) as i32]; jae =>slow
                    ; mov eax, [cpu + offset_of!(Cpu, call_site) as i32]; add kp, FRAME; mov WORD [kp], PLACE; mov [kp + 4], eax
                );
            }
            Op::PopPlace {} => emit!(self
                ; cmp WORD [kp], PLACE; jne >other
                ; mov eax, [kp + 4]; mov [cpu + offset_of!(Cpu, call_site) as i32], eax; sub kp, FRAME
                ; other:
            ),
            Op::Return { a } => self.give_back(a),
            Op::Wait { function, pred } => self.wait(function, pred),
            _ => return false,
        }
        true
    }

    /// Puts an entry of the function whose place is in rax in rsi, as a `Pc`.
    fn entry(&mut self, which: usize) {
        let slow = self.slow();
        emit!(self; mov rsi, [words + rax * 8 + field(which)]; shr rsi, 1; je =>slow);
    }

    fn known_entry(&mut self, function: Function) {
        emit!(self; mov eax, function.place() as i32);
        self.entry(Function::ENTRY);
    }

    /// The same, for the closure in rdi, which must take just `count` arguments.
    fn closure_entry(&mut self, count: u16, which: usize) {
        let (slow, slower) = (self.slow(), self.slower());
        self.test_type(RDI, Type::Tagged(Tag::CLOSURE));
        emit!(self; jne =>slower);
        self.locate(RDI);
        emit!(self; mov eax, [words + rcx * 8 + 4]; cmp QWORD [words + rax * 8 + field(Function::ARITY)], 2 * i32::from(count); jne =>slow);
        self.entry(which);
    }

    /// The same for a generic's method, which it puts in rdi.
    fn method_entry(&mut self, base: Slot, generic: Value, (count, first, second): (u8, u8, u8)) {
        emit!(self; mov rdi, [fp + place(base.plus(1 + usize::from(second)))]);
        self.profile(RDI);
        emit!(self; mov rsi, rax);
        if first != second {
            emit!(self; mov rdi, [fp + place(base.plus(1 + usize::from(first)))]);
            self.profile(RDI);
        }
        emit!(self; mov rdx, QWORD Key::call(generic, count, first, second) as i64);
        self.look_up(Some(RSI), 0);
        emit!(self; mov rdi, rax);
        self.closure_entry(count.into(), Function::ENTRY);
    }

    fn note_call_site(&mut self) {
        let pc = self.pc();
        emit!(self; mov DWORD [cpu + offset_of!(Cpu, call_site) as i32], pc.0 as i32);
    }

    /// Calls the closure in rdi at the entry in rsi.
    fn enter(&mut self, base: Slot) {
        self.descend(base);
        self.note_call_site();
        emit!(self; mov [fp], rdi);
        self.go();
    }

    /// Pushes the return point, once it is sure that there is room and fuel for the call.
    fn descend(&mut self, base: Slot) {
        let slow = self.slow();
        let frame = u64::from(self.pc().following().0) << 32 | u64::from(base.0) << 16;
        emit!(self
            ; lea rdx, [fp + place(base)]; cmp rdx, [cpu + offset_of!(Cpu, last_fp) as i32]; ja =>slow
            ; cmp kp, [cpu + offset_of!(Cpu, last_kp) as i32]; jae =>slow
        );
        self.count_step();
        emit!(self; mov rax, QWORD frame as i64; mov [kp + FRAME], rax; add kp, FRAME; mov fp, rdx);
    }

    /// Goes to the word whose `Pc` is in rsi.
    fn go(&mut self) {
        emit!(self; add rsi, [cpu + offset_of!(Cpu, code) as i32]; jmp QWORD [rsi + 8]);
    }

    fn give_back(&mut self, a: Slot) {
        let (value, slow) = (self.load(a), self.slow());
        let to_check = self.aside(move |this| {
            emit!(this
                ; cmp ax, CHECK; jne =>slow
                ; cmp BYTE [cpu + offset_of!(Cpu, checks_results_by_code) as i32], 0; je =>slow
                ; shr rax, 32; mov rax, [words + rax * 8 + field(Function::RESULT_ENTRY)]; shr rax, 1; je =>slow
                ; sub kp, FRAME; mov [fp], Rq(value); mov [fp + 8], Rq(value); mov rsi, rax
            );
            this.go();
        });
        emit!(self
            ; mov rax, [kp]; test ax, ax; jne =>to_check
            ; mov [fp], Rq(value); mov rsi, rax; shr rsi, 32; shr eax, 13; sub fp, rax; sub kp, FRAME
        );
        self.go();
    }

    fn wait(&mut self, function: Function, pred: Pred) {
        let slow = self.slow();
        let frame = u64::from(function.place()) << 32 | CHECK as u64;
        emit!(self
            ; mov rcx, QWORD pred.value().bits() as i64
            ; cmp WORD [kp], CHECK; jne >push
            ; cmp [kp + 8], rcx; je >replace; jmp =>slow
            ; push:; cmp kp, [cpu + offset_of!(Cpu, last_kp) as i32]; jae =>slow
            ; add kp, FRAME; mov [kp + 8], rcx
            ; replace:; mov rax, QWORD frame as i64; mov [kp], rax
        );
    }
}
