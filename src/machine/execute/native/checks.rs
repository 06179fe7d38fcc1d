//! The templates for tests of identity, kind and shape, and for the look-up cache.

use std::mem::offset_of;

use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi};

use super::cache::{Register, Type};
use super::helpers;
use super::translate::{Flags, RDX, Translator, field};
use crate::code::{Op, Pc, Slot};
use crate::heap::{Kind, Kinds, LONGEST_SHORT, STRING_BYTES, Tag, Value};
use crate::machine::execute::Cpu;
use crate::machine::execute::checks::LONGEST_SCAN;
use crate::machine::lookups::{Class, INDEX_BITS, Lookup, SECOND_ROTATION};

const PAIR: i8 = Tag::PAIR.byte() as i8;
/// The extra half of a header.
const EXTRA: i32 = 4;

impl Translator<'_> {
    /// Says whether it has a template for `op`.
    pub fn check(&mut self, op: Op) -> bool {
        match op {
            Op::IfIs { a, value, target } => self.branch_on_type(a, Type::Constant(value), true, target),
            Op::IfIsNot { a, value, target } => self.branch_on_type(a, Type::Constant(value), false, target),
            Op::IfEmpty { a, target } => self.branch_on_emptiness(a, true, target),
            Op::IfNotEmpty { a, target } => self.branch_on_emptiness(a, false, target),
            Op::IfEq { a, b, target } => self.branch_on_identity(a, b, true, target),
            Op::IfNotEq { a, b, target } => self.branch_on_identity(a, b, false, target),
            Op::IfAlike { a, b, when, target } => self.branch_on_likeness(a, b, when, target),
            Op::IfBears { a, tag, marks, when, target } => {
                let block = self.load(a);
                emit!(self; cmp Rb(block), tag.byte() as i8; jne >decided);
                self.locate(block);
                emit!(self; cmp DWORD [words + rcx * 8], marks as i32; decided:);
                self.branch_showing(when, target, a, Type::Tagged(tag));
            }
            Op::IfKind { a, kinds, target } if kinds.contains(Kind::Future) => {
                self.branch_on_kinds(a, !kinds, false, target)
            }
            Op::IfKind { a, kinds, target } => self.branch_on_kinds(a, kinds, true, target),
            Op::IfLength { a, count, or_more, when, target } => {
                self.branch_on_length(a, count, or_more, when, target)
            }
            Op::IfRecord { a, count, when, target } => {
                let value = self.load(a);
                emit!(self; cmp Rd(value), Value::block(Tag::RECORD, 0, 1 + usize::from(count)).bits() as i32);
                self.branch_showing(when, target, a, Type::Tagged(Tag::RECORD));
            }
            Op::IfHolds { a, pred, when, target } => {
                let value = self.load(a);
                self.profile(value);
                emit!(self; mov rdx, QWORD pred.value().bits() as i64);
                self.look_up(None, 0);
                emit!(self; cmp rax, Value::FALSE.bits() as i32);
                self.branch(Flags::Unequal.unless(when), target);
            }
            Op::IfAccepts { holder, tag, a, when, target } => {
                let kind = self.cache.kind_of(a).ok_or_else(|| self.load(a));
                self.locate_as(holder, tag);
                match kind {
                    Ok(kind) => emit!(self; test DWORD [words + rcx * 8 + EXTRA], Kinds::of(kind).0 as i32),
                    Err(value) => {
                        self.class(value);
                        emit!(self; mov eax, [words + rcx * 8 + EXTRA]; test [rdx + offset_of!(Class, kind) as i32], eax);
                    }
                }
                self.branch(Flags::Unequal.unless(when), target);
            }
            Op::IfRemembered { a, bits, when, target } => {
                // No empty list is ever given a bit.
                self.locate_memory(a, Type::List);
                emit!(self; test DWORD [words + rcx * 8 + EXTRA], bits as i32);
                self.branch(Flags::Unequal.unless(when), target);
            }
            Op::Remember { a, bits } => {
                self.locate_memory(a, Type::Tagged(Tag::PAIR));
                emit!(self; test ecx, ecx; je >blank; or DWORD [words + rcx * 8 + EXTRA], bits as i32; blank:);
            }
            Op::RememberUntil { a, end, bits } => {
                let (list, end) = (self.load(a), self.load(end));
                emit!(self
                    ; mov rcx, Rq(list)
                    ; next:; cmp rcx, Rq(end); je >done; cmp cl, PAIR; jne >done
                    ; shr rcx, 32; or DWORD [words + rcx * 8 + EXTRA], bits as i32; mov rcx, [words + rcx * 8 + field(1)]; jmp <next
                    ; done:
                );
            }
            Op::Scan { a, accepted, bits, target } => self.scan(a, accepted, bits, target),
            _ => return false,
        }
        true
    }

    fn branch_if(&mut self, is_taken: bool, target: Pc) {
        if is_taken {
            let label = self.link(target);
            emit!(self; jmp =>label);
        }
    }

    fn branch_on_type(&mut self, a: Slot, wanted: Type, when: bool, target: Pc) {
        if self.cache.knows(a, wanted) {
            return self.branch_if(when, target);
        }
        let register = self.load(a);
        self.test_type(register, wanted);
        self.branch_showing(when, target, a, wanted);
    }

    fn branch_on_emptiness(&mut self, a: Slot, when: bool, target: Pc) {
        // A list that is not empty is a pair.
        if self.cache.knows(a, Type::List) {
            self.branch_on_type(a, Type::Tagged(Tag::PAIR), !when, target)
        } else {
            self.branch_on_type(a, Type::Tagged(Tag::EMPTY), when, target)
        }
    }

    fn branch_on_identity(&mut self, a: Slot, b: Slot, when: bool, target: Pc) {
        let (first, second) = (self.load(a), self.load(b));
        // Two boxes of one number are `eq?`. No type that the cache knows is a box.
        if [a, b].iter().all(|&slot| matches!(self.cache.type_of(slot), None | Some(Type::Constant(_)))) {
            let slow = self.slow();
            emit!(self; cmp Rb(first), Tag::BIG_INTEGER.byte() as i8; je =>slow; cmp Rb(first), Tag::BOXED_FLOAT.byte() as i8; je =>slow);
        }
        emit!(self; cmp Rq(first), Rq(second));
        self.branch(Flags::Equal.unless(when), target);
    }

    /// Words, fixnums, symbols and short strings are compared in line.
    fn branch_on_likeness(&mut self, a: Slot, b: Slot, when: bool, target: Pc) {
        const STRING: i8 = Tag::STRING.byte() as i8;
        let (first, second, miss, decided) =
            (self.load(a), self.load(b), self.miss(), self.code.new_dynamic_label());
        let others = self.aside(move |this| {
            emit!(this
                ; mov eax, Rd(first); or eax, Rd(second); test al, 1; je >unlike
                ; cmp Rb(first), Tag::of(Kind::Symbol).byte() as i8; jne >in_full
                ; unlike:; cmp Rq(first), Rq(second); jmp =>decided
                ; in_full:; mov rcx, Rq(first); mov rdx, Rq(second)
            );
            this.call_helper(helpers::are_alike as _);
            emit!(this; je =>miss; cmp al, 2; jmp =>decided);
        });
        emit!(self; cmp Rq(first), Rq(second); je =>decided);
        for (slot, register) in [(a, first), (b, second)] {
            if !self.cache.knows(slot, Type::Tagged(Tag::STRING)) {
                emit!(self; cmp Rb(register), STRING; jne =>others);
            }
        }
        self.locate(first);
        emit!(self
            ; mov rdx, Rq(second); shr rdx, 32
            ; mov rax, [words + rcx * 8 + field(STRING_BYTES)]; cmp rax, [words + rdx * 8 + field(STRING_BYTES)]; jne =>decided
            ; cmp rax, 2 * LONGEST_SHORT as i32; ja =>others
            // The fields are compared from the last, and xmm0 has the place before the first.
            ; movq xmm0, rcx; mov eax, Rd(first); shr eax, 8; add rcx, rax; add rdx, rax
            ; next:; mov rax, [words + rcx * 8]; cmp rax, [words + rdx * 8]; jne =>decided
            ; dec rcx; dec rdx; movq rax, xmm0; add rax, 1 + STRING_BYTES as i32; cmp rcx, rax; ja <next
            ; xor eax, eax
            ; =>decided
        );
        self.branch(Flags::Equal.unless(when), target);
    }

    fn branch_on_kinds(&mut self, a: Slot, kinds: Kinds, when: bool, target: Pc) {
        if let Some(kind) = self.cache.kind_of(a) {
            return self.branch_if(kinds.contains(kind) == when, target);
        }
        let only = kinds.iter().next().filter(|&kind| kinds == Kinds::of(kind));
        match only {
            Some(Kind::Integer) => {
                self.branch_on_number(a, Type::Fixnum, [Tag::BIG_INTEGER, Tag::MARKED_INTEGER], when, target)
            }
            Some(Kind::Float) => {
                self.branch_on_number(a, Type::Flonum, [Tag::BOXED_FLOAT, Tag::MARKED_FLOAT], when, target)
            }
            Some(Kind::List) => self.branch_on_type(a, Type::List, when, target),
            Some(kind) if kind != Kind::Closure => {
                self.branch_on_type(a, Type::Tagged(Tag::of(kind)), when, target)
            }
            _ => {
                let value = self.load(a);
                self.class(value);
                emit!(self; mov rax, QWORD kinds.0 as i64; test [rdx + offset_of!(Class, kind) as i32], rax);
                self.branch(Flags::Unequal.unless(when), target);
            }
        }
    }

    /// The interpreter takes a number that is not immediate, so that the code after it knows that it is.
    fn branch_on_number(&mut self, a: Slot, immediate: Type, others: [Tag; 2], when: bool, target: Pc) {
        let (value, slow) = (self.load(a), self.slow());
        let rule_out_others = move |this: &mut Self| {
            others.iter().for_each(|tag| emit!(this; cmp Rb(value), tag.byte() as i8; je =>slow))
        };
        self.test_type(value, immediate);
        if when {
            self.branch_showing(true, target, a, immediate);
            return rule_out_others(self);
        }
        let label = self.link(target);
        let aside = self.aside(move |this| {
            rule_out_others(this);
            emit!(this; jmp =>label);
        });
        emit!(self; jne =>aside);
        self.cache.learn(a, immediate);
    }

    fn branch_on_length(&mut self, a: Slot, count: u8, or_more: bool, when: bool, target: Pc) {
        if count == 0 {
            return self.branch_on_type(
                a,
                if or_more { Type::List } else { Type::Tagged(Tag::EMPTY) },
                when,
                target,
            );
        }
        let (list, done) = (self.load(a), self.code.new_dynamic_label());
        let short = if when { done } else { self.link(target) };
        emit!(self; mov rcx, Rq(list));
        for left in (0..count).rev() {
            emit!(self; cmp cl, PAIR);
            if left > 0 || !or_more {
                emit!(self; jne =>short; shr rcx, 32; mov rcx, [words + rcx * 8 + field(1)]);
            }
        }
        if !or_more {
            emit!(self; cmp cl, Tag::EMPTY.byte() as i8);
        }
        self.branch_showing(when, target, a, Type::Tagged(Tag::PAIR));
        emit!(self; =>done);
    }

    /// Puts the address of a value's `Class` in rdx.
    fn class(&mut self, value: Register) {
        emit!(self; movzx edx, Rb(value); shl edx, size_of::<Class>().ilog2() as i8; add rdx, [->classes]);
    }

    /// Puts in rcx the place of the header that has a value's remembered checks, or 0. These `lists` have one.
    fn locate_memory(&mut self, a: Slot, lists: Type) {
        let value = self.load(a);
        self.locate(value);
        if ![lists, Type::Tagged(Tag::RECORD), Type::Tagged(Tag::DICT)]
            .into_iter()
            .any(|it| self.cache.knows(a, it))
        {
            self.class(value);
            emit!(self; and ecx, [rdx + offset_of!(Class, remembering_place) as i32]);
        }
    }

    fn scan(&mut self, a: Slot, accepted: u32, bits: u32, target: Pc) {
        let mut list = self.load(a);
        if accepted != 0 {
            emit!(self; mov rax, Rq(list));
            list = self.define(a, None);
            emit!(self; mov eax, LONGEST_SCAN as i32);
        }
        let ended = self.link(target);
        emit!(self; next:; cmp Rb(list), PAIR; jne =>ended);
        self.locate(list);
        emit!(self; test DWORD [words + rcx * 8 + EXTRA], bits as i32; jne =>ended);
        if accepted != 0 {
            emit!(self; dec eax; je >done; mov edx, [words + rcx * 8 + field(0)]);
            if Kinds(accepted.into()) == Kinds::of(Kind::Integer) {
                emit!(self; test dl, 1; jne >done);
            } else {
                self.class(RDX);
                emit!(self; test DWORD [rdx + offset_of!(Class, kind) as i32], accepted as i32; je >done);
            }
            emit!(self
                ; mov Rq(list), [words + rcx * 8 + field(1)]; jmp <next
                ; done:
            );
        }
        self.cache.learn(a, Type::Tagged(Tag::PAIR));
    }

    /// Puts a value's profile in rax.
    pub fn profile(&mut self, value: Register) {
        self.class(value);
        self.locate(value);
        emit!(self
            ; and ecx, [rdx + offset_of!(Class, place) as i32]; mov rax, [words + rcx * 8]
            ; and rax, [rdx + offset_of!(Class, header) as i32]; or rax, [rdx + offset_of!(Class, profile) as i32]
        );
    }

    /// Looks up the subject in rdx and the first key in rax, with the `second` key or else a small
    /// constant. It leaves the answer in rax, and the interpreter finds one that is not there.
    pub fn look_up(&mut self, second: Option<Register>, constant: u64) {
        let slow = self.slow();
        self.look_up_or(slow, second, constant);
    }

    /// The same, with the way out given. It leaves the entry's address in rcx.
    pub fn look_up_or(&mut self, slow: DynamicLabel, second: Option<Register>, constant: u64) {
        match second {
            Some(second) => emit!(self; mov rcx, Rq(second); rol rcx, SECOND_ROTATION as i8; add rcx, rax),
            None => emit!(self; lea rcx, [rax + constant.rotate_left(SECOND_ROTATION) as i32]),
        }
        emit!(self
            ; xor rcx, rdx; imul rcx, [->multiplier]; shr rcx, (u64::BITS - INDEX_BITS - size_of::<Lookup>().ilog2()) as i8
            ; and rcx, [cpu + offset_of!(Cpu, lookup_tables.mask) as i32]
            ; add rcx, [cpu + offset_of!(Cpu, lookup_tables.entries) as i32]
            ; cmp [rcx + offset_of!(Lookup, key.subject) as i32], rdx; jne =>slow
            ; cmp [rcx + offset_of!(Lookup, key.first) as i32], rax; jne =>slow
        );
        match second {
            Some(second) => emit!(self; cmp [rcx + offset_of!(Lookup, key.second) as i32], Rq(second)),
            None => emit!(self; cmp QWORD [rcx + offset_of!(Lookup, key.second) as i32], constant as i32),
        }
        emit!(self; jne =>slow; mov rax, [rcx + offset_of!(Lookup, answer) as i32]);
    }
}
