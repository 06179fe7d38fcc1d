//! Numbers in all their representations. An integer that fits a fixnum is never boxed, nor is a
//! float that fits a flonum.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::object::Object;
use super::{Heap, Tag, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integer<'a> {
    Small(i64),
    Big(&'a BigInt),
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
        Value::fixnum(n).unwrap_or_else(|| self.new_big_integer(n.into()))
    }

    pub fn new_big_integer(&mut self, n: BigInt) -> Value {
        n.to_i64()
            .and_then(Value::fixnum)
            .unwrap_or_else(|| self.insert(Tag::BIG_INTEGER, Object::BigInteger(n)))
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

    #[inline]
    pub fn integer(&self, value: Value) -> Option<Integer<'_>> {
        let value = self.plain(value);
        value.as_fixnum().map(Integer::Small).or_else(|| match self.object(value)? {
            Object::BigInteger(n) => Some(Integer::Big(n)),
            _ => None,
        })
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
        self.integer(a) == self.integer(b)
            && self.float(a).map(f64::to_bits) == self.float(b).map(f64::to_bits)
    }
}
