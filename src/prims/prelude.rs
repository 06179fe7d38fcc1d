//! The primitives that call a function for each element of a list.
//!
//! Each is a primop like any other, whose body picks a function of `prelude.dpvml` and calls it.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::machine::{Library, Request, Vm};
use crate::model::Fallible;

static PRELUDE: Library = Library { name: "prelude.dpvml", text: include_str!("prelude.dpvml") };

const QUESTION_ON_LISTS: &str = "(-> (list*-pred <callable> <list> <list>) <boolean>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(map f list more ...)",
        signature: "(-> (list*-pred <callable> <list> <list>) <list>)",
        doc: "What `f` gives for the first elements of the lists, then the second, until the shortest ends.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| across_lists(vm, args, "map-one", "map-many")),
    },
    Primitive {
        usage: "(for-each f list more ...)",
        signature: "(-> (list*-pred <callable> <list> <list>) <undefined>)",
        doc: "Calls `f` as `map` does, for its effects.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| across_lists(vm, args, "for-each-one", "for-each-many")),
    },
    Primitive {
        usage: "(every? f list more ...)",
        signature: QUESTION_ON_LISTS,
        doc: "Whether `f`, called as by `map`, always gives `#t` itself. Stops once that is decided.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| across_lists(vm, args, "every-one?", "every-many?")),
    },
    Primitive {
        usage: "(any? f list more ...)",
        signature: QUESTION_ON_LISTS,
        doc: "Whether `f`, called as by `map`, ever gives `#t` itself. Stops once that is decided.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| across_lists(vm, args, "any-one?", "any-many?")),
    },
    Primitive {
        usage: "(filter keep? list)",
        signature: "(-> (list-pred <callable> <list>) <list>)",
        doc: "The elements for which `keep?` gives anything but `#f`.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| call_prelude(vm, "kept", args)),
    },
    Primitive {
        usage: "(fold f initial list)",
        signature: "(-> (list-pred <callable> <top> <list>) <top>)",
        doc: "Starts with `initial`, and replaces it by `(f so-far element)` for each element in turn.",
        effect: Effect::PureGiven(0),
        intrinsic: None,
        body: Body::Control(|vm, args| call_prelude(vm, "folded", args)),
    },
    Primitive {
        usage: "(sort list less?)",
        signature: "(-> (list-pred <list> <callable>) <list>)",
        doc: "The elements in the order of `less?`. Those that tie keep their order.",
        effect: Effect::PureGiven(1),
        intrinsic: None,
        body: Body::Control(|vm, args| call_prelude(vm, "sorted", args)),
    },
];

/// Calls the prelude's function `name`, loading the prelude first if need be.
fn call_prelude(vm: &mut Vm, name: &'static str, args: &[Value]) -> Fallible<Request> {
    vm.keep_place();
    vm.call_library(&PRELUDE, name, args)
}

/// Most calls pass one list, for which there is a tighter loop.
fn across_lists(
    vm: &mut Vm,
    args: &[Value],
    of_one: &'static str,
    of_many: &'static str,
) -> Fallible<Request> {
    if args.len() == 2 {
        return call_prelude(vm, of_one, args);
    }
    let lists = vm.rt.heap.list(&args[1..]);
    call_prelude(vm, of_many, &[args[0], lists])
}
