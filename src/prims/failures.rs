//! Raising, catching, repairing and reading failures.

use super::{Body, Effect, Primitive};
use crate::explain::{Explanation, explain};
use crate::heap::{Kind, Value};
use crate::machine::{Allowance, Request, Vm};
use crate::model::{Dict, Failure, FailureKind, Fallible, Intrinsic, clamped};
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
        usage: "(new-failure kind message [place [x]])",
        signature: "(-> (or-pred (list-pred <symbol> <string>) (list-pred <symbol> <string> <object>) \
                    (list-pred <symbol> <string> <object> <top>)) <failure>)",
        doc: "A failure of any kind but `limit`, for `fail` to raise. It lies at `place`, by default that \
              of this call, and its value is `x`.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(new_failure),
    },
    Primitive {
        usage: "(with-limits limits thunk)",
        signature: "(-> (list-pred <dict> <callable>) <top>)",
        doc: "Calls `thunk` on a budget of `steps`, `memory` or `depth`, the keys of `limits`. Using it up \
              is a `limit` failure that can be caught outside this call.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            let allowance = allowance(&mut vm.rt, args[0])?;
            vm.with_limits(allowance, args[1])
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
        intrinsic: Some(Intrinsic::WithRepair),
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

fn new_failure(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    use FailureKind::*;
    const KINDS: [FailureKind; 11] =
        [Predicate, Arity, Call, Unbound, Range, Error, Dispatch, Continuation, Deadlock, Syntax, Io];
    let rt = &vm.rt;
    let Some(kind) = KINDS.into_iter().find(|kind| rt.heap.symbol_name(args[0]) == Some(kind.name())) else {
        let text = format!("a program cannot make a failure of the kind `{}`", rt.brief(args[0], 40));
        let help = format!("the kinds are {}", KINDS.map(FailureKind::name).join(", "));
        return Err(Failure::new(Range, text).about(args[0]).with_help(help));
    };
    let (message, span) = (rt.heap.text(args[1]), args.get(2).map(|&place| rt.span_of(place)).transpose()?);
    rt.afford_text(message.len())?;
    let failure =
        Failure::new(kind, message).at(span).about(args.get(3).copied().unwrap_or(Value::UNDEFINED));
    Ok(Request::Return(vm.new_failure(failure)))
}

fn allowance(rt: &mut Runtime, limits: Value) -> Fallible<Allowance> {
    let mut allowance = Allowance { steps: u64::MAX, memory: u64::MAX, depth: u64::MAX };
    rt.meter.charge(Dict::known(limits).size(&rt.heap))?;
    for entry in Dict::known(limits).entries(&rt.heap) {
        let refuse = |value: Value, wanted: &str| {
            let text = format!("`with-limits` wants {wanted}, but got {}", rt.brief(value, 40));
            Failure::new(FailureKind::Range, text).about(value)
        };
        let limit = match rt.heap.symbol_name(entry.key) {
            Some("steps") => &mut allowance.steps,
            Some("memory") => &mut allowance.memory,
            Some("depth") => &mut allowance.depth,
            _ => return Err(refuse(entry.key, "the keys `steps`, `memory` and `depth`")),
        };
        let amount = (entry.value.kind() == Kind::Integer).then(|| clamped(&rt.heap, entry.value));
        *limit = (amount.and_then(|amount| amount.try_into().ok()))
            .ok_or_else(|| refuse(entry.value, "an integer that is not negative"))?;
    }
    Ok(allowance)
}
