//! Numbers in all their representations. An integer that fits a fixnum is never boxed, nor is a
//! float that fits a flonum.
//!
//! Any other integer is a block. One of up to 128 bits is *wide*, and lies wholly in the block: hashes
//! and random numbers are of that size, and so cost no more to make than a pair. A longer one has a
//! single field, for the object that owns its digits.

use std::borrow::Cow;

use num_bigint::{BigInt, Sign};
use num_traits::ToPrimitive;

use super::object::Object;
use super::{Heap, Tag, Value};

/// The bits of a wide integer in each of its two fields. The top four and the sign are in its header.
const FIELD_BITS: u32 = 62;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Integer<'a> {
    Small(i64),
    Big(Cow<'a, BigInt>),
}

/// An integer of up to 128 bits, and a sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wide {
    pub is_negative: bool,
    pub magnitude: u128,
}

impl From<i128> for Wide {
    #[inline]
    fn from(n: i128) -> Wide {
        Wide { is_negative: n < 0, magnitude: n.unsigned_abs() }
    }
}

impl From<u128> for Wide {
    #[inline]
    fn from(magnitude: u128) -> Wide {
        Wide { is_negative: false, magnitude }
    }
}

impl Wide {
    #[inline]
    pub fn unsigned(self) -> Option<u128> {
        (!self.is_negative).then_some(self.magnitude)
    }

    #[inline]
    pub fn signed(self) -> Option<i128> {
        i128::try_from(self.magnitude).ok().map(|n| if self.is_negative { -n } else { n })
    }
}

/// Out of line, since LLVM takes all NaNs for the same and would drop a choice between two.
#[cold]
#[inline(never)]
fn the_nan() -> Value {
    Value::flonum(std::hint::black_box(f64::NAN)).expect("a NaN is a flonum")
}

impl Heap {
    #[inline]
    pub fn new_integer(&mut self, n: i64) -> Value {
        Value::fixnum(n).unwrap_or_else(|| self.new_wide(i128::from(n).into()))
    }

    #[inline]
    pub fn new_wide(&mut self, n: Wide) -> Value {
        n.signed().and_then(|n| Value::fixnum(n.try_into().ok()?)).unwrap_or_else(|| {
            let field =
                |index| Value::count((n.magnitude >> (index * FIELD_BITS)) as usize % (1 << FIELD_BITS));
            let top = (n.magnitude >> (2 * FIELD_BITS)) as u32;
            self.new_block(Tag::BIG_INTEGER, top << 1 | u32::from(n.is_negative), &[field(0), field(1)])
        })
    }

    pub fn new_big_integer(&mut self, n: BigInt) -> Value {
        if let Some(magnitude) = n.magnitude().to_u128() {
            return self.new_wide(Wide { is_negative: n.sign() == Sign::Minus, magnitude });
        }
        let digits = self.insert(Tag::INTERNAL, Object::BigInteger(n));
        self.new_block(Tag::BIG_INTEGER, 0, &[digits])
    }

    /// Every NaN becomes the same one, so that `eq?` can compare floats by their bits.
    pub fn new_float(&mut self, x: f64) -> Value {
        if x.is_nan() {
            return the_nan();
        }
        Value::flonum(x).unwrap_or_else(|| self.insert(Tag::BOXED_FLOAT, Object::Float(x)))
    }

    /// The plain value behind a marked copy of a number or of the empty list; any other value itself.
    #[inline]
    pub fn plain(&self, value: Value) -> Value {
        if value.has_tag(Tag::MARKED_INTEGER) || value.has_tag(Tag::MARKED_FLOAT) {
            self.field(value, 0)
        } else if value.is_empty_list() {
            Value::NIL
        } else {
            value
        }
    }

    /// Any integer of up to 128 bits, fixnums included.
    #[inline]
    pub fn wide(&self, value: Value) -> Option<Wide> {
        let value = self.plain(value);
        if let Some(n) = value.as_fixnum() {
            return Some(i128::from(n).into());
        }
        let &[low, high] = value.has_tag(Tag::BIG_INTEGER).then(|| self.fields(value))? else { return None };
        let (header, bits) = (self.extra(value), |field: Value| u128::from(field.bits() >> 1));
        let magnitude = (u128::from(header >> 1) << FIELD_BITS | bits(high)) << FIELD_BITS | bits(low);
        Some(Wide { is_negative: header & 1 != 0, magnitude })
    }

    #[inline]
    pub fn integer(&self, value: Value) -> Option<Integer<'_>> {
        let value = self.plain(value);
        let big = || value.has_tag(Tag::BIG_INTEGER).then(|| Integer::Big(self.big_integer(value)));
        value.as_fixnum().map(Integer::Small).or_else(big)
    }

    /// Whether a plain integer beyond the fixnums is below zero.
    pub fn is_negative(&self, big: Value) -> bool {
        self.wide(big).map_or_else(|| self.big_integer(big).sign() == Sign::Minus, |wide| wide.is_negative)
    }

    fn big_integer(&self, block: Value) -> Cow<'_, BigInt> {
        match (self.wide(block), self.object(self.field(block, 0))) {
            (Some(Wide { is_negative, magnitude }), _) => Cow::Owned(BigInt::from_biguint(
                if is_negative { Sign::Minus } else { Sign::Plus },
                magnitude.into(),
            )),
            (None, Some(Object::BigInteger(n))) => Cow::Borrowed(n),
            _ => unreachable!("a long integer's one field holds its digits"),
        }
    }

    pub fn float(&self, value: Value) -> Option<f64> {
        let value = self.plain(value);
        value.as_flonum().or_else(|| match self.object(value)? {
            Object::Float(x) => Some(*x),
            _ => None,
        })
    }

    /// The language's `eq?`: plain numbers by kind and value, all else by identity.
    #[inline]
    pub fn is_eq(&self, a: Value, b: Value) -> bool {
        a == b || a.is_boxed_number() && b.is_boxed_number() && self.boxed_numbers_are_eq(a, b)
    }

    fn boxed_numbers_are_eq(&self, a: Value, b: Value) -> bool {
        if let Some(a) = self.wide(a) {
            return Some(a) == self.wide(b);
        }
        self.integer(a) == self.integer(b)
            && self.float(a).map(f64::to_bits) == self.float(b).map(f64::to_bits)
    }
}
