//! Raising, catching, repairing and reading failures.

use super::{Body, Effect, Primitive};
use crate::explain::{Explanation, explain};
use crate::heap::Value;
use crate::machine::Request;
use crate::model::{Failure, FailureKind, Fallible, Intrinsic};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(fail x)",
        signature: "(-> (list-pred <top>) <bottom>)",
        doc: "Raises `x` if it is a failure, or else an `error` failure whose value is `x`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            let failure = vm.as_failure(args[0]);
            vm.raise(failure)
        }),
    },
    Primitive {
        usage: "(error template x ...)",
        signature: "(-> (list*-pred <top> <top>) <bottom>)",
        doc: "Raises an `error` failure, with a message made as by `format`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(error),
    },
    Primitive {
        usage: "(assert ok template x ...)",
        signature: "(-> (list*-pred <top> <top>) (eq-pred #t))",
        doc: "Gives `#t` if `ok` is `#t` itself, and otherwise does as `error` does. The template may be left out.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Assert),
        body: Body::Plain(|rt, args| match args {
            [Value::TRUE, ..] => Ok(Value::TRUE),
            [_] => Err(Failure::new(FailureKind::Error, "an assertion failed")),
            _ => error(rt, &args[1..]),
        }),
    },
    Primitive {
        usage: "(with-failure handler thunk)",
        signature: "(-> (list-pred <callable> <callable>) <top>)",
        doc: "Calls `thunk`. If it fails, cuts K back and calls `(handler failure)` in tail position.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::WithFailure),
        body: Body::Control(|vm, args| vm.with_failure(args[0], args[1])),
    },
    Primitive {
        usage: "(with-repair repairer thunk)",
        signature: "(-> (list-pred <callable> <callable>) <top>)",
        doc: "Calls `thunk`. Where a check fails, `(repairer failure)` gives a value to try instead.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.with_repair(args[0], args[1])),
    },
    Primitive {
        usage: "(failure-continuation)",
        signature: "(-> (list-pred) <continuation>)",
        doc: "The one-shot continuation that fails straight to the innermost `with-failure`.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, _| Ok(Request::Return(vm.failure_continuation()))),
    },
    Primitive {
        usage: "(failure-kind failure)",
        signature: "(-> (list-pred <failure>) <symbol>)",
        doc: "What went wrong, such as `predicate` or `range`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let kind = known(rt, args).kind;
            Ok(rt.heap.intern(kind.name()))
        }),
    },
    Primitive {
        usage: "(failure-message failure)",
        signature: "(-> (list-pred <failure>) <string>)",
        doc: "What went wrong, in words.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let Explanation { message, notes, .. } = explain(rt, &known(rt, args).clone());
            // Composing words is slower than copying them.
            rt.work(notes.iter().map(String::len).sum::<usize>() / 8 + message.len().min(400) / 8)?;
            rt.afford_text(message.len())?;
            Ok(rt.heap.new_string(message))
        }),
    },
    Primitive {
        usage: "(failure-value failure)",
        signature: "(-> (list-pred <failure>) <top>)",
        doc: "The offending value, or `*undefined*`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(known(rt, args).value)),
    },
    Primitive {
        usage: "(failure-pred failure)",
        signature: "(-> (list-pred <failure>) (or-pred <pred> <undefined>))",
        doc: "The predicate that the value did not satisfy.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(known(rt, args).pred.map_or(Value::UNDEFINED, Value::from))),
    },
    Primitive {
        usage: "(failure-blame failure)",
        signature: "(-> (list-pred <failure>) (or-pred <symbol> <undefined>))",
        doc: "For a failed check: `caller`, `callee` or `value`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            Ok(known(rt, args).blame.map_or(Value::UNDEFINED, |blame| rt.heap.intern(blame.name())))
        }),
    },
    Primitive {
        usage: "(failure-location failure)",
        signature: "(-> (list-pred <failure>) (or-pred <string> <undefined>))",
        doc: "Where it happened, as `\"file:line:column\"`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let location = known(rt, args).span.map(|span| span.location(&rt.heap));
            Ok(location.map_or(Value::UNDEFINED, |location| rt.heap.new_string(location)))
        }),
    },
];

fn known<'a>(rt: &'a Runtime, args: &[Value]) -> &'a Failure {
    rt.heap.get(args[0])
}

fn error(rt: &mut Runtime, args: &[Value]) -> Fallible<Value> {
    Err(Failure::new(FailureKind::Error, rt.format(args[0], &args[1..])?))
}
