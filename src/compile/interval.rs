//! Bounds on an integer that the partial evaluator does not have, and arithmetic on them.

use crate::heap::Value;
use crate::model::Intrinsic;

/// The integers from `low` to `high`. The least and the greatest `i64` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

/// No bound is further out than this, so a sum or a product with "no bound" is always beyond it.
pub const FURTHEST: i128 = 1 << 61;

impl Interval {
    pub const ALL: Interval = Interval { low: i64::MIN, high: i64::MAX };
    pub const EMPTY: Interval = Interval { low: i64::MAX, high: i64::MIN };
    pub const NATURAL: Interval = Interval { low: 0, high: i64::MAX };

    /// An interval that holds at least these.
    pub fn new(low: impl Into<i128>, high: impl Into<i128>) -> Interval {
        match (low.into(), high.into()) {
            (low, high) if low > high => Interval::EMPTY,
            (low, high) => Interval {
                low: if low < -FURTHEST { i64::MIN } else { low.min(FURTHEST) as i64 },
                high: if high > FURTHEST { i64::MAX } else { high.max(-FURTHEST) as i64 },
            },
        }
    }

    pub fn between(low: Option<i64>, high: Option<i64>) -> Interval {
        Interval::new(low.unwrap_or(i64::MIN), high.unwrap_or(i64::MAX))
    }

    pub fn around(value: Value) -> Interval {
        Interval::between(value.as_fixnum(), value.as_fixnum())
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether all of it lies between two fixnums.
    pub fn is_between(self, low: Option<i64>, high: Option<i64>) -> bool {
        low.is_none_or(|low| low <= self.low) && high.is_none_or(|high| self.high <= high)
    }

    pub fn join(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn meet(self, other: Interval) -> Interval {
        Interval::new(self.low.max(other.low), self.high.min(other.high))
    }

    /// Gives up each bound that has moved since `earlier`, but for the sign, so that a loop soon settles.
    pub fn widened(self, earlier: Interval) -> Interval {
        if earlier.is_empty() {
            return self;
        }
        let floor = if self.low >= 0 { 0 } else { i64::MIN };
        Interval {
            low: if self.low < earlier.low { floor } else { self.low },
            high: if self.high > earlier.high { i64::MAX } else { self.high },
        }
    }

    /// What is at least `gap` less than some integer of this one.
    pub fn below(self, gap: i64) -> Interval {
        Interval::new(i128::MIN, i128::from(self.high) - i128::from(gap))
    }

    pub fn above(self, gap: i64) -> Interval {
        Interval::new(i128::from(self.low) + i128::from(gap), i128::MAX)
    }

    /// The bounds of what the primitive `name` gives for two integers, if it is arithmetic.
    pub fn of_result(name: Intrinsic, a: Interval, b: Interval) -> Option<Interval> {
        let [a_low, a_high, b_low, b_high] = [a.low, a.high, b.low, b.high].map(i128::from);
        let natural_up_to = |is_natural: bool, high: i128| match is_natural {
            true => Interval::new(0, high),
            false => Interval::ALL,
        };
        let result = match name {
            Intrinsic::Add => Interval::new(a_low + b_low, a_high + b_high),
            Intrinsic::Subtract => Interval::new(a_low - b_high, a_high - b_low),
            Intrinsic::Multiply => [a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high]
                .into_iter()
                .fold(Interval::EMPTY, |all, corner| all.join(Interval::new(corner, corner))),
            Intrinsic::Quotient => {
                let high = if a.high == i64::MAX { a_high } else { a_high / b_low.max(1) };
                natural_up_to(a.low >= 0 && b.low >= 0, high)
            }
            Intrinsic::Modulo => natural_up_to(b.low >= 0, b_high - 1),
            Intrinsic::Remainder => natural_up_to(a.low >= 0, a_high.min(b_high.max(-b_low) - 1)),
            Intrinsic::BitAnd => natural_up_to(a.low >= 0, a_high).meet(natural_up_to(b.low >= 0, b_high)),
            Intrinsic::BitOr | Intrinsic::BitXor => {
                let ones = (a_high.max(b_high).unsigned_abs() + 1).next_power_of_two() - 1;
                natural_up_to(a.low >= 0 && b.low >= 0, ones as i128)
            }
            Intrinsic::BitShift => natural_up_to(a.low >= 0, if b.high <= 0 { a_high } else { i128::MAX }),
            Intrinsic::Min => Interval::new(a.low.min(b.low), a.high.min(b.high)),
            Intrinsic::Max => Interval::new(a.low.max(b.low), a.high.max(b.high)),
            _ => return None,
        };
        Some(if a.is_empty() || b.is_empty() { Interval::EMPTY } else { result })
    }
}

#[cfg(test)]
mod tests {
    use num_integer::Integer;

    use super::*;

    /// Each interval with some of its integers, the furthest included.
    fn samples() -> Vec<(Interval, i128)> {
        let numbers: [i64; 11] = [-(1 << 62), -(1 << 61), -7, -2, -1, 0, 1, 2, 9, 1 << 61, (1 << 62) - 1];
        let bounds = || numbers.into_iter().map(Some).chain([None]);
        let pairs = bounds().flat_map(|low| bounds().map(move |high| (low, high)));
        let members = |(low, high): (Option<i64>, Option<i64>)| {
            let is_inside =
                move |&n: &i64| low.is_none_or(|low| low <= n) && high.is_none_or(|high| n <= high);
            numbers.into_iter().filter(is_inside).map(move |n| (Interval::between(low, high), n.into()))
        };
        pairs.flat_map(members).collect()
    }

    #[test]
    fn every_result_lies_within_its_bounds() {
        use Intrinsic::*;
        let samples = samples();
        for (&(first, a), &(second, b)) in samples.iter().flat_map(|a| samples.iter().map(move |b| (a, b))) {
            let shifted = (-9..9).contains(&b).then(|| if b < 0 { a >> -b } else { a << b });
            let divided = [(Quotient, a.checked_div(b)), (Remainder, a.checked_rem(b)), (BitShift, shifted)];
            let total =
                [(Add, a + b), (Subtract, a - b), (Multiply, a * b), (Min, a.min(b)), (Max, a.max(b))];
            let bitwise = [(BitAnd, a & b), (BitOr, a | b), (BitXor, a ^ b)];
            let partial = divided.into_iter().chain([(Modulo, (b != 0).then(|| a.mod_floor(&b)))]);
            for (name, n) in partial.filter_map(|(name, n)| Some((name, n?))).chain(total).chain(bitwise) {
                let Interval { low, high } = Interval::of_result(name, first, second).unwrap();
                let is_inside =
                    (low == i64::MIN || n >= low.into()) && (high == i64::MAX || n <= high.into());
                assert!(is_inside, "{name:?} of {a} in {first:?} and {b} in {second:?}");
            }
        }
    }
}
