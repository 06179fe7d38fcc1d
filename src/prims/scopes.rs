//! First-class scopes, and what the front end's code calls to make and search them.

use super::{Body, Effect, Primitive, positioned};
use crate::heap::{CELL_CONTENT, Map, Value};
use crate::machine::{Request, Vm};
use crate::model::{BEGIN_HELP, FailureKind, Fallible, Intrinsic, Pred, Subject};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(top-scope)",
        signature: "(-> (list-pred) <env>)",
        doc: "The top scope of the program or module in which the name is written.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::TopScope),
        body: Body::Control(|vm, args| positioned::top_scope(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(current-scope)",
        signature: "(-> (list-pred) <env>)",
        doc: "The innermost scope at the place where the name is written.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::CurrentScope),
        body: Body::Control(|vm, args| positioned::current_scope(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(push-scope)",
        signature: "(-> (list-pred) <env>)",
        doc: "Makes an empty scope inside the current one. It is current for the rest of the innermost \
              `lambda` or `let` body, or of the file.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::PushScope),
        body: Body::Control(|vm, args| positioned::push_scope(vm, vm.rt.main_scope(), args)),
    },
    Primitive {
        usage: "(in-scope? name env)",
        signature: "(-> (list-pred (or-pred <string> <symbol>) <env>) <boolean>)",
        doc: "Whether `name` is bound in `env` or a scope around it, other than to a later addition.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let name = symbol(rt, args[0])?;
            let content = rt.find_binding(args[1], name)?.map(|binding| rt.heap.field(binding, CELL_CONTENT));
            Ok(Value::boolean(content.is_some_and(|content| !rt.yields(name, content))))
        }),
    },
    Primitive {
        usage: "(deref-var name env)",
        signature: "(-> (list-pred (or-pred <string> <symbol>) <env>) <top>)",
        doc: "The value of the variable `name`, looking outward from `env`.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| symbol(rt, args[0]).and_then(|name| value_of(rt, args[1], name))),
    },
    Primitive {
        usage: "(bind-in-scope env name pred value)",
        signature: "(-> (list-pred <env> (or-pred <string> <symbol>) <pred> <top>) <top>)",
        doc: "Checks `value` against `pred`, binds `name` to it in `env` itself, and gives it.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::BindInScope),
        body: Body::Control(bind_in_scope),
    },
    Primitive {
        usage: "(%new-scope position name box ...)",
        signature: "(-> (list*-pred <top> <top>) <env>)",
        doc: "A scope of these variables, inside the one that is current at `position`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::NewScope),
        body: Body::Plain(|rt, args| {
            let mut bindings = Map::default();
            for pair in args[1..].chunks_exact(2) {
                bindings.insert(pair[0], pair[1]);
            }
            Ok(rt.new_scope(args[0], bindings))
        }),
    },
    Primitive {
        usage: "(%new-position env)",
        signature: "(-> (list-pred <env>) <cell>)",
        doc: "A position that `push-scope` can move.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::NewPosition),
        body: Body::Plain(|rt, args| Ok(rt.new_position(args[0]))),
    },
    Primitive {
        usage: "(%scope-at position)",
        signature: "(-> (list-pred <top>) <env>)",
        doc: "The scope that is now current at `position`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::ScopeAt),
        body: Body::Plain(|rt, args| Ok(rt.scope_at(args[0]))),
    },
    Primitive {
        usage: "(%look-up position name misplaced?)",
        signature: "(-> (list-pred <top> <symbol> <boolean>) <top>)",
        doc: "The value of a variable. With `misplaced?`, an `unbound` failure suggests `begin`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::LookUp),
        body: Body::Plain(|rt, args| {
            value_of(rt, args[0], args[1]).map_err(|failure| match failure.kind {
                FailureKind::Unbound if args[2].is_true() => failure.with_help(BEGIN_HELP),
                _ => failure,
            })
        }),
    },
    Primitive {
        usage: "(%find-variable position name)",
        signature: "(-> (list-pred <top> <symbol>) <cell>)",
        doc: "The binding of a variable.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::FindVariable),
        body: Body::Plain(|rt, args| rt.find_variable(args[0], args[1])),
    },
    Primitive {
        usage: "(%at-position position value)",
        signature: "(-> (list-pred <top> <top>) <top>)",
        doc: "`value`; or, for a primop that depends on where it stands, a callable that stands at `position`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::AtPosition),
        body: Body::Control(positioned::at_position),
    },
    Primitive {
        usage: "(%call-at position primop x ...)",
        signature: "(-> (list*-pred <top> <primop> <top>) <top>)",
        doc: "Calls `primop` as if its name were written at `position`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::CallAt),
        body: Body::Control(positioned::call_at),
    },
];

/// The symbol for a name that may be a string.
fn symbol(rt: &mut Runtime, name: Value) -> Fallible<Value> {
    let Some(text) = rt.heap.string(name).map(str::to_owned) else { return Ok(name) };
    rt.afford_text(text.len())?;
    Ok(rt.heap.intern(&text))
}

fn value_of(rt: &mut Runtime, position: Value, name: Value) -> Fallible<Value> {
    rt.find_variable(position, name).map(|binding| rt.heap.field(binding, CELL_CONTENT))
}

fn bind_in_scope(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (env, name, pred) = (args[0], symbol(&mut vm.rt, args[1])?, args[2]);
    let subject = Subject::Variable { name };
    vm.enforce_then(Pred::known(pred), args[3], subject, &[env, name, pred], |vm, saved, value| {
        vm.bind_in_scope(saved[0], saved[1], Pred::known(saved[2]), value)?;
        Ok(Request::Return(value))
    })
}
