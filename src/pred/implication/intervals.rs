//! Ranges and numeric constants as intervals of integers.
//!
//! A float is numbered by its rank: -0.0 is -1, 0.0 is 0, the next float up is 1, and NaN comes just
//! after infinity. So one piece of arithmetic serves both kinds.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::heap::{Heap, Kind, Value};
use crate::model::{Pred, Term, big};

const NAN_RANK: i64 = f64::INFINITY.to_bits() as i64 + 1;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Point {
    BelowAll,
    At(BigInt),
    AboveAll,
}

/// From `start`, up to but not including `end`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Interval {
    pub start: Point,
    pub end: Point,
}

fn rank(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x.is_nan() {
        NAN_RANK
    } else if x.is_sign_negative() {
        !magnitude
    } else {
        magnitude
    }
}

/// The number of this kind that has this rank.
pub fn number_at(heap: &mut Heap, kind: Kind, rank: BigInt) -> Value {
    match rank.to_i64() {
        Some(rank @ ..0) if kind == Kind::Float => heap.new_float(-f64::from_bits(!rank as u64)),
        Some(rank) if kind == Kind::Float => heap.new_float(f64::from_bits(rank as u64)),
        _ => heap.new_big_integer(rank),
    }
}

pub fn rank_of(heap: &Heap, number: Value) -> BigInt {
    heap.float(number).map_or_else(|| big(heap, number).into_owned(), |x| rank(x).into())
}

impl Interval {
    pub fn whole(kind: Kind) -> Interval {
        match kind {
            Kind::Float => Interval::of_ranks(rank(f64::NEG_INFINITY), NAN_RANK),
            _ => Interval { start: Point::BelowAll, end: Point::AboveAll },
        }
    }

    fn of_ranks(first: impl Into<BigInt>, last: impl Into<BigInt>) -> Interval {
        Interval { start: Point::At(first.into()), end: Point::At(last.into() + 1) }
    }

    pub fn between(heap: &Heap, kind: Kind, low: Option<Value>, high: Option<Value>) -> Interval {
        if kind == Kind::Integer {
            let point = |bound, offset: u8| Point::At(rank_of(heap, bound) + offset);
            return Interval {
                start: low.map_or(Point::BelowAll, |low| point(low, 0)),
                end: high.map_or(Point::AboveAll, |high| point(high, 1)),
            };
        }
        let low = low.and_then(|low| heap.float(low)).unwrap_or(f64::NEG_INFINITY);
        let high = high.and_then(|high| heap.float(high)).unwrap_or(f64::INFINITY);
        // To `<=`, the two zeros are the same.
        Interval::of_ranks(rank(if low == 0.0 { -0.0 } else { low }), rank(high + 0.0))
    }

    pub fn of_number(heap: &Heap, number: Value) -> Interval {
        let rank = rank_of(heap, number);
        Interval::of_ranks(rank.clone(), rank)
    }

    /// The numbers that a range, or an equal-pred of a number, holds of, and their kind.
    pub fn of_pred(heap: &Heap, pred: Pred) -> Option<(Kind, Interval)> {
        match *pred.term(heap) {
            Term::Range { kind, low, high } => Some((kind, Interval::between(heap, kind, low, high))),
            Term::Equal(value) if matches!(value.kind(), Kind::Integer | Kind::Float) => {
                Some((value.kind(), Interval::of_number(heap, value)))
            }
            _ => None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.start >= self.end
    }

    pub fn contains(&self, rank: &BigInt) -> bool {
        let point = Point::At(rank.clone());
        self.start <= point && point < self.end
    }

    pub fn covers(&self, other: &Interval) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval { start: self.start.max(other.start), end: self.end.min(other.end) }
    }

    /// Its size in machine words.
    pub fn words(&self) -> usize {
        let words = |point: &Point| if let Point::At(n) = point { n.bits() as usize / 64 } else { 0 };
        1 + words(&self.start) + words(&self.end)
    }

    /// What is left of it once `holes` are cut out, in order, and the labels of the holes that cut.
    pub fn without<T>(mut self, mut holes: Vec<(Interval, T)>) -> (Vec<Interval>, Vec<T>) {
        holes.retain(|(hole, _)| !hole.is_empty() && hole.start < self.end && self.start < hole.end);
        holes.sort_by(|(a, _), (b, _)| a.start.cmp(&b.start).then_with(|| b.end.cmp(&a.end)));
        let (mut left, mut cutters) = (Vec::new(), Vec::new());
        for (hole, label) in holes {
            if self.start < hole.end && !self.is_empty() {
                left.push(Interval { start: std::mem::replace(&mut self.start, hole.end), end: hole.start });
                cutters.push(label);
            }
        }
        left.push(self);
        left.retain(|gap| !gap.is_empty());
        (left, cutters)
    }
}
