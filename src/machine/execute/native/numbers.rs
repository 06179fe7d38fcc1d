//! The templates for arithmetic and order.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::cache::{Register, Type};
use super::translate::{Flags, RAX, RCX, Translator};
use crate::code::{Op, Pc, Slot, Small};
use crate::heap::{Kind, Value};

impl Translator<'_> {
    /// Says whether it has a template for `op`.
    pub fn number(&mut self, op: Op) -> bool {
        match op {
            Op::Add { to, a, b } => self.checked(to, a, b, |this, b| emit!(this; add rax, Rq(b))),
            Op::Subtract { to, a, b } => self.checked(to, a, b, |this, b| emit!(this; sub rax, Rq(b))),
            Op::Multiply { to, a, b } => {
                self.checked(to, a, b, |this, b| emit!(this; sar rax, 1; imul rax, Rq(b)))
            }
            Op::BitAnd { to, a, b } => self.bitwise(to, a, b, |this, b| emit!(this; and rax, Rq(b))),
            Op::BitOr { to, a, b } => self.bitwise(to, a, b, |this, b| emit!(this; or rax, Rq(b))),
            Op::BitXor { to, a, b } => self.bitwise(to, a, b, |this, b| emit!(this; xor rax, Rq(b))),
            Op::AddSmall { to, a, n } => {
                let (a, miss) = (self.load_as(a, Type::Fixnum), self.miss());
                self.set(RAX, n.word());
                emit!(self; add rax, Rq(a); jo =>miss);
                self.define(to, Some(Type::Fixnum));
            }
            Op::MultiplySmall { to, a, n } => {
                let (a, miss) = (self.load_as(a, Type::Fixnum), self.miss());
                self.set(RAX, n.word() >> 1);
                emit!(self; imul rax, Rq(a); jo =>miss);
                self.define(to, Some(Type::Fixnum));
            }
            Op::Quotient { to, a, b } => self.divide(to, a, b, |this, _| emit!(this; add rax, rax)),
            Op::Remainder { to, a, b } => self.divide(to, a, b, |this, _| emit!(this; mov rax, rdx)),
            Op::Modulo { to, a, b } => self.divide(
                to,
                a,
                b,
                |this, b| emit!(this; mov rax, rdx; sar rax, 63; and rax, Rq(b); add rax, rdx),
            ),
            Op::QuotientSmall { to, a, n } => self.divide_by(to, a, n, false),
            Op::ModuloSmall { to, a, n } => self.divide_by(to, a, n, true),
            Op::BitShift { to, a, b } => self.shift(to, a, b),
            Op::FloatAdd { to, a, b } => self.floats(to, a, b, |this, b| emit!(this; addsd xmm0, Rx(b))),
            Op::FloatSubtract { to, a, b } => self.floats(to, a, b, |this, b| emit!(this; subsd xmm0, Rx(b))),
            Op::FloatMultiply { to, a, b } => self.floats(to, a, b, |this, b| emit!(this; mulsd xmm0, Rx(b))),
            Op::FloatDivide { to, a, b } => self.floats(to, a, b, |this, b| emit!(this; divsd xmm0, Rx(b))),
            Op::FloatSqrt { to, a } => self.floats(to, a, a, |this, _| emit!(this; sqrtsd xmm0, xmm0)),
            Op::ToFloat { to, a } => {
                let a = self.load_as(a, Type::Fixnum);
                emit!(self; mov rax, Rq(a); sar rax, 1; xorps xmm0, xmm0; cvtsi2sd xmm0, rax);
                self.define_float(to);
            }
            // What is out of range converts to the least integer, which overflows when it is doubled.
            Op::ToInteger { to, a } => {
                let (a, miss) = (self.load_float(a), self.miss());
                emit!(self; cvttsd2si rax, Rx(a); add rax, rax; jo =>miss);
                self.define(to, Some(Type::Fixnum));
            }
            Op::IfLess { a, b, target } => self.compare(a, b, (Flags::Less, Flags::Below), target),
            Op::IfAtMost { a, b, target } => self.compare(a, b, (Flags::AtMost, Flags::NotAbove), target),
            Op::IfEqual { a, b, target } => self.compare(a, b, (Flags::Equal, Flags::Equal), target),
            Op::IfUnequal { a, b, target } => self.compare(a, b, (Flags::Unequal, Flags::Unequal), target),
            Op::IfWithin { a, low, high, when, target } => {
                let (a, low, high) =
                    (self.load_as(a, Type::Fixnum), Small::of(low).word(), Small::of(high).word());
                self.set(RAX, -low);
                emit!(self; add rax, Rq(a));
                self.compare_with(RAX, (high - low + 1).max(0));
                self.branch(Flags::Below.unless(when), target);
            }
            Op::IfBelow { a, n, target } => self.compare_small(a, n, Flags::Less, target),
            Op::IfAtLeast { a, n, target } => self.compare_small(a, n, Flags::AtLeast, target),
            Op::IfEqualSmall { a, n, target } => self.compare_small(a, n, Flags::Equal, target),
            Op::IfUnequalSmall { a, n, target } => self.compare_small(a, n, Flags::Unequal, target),
            Op::IfBelowFloat { a, x, when, target } => {
                let (a, miss) = (self.load_float(a), self.miss());
                self.set(RAX, x.to_bits() as i64);
                emit!(self; movq xmm0, rax; ucomisd Rx(a), xmm0; jp =>miss);
                self.branch(Flags::Below.unless(when), target);
            }
            _ => return false,
        }
        true
    }

    /// `operation` works on rax and the register that it is given.
    fn bitwise(&mut self, to: Slot, a: Slot, b: Slot, operation: impl FnOnce(&mut Self, Register)) {
        let (a, b) = (self.load_as(a, Type::Fixnum), self.load_as(b, Type::Fixnum));
        emit!(self; mov rax, Rq(a));
        operation(self, b);
        self.define(to, Some(Type::Fixnum));
    }

    fn checked(&mut self, to: Slot, a: Slot, b: Slot, operation: impl FnOnce(&mut Self, Register)) {
        self.bitwise(to, a, b, |this, b| {
            let miss = this.miss();
            operation(this, b);
            emit!(this; jo =>miss);
        });
    }

    /// `finish` has the quotient in rax and the remainder in rdx. The interpreter takes a divisor that is not positive.
    fn divide(&mut self, to: Slot, a: Slot, b: Slot, finish: impl FnOnce(&mut Self, Register)) {
        self.bitwise(to, a, b, |this, b| {
            let slow = this.slow();
            emit!(this; test Rq(b), Rq(b); jle =>slow; cqo; idiv Rq(b));
            finish(this, b);
        });
    }

    /// A dividend that is not negative is multiplied by the divisor's reciprocal, after Granlund and
    /// Montgomery's *Division by Invariant Integers using Multiplication*.
    fn divide_by(&mut self, to: Slot, a: Slot, n: Small, wants_modulus: bool) {
        let (a, divisor) = (self.load_as(a, Type::Fixnum), n.word() as u64);
        if wants_modulus && divisor.is_power_of_two() {
            self.set(RAX, divisor as i64 - 1);
            emit!(self; and rax, Rq(a));
        } else {
            let bits = divisor.next_power_of_two().ilog2();
            let reciprocal = (1_u128 << (63 + bits)).div_ceil(divisor.into()) as i64;
            let done = self.code.new_dynamic_label();
            let negative = self.aside(move |this| {
                this.set(RCX, divisor as i64);
                emit!(this; mov rax, Rq(a); cqo; idiv rcx);
                if wants_modulus {
                    emit!(this; mov rax, rdx; sar rax, 63; and rax, rcx; add rax, rdx);
                } else {
                    emit!(this; add rax, rax);
                }
                emit!(this; jmp =>done);
            });
            emit!(self; test Rq(a), Rq(a); js =>negative; mov rax, QWORD reciprocal; mul Rq(a); shr rdx, (bits - 1) as i8);
            if wants_modulus {
                self.set(RCX, divisor as i64);
                emit!(self; imul rdx, rcx; mov rax, Rq(a); sub rax, rdx);
            } else {
                emit!(self; lea rax, [rdx + rdx]);
            }
            emit!(self; =>done);
        }
        self.define(to, Some(Type::Fixnum));
    }

    fn shift(&mut self, to: Slot, a: Slot, b: Slot) {
        if let Some(right @ -62..=0) = self.cache.constant(b).and_then(Value::as_fixnum) {
            let a = self.load_as(a, Type::Fixnum);
            emit!(self; mov rax, Rq(a); sar rax, -right as i8; and rax, -2);
            self.define(to, Some(Type::Fixnum));
            return;
        }
        self.bitwise(to, a, b, |this, b| {
            let (slow, miss) = (this.slow(), this.miss());
            emit!(this
                ; mov rcx, Rq(b); sar rcx, 1; js >right
                ; cmp rcx, 63; jae =>slow
                ; mov rdx, rax; shl rdx, cl; sar rdx, cl; cmp rdx, rax; jne =>miss
                ; shl rax, cl; jmp >done
                ; right:; neg rcx; cmp rcx, 63; jae =>slow; sar rax, cl; and rax, -2
                ; done:
            )
        });
    }

    /// `operation` works on xmm0 and the register that it is given.
    fn floats(&mut self, to: Slot, a: Slot, b: Slot, operation: impl FnOnce(&mut Self, Register)) {
        let (a, b) = (self.load_float(a), self.load_float(b));
        emit!(self; movaps xmm0, Rx(a));
        operation(self, b);
        self.define_float(to);
    }

    fn compare_small(&mut self, a: Slot, n: Small, flags: Flags, target: Pc) {
        let a = self.load_as(a, Type::Fixnum);
        self.compare_with(a, n.word());
        self.branch(flags, target);
    }

    /// Two fixnums, or two flonums.
    fn compare(&mut self, a: Slot, b: Slot, (of_integers, of_floats): (Flags, Flags), target: Pc) {
        let either_is = |this: &Self, kind| [a, b].iter().any(|&slot| this.cache.kind_of(slot) == Some(kind));
        if either_is(self, Kind::Float) {
            let (a, b, miss) = (self.load_float(a), self.load_float(b), self.miss());
            emit!(self; ucomisd Rx(a), Rx(b); jp =>miss);
            return self.branch(of_floats, target);
        }
        if either_is(self, Kind::Integer) {
            let (a, b) = (self.load_as(a, Type::Fixnum), self.load_as(b, Type::Fixnum));
            emit!(self; cmp Rq(a), Rq(b));
            return self.branch(of_integers, target);
        }
        let (a, b, miss) = (self.load(a), self.load(b), self.miss());
        let (taken, done) = (self.link(target), self.code.new_dynamic_label());
        let floats = self.aside(move |this| {
            emit!(this; mov eax, Rd(a); and eax, Rd(b));
            this.test_type(RAX, Type::Flonum);
            emit!(this; jne =>miss);
            this.untag(0, a);
            this.untag(1, b);
            emit!(this; ucomisd xmm0, xmm1; jp =>miss);
            this.jump_if(of_floats, taken);
            emit!(this; jmp =>done);
        });
        emit!(self; mov eax, Rd(a); or eax, Rd(b); test al, 1; jne =>floats; cmp Rq(a), Rq(b));
        self.jump_if(of_integers, taken);
        emit!(self; =>done);
    }
}
