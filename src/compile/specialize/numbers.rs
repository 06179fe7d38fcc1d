//! Arithmetic and comparisons as PRIMs, on the bet that integers are fixnums and floats flonums.

use super::calls::Call;
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Slot, Small};
use crate::compile::facts::Fact;
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds, Value};
use crate::model::Intrinsic;

const INTEGER: Kinds = Kinds::of(Kind::Integer);
const FLOAT: Kinds = Kinds::of(Kind::Float);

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
        let (op, kind, chains) = binary(name)?;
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
        let (kinds, result) = (Kinds::of(kind), self.result_slot(call.id, call.next, call.base));
        let mut total = operands[0];
        for (index, &operand) in operands.iter().enumerate().skip(1) {
            // A miss does the whole call again, so partial results keep clear of the operands.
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

    /// `abs`, `min` or `max`, which come to a comparison.
    pub(super) fn choose_integer(&mut self, name: Intrinsic, call: Call, path: Path) {
        let zero = Place::Constant(Value::small(0));
        let (a, b) = (call.args[0], call.args.get(1).copied().unwrap_or(zero));
        let Some(path) =
            call.args.iter().try_fold(path, |path, &arg| self.guard_kinds(path, arg, INTEGER, call.spare()))
        else {
            return;
        };
        let (less, other) = self.compare(Intrinsic::Less, a, b, call, path);
        if let Some(mut path) = less {
            let value = match name {
                Intrinsic::Min => Some(a),
                Intrinsic::Max => Some(b),
                _ => self.arithmetic(Intrinsic::Subtract, call, &mut path),
            };
            self.pass(call.id, call.next, path, value.expect("a negation has a PRIM"));
        }
        other
            .into_iter()
            .for_each(|path| self.pass(call.id, call.next, path, if name == Intrinsic::Min { b } else { a }));
    }

    /// The paths on which a comparison holds and does not, or the path as it was if this is none.
    pub(super) fn comparison(&mut self, name: Intrinsic, call: Call, path: Path) -> Result<Split, Path> {
        let (relation, is_reversed) = match name {
            _ if !(2..=4).contains(&call.args.len()) => return Err(path),
            Intrinsic::Less | Intrinsic::AtMost | Intrinsic::Equal => (name, false),
            Intrinsic::Greater => (Intrinsic::Less, true),
            Intrinsic::AtLeast => (Intrinsic::AtMost, true),
            _ => return Err(path),
        };
        // The later operands must be numbers even if the first two decide.
        let passed = call.args[2..]
            .iter()
            .try_fold(path, |path, &arg| self.guard_kinds(path, arg, Kinds::NUMBER, call.spare()));
        Ok(call.args.windows(2).fold((passed, None), |so_far, pair| {
            let (a, b) = if is_reversed { (pair[1], pair[0]) } else { (pair[0], pair[1]) };
            self.and_then(so_far, |this, path| this.compare(relation, a, b, call, path))
        }))
    }

    pub(super) fn compare(
        &mut self,
        relation: Intrinsic,
        a: Place,
        b: Place,
        call: Call,
        mut path: Path,
    ) -> Split {
        let (target, kinds) = (Pc::NONE, self.kinds(&path, a) & self.kinds(&path, b));
        let with_constant = self
            .against_float(relation, a, b, &path)
            .map(|op| (op, FLOAT))
            .or_else(|| against_small(relation, a, b).map(|op| (op, INTEGER)));
        let (op, kinds) = with_constant.unwrap_or_else(|| {
            let (a, b) = (self.slot_of(&mut path, a, call.base), self.slot_of(&mut path, b, call.spare()));
            let op = match relation {
                Intrinsic::Less => Op::IfLess { a, b, target },
                Intrinsic::AtMost => Op::IfAtMost { a, b, target },
                _ => Op::IfEqual { a, b, target },
            };
            // Both must be fixnums or both flonums, so what is known of either kind holds of both.
            (op, Kinds::NUMBER & kinds)
        });
        self.assume_kinds(&mut path, a, kinds);
        self.assume_kinds(&mut path, b, kinds);
        self.split(path, op)
    }

    /// The branch for an order between a float and a constant, which may be an integer that a float equals.
    fn against_float(&self, relation: Intrinsic, a: Place, b: Place, path: &Path) -> Option<Op> {
        let (slot, constant, when) = match (a, b) {
            (Place::Slot(slot), Place::Constant(constant)) => (slot, constant, true),
            (Place::Constant(constant), Place::Slot(slot)) => (slot, constant, false),
            _ => return None,
        };
        let exact = constant
            .as_fixnum()
            .filter(|n| n.abs() < 1 << f64::MANTISSA_DIGITS && self.kinds(path, Place::Slot(slot)) == FLOAT);
        let x = self
            .rt
            .heap
            .float(constant)
            .or(exact.map(|n| n as f64))
            .filter(|x| x.is_finite() && relation != Intrinsic::Equal)?;
        Some(Op::IfBelowFloat {
            a: slot,
            x: if (relation == Intrinsic::Less) == when { x } else { x.next_up() },
            when,
            target: Pc::NONE,
        })
    }
}

fn against_small(relation: Intrinsic, a: Place, b: Place) -> Option<Op> {
    let target = Pc::NONE;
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
}
