//! Vectors: mutable, stretchable, and checked like cells.
//!
//! Checking a value may run DPVML, which may change the vector meanwhile. So a store looks at the
//! vector again once its check has passed.

use super::{Body, Effect, Primitive};
use crate::heap::{Heap, Kinds, Value, Vector};
use crate::machine::{Request, Sequel, Vm};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic, Pred, Subject, clamped};
use crate::pred::Engine;
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-vector pred length fill)",
        signature: "(-> (list-pred <pred> <integer> <top>) <vector>)",
        doc: "A vector of `length` times `fill`, whose elements must always satisfy `pred`.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Control(|vm, args| {
            vm.enforce_then(Pred::known(args[0]), args[2], ELEMENT, &args[..2], |vm, saved, fill| {
                filled(&mut vm.rt, Pred::known(saved[0]), saved[1], fill).map(Request::Return)
            })
        }),
    },
    Primitive {
        usage: "(vector x ...)",
        signature: "(-> (elt-pred <top>) <vector>)",
        doc: "A vector of the arguments, with the predicate `<top>`.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(unconstrained(rt, args.to_vec()))),
    },
    Primitive {
        usage: "(vector-length vector)",
        signature: "(-> (list-pred <vector>) <integer>)",
        doc: "The number of elements.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorLength),
        body: Body::Plain(|rt, args| Ok(Value::count(known(&rt.heap, args[0]).items.len()))),
    },
    Primitive {
        usage: "(vector-ref vector index)",
        signature: "(-> (list-pred <vector> <integer>) <top>)",
        doc: "The element at `index`, counted from 0.",
        effect: Effect::Confined,
        intrinsic: Some(Intrinsic::VectorRef),
        body: Body::Plain(|rt, args| Ok(known(&rt.heap, args[0]).items[position(rt, args[0], args[1])?])),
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
        intrinsic: None,
        body: Body::Shortcut(push_at_once, |vm, args| check_then(vm, &args[..1], args[1], push)),
    },
    Primitive {
        usage: "(vector-pop! vector)",
        signature: "(-> (list-pred <vector>) <top>)",
        doc: "Removes the last element, and gives it.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let last = items_mut(&mut rt.heap, args[0]).pop();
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
        body: Body::Plain(|rt, args| Ok(known(&rt.heap, args[0]).pred)),
    },
    Primitive {
        usage: "(vector->list vector)",
        signature: "(-> (list-pred <vector>) <list>)",
        doc: "The present elements, as a list.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let items = known(&rt.heap, args[0]).items.clone();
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
            Ok(unconstrained(rt, items))
        }),
    },
];

const ELEMENT: Subject = Subject::Value("the value for a vector");

fn known(heap: &Heap, vector: Value) -> &Vector {
    heap.vector(vector).expect("the value's kind was checked")
}

fn items_mut(heap: &mut Heap, vector: Value) -> &mut Vec<Value> {
    &mut heap.vector_mut(vector).expect("the value's kind was checked").items
}

fn position(rt: &Runtime, vector: Value, index: Value) -> Fallible<usize> {
    rt.position(index, "vector", known(&rt.heap, vector).items.len())
}

fn unconstrained(rt: &mut Engine, items: Vec<Value>) -> Value {
    rt.core.heap.new_vector(Vector { items, pred: rt.preds.top.value(), accepted: Kinds::ALL })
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
    Ok(rt.heap.new_vector(Vector { items: vec![fill; count], pred: pred.value(), accepted }))
}

/// Checks `value` for the vector that comes first in `saved`.
fn check_then(vm: &mut Vm, saved: &[Value], value: Value, sequel: Sequel) -> Fallible<Request> {
    let &Vector { pred, accepted, .. } = known(&vm.rt.heap, saved[0]);
    if value.is_in(accepted) {
        return sequel(vm, saved, value);
    }
    vm.enforce_then(Pred::known(pred), value, ELEMENT, saved, sequel)
}

fn store(vm: &mut Vm, saved: &[Value], value: Value) -> Fallible<Request> {
    let position = position(&vm.rt, saved[0], saved[1])?;
    items_mut(&mut vm.rt.heap, saved[0])[position] = value;
    Ok(Request::Return(value))
}

fn push_at_once(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let Vector { items, accepted, .. } = rt.heap.vector_mut(args[0])?;
    (args[1].is_in(*accepted) && items.len() < items.capacity())
        .then(|| items.push(args[1]))
        .and(Some(args[1]))
}

fn push(vm: &mut Vm, saved: &[Value], value: Value) -> Fallible<Request> {
    let (rt, vector) = (&mut vm.rt, saved[0]);
    let items = &known(&rt.heap, vector).items;
    if items.len() == items.capacity() {
        let more = (items.len() / 2).max(4);
        rt.reserve(more * size_of::<Value>())?;
        rt.heap.note_growth(more * size_of::<Value>());
        items_mut(&mut rt.heap, vector).reserve_exact(more);
    }
    items_mut(&mut rt.heap, vector).push(value);
    Ok(Request::Return(value))
}
