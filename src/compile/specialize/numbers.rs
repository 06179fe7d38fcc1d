//! Arithmetic and comparisons as PRIMs, on the bet that integers are fixnums and floats flonums.

use super::calls::Call;
use super::{Path, Specializer};
use crate::code::{Op, Pc, Slot, Small};
use crate::compile::facts::Fact;
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds, Value};
use crate::model::Intrinsic;

const INTEGER: Kinds = Kinds::of(Kind::Integer);

/// A constant fixnum, after a change that may refuse it.
fn small(place: Place, change: fn(i64) -> Option<i64>) -> Option<Small> {
    Small::new(change(place.constant()?.as_fixnum()?)?)
}

fn positive(n: i64) -> Option<i64> {
    (n > 0).then_some(n)
}

fn successor(n: i64) -> Option<i64> {
    Some(n + 1)
}

type Binary = fn(Slot, Slot, Slot) -> Op;

/// The PRIM for a primop on two slots, the kind that it works on, and whether more operands chain.
fn binary(name: Intrinsic) -> Option<(Binary, Kind, bool)> {
    Some(match name {
        Intrinsic::Add => (|to, a, b| Op::Add { to, a, b }, Kind::Integer, true),
        Intrinsic::Subtract => (|to, a, b| Op::Subtract { to, a, b }, Kind::Integer, true),
        Intrinsic::Multiply => (|to, a, b| Op::Multiply { to, a, b }, Kind::Integer, true),
        Intrinsic::Quotient => (|to, a, b| Op::Quotient { to, a, b }, Kind::Integer, false),
        Intrinsic::Modulo => (|to, a, b| Op::Modulo { to, a, b }, Kind::Integer, false),
        Intrinsic::Remainder => (|to, a, b| Op::Remainder { to, a, b }, Kind::Integer, false),
        Intrinsic::BitAnd => (|to, a, b| Op::BitAnd { to, a, b }, Kind::Integer, true),
        Intrinsic::BitOr => (|to, a, b| Op::BitOr { to, a, b }, Kind::Integer, true),
        Intrinsic::BitXor => (|to, a, b| Op::BitXor { to, a, b }, Kind::Integer, true),
        Intrinsic::BitShift => (|to, a, b| Op::BitShift { to, a, b }, Kind::Integer, false),
        Intrinsic::FloatAdd => (|to, a, b| Op::FloatAdd { to, a, b }, Kind::Float, true),
        Intrinsic::FloatSubtract => (|to, a, b| Op::FloatSubtract { to, a, b }, Kind::Float, true),
        Intrinsic::FloatMultiply => (|to, a, b| Op::FloatMultiply { to, a, b }, Kind::Float, true),
        Intrinsic::FloatDivide => (|to, a, b| Op::FloatDivide { to, a, b }, Kind::Float, true),
        _ => return None,
    })
}

/// The PRIM for a primop on one slot and a small constant.
fn with_constant(name: Intrinsic, to: Slot, a: Place, b: Place) -> Option<Op> {
    Some(match (name, a, b) {
        (Intrinsic::Add, Place::Slot(a), n) | (Intrinsic::Add, n, Place::Slot(a)) => {
            Op::AddSmall { to, a, n: small(n, Some)? }
        }
        (Intrinsic::Subtract, Place::Slot(a), n) => Op::AddSmall { to, a, n: small(n, i64::checked_neg)? },
        (Intrinsic::Multiply, Place::Slot(a), n) | (Intrinsic::Multiply, n, Place::Slot(a)) => {
            Op::MultiplySmall { to, a, n: small(n, Some)? }
        }
        (Intrinsic::Quotient, Place::Slot(a), n) => Op::QuotientSmall { to, a, n: small(n, positive)? },
        (Intrinsic::Modulo, Place::Slot(a), n) => Op::ModuloSmall { to, a, n: small(n, positive)? },
        _ => return None,
    })
}

impl Specializer<'_> {
    pub(super) fn arithmetic(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Place> {
        let (op, kind, chains) = binary(name)?;
        let negation;
        let operands = match *call.args {
            [a] if name == Intrinsic::Subtract => {
                negation = [Place::Constant(Value::small(0)), a];
                &negation
            }
            [_, _] => call.args,
            [_, _, ..] if chains => call.args,
            _ => return None,
        };
        let (kinds, result) = (Kinds::of(kind), self.result_slot(call.id, call.next, call.base));
        let mut total = operands[0];
        for (index, &operand) in operands.iter().enumerate().skip(1) {
            // An exit does the whole call again, so partial results keep clear of the operands.
            let to = if index + 1 == operands.len() { result } else { call.base };
            let op = with_constant(name, to, total, operand).unwrap_or_else(|| {
                op(to, self.slot_of(path, total, call.base), self.slot_of(path, operand, call.spare()))
            });
            self.assume_kinds(path, total, kinds);
            self.assume_kinds(path, operand, kinds);
            total = self.produce(path, op, to, Fact::of_kinds(kinds));
        }
        Some(total)
    }

    /// The branch that is taken when the comparison holds.
    pub(super) fn comparison(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Op> {
        let (relation, a, b) = match (name, call.args) {
            (Intrinsic::Less | Intrinsic::AtMost | Intrinsic::Equal, &[a, b]) => (name, a, b),
            (Intrinsic::Greater, &[a, b]) => (Intrinsic::Less, b, a),
            (Intrinsic::AtLeast, &[a, b]) => (Intrinsic::AtMost, b, a),
            _ => return None,
        };
        let target = Pc::NONE;
        let against_constant = || {
            Some(match (relation, a, b) {
                (Intrinsic::Equal, Place::Slot(a), n) | (Intrinsic::Equal, n, Place::Slot(a)) => {
                    Op::IfEqualSmall { a, n: small(n, Some)?, target }
                }
                (Intrinsic::Less, Place::Slot(a), n) => Op::IfBelow { a, n: small(n, Some)?, target },
                (Intrinsic::AtMost, Place::Slot(a), n) => Op::IfBelow { a, n: small(n, successor)?, target },
                (Intrinsic::Less, n, Place::Slot(a)) => Op::IfAtLeast { a, n: small(n, successor)?, target },
                (Intrinsic::AtMost, n, Place::Slot(a)) => Op::IfAtLeast { a, n: small(n, Some)?, target },
                _ => return None,
            })
        };
        let (op, kinds) = against_constant().map(|op| (op, INTEGER)).unwrap_or_else(|| {
            // Both must be fixnums or both flonums, so what is known of either kind holds of both.
            let kinds = Kinds::NUMBER & self.fact(path, a).own.kinds & self.fact(path, b).own.kinds;
            let (a, b) = (self.slot_of(path, a, call.base), self.slot_of(path, b, call.spare()));
            let op = match relation {
                Intrinsic::Less => Op::IfLess { a, b, target },
                Intrinsic::AtMost => Op::IfAtMost { a, b, target },
                _ => Op::IfEqual { a, b, target },
            };
            (op, kinds)
        });
        self.assume_kinds(path, a, kinds);
        self.assume_kinds(path, b, kinds);
        Some(op)
    }
}
