//! Failures and callables as data, so that a language can put them into its own words.

use super::{Body, Effect, Primitive};
use crate::heap::{Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::{Arity, Combination, Failure, Fallible, Message, Subject};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(failure-callee failure)",
        signature: "(-> (list-pred <failure>) (or-pred <callable> <undefined>))",
        doc: "The callable that refused its arguments, or their count.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            Ok(match &rt.heap.get::<Failure>(args[0]).message {
                Message::WrongCount { callee, .. } | Message::Check(Subject::Argument { callee, .. })
                    if callee.is_in(Kinds::CALLABLE) =>
                {
                    *callee
                }
                Message::NoMethod(candidates) | Message::Tie(candidates) => candidates.generic,
                _ => Value::UNDEFINED,
            })
        }),
    },
    Primitive {
        usage: "(failure-count failure)",
        signature: "(-> (list-pred <failure>) (or-pred <integer> <undefined>))",
        doc: "How many arguments were given to a callable that does not take so many.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| match rt.heap.get::<Failure>(args[0]).message {
            Message::WrongCount { given, .. } => Ok(Value::count(given)),
            _ => Ok(Value::UNDEFINED),
        }),
    },
    Primitive {
        usage: "(failure-name failure)",
        signature: "(-> (list-pred <failure>) (or-pred <symbol> <undefined>))",
        doc: "The variable that has no value or refused one, or the function whose result was refused.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| match rt.heap.get::<Failure>(args[0]).message {
            Message::Unbound(name)
            | Message::Check(Subject::Variable { name } | Subject::Result { name }) => {
                Ok(symbol_or_undefined(rt, name))
            }
            _ => Ok(Value::UNDEFINED),
        }),
    },
    Primitive {
        usage: "(failure-place failure)",
        signature: "(-> (list-pred <failure>) (or-pred <object> <undefined>))",
        doc: "Where it happened, as a place.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let span = rt.heap.get::<Failure>(args[0]).span;
            Ok(span.map_or(Value::UNDEFINED, |span| rt.new_place(span)))
        }),
    },
    Primitive {
        usage: "(failure-trace failure)",
        signature: "(-> (list-pred <failure>) (elt-pred (list-pred <object> (or-pred <symbol> <undefined>))))",
        doc: "The innermost calls that were under way, up to 12: each one's place, and the name of the \
              function that holds it.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(trace),
    },
    Primitive {
        usage: "(callable-name f)",
        signature: "(-> (list-pred <callable>) (or-pred <string> <undefined>))",
        doc: "The name that `f` was defined or bound with. A curried callable has that of what it calls.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| name(rt, args[0])),
    },
    Primitive {
        usage: "(callable-arity f)",
        signature: "(-> (list-pred <callable>) (list-pred <integer> (or-pred <integer> (eq-pred #f))))",
        doc: "The least and the most arguments that `f` takes; `#f` is no bound.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let Arity { required, has_rest } = rt.arity_of(args[0]);
            let most = if has_rest { rt.most_arguments(args[0]) } else { Some(required) };
            Ok(rt.heap.list(&[Value::count(required), most.map_or(Value::FALSE, Value::count)]))
        }),
    },
];

fn symbol_or_undefined(rt: &Runtime, name: Value) -> Value {
    rt.heap.symbol_name(name).map_or(Value::UNDEFINED, |_| name)
}

fn trace(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (calls, rt) = (vm.trace_of(vm.rt.heap.get(args[0])), &mut vm.rt);
    rt.meter.charge(calls.len())?;
    let entries: Vec<Value> = (calls.iter())
        .map(|call| {
            let entry = [rt.new_place(call.span), symbol_or_undefined(rt, call.function)];
            rt.heap.list(&entry)
        })
        .collect();
    Ok(Request::Return(rt.heap.list(&entries)))
}

fn name(rt: &mut Runtime, mut callable: Value) -> Fallible<Value> {
    while Combination::of(&rt.heap, callable).is_some_and(|how| how != Combination::Composed) {
        rt.meter.charge(1)?;
        callable = rt.heap.field(callable, Combination::CALLEE);
    }
    let Some(name) = rt.name_of(callable).map(str::to_owned) else { return Ok(Value::UNDEFINED) };
    rt.afford_text(name.len()).map(|()| rt.heap.new_string(name))
}
