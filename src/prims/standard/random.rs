//! The `random` module. The generator is SplitMix64, from Steele, Lea and Flood's *Fast Splittable
//! Pseudorandom Number Generators*. A seed must give the same numbers in every release, so nothing
//! here may change how the words are made or used.
//!
//! A source is a record whose two hidden cells hold the halves of the state.

use num_bigint::{BigInt, BigUint, Sign};

use super::{labelled_record, not_made_by};
use crate::heap::{CELL_CONTENT, Kinds, Tag, Value};
use crate::machine::{Body, Primitive};
use crate::model::{Effect, Failure, FailureKind, Fallible, afford, big, clamped, words};
use crate::syntax::Runtime;

const NAME: &str = "random-source";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%random:new-random seed)",
        signature: "(-> (list-pred <integer>) <record>)",
        doc: "A source of random numbers, which are the same for the same seed. They are not fit for secrets.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| new_source(rt, args[0])),
    },
    Primitive {
        usage: "(%random:random-integer source n)",
        signature: "(-> (list-pred <record> <integer>) <integer>)",
        doc: "An integer from 0 up to, but not including, `n`. Each is as likely as any other.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| draw(rt, args[0], |rt, state| state.below(rt, args[1]))),
    },
    Primitive {
        usage: "(%random:random-float source)",
        signature: "(-> (list-pred <record>) <float>)",
        doc: "A float from 0.0 up to, but not including, 1.0.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            draw(rt, args[0], |rt, state| {
                Ok(rt.heap.new_float((state.next() >> 11) as f64 / (1_u64 << 53) as f64))
            })
        }),
    },
];

struct State(u64);

impl State {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    }

    fn halves(&self) -> [Value; 2] {
        [(self.0 >> 32) as i32, self.0 as i32].map(Value::small)
    }

    /// Draws again whenever keeping a draw would favour some results.
    fn below(&mut self, rt: &mut Runtime, bound: Value) -> Fallible<Value> {
        match clamped(&rt.heap, bound) {
            ..=0 => {
                let text = format!("there is no integer from 0 to below {}", rt.brief(bound, 40));
                Err(Failure::new(FailureKind::Range, text).about(bound))
            }
            n if Value::fixnum(n).is_some() => loop {
                let (n, product) = (n as u64, u128::from(self.next()) * n as u128);
                if product as u64 >= n || product as u64 >= n.wrapping_neg() % n {
                    return Ok(rt.heap.new_integer((product >> 64) as i64));
                }
            },
            _ => loop {
                afford(rt, words(&rt.heap, bound), 8 * words(&rt.heap, bound))?;
                let bound = big(&rt.heap, bound);
                let digits = (0..bound.bits().div_ceil(32)).map(|_| (self.next() >> 32) as u32).collect();
                let drawn = BigInt::from(BigUint::new(digits) >> (bound.bits().wrapping_neg() % 32));
                if drawn < *bound {
                    return Ok(rt.heap.new_big_integer(drawn));
                }
            },
        }
    }
}

/// A seed of one word is the state itself. The sign and any further words are stirred in.
fn new_source(rt: &mut Runtime, seed: Value) -> Fallible<Value> {
    afford(rt, 0, words(&rt.heap, seed))?;
    let seed = big(&rt.heap, seed);
    let state = seed.iter_u64_digits().reduce(|state, word| State(state).next() ^ word).unwrap_or(0);
    let state = State(if seed.sign() == Sign::Minus { State(state).next() } else { state });
    let bottom = rt.preds.bottom.value();
    let cells = state.halves().map(|half| rt.heap.new_cell(half, bottom, Kinds::NONE));
    Ok(labelled_record(rt, &[NAME], &cells))
}

#[inline]
fn draw(
    rt: &mut Runtime,
    source: Value,
    make: impl FnOnce(&mut Runtime, &mut State) -> Fallible<Value>,
) -> Fallible<Value> {
    let (cells, mut state) = parts_of(rt, source).ok_or_else(|| not_made_by(rt, "new-random", source))?;
    let drawn = make(rt, &mut state)?;
    for (cell, half) in cells.into_iter().zip(state.halves()) {
        rt.heap.set_field(cell, CELL_CONTENT, half);
    }
    Ok(drawn)
}

/// No program can make a cell that holds a value and has the predicate `<bottom>`, nor store in one.
#[inline]
fn parts_of(rt: &Runtime, source: Value) -> Option<([Value; 2], State)> {
    let &[_, high, low] = rt.heap.fields(source) else { return None };
    let half = |cell: Value| match *cell.has_tag(Tag::CELL).then(|| rt.heap.fields(cell))? {
        [content, pred] if pred == rt.preds.bottom.value() => Some(u64::from(content.as_fixnum()? as u32)),
        _ => None,
    };
    Some(([high, low], State(half(high)? << 32 | half(low)?)))
}
