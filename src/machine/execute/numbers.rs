//! The common cases of arithmetic, for the loop. `None` means that the primop must be called.
//!
//! A fixnum's word is twice its value, so most of these work on the words as they are.

use std::cmp::Ordering;

use crate::code::Small;
use crate::heap::Value;

#[inline(always)]
pub fn word(a: Value) -> Option<i64> {
    a.is_fixnum().then_some(a.bits() as i64)
}

#[inline(always)]
fn words(a: Value, b: Value) -> Option<(i64, i64)> {
    ((a.bits() | b.bits()) & 1 == 0).then_some((a.bits() as i64, b.bits() as i64))
}

/// Applies an operation that takes even words to an even word.
#[inline(always)]
pub fn integers(a: Value, b: Value, operation: impl Fn(i64, i64) -> Option<i64>) -> Option<Value> {
    let (a, b) = words(a, b)?;
    operation(a, b).map(Value::from_doubled)
}

#[inline(always)]
pub fn with_small(a: Value, n: Small, operation: impl Fn(i64, i64) -> Option<i64>) -> Option<Value> {
    operation(word(a)?, n.word()).map(Value::from_doubled)
}

#[inline(always)]
pub fn multiply(a: i64, b: i64) -> Option<i64> {
    a.checked_mul(b >> 1)
}

#[inline(always)]
pub fn quotient(a: i64, b: i64) -> Option<i64> {
    a.checked_div(b)?.checked_mul(2)
}

#[inline(always)]
pub fn modulo(a: i64, b: i64) -> Option<i64> {
    let remainder = a.checked_rem(b)?;
    Some(if remainder != 0 && remainder ^ b < 0 { remainder + b } else { remainder })
}

#[inline(always)]
pub fn shift(a: i64, b: i64) -> Option<i64> {
    match b >> 1 {
        left @ 0..63 => a.checked_mul(1 << left),
        right @ ..0 => Some(a >> right.unsigned_abs().min(63) & !1),
        _ => None,
    }
}

#[inline(always)]
pub fn floats(a: Value, b: Value, operation: impl Fn(f64, f64) -> f64) -> Option<Value> {
    let (a, b) = Value::flonums(a, b)?;
    let result = operation(a, b);
    if result.is_nan() { None } else { Value::flonum(result) }
}

#[inline(always)]
pub fn compare(a: Value, b: Value, holds: impl Fn(Ordering) -> bool) -> Option<bool> {
    match words(a, b) {
        Some((a, b)) => Some(holds(a.cmp(&b))),
        None => compare_flonums(a, b).map(holds),
    }
}

#[cold]
#[inline(always)]
fn compare_flonums(a: Value, b: Value) -> Option<Ordering> {
    Value::flonums(a, b).and_then(|(a, b)| a.partial_cmp(&b))
}

#[inline(always)]
pub fn is_eq(a: Value, b: Value) -> Option<bool> {
    (a == b || !a.is_boxed_number()).then_some(a == b)
}

#[inline(always)]
pub fn truncate(a: Value) -> Option<Value> {
    Value::fixnum(a.as_flonum().filter(|x| !x.is_nan())? as i64)
}
