//! What a language with classes and checked slots needs. MiniMMOOL's runtime is built on these.

use super::cells::new_cell;
use super::records::make_record;
use super::{Body, Effect, Primitive};
use crate::heap::{Kinds, Tag, Value};
use crate::machine::{Request, Vm};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Pred, Subject};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-instance mark shape preds values)",
        signature: "(-> (list-pred <pred> <list> <list> <list>) <record>)",
        doc: "A record, marked as by `as`, with a cell for each of `values` under its own one of `preds`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::NewInstance),
        body: Body::Shortcut(new_instance_at_once, new_instance),
    },
    Primitive {
        usage: "(add-method-in-scope env name method)",
        signature: "(-> (list-pred <env> <symbol> <callable>) <generic>)",
        doc: "Does as `define-method` would in the top scope of `env`, and gives the generic function.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            let binding = vm.rt.top_binding(vm.rt.top_scope_at(args[0]), args[1]);
            vm.call(Intrinsic::DefineMethod.primop(), &[binding, args[1], args[2]])
        }),
    },
];

/// A larger instance takes the general way, which is charged for.
const MOST_CELLS_AT_ONCE: usize = 15;

fn new_instance_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let (mut preds, mut values) = (args[2], args[3]);
    let (mut block, mut size) = ([args[1]; 1 + MOST_CELLS_AT_ONCE], 1);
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
    rt.quick_mark(Pred::known(args[0]), record)
}

fn new_instance(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (rt, shape) = (&vm.rt, args[1]);
    let (name, labels) = rt.heap.pair(shape).unwrap_or((shape, Value::NIL));
    let (wanted, given) = (rt.length(args[2])?, rt.length(args[3])?);
    if wanted != given {
        let (name, plural) = (rt.brief(name, 60), if given == 1 { "" } else { "s" });
        let slots = match rt.length(labels)? == wanted {
            true => format!("the slots {}", rt.brief(labels, 200)),
            false => format!("{wanted} slots"),
        };
        let text = format!("{name} has {slots}, but was given {given} value{plural}");
        return Err(Failure::new(FailureKind::Arity, text));
    }
    fill(vm, [args[0], shape, Value::NIL, labels, args[2], args[3]])
}

/// Checks the next value, in a way that may run DPVML or be repaired. `cells` has the latest first.
fn fill(vm: &mut Vm, [mark, shape, cells, labels, preds, values]: [Value; 6]) -> Fallible<Request> {
    let heap = &mut vm.rt.heap;
    let Some(((pred, preds), (value, values))) = heap.pair(preds).zip(heap.pair(values)) else {
        let mut in_order: Vec<Value> = heap.items(cells).collect();
        in_order.reverse();
        let cells = heap.list(&in_order);
        let record = make_record(&mut vm.rt, shape, cells)?;
        return vm.call(Intrinsic::As.primop(), &[mark, record]);
    };
    let (name, labels) = heap.pair(labels).unwrap_or((Value::UNDEFINED, labels));
    let subject =
        heap.symbol_name(name).map_or(Subject::Value("the value for a slot"), |_| Subject::Variable { name });
    let Some(checked) = Pred::new(pred) else {
        return Err(Failure::check(Subject::Value("a slot's predicate"), vm.rt.kind_pred(Kinds::PRED), pred));
    };
    vm.rt.meter.charge(1)?;
    // By way of the driver, so that many slots do not make for a deep Rust stack.
    vm.then_with(&[mark, shape, cells, labels, preds, values, pred], |vm, saved, value| {
        let cell = new_cell(&mut vm.rt, value, Pred::known(saved[6]));
        let cells = vm.rt.heap.cons(cell, saved[2]);
        fill(vm, [saved[0], saved[1], cells, saved[3], saved[4], saved[5]])
    });
    vm.enforce(checked, value, subject)
}
