//! Integer arithmetic. Each operation tries one machine word, then two, and big integers when those
//! overflow. Work on big integers is charged, and its memory reserved, before it starts.

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::ToPrimitive;

use super::comparison::compare_numbers;
use super::{Body, Effect, Primitive};
use crate::heap::{Value, Wide};
use crate::model::{Core, Failure, FailureKind, Fallible, Intrinsic, afford, big, clamped, words};
use crate::syntax::Runtime;

const ANY_NUMBER_OF_INTEGERS: &str = "(-> (elt-pred <integer>) <integer>)";
const ONE_OR_MORE_INTEGERS: &str = "(-> (list*-pred <integer> <integer>) <integer>)";
const TWO_INTEGERS: &str = "(-> (list-pred <integer> <integer>) <integer>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(+ n ...)",
        signature: ANY_NUMBER_OF_INTEGERS,
        doc: "The sum.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Add),
        body: Body::Plain(|rt, args| ADD.reduce(rt, 0, args)),
    },
    Primitive {
        usage: "(- n m ...)",
        signature: ONE_OR_MORE_INTEGERS,
        doc: "`n` less each `m`; with no `m`, the negation of `n`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Subtract),
        body: Body::Plain(|rt, args| match args {
            [_] => SUBTRACT.fold(rt, Value::small(0), args),
            _ => SUBTRACT.fold(rt, args[0], &args[1..]),
        }),
    },
    Primitive {
        usage: "(* n ...)",
        signature: ANY_NUMBER_OF_INTEGERS,
        doc: "The product.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Multiply),
        body: Body::Plain(|rt, args| MULTIPLY.reduce(rt, 1, args)),
    },
    Primitive {
        usage: "(quotient n d)",
        signature: TWO_INTEGERS,
        doc: "`n` divided by `d`, rounded towards zero.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Quotient),
        body: Body::Plain(|rt, args| QUOTIENT.divide(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(remainder n d)",
        signature: TWO_INTEGERS,
        doc: "What is left of `n` divided by `d`, with the sign of `n`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Remainder),
        body: Body::Plain(|rt, args| REMAINDER.divide(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(mod n d)",
        signature: TWO_INTEGERS,
        doc: "What is left of `n` divided by `d`, with the sign of `d`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Modulo),
        body: Body::Plain(|rt, args| MODULO.divide(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(abs n)",
        signature: "(-> (list-pred <integer>) <integer>)",
        doc: "`n` without its sign.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Abs),
        body: Body::Plain(|rt, args| match clamped(&rt.heap, args[0]) {
            ..0 => SUBTRACT.apply(rt, Value::small(0), args[0]),
            0.. => Ok(rt.heap.plain(args[0])),
        }),
    },
    Primitive {
        usage: "(min n m ...)",
        signature: ONE_OR_MORE_INTEGERS,
        doc: "The least.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Min),
        body: Body::Plain(|rt, args| extreme(rt, args, std::cmp::Ordering::Less)),
    },
    Primitive {
        usage: "(max n m ...)",
        signature: ONE_OR_MORE_INTEGERS,
        doc: "The greatest.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Max),
        body: Body::Plain(|rt, args| extreme(rt, args, std::cmp::Ordering::Greater)),
    },
    Primitive {
        usage: "(expt base exponent)",
        signature: TWO_INTEGERS,
        doc: "`base` to the power `exponent`, which must not be negative.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| power(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(bit-and n ...)",
        signature: ANY_NUMBER_OF_INTEGERS,
        doc: "The bits set in all, in two's complement.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::BitAnd),
        body: Body::Plain(|rt, args| BIT_AND.reduce(rt, -1, args)),
    },
    Primitive {
        usage: "(bit-or n ...)",
        signature: ANY_NUMBER_OF_INTEGERS,
        doc: "The bits set in any.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::BitOr),
        body: Body::Plain(|rt, args| BIT_OR.reduce(rt, 0, args)),
    },
    Primitive {
        usage: "(bit-xor n ...)",
        signature: ANY_NUMBER_OF_INTEGERS,
        doc: "The bits set in an odd number of them.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::BitXor),
        body: Body::Plain(|rt, args| BIT_XOR.reduce(rt, 0, args)),
    },
    Primitive {
        usage: "(bit-shift n places)",
        signature: TWO_INTEGERS,
        doc: "`n` shifted left, or right if `places` is negative, rounding down.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::BitShift),
        body: Body::Plain(|rt, args| shift(rt, args[0], args[1])),
    },
];

/// An operation on two integers. All but its last form give nothing on overflow.
struct Operation {
    small: fn(i64, i64) -> Option<i64>,
    unsigned: fn(u128, u128) -> Option<u128>,
    signed: fn(i128, i128) -> Option<i128>,
    big: fn(&Core, &BigInt, &BigInt) -> Fallible<BigInt>,
}

/// Takes the first closure at each of the three types.
macro_rules! operation {
    ($words:expr, $big:expr) => {
        Operation { small: $words, unsigned: $words, signed: $words, big: $big }
    };
}

const ADD: Operation = operation!(|a, b| a.checked_add(b), |_, a, b| Ok(a + b));
const SUBTRACT: Operation = operation!(|a, b| a.checked_sub(b), |_, a, b| Ok(a - b));
const MULTIPLY: Operation = operation!(|a, b| a.checked_mul(b), Core::multiply);
const QUOTIENT: Operation = operation!(|a, b| a.checked_div(b), |rt, a, b| Ok(rt.divide(a, b)?.0));
const REMAINDER: Operation = operation!(|a, b| a.checked_rem(b), |rt, a, b| Ok(rt.divide(a, b)?.1));
const MODULO: Operation = operation!(|a, b| Some(a.mod_floor(&b)), modulo);
const BIT_AND: Operation = operation!(|a, b| Some(a & b), |_, a, b| Ok(a & b));
const BIT_OR: Operation = operation!(|a, b| Some(a | b), |_, a, b| Ok(a | b));
const BIT_XOR: Operation = operation!(|a, b| Some(a ^ b), |_, a, b| Ok(a ^ b));

fn modulo(rt: &Core, dividend: &BigInt, divisor: &BigInt) -> Fallible<BigInt> {
    let (_, remainder) = rt.divide(dividend, divisor)?;
    Ok(if remainder.sign() == -divisor.sign() { remainder + divisor } else { remainder })
}

impl Operation {
    #[inline(always)]
    fn apply(&self, rt: &mut Runtime, a: Value, b: Value) -> Fallible<Value> {
        if let Some(n) = a.as_fixnum().zip(b.as_fixnum()).and_then(|(a, b)| (self.small)(a, b)) {
            return Ok(rt.heap.new_integer(n));
        }
        match rt.heap.wide(a).zip(rt.heap.wide(b)).and_then(|(a, b)| self.apply_wide(a, b)) {
            Some(n) => Ok(rt.heap.new_wide(n)),
            None => self.apply_big(rt, a, b),
        }
    }

    #[inline(always)]
    fn apply_wide(&self, a: Wide, b: Wide) -> Option<Wide> {
        let unsigned = a.unsigned().zip(b.unsigned()).and_then(|(a, b)| (self.unsigned)(a, b));
        unsigned.map(Wide::from).or_else(|| (self.signed)(a.signed()?, b.signed()?).map(Wide::from))
    }

    /// Every operation makes one pass over its operands. Those that do more pay for it as they go.
    fn apply_big(&self, rt: &mut Runtime, a: Value, b: Value) -> Fallible<Value> {
        let size = words(&rt.heap, a).max(words(&rt.heap, b));
        afford(rt, size, size)?;
        let result = (self.big)(rt, &big(&rt.heap, a), &big(&rt.heap, b))?;
        Ok(rt.heap.new_big_integer(result))
    }

    #[inline(always)]
    fn fold(&self, rt: &mut Runtime, first: Value, others: &[Value]) -> Fallible<Value> {
        others.iter().try_fold(first, |so_far, &next| self.apply(rt, so_far, next))
    }

    #[inline(always)]
    fn reduce(&self, rt: &mut Runtime, of_none: i32, args: &[Value]) -> Fallible<Value> {
        let Some((&first, others)) = args.split_first() else { return Ok(Value::small(of_none)) };
        self.fold(rt, rt.heap.plain(first), others)
    }

    #[inline(always)]
    fn divide(&self, rt: &mut Runtime, dividend: Value, divisor: Value) -> Fallible<Value> {
        if clamped(&rt.heap, divisor) == 0 {
            return Err(Failure::new(FailureKind::Range, "division by zero").about(divisor));
        }
        self.apply(rt, dividend, divisor)
    }
}

fn extreme(rt: &mut Runtime, args: &[Value], wanted: std::cmp::Ordering) -> Fallible<Value> {
    let mut best = args[0];
    for &n in &args[1..] {
        if compare_numbers(rt, n, best)? == Some(wanted) {
            best = n;
        }
    }
    Ok(rt.heap.plain(best))
}

fn power(rt: &mut Runtime, base: Value, exponent: Value) -> Fallible<Value> {
    let Ok(mut times) = usize::try_from(clamped(&rt.heap, exponent)) else {
        let text = format!("the exponent {} is negative", rt.brief(exponent, 40));
        return Err(Failure::new(FailureKind::Range, text).about(exponent));
    };
    if times > 2 && (-1..=1).contains(&clamped(&rt.heap, base)) {
        times = if big(&rt.heap, exponent).is_odd() { 1 } else { 2 };
    }
    let small = base.as_fixnum().zip(times.to_u32()).and_then(|(base, times)| base.checked_pow(times));
    if let Some(n) = small {
        return Ok(rt.heap.new_integer(n));
    }
    let least_bits = big(&rt.heap, base).bits().saturating_sub(1) as usize;
    afford(rt, least_bits.saturating_mul(times) / 64, 0)?;
    rt.meter.charge(times.max(1).ilog2() as usize / 2)?;
    let mut result = Value::small(1);
    for bit in (0..usize::BITS - times.leading_zeros()).rev() {
        result = MULTIPLY.apply(rt, result, result)?;
        if times >> bit & 1 != 0 {
            result = MULTIPLY.apply(rt, result, base)?;
        }
    }
    Ok(result)
}

fn shift(rt: &mut Runtime, n: Value, places: Value) -> Fallible<Value> {
    let places = clamped(&rt.heap, places);
    let distance = places.unsigned_abs() as usize;
    let small = rt.heap.plain(n).as_fixnum().and_then(|n| match places {
        ..=0 => Some(n >> distance.min(63)),
        1..63 => n.checked_mul(1 << distance),
        63.. => (n == 0).then_some(0),
    });
    if let Some(n) = small {
        return Ok(rt.heap.new_integer(n));
    }
    let wide = rt.heap.wide(n).filter(|_| distance < 128).and_then(|n| match places {
        ..=0 if n.is_negative => n.signed().map(|n| Wide::from(n >> distance)),
        ..=0 => Some(Wide::from(n.magnitude >> distance)),
        1.. => n.magnitude.checked_mul(1 << distance).map(|magnitude| Wide { magnitude, ..n }),
    });
    if let Some(n) = wide {
        return Ok(rt.heap.new_wide(n));
    }
    let size = words(&rt.heap, n) + if places > 0 { distance / 64 } else { 0 };
    afford(rt, size, size)?;
    let n = big(&rt.heap, n);
    let shifted = if places > 0 { &*n << distance } else { &*n >> distance };
    Ok(rt.heap.new_big_integer(shifted))
}
