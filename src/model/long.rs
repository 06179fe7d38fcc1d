//! Multiplication, division and decimal numerals for integers of any length.
//!
//! `num-bigint` cannot be stopped once it has begun. So each operation here halves its operands
//! until the pieces take a few milliseconds at most, and pays for every piece before it is done.
//! The steps charged then follow the work, and an interrupt is heard between any two pieces.
//! Each recursion halves a length, so it is a few dozen levels deep at most.

use std::fmt::Write;

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer as _;
use num_traits::One;

use super::{Core, Fallible, afford};

/// The most word operations in one piece.
const PIECE: usize = 1 << 24;
/// Up to so many words, long division is the fastest kind.
const SHORT_DIVISOR: usize = 64;
/// So many digits are read or written one by one.
const SHORT_NUMERAL: usize = 1200;
/// A halved operation holds about this many times its result in partial results.
const WORKING_ROOM: usize = 3;

fn words(n: &BigUint) -> usize {
    n.bits().div_ceil(64) as usize
}

/// What lies above the lowest so many words, and those words.
fn split(n: &BigUint, low_words: usize) -> (BigUint, BigUint) {
    (n >> (64 * low_words), BigUint::new(n.iter_u32_digits().take(2 * low_words).collect()))
}

fn join(high: BigUint, low: &BigUint, low_words: usize) -> BigUint {
    (high << (64 * low_words)) + low
}

impl Core {
    pub fn multiply(&self, a: &BigInt, b: &BigInt) -> Fallible<BigInt> {
        Ok(BigInt::from_biguint(a.sign() * b.sign(), self.product(a.magnitude(), b.magnitude())?))
    }

    /// The quotient, rounded towards zero, and the remainder. `divisor` is not zero.
    pub fn divide(&self, dividend: &BigInt, divisor: &BigInt) -> Fallible<(BigInt, BigInt)> {
        let (quotient, remainder) = self.division(dividend.magnitude(), divisor.magnitude())?;
        let sign = dividend.sign();
        Ok((BigInt::from_biguint(sign * divisor.sign(), quotient), BigInt::from_biguint(sign, remainder)))
    }

    /// The value of an optional sign and then decimal digits.
    pub fn parse_integer(&self, numeral: &str) -> Fallible<BigInt> {
        let digits = numeral.trim_start_matches(['+', '-']).as_bytes();
        let sign = if numeral.starts_with('-') { Sign::Minus } else { Sign::Plus };
        Ok(BigInt::from_biguint(sign, self.parse_digits(digits, &self.scales(digits.len())?)?))
    }

    /// Adds the decimal numeral of `n` to `text`.
    pub fn write_integer(&self, text: &mut String, n: &BigInt) -> Fallible<()> {
        let most_digits = (n.bits() as f64 * std::f64::consts::LOG10_2) as usize + 2;
        self.reserve(text.len() + most_digits)?;
        text.extend((n.sign() == Sign::Minus).then_some('-'));
        self.write_digits(text, n.magnitude(), 0, &self.scales(most_digits)?)
    }

    /// Karatsuba's method, above the size of a piece.
    fn product(&self, a: &BigUint, b: &BigUint) -> Fallible<BigUint> {
        let (long, short) = if a.bits() < b.bits() { (b, a) } else { (a, b) };
        let size = words(long) + words(short);
        // Within a piece, too, long multiplication gives way to methods whose exponent is near 1.5.
        let work = words(long).saturating_mul(words(short).min(8 * words(short).isqrt()));
        if work <= PIECE || words(short) == 1 {
            return afford(self, size, work).map(|()| long * short);
        }
        afford(self, WORKING_ROOM * size, size)?;
        let half = words(long) / 2;
        let (long_high, long_low) = split(long, half);
        if words(short) <= half {
            return Ok(join(self.product(&long_high, short)?, &self.product(&long_low, short)?, half));
        }
        let (short_high, short_low) = split(short, half);
        let (high, low) = (self.product(&long_high, &short_high)?, self.product(&long_low, &short_low)?);
        let middle = self.product(&(long_high + long_low), &(short_high + short_low))? - &high - &low;
        Ok(join(join(high, &middle, half), &low, half))
    }

    /// Recursive division, which does nearly all of its work in products.
    fn division(&self, dividend: &BigUint, divisor: &BigUint) -> Fallible<(BigUint, BigUint)> {
        let (size, quotient_words) = (words(dividend), words(dividend).saturating_sub(words(divisor)));
        let work = (quotient_words + 2).saturating_mul(words(divisor) + 4).min(size * (size + 4));
        let is_short = words(divisor) <= SHORT_DIVISOR && work <= PIECE;
        if is_short || size <= 2 * SHORT_DIVISOR || size < words(divisor) {
            return afford(self, size, if size < words(divisor) { size } else { work })
                .map(|()| dividend.div_rem(divisor));
        }
        afford(self, WORKING_ROOM * size, 4 * size)?;
        if words(divisor) <= quotient_words + 2 {
            let half = quotient_words / 2;
            let (high, low) = split(dividend, half);
            let (upper, remainder) = self.division(&high, divisor)?;
            let (lower, remainder) = self.division(&join(remainder, &low, half), divisor)?;
            return Ok((join(upper, &lower, half), remainder));
        }
        // The quotient is short, so the divisor's low words can make it too large by one at most.
        let ignored = words(divisor) - (quotient_words + 2);
        let ((high, low), (divisor_high, divisor_low)) = (split(dividend, ignored), split(divisor, ignored));
        let (mut quotient, remainder) = self.division(&high, &divisor_high)?;
        let (mut remainder, owed) = (join(remainder, &low, ignored), self.product(&quotient, &divisor_low)?);
        if remainder < owed {
            quotient -= BigUint::one();
            remainder += divisor;
        }
        Ok((quotient, remainder - owed))
    }

    /// Where a numeral of this length is halved again and again: the count of low digits, and ten to
    /// that power. The widest is the last.
    fn scales(&self, length: usize) -> Fallible<Vec<(usize, BigUint)>> {
        let levels = length.div_ceil(SHORT_NUMERAL).next_power_of_two().ilog2();
        let mut scales: Vec<(usize, BigUint)> = Vec::new();
        for _ in 0..levels {
            scales.push(match scales.last() {
                Some((digits, power)) => (2 * digits, self.product(power, power)?),
                None => {
                    let digits = length.div_ceil(1 << levels);
                    (digits, BigUint::from(10_u8).pow(digits as u32))
                }
            });
        }
        Ok(scales)
    }

    fn parse_digits(&self, digits: &[u8], scales: &[(usize, BigUint)]) -> Fallible<BigUint> {
        let Some(((low_digits, power), smaller)) = scales.split_last() else {
            self.meter.charge(1 + digits.len() / 16)?;
            return Ok(BigUint::parse_bytes(digits, 10).unwrap_or_default());
        };
        let (high, low) = digits.split_at(digits.len().saturating_sub(*low_digits));
        Ok(self.product(&self.parse_digits(high, smaller)?, power)? + self.parse_digits(low, smaller)?)
    }

    /// Pads with zeros to `width` digits.
    fn write_digits(
        &self,
        text: &mut String,
        n: &BigUint,
        width: usize,
        scales: &[(usize, BigUint)],
    ) -> Fallible<()> {
        let Some(((low_digits, power), smaller)) = scales.split_last() else {
            afford(self, 0, words(n) * (words(n) + 16))?;
            write!(text, "{n:0width$}").expect("a string takes any text");
            return Ok(());
        };
        if width == 0 && n < power {
            return self.write_digits(text, n, 0, smaller);
        }
        let (high, low) = self.division(n, power)?;
        self.write_digits(text, &high, width.saturating_sub(*low_digits), smaller)?;
        self.write_digits(text, &low, *low_digits, smaller)
    }
}
