//! The strategies for what has no parts to draw: kinds, numbers, strings and other atoms.

use proptest::collection::vec;
use proptest::prelude::{Just, Strategy, prop_oneof};
use proptest::sample::select;

use crate::heap::{Kind, Kinds, Value};
use crate::syntax::Runtime;

const SCALARS: &[char] =
    &['a', 'b', 'c', 'z', 'A', '0', '7', ' ', '-', ',', '~', '"', '\\', '\n', 'é', 'λ', '🙂'];

/// The kinds that have no parts to draw, with some values of each.
const ATOMS: &[(Kind, &[&str])] = &[
    (Kind::Boolean, &["#f", "#t"]),
    (Kind::Symbol, &["'a", "'b", "'c", "'other"]),
    (Kind::Undefined, &["*undefined*"]),
    (Kind::Primop, &["list", "vector"]),
    (Kind::Generic, &["(add-method! (new-generic 'g) list)"]),
    (Kind::Object, &["(new-object #f)"]),
    (Kind::Channel, &["(new-channel <top>)"]),
    (Kind::Failure, &["(with-failure (lambda (f) f) (lambda () (fail 0)))"]),
    (Kind::ValuePred, &["<integer>", "<string>", "<list>"]),
    (Kind::TopPred, &["<top>"]),
    (Kind::BottomPred, &["<bottom>"]),
    (Kind::EqPred, &["(eq-pred 0)"]),
    (Kind::ListPred, &["(list-pred)", "(list-pred <integer> <top>)"]),
    (Kind::EltPred, &["(elt-pred <integer>)"]),
    (Kind::FunPred, &["(-> (list-pred <integer>) <top>)"]),
    (Kind::AndPred, &["(and-pred <integer> (pred n (> n 0)))"]),
    (Kind::OrPred, &["(or-pred <integer> <string>)"]),
    (Kind::NotPred, &["(not-pred <integer>)"]),
    (Kind::LiteralExp, &["(parse 1)"]),
    (Kind::VarExp, &["(parse 'a)"]),
    (Kind::CallExp, &["(parse '(+ 1 2))"]),
];

/// How much more often than a rare kind each common one is drawn.
const WEIGHTS: &[(Kind, usize)] = &[
    (Kind::Integer, 40),
    (Kind::String, 16),
    (Kind::List, 16),
    (Kind::Float, 8),
    (Kind::Boolean, 8),
    (Kind::Symbol, 8),
    (Kind::Vector, 3),
    (Kind::Closure, 3),
    (Kind::Dict, 2),
    (Kind::Cell, 2),
    (Kind::Table, 1),
];

/// Those of `wanted` that can be drawn, if there are any.
pub fn kinds(wanted: Kinds) -> Option<impl Strategy<Value = Kind>> {
    let common = WEIGHTS.iter().flat_map(|&(kind, weight)| std::iter::repeat_n(kind, weight));
    let all = common.chain(ATOMS.iter().map(|atoms| atoms.0));
    let options: Vec<Kind> = all.filter(|&kind| wanted.contains(kind)).collect();
    (!options.is_empty()).then(|| select(options))
}

/// The code of a value of this kind.
pub fn atoms(kind: Kind) -> Option<impl Strategy<Value = &'static str>> {
    ATOMS.iter().find(|atoms| atoms.0 == kind).map(|atoms| select(atoms.1))
}

pub fn strings(length: usize) -> impl Strategy<Value = String> {
    vec(select(SCALARS), length).prop_map(String::from_iter)
}

/// Mostly small, and now and then at the edge of a machine word.
pub fn integers() -> impl Strategy<Value = i128> {
    let edges = (select(&[8, 16, 31, 32, 62, 63, 64][..]), -1..=1i128, select(&[1, -1][..]));
    prop_oneof![
        2 => -1..=1i128,
        8 => -10..=10i128,
        5 => -130..=130i128,
        3 => -2500..=2500i128,
        1 => -100_000..=100_000i128,
        1 => edges.prop_map(|(bits, offset, sign)| ((1i128 << bits) + offset) * sign),
    ]
}

/// An integer that is small enough to be drawn near.
pub fn integer_of(rt: &Runtime, value: Value) -> Option<i128> {
    rt.brief(value, 40).parse().ok().filter(|n: &i128| n.unsigned_abs() < 1 << 120)
}

/// Finite, since few fun-preds are written with NaN in mind.
pub fn floats() -> impl Strategy<Value = f64> {
    prop_oneof![
        1 => Just(0.0),
        4 => (-40..=40).prop_map(|n| f64::from(n) / 4.0),
        2 => -1.0..1.0,
        6 => (-1.0..1.0, 1..=6).prop_map(|(x, digits): (f64, i32)| x * 10f64.powi(digits)),
    ]
}

/// Evenly, both ends included. Half are rounded, as people write them.
pub fn floats_between(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (0.0..=1.0, proptest::bool::ANY).prop_map(move |(share, is_rounded): (f64, bool)| {
        let x = low * (1.0 - share) + high * share;
        Some(x.round())
            .filter(|round| is_rounded && high - low > 8.0 && (low..=high).contains(round))
            .unwrap_or(x.clamp(low, high))
    })
}
