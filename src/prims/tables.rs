//! Tables: mutable, keyed as dicts are, in order of insertion, and checked on each store.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, ListBuilder, Pred, Subject, Table};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-table [key-pred value-pred])",
        signature: "(-> (or-pred (list-pred) (list-pred <pred> <pred>)) <table>)",
        doc: "An empty table, whose keys and values must satisfy these predicates.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::NewTable),
        body: Body::Plain(|rt, args| {
            let [keys, values] =
                [0, 1].map(|at| args.get(at).map_or(rt.preds.top, |&pred| Pred::known(pred)));
            Ok(Table::new(&mut rt.heap, keys, values).value())
        }),
    },
    Primitive {
        usage: "(table-ref table key [default])",
        signature: "(-> (or-pred (list-pred <table> <top>) (list-pred <table> <top> <top>)) <top>)",
        doc: "The value for `key`, or else `default`. With neither, a `range` failure.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::TableRef),
        body: Body::Plain(|rt, args| {
            Table::known(args[0]).get(rt, args[1])?.or(args.get(2).copied()).ok_or_else(|| {
                let text = format!("the table has no key {}", rt.brief(args[1], 60));
                Failure::new(FailureKind::Range, text).about(args[1])
            })
        }),
    },
    Primitive {
        usage: "(table-set! table key value)",
        signature: "(-> (list-pred <table> <top> <top>) <top>)",
        doc: "Checks `key` and `value`, stores them, and gives `value`. A key that was there keeps its place.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::TableSet),
        body: Body::Shortcut(set_at_once, check_and_set),
    },
    Primitive {
        usage: "(%table-put! table key value)",
        signature: "(-> (list-pred <table> <top> <top>) <top>)",
        doc: "The same, once both have passed.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::TablePut),
        body: Body::Plain(|rt, args| Table::known(args[0]).set(rt, args[1], args[2]).map(|()| args[2])),
    },
    Primitive {
        usage: "(table-has? table key)",
        signature: "(-> (list-pred <table> <top>) <boolean>)",
        doc: "Whether there is a value for `key`.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(Value::boolean(Table::known(args[0]).get(rt, args[1])?.is_some()))),
    },
    Primitive {
        usage: "(table-remove! table key)",
        signature: "(-> (list-pred <table> <top>) <boolean>)",
        doc: "Removes `key`, and tells whether it was there.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| Table::known(args[0]).remove(rt, args[1]).map(Value::boolean)),
    },
    Primitive {
        usage: "(table-size table)",
        signature: "(-> (list-pred <table>) <integer>)",
        doc: "The number of keys.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(Value::count(Table::known(args[0]).size(&rt.heap)))),
    },
    Primitive {
        usage: "(table->list table)",
        signature: "(-> (list-pred <table>) (elt-pred (list-pred <top> <top>)))",
        doc: "Each `(key value)`, in the order that the keys were added.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let (table, mut list, mut next) = (Table::known(args[0]), ListBuilder::default(), 0);
            while let Some((position, key, value)) = table.entry_from(&rt.heap, next) {
                let entry = rt.heap.list(&[key, value]);
                list.push(rt, entry)?;
                next = position + 1;
            }
            Ok(list.finish())
        }),
    },
];

fn set_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let table = Table::known(args[0]);
    let (keys, values) = table.preds(&rt.heap);
    let passes =
        |rt: &mut Runtime, pred, value| pred == rt.preds.top || rt.quick_check(pred, value) == Some(true);
    (passes(rt, keys, args[1]) && passes(rt, values, args[2]) && table.set(rt, args[1], args[2]).is_ok())
        .then_some(args[2])
}

fn check_and_set(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (keys, _) = Table::known(args[0]).preds(&vm.rt.heap);
    vm.enforce_then(
        keys,
        args[1],
        Subject::Value("the key for a table"),
        &[args[0], args[2]],
        |vm, saved, key| {
            let (_, values) = Table::known(saved[0]).preds(&vm.rt.heap);
            let subject = Subject::Value("the value for a table");
            vm.enforce_then(values, saved[1], subject, &[saved[0], key], |vm, saved, value| {
                Table::known(saved[0]).set(&mut vm.rt, saved[1], value).map(|()| Request::Return(value))
            })
        },
    )
}
