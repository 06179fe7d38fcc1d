//! Order and sameness. Numbers of different kinds are compared exactly, with no rounding.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::FromPrimitive;

use super::{Body, Effect, Primitive};
use crate::heap::{Value, Wide};
use crate::model::{Fallible, Intrinsic, Vectors, afford, big, words};
use crate::syntax::Runtime;

const TWO_OR_MORE_NUMBERS: &str = "(-> (list*-pred <number> <number> <number>) <boolean>)";
const TWO_VALUES: &str = "(-> (list-pred <top> <top>) <boolean>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(= a b c ...)",
        signature: TWO_OR_MORE_NUMBERS,
        doc: "Whether the numbers are all equal in value.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Equal),
        body: Body::Plain(|rt, args| in_order(rt, args, compare_numbers, Ordering::is_eq)),
    },
    Primitive {
        usage: "(< a b c ...)",
        signature: TWO_OR_MORE_NUMBERS,
        doc: "Whether each number is less than the next.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Less),
        body: Body::Plain(|rt, args| in_order(rt, args, compare_numbers, Ordering::is_lt)),
    },
    Primitive {
        usage: "(> a b c ...)",
        signature: TWO_OR_MORE_NUMBERS,
        doc: "Whether each number is greater than the next.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Greater),
        body: Body::Plain(|rt, args| in_order(rt, args, compare_numbers, Ordering::is_gt)),
    },
    Primitive {
        usage: "(<= a b c ...)",
        signature: TWO_OR_MORE_NUMBERS,
        doc: "Whether each number is at most the next.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::AtMost),
        body: Body::Plain(|rt, args| in_order(rt, args, compare_numbers, Ordering::is_le)),
    },
    Primitive {
        usage: "(>= a b c ...)",
        signature: TWO_OR_MORE_NUMBERS,
        doc: "Whether each number is at least the next.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::AtLeast),
        body: Body::Plain(|rt, args| in_order(rt, args, compare_numbers, Ordering::is_ge)),
    },
    Primitive {
        usage: "(eq? a b)",
        signature: TWO_VALUES,
        doc: "Whether they are one object, or unmarked numbers of the same kind and value.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::IsEq),
        body: Body::Plain(|rt, args| rt.is_eq(args[0], args[1]).map(Value::boolean)),
    },
    Primitive {
        usage: "(equal? a b)",
        signature: TWO_VALUES,
        doc: "Like `eq?`, but ignores marks and looks inside strings, lists, vectors and dicts.",
        effect: Effect::Compares,
        intrinsic: Some(Intrinsic::IsEqual),
        body: Body::Plain(|rt, args| rt.is_equal(args[0], args[1], Vectors::ByContents).map(Value::boolean)),
    },
    Primitive {
        usage: "(not x)",
        signature: "(-> (list-pred <top>) <boolean>)",
        doc: "Whether `x` is `#f`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Not),
        body: Body::Plain(|_, args| Ok(Value::boolean(!args[0].is_true()))),
    },
];

/// Whether each value stands to the next in an order that is `wanted`.
#[inline]
pub fn in_order(
    rt: &mut Runtime,
    values: &[Value],
    compare: fn(&mut Runtime, Value, Value) -> Fallible<Option<Ordering>>,
    wanted: fn(Ordering) -> bool,
) -> Fallible<Value> {
    for neighbours in values.windows(2) {
        if !compare(rt, neighbours[0], neighbours[1])?.is_some_and(wanted) {
            return Ok(Value::FALSE);
        }
    }
    Ok(Value::TRUE)
}

/// The order of two numbers. There is none if either is `+nan.0`.
#[inline]
pub fn compare_numbers(rt: &mut Runtime, a: Value, b: Value) -> Fallible<Option<Ordering>> {
    if let Some((a, b)) = a.as_fixnum().zip(b.as_fixnum()) {
        return Ok(Some(a.cmp(&b)));
    }
    let exactly = |n: Value| {
        n.as_flonum().or_else(|| Some(n.as_fixnum().filter(|n| n.abs() < 1 << f64::MANTISSA_DIGITS)? as f64))
    };
    exactly(a).zip(exactly(b)).map_or_else(|| compare_in_full(rt, a, b), |(a, b)| Ok(a.partial_cmp(&b)))
}

fn compare_in_full(rt: &mut Runtime, a: Value, b: Value) -> Fallible<Option<Ordering>> {
    let heap = &rt.heap;
    if let Some((a, b)) = heap.wide(a).and_then(Wide::signed).zip(heap.wide(b).and_then(Wide::signed)) {
        return Ok(Some(a.cmp(&b)));
    }
    afford(rt, 0, words(heap, a).min(words(heap, b)))?;
    Ok(match (heap.float(a), heap.float(b)) {
        (None, None) => Some(big(heap, a).cmp(&big(heap, b))),
        (None, Some(y)) => compare_with_float(rt, a, y),
        (Some(x), None) => compare_with_float(rt, b, x).map(Ordering::reverse),
        (Some(x), Some(y)) => x.partial_cmp(&y),
    })
}

fn compare_with_float(rt: &Runtime, integer: Value, x: f64) -> Option<Ordering> {
    rt.meter.count(1);
    match BigInt::from_f64(x) {
        Some(whole) => Some(big(&rt.heap, integer).as_ref().cmp(&whole).then(0.0.partial_cmp(&x.fract())?)),
        None => 0.0.partial_cmp(&x),
    }
}
