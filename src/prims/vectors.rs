//! Vectors: mutable, stretchable, and checked like cells.
//!
//! Checking a value may run DPVML, which may change the vector meanwhile. So a store looks at the
//! vector again once its check has passed.

use super::{Body, Effect, Primitive};
use crate::heap::{Heap, VECTOR_PRED, Value};
use crate::machine::{Request, Sequel, Vm};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Pred, Subject, clamped};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-vector pred length fill)",
        signature: "(-> (list-pred <pred> <integer> <top>) <vector>)",
        doc: "A vector of `length` times `fill`, whose elements must always satisfy `pred`, as `fill` must.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::NewVector),
        body: Body::Shortcut(
            |rt, args| {
                rt.quick_check(Pred::known(args[0]), args[2])?
                    .then(|| filled(rt, Pred::known(args[0]), args[1], args[2]).ok())?
            },
            |vm, args| {
                vm.enforce_then(Pred::known(args[0]), args[2], ELEMENT, &args[..2], |vm, saved, fill| {
                    filled(&mut vm.rt, Pred::known(saved[0]), saved[1], fill).map(Request::Return)
                })
            },
        ),
    },
    Primitive {
        usage: "(vector x ...)",
        signature: "(-> (elt-pred <top>) <vector>)",
        doc: "A vector of the arguments, with the predicate `<top>`.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::Vector),
        body: Body::Plain(|rt, args| Ok(rt.new_top_vector(args))),
    },
    Primitive {
        usage: "(vector-length vector)",
        signature: "(-> (list-pred <vector>) <integer>)",
        doc: "The number of elements.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorLength),
        body: Body::Plain(|rt, args| Ok(Value::count(rt.heap.vector_length(args[0])))),
    },
    Primitive {
        usage: "(vector-ref vector index)",
        signature: "(-> (list-pred <vector> <integer>) <top>)",
        doc: "The element at `index`, counted from 0.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorRef),
        body: Body::Plain(|rt, args| Ok(items(&rt.heap, args[0])[position(rt, args[0], args[1])?])),
    },
    Primitive {
        usage: "(vector-set! vector index x)",
        signature: "(-> (list-pred <vector> <integer> <top>) <top>)",
        doc: "Checks `x`, stores it at `index`, and gives it.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorSet),
        body: Body::Control(|vm, args| {
            position(&vm.rt, args[0], args[1])?;
            check_then(vm, &args[..2], args[2], store)
        }),
    },
    Primitive {
        usage: "(vector-push! vector x)",
        signature: "(-> (list-pred <vector> <top>) <top>)",
        doc: "Checks `x`, adds it at the end, and gives it.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorPush),
        body: Body::Shortcut(push_at_once, |vm, args| check_then(vm, &args[..1], args[1], push)),
    },
    Primitive {
        usage: "(%push! vector x)",
        signature: "(-> (list-pred <vector> <top>) <top>)",
        doc: "`vector-push!`, for an `x` that has passed.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::Push),
        body: Body::Plain(|rt, args| pushed(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(vector-pop! vector)",
        signature: "(-> (list-pred <vector>) <top>)",
        doc: "Removes the last element, and gives it.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let last = rt.heap.pop_element(args[0]);
            last.ok_or_else(|| {
                Failure::new(FailureKind::Range, "an empty vector has nothing to pop").about(args[0])
            })
        }),
    },
    Primitive {
        usage: "(vector-pred vector)",
        signature: "(-> (list-pred <vector>) <pred>)",
        doc: "The predicate that every element is checked by.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.heap.field(args[0], VECTOR_PRED))),
    },
    Primitive {
        usage: "(vector->list vector)",
        signature: "(-> (list-pred <vector>) <list>)",
        doc: "The present elements, as a list.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorToList),
        body: Body::Plain(|rt, args| {
            let items = items(&rt.heap, args[0]).to_vec();
            rt.afford_list(items.len())?;
            Ok(rt.heap.list(&items))
        }),
    },
    Primitive {
        usage: "(list->vector list)",
        signature: "(-> (list-pred <list>) <vector>)",
        doc: "A vector of the elements, with the predicate `<top>`.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let mut items = Vec::with_capacity(rt.length(args[0])?);
            items.extend(rt.heap.items(args[0]));
            Ok(rt.new_top_vector(&items))
        }),
    },
];

const ELEMENT: Subject = Subject::Value("the value for a vector");

fn position(rt: &Runtime, vector: Value, index: Value) -> Fallible<usize> {
    rt.position(index, "vector", rt.heap.vector_length(vector))
}

fn filled(rt: &mut Runtime, pred: Pred, length: Value, fill: Value) -> Fallible<Value> {
    const ELEMENTS_PER_STEP: usize = 16;
    let Ok(count) = usize::try_from(clamped(&rt.heap, length)) else {
        let text = format!("a vector cannot have the length {}", rt.brief(length, 40));
        return Err(Failure::new(FailureKind::Range, text).about(length));
    };
    rt.reserve(count.saturating_mul(size_of::<Value>()))?;
    rt.meter.charge(count / ELEMENTS_PER_STEP)?;
    let accepted = rt.accepted_kinds(pred);
    Ok(rt.heap.new_vector(count, fill, pred.value(), accepted))
}

/// Checks `value` for the vector that comes first in `saved`.
fn check_then(vm: &mut Vm, saved: &[Value], value: Value, sequel: Sequel) -> Fallible<Request> {
    let pred = vm.rt.heap.field(saved[0], VECTOR_PRED);
    vm.enforce_then(Pred::known(pred), value, ELEMENT, saved, sequel)
}

fn store(vm: &mut Vm, saved: &[Value], value: Value) -> Fallible<Request> {
    let position = position(&vm.rt, saved[0], saved[1])?;
    vm.rt.heap.set_element(saved[0], position, value);
    Ok(Request::Return(value))
}

fn push_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let pred = Pred::known(rt.heap.field(args[0], VECTOR_PRED));
    if !rt.quick_check(pred, args[1])? {
        return None;
    }
    pushed(rt, args[0], args[1]).ok()
}

fn push(vm: &mut Vm, saved: &[Value], value: Value) -> Fallible<Request> {
    pushed(&mut vm.rt, saved[0], value).map(Request::Return)
}

fn pushed(rt: &mut Runtime, vector: Value, value: Value) -> Fallible<Value> {
    rt.reserve(rt.heap.growth(vector).unwrap_or(0) * size_of::<Value>())?;
    rt.heap.push_element(vector, value);
    Ok(value)
}

fn items(heap: &Heap, vector: Value) -> &[Value] {
    heap.vector(vector).expect("the value's kind was checked")
}
