//! What MiniMMOOL's runtime needs that DPVML does not offer to programs.

use crate::heap::{Tag, Value};
use crate::machine::{Body, Primitive};
use crate::model::{Effect, Failure, FailureKind, Pred};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%top-binding scope name)",
        signature: "(-> (list-pred <env> <symbol>) <cell>)",
        doc: "The binding of a name in a top scope.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.top_binding(args[0], args[1]))),
    },
    Primitive {
        usage: "(%quick-record mark shape preds values)",
        signature: "(-> (list-pred <top> <list> <list> <list>) (or-pred <record> (eq-pred #f)))",
        doc: "A marked record with a cell for each value; or `#f`, unless all is plainly in order.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            Ok(quick_record(rt, args[0], args[1], args[2], args[3]).unwrap_or(Value::FALSE))
        }),
    },
    Primitive {
        usage: "(%fail-as kind message)",
        signature: "(-> (list-pred <symbol> <string>) <bottom>)",
        doc: "Raises an `arity` or a `predicate` failure.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let is_arity = rt.heap.symbol_name(args[0]) == Some(FailureKind::Arity.name());
            let kind = if is_arity { FailureKind::Arity } else { FailureKind::Predicate };
            Err(Failure::new(kind, rt.heap.string(args[1]).unwrap_or_default()))
        }),
    },
];

fn quick_record(
    rt: &mut Runtime,
    mark: Value,
    shape: Value,
    mut preds: Value,
    mut values: Value,
) -> Option<Value> {
    const MOST_CELLS: usize = 15;
    let (mut block, mut size) = ([shape; 1 + MOST_CELLS], 1);
    while let Some((pred, later_preds)) = rt.heap.pair(preds) {
        let (pred, (value, later_values)) = (Pred::new(pred)?, rt.heap.pair(values)?);
        let accepted = rt.accepted_kinds(pred);
        if !value.is_in(accepted) && !rt.quick_check(pred, value)? {
            return None;
        }
        *block.get_mut(size)? = rt.heap.new_cell(value, pred.value(), accepted);
        (preds, values, size) = (later_preds, later_values, size + 1);
    }
    let record = values.is_empty_list().then(|| rt.heap.new_block(Tag::RECORD, 0, &block[..size]))?;
    rt.quick_mark(Pred::new(mark)?, record)
}
