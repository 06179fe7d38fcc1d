//! Generic functions, and the primops behind `define-method` and `next-method`.

use smallvec::SmallVec;

use super::{Body, Effect, Primitive};
use crate::heap::{CELL_CONTENT, Kind, Kinds, Value};
use crate::machine::{Request, Vm};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic};
use crate::pred::Family;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-generic name)",
        signature: "(-> (list-pred (or-pred <string> <symbol>)) <generic>)",
        doc: "A generic function with no methods.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.new_generic(args[0]))),
    },
    Primitive {
        usage: "(add-method! generic method)",
        signature: "(-> (list-pred <generic> <callable>) <generic>)",
        doc: "Adds a method, in place of any whose arity and args-pred are equivalent. Gives the generic.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::AddMethod),
        body: Body::Control(|vm, args| vm.add_method(args[0], args[1])),
    },
    Primitive {
        usage: "(remove-method! generic method)",
        signature: "(-> (list-pred <generic> <callable>) <generic>)",
        doc: "Removes that very method, if the generic has it. Gives the generic.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::RemoveMethod),
        body: Body::Control(|vm, args| {
            vm.remove_method(args[0], args[1])?;
            Ok(Request::Return(args[0]))
        }),
    },
    Primitive {
        usage: "(generic-methods generic)",
        signature: "(-> (list-pred <generic>) (elt-pred <callable>))",
        doc: "Its methods, oldest first. One that replaced another stands in its place.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let methods: Vec<Value> = rt.own_methods(args[0]).iter().map(|method| method.callable).collect();
            rt.meter.charge(methods.len())?;
            Ok(rt.heap.list(&methods))
        }),
    },
    Primitive {
        usage: "(%define-method binding name method)",
        signature: "(-> (list-pred <cell> (or-pred <string> <symbol>) <callable>) <generic>)",
        doc: "Adds a method to the generic in a top-scope binding, making it if need be. Gives the generic.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::DefineMethod),
        body: Body::Control(define_method),
    },
    Primitive {
        usage: "(%next-method box method args)",
        signature: "(-> (list-pred <cell> <callable> <list>) <top>)",
        doc: "Dispatches among the methods of the generic in a box that are less specific than this one.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::NextMethod),
        body: Body::Control(next_method),
    },
];

fn define_method(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (binding, name, method) = (args[0], args[1], args[2]);
    let present = vm.rt.heap.field(binding, CELL_CONTENT);
    if present.kind() == Kind::Generic {
        return vm.add_method(present, method);
    }
    let generic = vm.rt.new_generic(name);
    vm.rebind(binding, vm.rt.preds.top, generic)?;
    if !present.is_in(Kinds::CALLABLE) || vm.rt.yields(name, present) {
        return vm.add_method(generic, method);
    }
    vm.then_with(&[method], |vm, saved, generic| vm.add_method(generic, saved[0]));
    vm.add_method(generic, present)
}

fn next_method(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let generic = vm.rt.heap.field(args[0], CELL_CONTENT);
    if generic.kind() != Kind::Generic {
        return Err(Failure::new(FailureKind::Dispatch, "this method's definition was cut short"));
    }
    let arguments: SmallVec<[Value; 4]> = vm.rt.heap.items(args[2]).collect();
    vm.dispatch(Family { generic, after: Some(args[1]) }, &arguments)
}
