//! The written form of predicates: the call that would make each, unless it has a name.

use super::printer::Item;
use crate::heap::{Heap, Kind, Value};
use crate::model::{Field, Pred, Term, named_kinds};

/// What to write for `pred`, in order. No more than `width` of its parts are wanted.
pub(super) fn items(heap: &Heap, pred: Pred, width: usize) -> Vec<Item> {
    let term = pred.term(heap);
    let parts = || term.parts().take(width).map(Pred::value);
    match *term {
        Term::Top => vec![Item::Text("<top>")],
        Term::Bottom => vec![Item::Text("<bottom>")],
        Term::Kind(kinds) => {
            Vec::from_iter(named_kinds().find(|named| named.1 == kinds).map(|named| Item::Text(named.0)))
        }
        Term::Opaque { function: None, label: Value::UNDEFINED } => vec![Item::Text("#<sub-pred>")],
        Term::Opaque { function: Some(function), label: Value::UNDEFINED } => call("(value-pred", [function]),
        Term::Opaque { label, .. } | Term::Recursive { name: label, .. } => vec![Item::Label(label)],
        Term::Eq(value) => call("(eq-pred", [value]),
        Term::Equal(value) => call("(equal-pred", [value]),
        Term::Range { kind, low, high } => {
            let opener = if kind == Kind::Float { "(flrange-pred" } else { "(range-pred" };
            call(opener, [low, high].map(|bound| bound.unwrap_or(Value::FALSE)))
        }
        Term::List { rest: None, .. } => call("(list-pred", parts()),
        Term::List { rest: Some(_), .. } => call("(list*-pred", parts()),
        Term::Elt(_) => call("(elt-pred", parts()),
        Term::Dict { ref fields, keys, values } => {
            dict(heap, &fields[..fields.len().min(width)], keys, values)
        }
        Term::Record { shape, fields } => {
            let fields = fields.term(heap).parts().take(width).map(Pred::value);
            call("(record-pred", [shape].into_iter().chain(fields))
        }
        Term::Content(_) => call("(content-pred", parts()),
        Term::Fun { .. } => call("(->", parts()),
        Term::And(_) => call("(and-pred", parts()),
        Term::Or(ref variants) => union(heap, &variants[..variants.len().min(width)]),
        Term::Not(_) => call("(not-pred", parts()),
    }
}

fn call(opener: &'static str, operands: impl IntoIterator<Item = Value>) -> Vec<Item> {
    spaced(opener, operands.into_iter().map(|operand| [Item::Value(operand)]))
}

fn spaced(opener: &'static str, operands: impl Iterator<Item = impl IntoIterator<Item = Item>>) -> Vec<Item> {
    let operands = operands.flat_map(|operand| [Item::Text(" ")].into_iter().chain(operand));
    [Item::Text(opener)].into_iter().chain(operands).chain([Item::Text(")")]).collect()
}

/// Equal-preds that stand together are written as one.
fn union(heap: &Heap, variants: &[Pred]) -> Vec<Item> {
    let constant = |pred: &Pred| if let Term::Equal(value) = *pred.term(heap) { Some(value) } else { None };
    let mut runs: Vec<Vec<Item>> = (variants.chunk_by(|a, b| constant(a).and(constant(b)).is_some()))
        .map(|run| match run {
            [only] => vec![Item::Value(only.value())],
            _ => call("(equal-pred", run.iter().filter_map(constant)),
        })
        .collect();
    if runs.len() == 1 { runs.remove(0) } else { spaced("(or-pred", runs.into_iter()) }
}

fn dict(heap: &Heap, fields: &[Field], keys: Pred, values: Pred) -> Vec<Item> {
    let is_closed = *keys.term(heap) == Term::Top && *values.term(heap) == Term::Bottom;
    if fields.is_empty() && !is_closed {
        return call("(entry-pred", [keys.value(), values.value()]);
    }
    let operands = fields.iter().flat_map(|field| {
        let key = field.key_value(heap);
        let key = if field.is_optional { call("(optional-key", [key]) } else { vec![Item::Value(key)] };
        [key, vec![Item::Value(field.pred.value())]]
    });
    let rest = (!is_closed).then(|| vec![Item::Value(values.value())]);
    spaced(if is_closed { "(dict-pred" } else { "(dict*-pred" }, operands.chain(rest))
}
