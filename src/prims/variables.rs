//! What binding, assignment and `lambda` come to in the core language.

use super::cells::{new_cell, store, store_at_once};
use super::{Body, Effect, Primitive};
use crate::compile::{function_given, parameter_pred};
use crate::heap::{CELL_CONTENT, CELL_PRED, Kind, Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::lambda::Lambda;
use crate::model::{Assumption, Fallible, Function, Intrinsic, Pred, Subject};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%close lambda fun-pred capture ...)",
        signature: "(-> (list*-pred <top> <top> <top>) <closure>)",
        doc: "A closure.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Close),
        body: Body::Plain(|rt, args| match function_given(rt, args[0], args[1]) {
            Some(function) => Ok(function.close(&mut rt.heap, &args[2..])),
            None => {
                let mut failure = rt.mistaken_for_predicate(args[1], Kinds::of(Kind::FunPred));
                failure.span = rt.heap.get::<Lambda>(args[0]).span;
                Err(failure)
            }
        }),
    },
    Primitive {
        usage: "(%box x pred)",
        signature: "(-> (list-pred <top> <pred>) <cell>)",
        doc: "The box of a variable that is assigned.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::Box),
        body: Body::Plain(|rt, args| Ok(new_cell(rt, args[0], Pred::known(args[1])))),
    },
    Primitive {
        usage: "(%empty-box)",
        signature: "(-> (list-pred) <cell>)",
        doc: "The box of a variable that is referred to before it has a value.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::EmptyBox),
        body: Body::Plain(|rt, _| Ok(new_cell(rt, Value::UNBOUND, rt.preds.top))),
    },
    Primitive {
        usage: "(%init-box! box x)",
        signature: "(-> (list-pred <cell> <top>) <top>)",
        doc: "Gives a variable its first value.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::InitBox),
        body: Body::Plain(|rt, args| {
            rt.heap.set_field(args[0], CELL_CONTENT, args[1]);
            Ok(args[1])
        }),
    },
    Primitive {
        usage: "(%seal-box! box x)",
        signature: "(-> (list-pred <cell> <top>) <top>)",
        doc: "Gives its value to a variable that is never assigned. The box's predicate becomes `<bottom>`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::SealBox),
        body: Body::Shortcut(seal_at_once, |vm, args| {
            vm.rebind(args[0], vm.rt.preds.bottom, args[1])?;
            Ok(Request::Return(args[1]))
        }),
    },
    Primitive {
        usage: "(%constrain-box! box pred)",
        signature: "(-> (list-pred <cell> <pred>) <top>)",
        doc: "Sets the predicate that `set!` checks.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::ConstrainBox),
        body: Body::Plain(|rt, args| {
            rt.constrain(args[0], Pred::known(args[1]));
            Ok(Value::UNDEFINED)
        }),
    },
    Primitive {
        usage: "(%unbox box name)",
        signature: "(-> (list-pred <cell> <symbol>) <top>)",
        doc: "The value of a boxed variable.",
        effect: Effect::Unboxes,
        intrinsic: Some(Intrinsic::Unbox),
        body: Body::Plain(|rt, args| rt.content(args[0], args[1])),
    },
    Primitive {
        usage: "(set-named-cell! cell x name)",
        signature: "(-> (list-pred <cell> <top> <symbol>) <top>)",
        doc: "Does as `set-cell!` does, but a failure calls the cell `name`. It also assigns a local variable.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::SetBox),
        body: Body::Shortcut(store_at_once, |vm, args| {
            store(vm, args[0], args[1], Subject::Variable { name: args[2] })
        }),
    },
    Primitive {
        usage: "(%set-global! binding x name)",
        signature: "(-> (list-pred <cell> <top> <symbol>) <top>)",
        doc: "Assigns a variable of a top scope.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::SetGlobal),
        body: Body::Control(assign),
    },
    Primitive {
        usage: "(%assign! binding x name)",
        signature: "(-> (list-pred <cell> <top> <symbol>) <top>)",
        doc: "Assigns a variable that was found by name.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Assign),
        body: Body::Control(assign),
    },
    Primitive {
        usage: "(%define binding pred x name)",
        signature: "(-> (list-pred <cell> <top> <top> <symbol>) <top>)",
        doc: "Checks `x`, binds it, and gives it.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Define),
        body: Body::Control(|vm, args| {
            let pred =
                Pred::new(args[1]).ok_or_else(|| vm.rt.mistaken_for_predicate(args[1], Kinds::PRED))?;
            rebind_checked(vm, args[0], pred, args[2], args[3])
        }),
    },
    Primitive {
        usage: "(%position-pred pred index count)",
        signature: "(-> (list-pred <pred> <integer> <integer>) <pred>)",
        doc: "What `set!` checks for one of the variables of a `let`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::PositionPred),
        body: Body::Plain(|rt, args| {
            let preds = Pred::known(args[0]).positions(&rt.heap, index(args[2]));
            Ok(preds.and_then(|mut preds| preds.nth(index(args[1]))).unwrap_or(rt.preds.top).value())
        }),
    },
    Primitive {
        usage: "(%parameter-pred closure index)",
        signature: "(-> (list-pred <closure> <integer>) <pred>)",
        doc: "What `set!` checks for a parameter.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::ParameterPred),
        body: Body::Plain(|rt, args| {
            let pred =
                Function::of(&rt.heap, args[0]).map(|function| parameter_pred(rt, function, index(args[1])));
            Ok(pred.unwrap_or(rt.preds.top).value())
        }),
    },
];

fn index(value: Value) -> usize {
    value.as_fixnum().unwrap_or_default() as usize
}

/// A repair or a copied continuation can give a sealed box another value, and that takes `rebind`.
fn seal_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let (cell, value, bottom) = (args[0], args[1], rt.preds.bottom);
    [Value::UNBOUND, value].contains(&rt.heap.field(cell, CELL_CONTENT)).then(|| {
        rt.constrain(cell, bottom);
        rt.heap.set_field(cell, CELL_CONTENT, value);
        value
    })
}

fn assign(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (binding, value, name) = (args[0], args[1], args[2]);
    vm.rt.content(binding, name)?;
    let pred = Pred::known(vm.rt.heap.field(binding, CELL_PRED));
    vm.enforce_then(pred, value, Subject::Variable { name }, &[binding, pred.value()], |vm, saved, value| {
        vm.rebind(saved[0], Pred::known(saved[1]), value)?;
        // It is likely to be assigned again. Code may store in it directly, now that none relies on its value.
        vm.rt.assumptions.distrust(Assumption::Unchanged(saved[0]));
        Ok(Request::Return(value))
    })
}

fn rebind_checked(vm: &mut Vm, binding: Value, pred: Pred, value: Value, name: Value) -> Fallible<Request> {
    vm.enforce_then(pred, value, Subject::Variable { name }, &[binding, pred.value()], |vm, saved, value| {
        vm.rebind(saved[0], Pred::known(saved[1]), value)?;
        Ok(Request::Return(value))
    })
}
