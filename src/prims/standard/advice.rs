//! What the `advice` module needs of a generic function.

use smallvec::SmallVec;

use crate::heap::Value;
use crate::machine::{Body, Primitive, Request};
use crate::model::{Advice, Effect, Generic};
use crate::pred::Family;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%advice:of generic)",
        signature: "(-> (list-pred <generic>) <list>)",
        doc: "Its list of advice.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            Ok(rt.heap.get::<Generic>(args[0]).advice.map_or(Value::NIL, |it| it.list))
        }),
    },
    Primitive {
        usage: "(%advice:install! generic list combiner)",
        signature: "(-> (list-pred <generic> <list> (or-pred <callable> (eq-pred #f))) <generic>)",
        doc: "Has every call of `generic` go to `combiner`; or, for `#f`, to its methods again.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            let advice = args[2].is_true().then(|| Advice { list: args[1], combiner: vm.rt.method(args[2]) });
            vm.rt.advise(args[0], advice);
            vm.methods_changed(args[0]);
            Ok(Request::Return(args[0]))
        }),
    },
    Primitive {
        usage: "(%advice:call-method generic args)",
        signature: "(-> (list-pred <generic> <list>) <top>)",
        doc: "Calls the most specific method, with no advice.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            let arguments: SmallVec<[Value; 4]> = vm.rt.heap.items(args[1]).collect();
            vm.rt.afford_list(arguments.len())?;
            vm.dispatch(Family { generic: args[0], after: Some(args[0]) }, &arguments)
        }),
    },
];
