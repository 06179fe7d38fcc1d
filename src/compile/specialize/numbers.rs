//! Arithmetic as PRIMs, on the bet that integers are fixnums and floats flonums.

use super::calls::Call;
use super::{Path, Specializer};
use crate::code::{Op, Slot, Small};
use crate::compile::facts::Fact;
use crate::compile::interval::Interval;
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds, Value};
use crate::model::Intrinsic;

/// A constant fixnum, after a change that may refuse it.
fn small(place: Place, change: fn(i64) -> Option<i64>) -> Option<Small> {
    Small::new(change(place.constant()?.as_fixnum()?)?)
}

fn positive(n: i64) -> Option<i64> {
    (n > 0).then_some(n)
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

type Unary = fn(Slot, Slot) -> Op;

/// The PRIM for a primop on one slot, and the kinds that it takes and gives.
fn unary(name: Intrinsic) -> Option<(Unary, Kind, Kind)> {
    Some(match name {
        Intrinsic::ToFloat => (|to, a| Op::ToFloat { to, a }, Kind::Integer, Kind::Float),
        Intrinsic::ToInteger => (|to, a| Op::ToInteger { to, a }, Kind::Float, Kind::Integer),
        Intrinsic::FloatSqrt => (|to, a| Op::FloatSqrt { to, a }, Kind::Float, Kind::Float),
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
        if let (Some((op, takes, gives)), &[value]) = (unary(name), call.args) {
            let (to, a) =
                (self.result_slot(call.id, call.next, call.base), self.slot_of(path, value, call.base));
            self.assume_kinds(path, value, Kinds::of(takes));
            return Some(self.produce(path, op(to, a), to, Fact::of_kind(gives)));
        }
        let (.., chains) = binary(name)?;
        let negation;
        let operands = match *call.args {
            [a] if name == Intrinsic::Subtract => {
                negation = [Place::Constant(Value::small(0)), a];
                &negation
            }
            [a] if name == Intrinsic::FloatSubtract => {
                negation = [Place::Constant(Value::flonum(-0.0)?), a];
                &negation
            }
            [_, _] => call.args,
            [_, _, ..] if chains => call.args,
            _ => return None,
        };
        let (mut total, result) = (operands[0], self.result_slot(call.id, call.next, call.base));
        for (index, &operand) in operands.iter().enumerate().skip(1) {
            // A miss does the whole call again, so partial results keep clear of the operands.
            let to = if index + 1 == operands.len() { result } else { call.base };
            total = self.operate(name, call, path, [total, operand], to)?;
        }
        Some(total)
    }

    /// One operation on two operands. It may use the call's base and its spare slot.
    fn operate(
        &mut self,
        name: Intrinsic,
        call: Call,
        path: &mut Path,
        [a, b]: [Place; 2],
        to: Slot,
    ) -> Option<Place> {
        let (op, kind, _) = binary(name)?;
        let [first, second] = [a, b].map(|operand| self.fact(path, operand).own.bounds);
        let fact = Interval::of_result(name, first, second).map_or(Fact::of_kind(kind), Fact::integer);
        let op = with_constant(name, to, a, b)
            .unwrap_or_else(|| op(to, self.slot_of(path, a, call.base), self.slot_of(path, b, call.spare())));
        self.assume_kinds(path, a, Kinds::of(kind));
        self.assume_kinds(path, b, Kinds::of(kind));
        Some(self.produce(path, op, to, fact))
    }

    /// `abs`, `min` or `max`, which come to comparisons. If an operand is surely no integer, it gives the path back.
    pub(super) fn choose_integer(&mut self, name: Intrinsic, call: Call, mut path: Path) -> Option<Path> {
        const ZERO: Place = Place::Constant(Value::small(0));
        if !call.args.iter().all(|&arg| self.kinds(&path, arg).contains(Kind::Integer)) {
            return Some(path);
        }
        let (mut best, others) =
            (call.args[0], if name == Intrinsic::Abs { &[ZERO] } else { &call.args[1..] });
        for (index, &other) in others.iter().enumerate() {
            let is_last = index + 1 == others.len();
            let to = if is_last { self.result_slot(call.id, call.next, call.base) } else { call.base };
            // Adding zero moves the one that is chosen, and misses unless that is a plain integer.
            let choices = match name {
                Intrinsic::Min => [(Intrinsic::Add, [best, ZERO]), (Intrinsic::Add, [other, ZERO])],
                Intrinsic::Max => [(Intrinsic::Add, [other, ZERO]), (Intrinsic::Add, [best, ZERO])],
                _ => [(Intrinsic::Subtract, [ZERO, best]), (Intrinsic::Add, [best, ZERO])],
            };
            let scratch = Call { base: call.spare(), args: &[], ..call };
            let (less, not_less) = self.compare(Intrinsic::Less, best, other, scratch, path);
            let mut paths = Vec::new();
            for (chosen, (operation, operands)) in [less, not_less].into_iter().zip(choices) {
                let Some(mut chosen) = chosen else { continue };
                self.operate(operation, scratch, &mut chosen, operands, to);
                paths.push(chosen);
            }
            (path, best) = (self.join(paths)?, Place::Slot(to));
        }
        self.pass(call.id, call.next, path, best);
        None
    }
}
