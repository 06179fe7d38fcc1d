//! What binding, assignment and `lambda` come to in the core language.

use super::cells::{new_cell, store, store_at_once};
use super::{Body, Effect, Primitive};
use crate::code::Function;
use crate::heap::{CELL_CONTENT, CELL_PRED, Kind, Kinds, Value};
use crate::machine::{Request, Vm};
use crate::pred::Pred;
use crate::runtime::{Failure, FailureKind, Fallible, Runtime, Subject};
use crate::syntax::BEGIN_HELP;
use crate::syntax::core::Lambda;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%close lambda fun-pred capture ...)",
        signature: "(-> (list*-pred <top> <top> <top>) <closure>)",
        doc: "A closure.",
        effect: Effect::Pure,
        body: Body::Plain(|rt, args| match rt.function_given(args[0], args[1]) {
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
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| Ok(new_cell(rt, args[0], Pred::known(args[1])))),
    },
    Primitive {
        usage: "(%empty-box)",
        signature: "(-> (list-pred) <cell>)",
        doc: "The box of a variable that is referred to before it has a value.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, _| Ok(new_cell(rt, Value::UNBOUND, rt.preds.top))),
    },
    Primitive {
        usage: "(%init-box! box x)",
        signature: "(-> (list-pred <cell> <top>) <top>)",
        doc: "Gives a variable its first value.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| {
            rt.heap.set_field(args[0], CELL_CONTENT, args[1]);
            Ok(args[1])
        }),
    },
    Primitive {
        usage: "(%seal-box! box x)",
        signature: "(-> (list-pred <cell> <top>) <top>)",
        doc: "Gives its value to a variable that is never assigned. The box's predicate becomes `<bottom>`.",
        effect: Effect::Impure,
        body: Body::Shortcut(seal_at_once, |vm, args| {
            vm.rebind(args[0], vm.rt.preds.bottom, args[1]);
            Ok(Request::Return(args[1]))
        }),
    },
    Primitive {
        usage: "(%constrain-box! box pred)",
        signature: "(-> (list-pred <cell> <pred>) <top>)",
        doc: "Sets the predicate that `set!` checks.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| {
            rt.constrain(args[0], Pred::known(args[1]));
            Ok(Value::UNDEFINED)
        }),
    },
    Primitive {
        usage: "(%unbox box name)",
        signature: "(-> (list-pred <cell> <symbol>) <top>)",
        doc: "The value of a boxed variable.",
        effect: Effect::Impure,
        body: Body::Plain(|rt, args| rt.content(args[0], args[1])),
    },
    Primitive {
        usage: "(%set-box! box x name)",
        signature: "(-> (list-pred <cell> <top> <symbol>) <top>)",
        doc: "Assigns a local variable.",
        effect: Effect::Impure,
        body: Body::Shortcut(store_at_once, |vm, args| {
            store(vm, args[0], args[1], Subject::Variable { name: args[2] })
        }),
    },
    Primitive {
        usage: "(%set-global! binding x name)",
        signature: "(-> (list-pred <cell> <top> <symbol>) <top>)",
        doc: "Assigns a variable of a top scope.",
        effect: Effect::Impure,
        body: Body::Control(assign),
    },
    Primitive {
        usage: "(%assign! binding x name)",
        signature: "(-> (list-pred <cell> <top> <symbol>) <top>)",
        doc: "Assigns a variable that was found by name.",
        effect: Effect::Impure,
        body: Body::Control(assign),
    },
    Primitive {
        usage: "(%define binding pred x name)",
        signature: "(-> (list-pred <cell> <top> <top> <symbol>) <top>)",
        doc: "Checks `x`, binds it, and gives it.",
        effect: Effect::Impure,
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
        body: Body::Plain(|rt, args| {
            let pred =
                Function::of(&rt.heap, args[0]).map(|function| rt.parameter_pred(function, index(args[1])));
            Ok(pred.unwrap_or(rt.preds.top).value())
        }),
    },
];

fn index(value: Value) -> usize {
    value.as_fixnum().unwrap_or_default() as usize
}

/// A repair or a copied continuation can give a sealed box another value, and that takes `rebind`.
fn seal_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let (cell, value) = (args[0], args[1]);
    [Value::UNBOUND, value].contains(&rt.heap.field(cell, CELL_CONTENT)).then(|| {
        rt.constrain(cell, rt.preds.bottom);
        rt.heap.set_field(cell, CELL_CONTENT, value);
        value
    })
}

fn assign(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (binding, value, name) = (args[0], args[1], args[2]);
    vm.rt.content(binding, name)?;
    rebind_checked(vm, binding, Pred::known(vm.rt.heap.field(binding, CELL_PRED)), value, name)
}

fn rebind_checked(vm: &mut Vm, binding: Value, pred: Pred, value: Value, name: Value) -> Fallible<Request> {
    vm.enforce_then(pred, value, Subject::Variable { name }, &[binding, pred.value()], |vm, saved, value| {
        vm.rebind(saved[0], Pred::known(saved[1]), value);
        Ok(Request::Return(value))
    })
}

impl Runtime {
    /// The value of the variable `name`, whose cell this is.
    pub fn content(&self, cell: Value, name: Value) -> Fallible<Value> {
        match self.heap.field(cell, CELL_CONTENT) {
            Value::UNBOUND => Err(Failure::unbound(name)),
            syntax if syntax.is_absent() => {
                let message = format!("`{}` is a macro or keyword, not a value", self.brief(name, 60));
                Err(Failure::new(FailureKind::Syntax, message)
                    .with_help("define a macro before the code that uses it"))
            }
            value => Ok(value),
        }
    }

    /// Gives a variable's cell a new predicate.
    pub fn constrain(&mut self, cell: Value, pred: Pred) {
        let accepted = self.accepted_kinds(pred);
        self.heap.set_extra(cell, accepted.0 as u32);
        self.heap.set_field(cell, CELL_PRED, pred.value());
    }

    /// The failure for a form whose first expression gave `value`, where one of `wanted` belongs.
    pub fn mistaken_for_predicate(&mut self, value: Value, wanted: Kinds) -> Box<Failure> {
        Failure::check(Subject::Value("the form's predicate"), self.kind_pred(wanted), value)
            .with_help(BEGIN_HELP)
    }
}
