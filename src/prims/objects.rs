//! Objects: mutable, with fields that are added by name. `model/objects.rs` has their layout.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{Failure, FailureKind, Intrinsic, OBJECT_CLASS, object_fields};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-object class)",
        signature: "(-> (list-pred <top>) <object>)",
        doc: "An object with no fields. `class` is any value, such as a name or an object of methods.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::NewObject),
        body: Body::Plain(|rt, args| Ok(rt.new_object(args[0]))),
    },
    Primitive {
        usage: "(object-class object)",
        signature: "(-> (list-pred <object>) <top>)",
        doc: "The class that the object was made with.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::ObjectClass),
        body: Body::Plain(|rt, args| Ok(rt.heap.field(args[0], OBJECT_CLASS))),
    },
    Primitive {
        usage: "(object-ref object name [default])",
        signature: "(-> (or-pred (list-pred <object> <symbol>) (list-pred <object> <symbol> <top>)) <top>)",
        doc: "The value of a field. If it is missing: `default`, or a `range` failure whose value is `name`.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::ObjectRef),
        body: Body::Plain(|rt, args| {
            rt.object_ref(args[0], args[1]).or(args.get(2).copied()).ok_or_else(|| missing(rt, args[1]))
        }),
    },
    Primitive {
        usage: "(object-has? object name)",
        signature: "(-> (list-pred <object> <symbol>) <boolean>)",
        doc: "Whether the object has this field.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::ObjectHas),
        body: Body::Plain(|rt, args| Ok(Value::boolean(rt.object_ref(args[0], args[1]).is_some()))),
    },
    Primitive {
        usage: "(object-set! object name x)",
        signature: "(-> (list-pred <object> <symbol> <top>) <top>)",
        doc: "Stores `x` in a field, which is added if need be, and gives it.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::ObjectSet),
        body: Body::Plain(|rt, args| rt.object_set(args[0], args[1], args[2]).map(|()| args[2])),
    },
    Primitive {
        usage: "(object-remove! object name)",
        signature: "(-> (list-pred <object> <symbol>) <undefined>)",
        doc: "Takes a field away, if it is there.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| rt.object_remove(args[0], args[1]).map(|()| Value::UNDEFINED)),
    },
    Primitive {
        usage: "(object->list object)",
        signature: "(-> (list-pred <object>) (elt-pred (list-pred <symbol> <top>)))",
        doc: "Each field as `(name value)`, in the order that they were added.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let fields: Vec<_> = object_fields(&rt.heap, args[0]).collect();
            rt.afford_list(3 * fields.len())?;
            Ok(fields.into_iter().fold(Value::NIL, |later, (name, value)| {
                let field = rt.heap.list(&[name, value]);
                rt.heap.cons(field, later)
            }))
        }),
    },
];

#[cold]
fn missing(rt: &Runtime, name: Value) -> Box<Failure> {
    Failure::new(FailureKind::Range, format!("the object has no field `{}`", rt.brief(name, 60))).about(name)
}
