//! Rounding floats, the elementary functions, and writing a float to so many decimals.

use super::floats::{known, reduce, transform};
use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{Failure, FailureKind, Fallible, Style, clamped};
use crate::syntax::Runtime;

/// The primitive for a function of one float.
macro_rules! unary {
    ($usage:literal, $function:path, $doc:literal) => {
        Primitive {
            usage: $usage,
            signature: "(-> (list-pred <float>) <float>)",
            doc: $doc,
            effect: Effect::Foldable,
            intrinsic: None,
            body: Body::Plain(|rt, args| transform(rt, args[0], $function)),
        }
    };
}

const ONE_OR_MORE_FLOATS: &str = "(-> (list*-pred <float> <float>) <float>)";

/// Every float is exact with this many decimals.
const MOST_DECIMALS: usize = 1074;

pub const PRIMITIVES: &[Primitive] = &[
    unary!("(flfloor x)", f64::floor, "`x` rounded down."),
    unary!("(flceiling x)", f64::ceil, "`x` rounded up."),
    unary!("(fltruncate x)", f64::trunc, "`x` rounded towards zero."),
    unary!("(flround x)", f64::round_ties_even, "The nearest whole float; on a tie, the even one."),
    unary!("(flabs x)", f64::abs, "`x` without its sign."),
    Primitive {
        usage: "(flmin x y ...)",
        signature: ONE_OR_MORE_FLOATS,
        doc: "The least; `+nan.0` if any is.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| reduce(rt, args, 0.0, least)),
    },
    Primitive {
        usage: "(flmax x y ...)",
        signature: ONE_OR_MORE_FLOATS,
        doc: "The greatest; `+nan.0` if any is.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| reduce(rt, args, 0.0, |x, y| -least(-x, -y))),
    },
    unary!("(flsin x)", f64::sin, "The sine of `x` radians."),
    unary!("(flcos x)", f64::cos, "The cosine."),
    unary!("(fltan x)", f64::tan, "The tangent."),
    unary!("(flasin x)", f64::asin, "The arcsine; `+nan.0` unless `x` is from -1 to 1."),
    unary!("(flacos x)", f64::acos, "The arccosine, likewise."),
    Primitive {
        usage: "(flatan y [x])",
        signature: "(-> (or-pred (list-pred <float>) (list-pred <float> <float>)) <float>)",
        doc: "The arctangent of `y`; with `x`, the angle of the point (`x`, `y`), from -π to π.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| match *args {
            [y] => transform(rt, y, f64::atan),
            _ => reduce(rt, args, 0.0, f64::atan2),
        }),
    },
    unary!("(flexp x)", f64::exp, "e to the power `x`."),
    unary!("(fllog x)", f64::ln, "The natural logarithm; `+nan.0` if `x` is negative."),
    Primitive {
        usage: "(flexpt base exponent)",
        signature: "(-> (list-pred <float> <float>) <float>)",
        doc: "`base` to the power `exponent`.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| reduce(rt, args, 0.0, f64::powf)),
    },
    Primitive {
        usage: "(float->string x decimals)",
        signature: "(-> (list-pred <float> <integer>) <string>)",
        doc: "`x` written with exactly so many decimals, from 0 to 1074, and no exponent.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| fixed(rt, args[0], args[1])),
    },
];

/// Unlike `f64::min`, it keeps a NaN, and puts -0.0 before 0.0 on every platform.
fn least(x: f64, y: f64) -> f64 {
    if x.is_nan() || y.is_nan() { f64::NAN } else { std::cmp::min_by(x, y, f64::total_cmp) }
}

fn fixed(rt: &mut Runtime, float: Value, decimals: Value) -> Fallible<Value> {
    let count = usize::try_from(clamped(&rt.heap, decimals)).ok().filter(|&count| count <= MOST_DECIMALS);
    let Some(count) = count else {
        let text =
            format!("a float takes from 0 to {MOST_DECIMALS} decimals, not {}", rt.brief(decimals, 40));
        return Err(Failure::new(FailureKind::Range, text).about(decimals));
    };
    let x = known(&rt.heap, float);
    let text = if x.is_finite() { format!("{x:.count$}") } else { rt.print(float, Style::Write)? };
    rt.meter.charge(2 + text.len() / 4)?;
    Ok(rt.heap.new_string(text))
}
