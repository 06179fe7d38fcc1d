//! Comparisons of numbers: decided by bounds where those are known, and otherwise branches that teach them.

use super::calls::Call;
use super::knowledge::either;
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Slot, Small};
use crate::compile::facts::INTEGER;
use crate::compile::interval::{FURTHEST, Interval};
use crate::compile::unit::Place;
use crate::heap::{Kind, Kinds};
use crate::model::Intrinsic;

const FLOAT: Kinds = Kinds::of(Kind::Float);

impl Specializer<'_> {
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
        if let Some(op) = self.against_float(relation, a, b, &path) {
            self.assume_kinds(&mut path, a, FLOAT);
            self.assume_kinds(&mut path, b, FLOAT);
            return self.split(path, op);
        }
        if let Some((slot, [low, high])) = as_bounds(relation, a, b) {
            return self.split_on_bounds(path, slot, low, high);
        }
        // Both must be fixnums or both flonums, so what is known of either kind holds of both.
        let (target, kinds) = (Pc::NONE, Kinds::NUMBER & self.kinds(&path, a) & self.kinds(&path, b));
        let [first, second] = [a, b].map(|operand| self.fact(&path, operand).own.bounds);
        let op = {
            let (a, b) = (self.slot_of(&mut path, a, call.base), self.slot_of(&mut path, b, call.spare()));
            match relation {
                Intrinsic::Less => Op::IfLess { a, b, target },
                Intrinsic::AtMost => Op::IfAtMost { a, b, target },
                _ => Op::IfEqual { a, b, target },
            }
        };
        self.assume_kinds(&mut path, a, kinds);
        self.assume_kinds(&mut path, b, kinds);
        let (mut yes, mut no) = self.fork(path, op);
        if relation != Intrinsic::Equal {
            let gap = i64::from(relation == Intrinsic::Less);
            self.assume_bounds(&mut yes, a, second.below(gap));
            self.assume_bounds(&mut yes, b, first.above(gap));
            self.assume_bounds(&mut no, a, second.above(1 - gap));
            self.assume_bounds(&mut no, b, first.below(1 - gap));
        }
        (Some(yes), Some(no))
    }

    /// Whether an integer lies between two fixnums, of which it has at least one. Any other value misses.
    pub(super) fn split_on_bounds(
        &mut self,
        mut path: Path,
        a: Slot,
        mut low: Option<i64>,
        mut high: Option<i64>,
    ) -> Split {
        let (value, target, wanted) = (Place::Slot(a), Pc::NONE, Interval::between(low, high));
        let fact = self.fact(&path, value);
        let known = fact.own.bounds;
        let is_inside = known.is_between(low, high);
        if fact.is_integer() && (is_inside || known.meet(wanted).is_empty()) {
            return either(is_inside, path);
        }
        if !is_inside {
            (low, high) = (low.filter(|&low| known.low < low), high.filter(|&high| high < known.high));
        }
        let small = |n: i64| Small::new(n).expect("a bound is a fixnum");
        let (op, outside) = match (low, high) {
            (Some(low), Some(high)) if low == high => {
                (Op::IfEqualSmall { a, n: small(low), target }, Interval::ALL)
            }
            (Some(low), Some(high)) => match (low.try_into(), high.try_into()) {
                (Ok(low), Ok(high)) => (Op::IfWithin { a, low, high, when: true, target }, Interval::ALL),
                _ => {
                    let is_high_enough = self.split_on_bounds(path, a, Some(low), None);
                    return self.and_then(is_high_enough, |this, path| {
                        this.split_on_bounds(path, a, None, Some(high))
                    });
                }
            },
            (Some(low), None) => {
                (Op::IfAtLeast { a, n: small(low), target }, Interval::between(None, Some(low - 1)))
            }
            (None, high) => {
                let end = high.expect("there is a bound") + 1;
                (Op::IfBelow { a, n: small(end), target }, Interval::between(Some(end), None))
            }
        };
        self.assume_kinds(&mut path, value, INTEGER);
        let (mut yes, mut no) = self.fork(path, op);
        self.assume_bounds(&mut yes, value, wanted);
        self.assume_bounds(&mut no, value, outside);
        (Some(yes), Some(no))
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

/// Whether `split_on_bounds` can take this bound, and the integers next to it.
pub(super) fn is_small_bound(n: i64) -> bool {
    i128::from(n).abs() < FURTHEST
}

/// A comparison with a constant integer, as the bounds of the other operand.
fn as_bounds(relation: Intrinsic, a: Place, b: Place) -> Option<(Slot, [Option<i64>; 2])> {
    let (slot, constant) = a.slot().zip(b.constant()).or(b.slot().zip(a.constant()))?;
    let n = constant.as_fixnum().filter(|&n| is_small_bound(n))?;
    let gap = i64::from(relation == Intrinsic::Less);
    Some(match relation {
        Intrinsic::Equal => (slot, [Some(n); 2]),
        _ if a.slot().is_some() => (slot, [None, Some(n - gap)]),
        _ => (slot, [Some(n + gap), None]),
    })
}
