//! Checking a value against a predicate, and marking it with one.

use super::{Body, Effect, Primitive};
use crate::heap::{Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::{Fallible, Intrinsic, Pred};
use crate::pred::Violations;
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(check-pred pred value)",
        signature: "(-> (list-pred <pred> <top>) <boolean>)",
        doc: "Whether the value satisfies the predicate.",
        effect: Effect::PureGiven(0),
        intrinsic: Some(Intrinsic::CheckPred),
        body: Body::Shortcut(
            |rt, args| rt.quick_check(Pred::known(args[0]), args[1]).map(Value::boolean),
            |vm, args| vm.check(Pred::known(args[0]), args[1]),
        ),
    },
    Primitive {
        usage: "(%interpret pred value)",
        signature: "(-> (list-pred <pred> <top>) <boolean>)",
        doc: "`check-pred`, without the predicate's compiled checker.",
        effect: Effect::PureGiven(0),
        intrinsic: Some(Intrinsic::Interpret),
        body: Body::Shortcut(
            |rt, args| rt.quick_check(Pred::known(args[0]), args[1]).map(Value::boolean),
            |vm, args| vm.interpret(Pred::known(args[0]), args[1]),
        ),
    },
    Primitive {
        usage: "(any-pred? pred list)",
        signature: "(-> (list-pred <pred> <list>) <boolean>)",
        doc: "Whether some element satisfies the predicate. Stops at the first that does.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| any_pred(vm, args, Value::FALSE)),
    },
    Primitive {
        usage: "(pred-violations pred value)",
        signature: "(-> (list-pred <pred> <top>) <list>)",
        doc: "One `(path value pred)` for each part of the value that keeps it from satisfying the predicate.",
        effect: Effect::PureGiven(0),
        intrinsic: Some(Intrinsic::PredViolations),
        body: Body::Control(|vm, args| {
            vm.inquire(Violations::new(Pred::known(args[0]), args[1]), |_, _, list| Ok(Request::Return(list)))
        }),
    },
    Primitive {
        usage: "(as pred value)",
        signature: "(-> (list-pred <pred> <top>) <top>)",
        doc: "Marks the value as satisfying the predicate, without checking, and gives it. \
              A plain number or empty list is copied first.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::As),
        body: Body::Shortcut(
            |rt, args| rt.quick_mark(Pred::known(args[0]), args[1]),
            |vm, args| vm.mark(Pred::known(args[0]), args[1]),
        ),
    },
    Primitive {
        usage: "(value-preds value)",
        signature: "(-> (list-pred <top>) <pred-list>)",
        doc: "The value's narrowest built-in kind, then a callable's fun-pred, then its marks, oldest first.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(value_preds),
    },
];

/// `saved` is the predicate and the elements that are left. `found` is the last element's answer.
fn any_pred(vm: &mut Vm, saved: &[Value], mut found: Value) -> Fallible<Request> {
    let (pred, mut list) = (Pred::known(saved[0]), saved[1]);
    while !found.is_true()
        && let Some((element, rest)) = vm.rt.heap.pair(list)
    {
        vm.rt.meter.charge(1)?;
        let Some(answer) = vm.rt.quick_check(pred, element) else {
            vm.then_with(&[pred.value(), rest], any_pred);
            return vm.check(pred, element);
        };
        (found, list) = (Value::boolean(answer), rest);
    }
    Ok(Request::Return(found))
}

fn value_preds(rt: &mut Runtime, args: &[Value]) -> Fallible<Value> {
    let kind = args[0].kind();
    // An exp whose form has no kind of its own is just an `<exp>`.
    let narrowest = match kind.name() {
        Some(_) => rt.kind_pred(Kinds::of(kind)),
        None if Kinds::EXP.contains(kind) => rt.kind_pred(Kinds::EXP),
        None => rt.preds.top,
    };
    let preds: Vec<Value> =
        std::iter::once(narrowest).chain(rt.known_preds(args[0])).map(Pred::value).collect();
    rt.meter.charge(preds.len())?;
    Ok(rt.heap.list(&preds))
}
