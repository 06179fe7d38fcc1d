//! The constants in a function's code. A value-pred's say where its values lie, and any function's
//! say where its behaviour changes.

use proptest::prelude::{Strategy, prop_oneof};
use proptest::sample::select;
use rustc_hash::FxHashSet;

use super::leaves;
use crate::heap::{CELL_CONTENT, Kind, Value};
use crate::model::lambda::{Form, Lambda};
use crate::model::{Function, Pred, Source, Term};
use crate::syntax::Runtime;

/// How many constants, functions and predicates are looked at.
const MOST_VALUES: usize = 500;

#[derive(Default)]
pub struct Hints {
    /// In order. A float counts as the integers beside it, and an integer as a float too.
    pub integers: Vec<i128>,
    pub floats: Vec<f64>,
    pub strings: Vec<String>,
    /// As code.
    pub symbols: Vec<String>,
}

impl Hints {
    /// Those in a function or a predicate, and in the variables, functions and predicates that it uses.
    pub fn of(rt: &Runtime, start: Value) -> Hints {
        let (mut hints, mut seen) = (Hints::default(), FxHashSet::default());
        let mut pending = std::collections::VecDeque::from([start]);
        while let Some(value) = pending.pop_front().filter(|_| seen.len() < MOST_VALUES) {
            if !value.is_absent() && seen.insert(value) {
                hints.add(rt, value);
                pending.extend(parts(rt, value).into_iter().take(MOST_VALUES));
            }
        }
        hints.integers.sort_unstable();
        hints.integers.dedup();
        hints.floats.sort_by(f64::total_cmp);
        hints.floats.dedup();
        hints
    }

    fn add(&mut self, rt: &Runtime, value: Value) {
        match value.kind() {
            Kind::Integer => {
                let n = leaves::integer_of(rt, value);
                self.integers.extend(n);
                self.floats.extend(n.map(|n| n as f64));
            }
            Kind::Float => {
                let x = rt.heap.float(value).filter(|x| x.is_finite());
                self.floats.extend(x);
                self.integers.extend(x.filter(|x| x.abs() < 1e18).map(|x| x.round() as i128));
            }
            Kind::String => {
                self.strings.extend(rt.heap.string(value).filter(|text| text.len() < 200).map(String::from))
            }
            Kind::Symbol => self.symbols.push(format!("'{}", rt.brief(value, 200))),
            _ => {}
        }
    }

    /// At a hint, beside one, between two, or some way beyond one.
    pub fn integer(&self) -> Option<impl Strategy<Value = i128> + use<>> {
        let hint = || select(self.integers.clone());
        (!self.integers.is_empty()).then(|| {
            prop_oneof![
                3 => hint(),
                3 => (hint(), select(&[-1, 1][..])).prop_map(|(n, step)| n + step),
                4 => (hint(), hint()).prop_flat_map(|(a, b)| a.min(b)..=a.max(b)),
                3 => (hint(), leaves::integers()).prop_map(|(n, step)| n + step),
            ]
        })
    }

    pub fn float(&self) -> Option<impl Strategy<Value = f64> + use<>> {
        let hint = || select(self.floats.clone());
        (!self.floats.is_empty()).then(|| {
            let near = prop_oneof![
                3 => hint(),
                2 => (hint(), proptest::bool::ANY).prop_map(|(x, is_up)| if is_up { x.next_up() } else { x.next_down() }),
                8 => (hint(), hint()).prop_flat_map(|(a, b)| leaves::floats_between(a.min(b), a.max(b))),
                3 => (hint(), leaves::floats()).prop_map(|(x, step)| x + step),
            ];
            near.prop_map(|x| x.clamp(f64::MIN, f64::MAX))
        })
    }

    /// A hint, alone or inside other text.
    pub fn string(&self) -> Option<impl Strategy<Value = String> + use<>> {
        let padding = || prop_oneof![3 => 0..1usize, 2 => 1..4usize].prop_flat_map(leaves::strings);
        (!self.strings.is_empty())
            .then(|| (padding(), select(self.strings.clone()), padding()).prop_map(|(a, b, c)| a + &b + &c))
    }

    pub fn symbol(&self) -> Option<impl Strategy<Value = String> + use<>> {
        (!self.symbols.is_empty()).then(|| select(self.symbols.clone()))
    }

    /// A length at or beside a hint, for a predicate that counts.
    pub fn length(&self) -> Option<impl Strategy<Value = usize> + use<>> {
        const LONGEST: i128 = 300;
        let small = self.integers.iter().filter(|n| (0..=LONGEST).contains(*n));
        let lengths: Vec<usize> =
            small.flat_map(|&n| [n - 1, n, n, n + 1]).filter_map(|n| n.try_into().ok()).collect();
        (!lengths.is_empty()).then(|| select(lengths))
    }
}

fn parts(rt: &Runtime, value: Value) -> Vec<Value> {
    if let Some(pred) = Pred::new(value) {
        return match pred.term(&rt.heap) {
            Term::Opaque { function, .. } => Vec::from_iter(*function),
            &Term::Eq(value) | &Term::Equal(value) => vec![value],
            &Term::Range { low, high, .. } => low.into_iter().chain(high).collect(),
            // The parts of a shape are drawn with hints of their own.
            term @ (Term::And(_) | Term::Or(_) | Term::Not(_)) => term.parts().map(Value::from).collect(),
            _ => Vec::new(),
        };
    }
    let Some(function) = Function::of(&rt.heap, value) else {
        return match value.kind() {
            Kind::List => rt.heap.items(value).take(MOST_VALUES).collect(),
            Kind::Closure => rt.parts_of_combination(value),
            _ => Vec::new(),
        };
    };
    let outermost = function.source(&rt.heap);
    let mut parts: Vec<Value> =
        (0..outermost.captures.len()).map(|index| rt.heap.field(value, index)).collect();
    let is_built_in = outermost.span.is_some_and(|span| rt.heap.get::<Source>(span.source).is_built_in);
    let mut lambdas = Vec::from_iter((!is_built_in).then_some(outermost));
    while let Some(lambda) = lambdas.pop() {
        for node in &lambda.nodes {
            match node.form {
                Form::Constant(constant) => parts.push(constant),
                Form::Global { binding, .. } => parts.push(rt.heap.field(binding, CELL_CONTENT)),
                Form::Closure { lambda, .. } => lambdas.push(rt.heap.get::<Lambda>(lambda)),
                _ => {}
            }
        }
    }
    parts
}
