//! Escapes, delimited continuations and cleanups.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::machine::Request;
use crate::model::Intrinsic;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(call/ec f)",
        signature: "(-> (list-pred <callable>) <top>)",
        doc: "Calls `f` with a one-shot escape, which is good until this call ends.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::CallEc),
        body: Body::Control(|vm, args| vm.with_escape(args[0])),
    },
    Primitive {
        usage: "(continuation-copy k)",
        signature: "(-> (list-pred <continuation>) <continuation>)",
        doc: "An independent one-shot copy of a segment.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.copy_continuation(args[0]).map(Request::Return)),
    },
    Primitive {
        usage: "(continuation-compile k)",
        signature: "(-> (list-pred <continuation>) <closure>)",
        doc: "Spends `k`, and gives a closure that does the same any number of times.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.compile_continuation(args[0]).map(Request::Return)),
    },
    Primitive {
        usage: "(continuation->list k)",
        signature: "(-> (list-pred <continuation>) (elt-pred <continuation>))",
        doc: "Spends `k`, and lists its frames as reusable values, innermost first.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.list_continuation(args[0]).map(Request::Return)),
    },
    Primitive {
        usage: "(list->continuation frames)",
        signature: "(-> (list-pred (elt-pred <callable>)) <continuation>)",
        doc: "A one-shot made of frames and one-argument callables, innermost first.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| vm.continuation_of(args[0]).map(Request::Return)),
    },
    Primitive {
        usage: "(continuation-spent? k)",
        signature: "(-> (list-pred <continuation>) <boolean>)",
        doc: "Whether calling `k` would now be a `continuation` failure.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| Ok(Request::Return(Value::boolean(vm.is_spent(args[0]))))),
    },
    Primitive {
        usage: "(%reset thunk)",
        signature: "(-> (list-pred <callable>) <top>)",
        doc: "The `reset` form.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Reset),
        body: Body::Control(|vm, args| vm.call_delimited(args[0])),
    },
    Primitive {
        usage: "(%shift receiver)",
        signature: "(-> (list-pred <callable>) <top>)",
        doc: "The `shift` form.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Shift),
        body: Body::Control(|vm, args| vm.shift(args[0])),
    },
    Primitive {
        usage: "(%unwind-protect thunk cleanup)",
        signature: "(-> (list-pred <callable> <callable>) <top>)",
        doc: "The `unwind-protect` form.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::UnwindProtect),
        body: Body::Written(
            "(lambda (thunk cleanup) (let ((value (%protect thunk cleanup))) (begin (cleanup) value)))",
        ),
    },
    Primitive {
        usage: "(%protect thunk cleanup)",
        signature: "(-> (list-pred <callable> <callable>) <top>)",
        doc: "Calls `thunk`, and `cleanup` only if that fails or escapes.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::Protect),
        body: Body::Control(|vm, args| vm.with_cleanup(args[1], args[0])),
    },
];
