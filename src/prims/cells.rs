//! Cells: the one-place mutable store, checked on every write.

use super::{Body, Effect, Primitive};
use crate::heap::{CELL_CONTENT, CELL_PRED, Value};
use crate::machine::{Request, Vm};
use crate::model::{Fallible, Intrinsic, Pred, Subject};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-cell pred x)",
        signature: "(-> (list-pred <pred> <top>) <cell>)",
        doc: "A cell that holds `x`, and whose content must always satisfy `pred`.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::NewCell),
        body: Body::Shortcut(
            |rt, args| {
                rt.quick_check(Pred::known(args[0]), args[1])?
                    .then(|| new_cell(rt, args[1], Pred::known(args[0])))
            },
            |vm, args| {
                vm.enforce_then(Pred::known(args[0]), args[1], CONTENT, &args[..1], |vm, pred, content| {
                    Ok(Request::Return(new_cell(&mut vm.rt, content, Pred::known(pred[0]))))
                })
            },
        ),
    },
    Primitive {
        usage: "(deref-cell cell)",
        signature: "(-> (list-pred <cell>) <top>)",
        doc: "What the cell holds.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::DerefCell),
        body: Body::Plain(|rt, args| Ok(rt.heap.field(args[0], CELL_CONTENT))),
    },
    Primitive {
        usage: "(set-cell! cell x)",
        signature: "(-> (list-pred <cell> <top>) <top>)",
        doc: "Checks `x`, stores it, and gives it.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::SetCell),
        body: Body::Shortcut(store_at_once, |vm, args| store(vm, args[0], args[1], CONTENT)),
    },
    Primitive {
        usage: "(cell-pred cell)",
        signature: "(-> (list-pred <cell>) <pred>)",
        doc: "The predicate that the cell was made with.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.heap.field(args[0], CELL_PRED))),
    },
];

const CONTENT: Subject = Subject::Value("the value for a cell");

pub fn new_cell(rt: &mut Runtime, content: Value, pred: Pred) -> Value {
    let accepted = rt.accepted_kinds(pred);
    rt.heap.new_cell(content, pred.value(), accepted)
}

pub fn store_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let pred = Pred::known(rt.heap.field(args[0], CELL_PRED));
    let passes = rt.quick_check(pred, args[1])?;
    passes.then(|| rt.heap.set_field(args[0], CELL_CONTENT, args[1])).and(Some(args[1]))
}

pub fn store(vm: &mut Vm, cell: Value, content: Value, subject: Subject) -> Fallible<Request> {
    let pred = Pred::known(vm.rt.heap.field(cell, CELL_PRED));
    vm.enforce_then(pred, content, subject, &[cell], |vm, cell, content| {
        vm.rt.heap.set_field(cell[0], CELL_CONTENT, content);
        Ok(Request::Return(content))
    })
}
