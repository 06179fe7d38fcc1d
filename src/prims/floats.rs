//! Floats: IEEE 754 doubles. They have operators of their own, and never mix with integers unasked.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use super::{Body, Effect, Primitive};
use crate::heap::{Heap, Value};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, afford, big, words};
use crate::syntax::Runtime;

const ANY_NUMBER_OF_FLOATS: &str = "(-> (elt-pred <float>) <float>)";
const ONE_OR_MORE_FLOATS: &str = "(-> (list*-pred <float> <float>) <float>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(fl+ x ...)",
        signature: ANY_NUMBER_OF_FLOATS,
        doc: "The sum.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::FloatAdd),
        body: Body::Plain(|rt, args| reduce(rt, args, 0.0, |x, y| x + y)),
    },
    Primitive {
        usage: "(fl- x y ...)",
        signature: ONE_OR_MORE_FLOATS,
        doc: "`x` less each `y`; with no `y`, the negation of `x`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::FloatSubtract),
        body: Body::Plain(|rt, args| match *args {
            [x] => transform(rt, x, |x| -x),
            _ => reduce(rt, args, 0.0, |x, y| x - y),
        }),
    },
    Primitive {
        usage: "(fl* x ...)",
        signature: ANY_NUMBER_OF_FLOATS,
        doc: "The product.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::FloatMultiply),
        body: Body::Plain(|rt, args| reduce(rt, args, 1.0, |x, y| x * y)),
    },
    Primitive {
        usage: "(fl/ x y ...)",
        signature: ONE_OR_MORE_FLOATS,
        doc: "`x` divided by each `y`; with no `y`, the reciprocal of `x`. Dividing by zero is no failure.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::FloatDivide),
        body: Body::Plain(|rt, args| match *args {
            [x] => transform(rt, x, f64::recip),
            _ => reduce(rt, args, 1.0, |x, y| x / y),
        }),
    },
    Primitive {
        usage: "(flsqrt x)",
        signature: "(-> (list-pred <float>) <float>)",
        doc: "The square root; `+nan.0` if `x` is negative.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::FloatSqrt),
        body: Body::Plain(|rt, args| transform(rt, args[0], f64::sqrt)),
    },
    Primitive {
        usage: "(integer->float n)",
        signature: "(-> (list-pred <integer>) <float>)",
        doc: "The float nearest to `n`; an infinity if `n` is too large.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::ToFloat),
        body: Body::Plain(|rt, args| {
            afford(rt, 0, words(&rt.heap, args[0]))?;
            let x = args[0].as_fixnum().map_or_else(|| big(&rt.heap, args[0]).to_f64(), |n| n.to_f64());
            Ok(rt.heap.new_float(x.expect("every integer has a nearest float")))
        }),
    },
    Primitive {
        usage: "(float->integer x)",
        signature: "(-> (list-pred <float>) <integer>)",
        doc: "`x` rounded towards zero. It must be finite.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::ToInteger),
        body: Body::Plain(|rt, args| truncate(rt, args[0])),
    },
];

pub fn known(heap: &Heap, x: Value) -> f64 {
    heap.float(x).expect("the value's kind was checked")
}

#[inline]
pub fn reduce(
    rt: &mut Runtime,
    args: &[Value],
    of_none: f64,
    combine: impl Fn(f64, f64) -> f64,
) -> Fallible<Value> {
    let result = args.iter().map(|&x| known(&rt.heap, x)).reduce(combine).unwrap_or(of_none);
    Ok(rt.heap.new_float(result))
}

#[inline]
pub fn transform(rt: &mut Runtime, x: Value, operation: impl Fn(f64) -> f64) -> Fallible<Value> {
    let result = operation(known(&rt.heap, x));
    Ok(rt.heap.new_float(result))
}

fn truncate(rt: &mut Runtime, value: Value) -> Fallible<Value> {
    let x = known(&rt.heap, value);
    if let Some(n) = x.to_i64() {
        return Ok(rt.heap.new_integer(n));
    }
    let Some(n) = BigInt::from_f64(x) else {
        let text = format!("no integer is near {}", rt.brief(value, 40));
        return Err(Failure::new(FailureKind::Range, text).about(value));
    };
    Ok(rt.heap.new_big_integer(n))
}
