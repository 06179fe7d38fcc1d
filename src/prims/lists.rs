//! Lists. They are immutable and always proper. The primitives that call a function for each
//! element are in the prelude.

use super::{Body, Effect, Primitive};
use crate::heap::{Heap, Value};
use crate::model::{
    Failure, FailureKind, Fallible, Intrinsic, PAIR_BYTES, PAIRS_PER_STEP, Subject, Vectors, afford, big,
    clamped, words,
};
use crate::syntax::Runtime;

const VALUE_OF_LIST: &str = "(-> (list-pred <list>) <top>)";
const LIST_OF_LIST: &str = "(-> (list-pred <list>) <list>)";
const PART_OF_LIST: &str = "(-> (list-pred <list> <integer>) <list>)";
const TEST: &str = "(-> (list-pred <top>) <boolean>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(list x ...)",
        signature: "(-> (elt-pred <top>) <list>)",
        doc: "A list of the arguments.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::List),
        body: Body::Plain(|rt, args| Ok(rt.heap.list(args))),
    },
    Primitive {
        usage: "(cons x list)",
        signature: "(-> (list-pred <top> <list>) <list>)",
        doc: "`list` with `x` in front.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Cons),
        body: Body::Plain(|rt, args| Ok(rt.heap.cons(args[0], args[1]))),
    },
    Primitive {
        usage: "(list? x)",
        signature: TEST,
        doc: "Whether `x` is a list.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::IsList),
        body: Body::Plain(|_, args| Ok(Value::boolean(args[0].is_pair() || args[0].is_empty_list()))),
    },
    Primitive {
        usage: "(null? x)",
        signature: TEST,
        doc: "Whether `x` is the empty list.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::IsNull),
        body: Body::Plain(|_, args| Ok(Value::boolean(args[0].is_empty_list()))),
    },
    Primitive {
        usage: "(car list)",
        signature: VALUE_OF_LIST,
        doc: "The first element.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Car),
        body: Body::Plain(|rt, args| Ok(split_at(rt, args[0], 0, "car")?.0)),
    },
    Primitive {
        usage: "(cdr list)",
        signature: LIST_OF_LIST,
        doc: "All but the first element.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Cdr),
        body: Body::Plain(|rt, args| Ok(split_at(rt, args[0], 0, "cdr")?.1)),
    },
    Primitive {
        usage: "(cadr list)",
        signature: VALUE_OF_LIST,
        doc: "The second element.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Cadr),
        body: Body::Plain(|rt, args| Ok(split_at(rt, args[0], 1, "cadr")?.0)),
    },
    Primitive {
        usage: "(cddr list)",
        signature: LIST_OF_LIST,
        doc: "All but the first two elements.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Cddr),
        body: Body::Plain(|rt, args| Ok(split_at(rt, args[0], 1, "cddr")?.1)),
    },
    Primitive {
        usage: "(caddr list)",
        signature: VALUE_OF_LIST,
        doc: "The third element.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::Caddr),
        body: Body::Plain(|rt, args| Ok(split_at(rt, args[0], 2, "caddr")?.0)),
    },
    Primitive {
        usage: "(list-ref list index)",
        signature: "(-> (list-pred <list> <integer>) <top>)",
        doc: "The element at `index`, counted from 0.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::ListRef),
        body: Body::Plain(|rt, args| list_ref(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(take list count)",
        signature: PART_OF_LIST,
        doc: "The first `count` elements. A list that is too short is a `range` failure.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Take),
        body: Body::Plain(|rt, args| {
            let (count, _) = skip(rt, args[0], args[1], "take")?;
            rt.afford_list(count)?;
            Ok(copy_onto(&mut rt.heap, args[0], count, Value::NIL))
        }),
    },
    Primitive {
        usage: "(drop list count)",
        signature: PART_OF_LIST,
        doc: "All but the first `count` elements, likewise.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Drop),
        body: Body::Plain(|rt, args| Ok(skip(rt, args[0], args[1], "drop")?.1)),
    },
    Primitive {
        usage: "(last list)",
        signature: VALUE_OF_LIST,
        doc: "The last element.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let (first, rest) = split_at(rt, args[0], 0, "last")?;
            let (length, last) = rt.heap.items(rest).fold((1, first), |(length, _), item| (length + 1, item));
            rt.meter.charge(length / PAIRS_PER_STEP).map(|()| last)
        }),
    },
    Primitive {
        usage: "(length list)",
        signature: "(-> (list-pred <list>) <integer>)",
        doc: "The number of elements.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Length),
        body: Body::Plain(|rt, args| rt.length(args[0]).map(Value::count)),
    },
    Primitive {
        usage: "(reverse list)",
        signature: LIST_OF_LIST,
        doc: "The elements in the opposite order.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Reverse),
        body: Body::Plain(|rt, args| reverse(rt, args[0])),
    },
    Primitive {
        usage: "(append list ...)",
        signature: "(-> (elt-pred <list>) <list>)",
        doc: "The elements of each list in turn.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Append),
        body: Body::Plain(append),
    },
    Primitive {
        usage: "(range from to)",
        signature: "(-> (list-pred <integer> <integer>) (elt-pred <integer>))",
        doc: "The integers from `from` up to, but not including, `to`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::Range),
        body: Body::Plain(|rt, args| range(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(member x list)",
        signature: "(-> (list-pred <top> <list>) (or-pred <list> (eq-pred #f)))",
        doc: "The tail of `list` that starts at the first element `equal?` to `x`, or `#f`.",
        effect: Effect::Compares,
        intrinsic: Some(Intrinsic::Member),
        body: Body::Plain(|rt, args| member(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(assoc key entries)",
        signature: "(-> (list-pred <top> (elt-pred <list>)) (or-pred <list> (eq-pred #f)))",
        doc: "The first of `entries` whose first element is `equal?` to `key`, or `#f`.",
        effect: Effect::Compares,
        intrinsic: None,
        body: Body::Plain(|rt, args| assoc(rt, args[0], args[1])),
    },
];

/// The element at `index` and the list after it, for the primitive `name`.
#[inline]
fn split_at(rt: &Runtime, list: Value, index: usize, name: &str) -> Fallible<(Value, Value)> {
    let found = (0..index).fold(rt.heap.pair(list), |pair, _| rt.heap.pair(pair?.1));
    found.ok_or_else(|| {
        let text = match index {
            0 => format!("the empty list has no `{name}`"),
            _ => format!("{} is too short to have a `{name}`", rt.brief(list, 60)),
        };
        Failure::new(FailureKind::Range, text).about(list)
    })
}

fn list_ref(rt: &mut Runtime, list: Value, index: Value) -> Fallible<Value> {
    let position = usize::try_from(clamped(&rt.heap, index)).unwrap_or(usize::MAX);
    let Some(element) = rt.heap.items(list).nth(position) else {
        let length = rt.length(list)?;
        return Err(rt.out_of_range(index, "list", length));
    };
    rt.meter.charge(position / PAIRS_PER_STEP)?;
    Ok(element)
}

/// The number `count`, and what follows so many elements, for the primitive `name`.
fn skip(rt: &Runtime, list: Value, count: Value, name: &str) -> Fallible<(usize, Value)> {
    let wanted = usize::try_from(clamped(&rt.heap, count)).unwrap_or(usize::MAX);
    let Some(rest) = (0..wanted).try_fold(list, |list, _| Some(rt.heap.pair(list)?.1)) else {
        let text = format!("cannot {name} {} of a list of length {}", rt.brief(count, 40), rt.length(list)?);
        return Err(Failure::new(FailureKind::Range, text).about(count));
    };
    rt.meter.charge(wanted / PAIRS_PER_STEP)?;
    Ok((wanted, rest))
}

fn reverse(rt: &mut Runtime, list: Value) -> Fallible<Value> {
    let (reversed, length) = rt.heap.reversed(list, usize::MAX, Value::NIL);
    rt.meter.charge(length / PAIRS_PER_STEP).map(|()| reversed)
}

fn append(rt: &mut Runtime, lists: &[Value]) -> Fallible<Value> {
    let Some((&last, others)) = lists.split_last() else { return Ok(Value::NIL) };
    let copied = others.iter().try_fold(0, |sum, &list| rt.length(list).map(|length| sum + length))?;
    rt.afford_list(copied)?;
    let heap = &mut rt.heap;
    if copied == 0 {
        // The result must not be `last` itself, which may have marks.
        return Ok(heap.pair(last).map_or(Value::NIL, |(first, rest)| heap.cons(first, rest)));
    }
    Ok(others.iter().rev().fold(heap.plain(last), |tail, &list| copy_onto(heap, list, usize::MAX, tail)))
}

/// At most `count` elements of `list`, and then `tail`.
fn copy_onto(heap: &mut Heap, list: Value, count: usize, tail: Value) -> Value {
    let (reversed, _) = heap.reversed(list, count, Value::NIL);
    heap.reverse_in_place(reversed, tail).0
}

fn range(rt: &mut Runtime, from: Value, to: Value) -> Fallible<Value> {
    if let Some((from, to)) = from.as_fixnum().zip(to.as_fixnum()) {
        rt.afford_list(usize::try_from(to - from).unwrap_or(0))?;
        return Ok(rt.heap.cons_each((from..to).rev().map(|n| Value::from_doubled(2 * n)), Value::NIL));
    }
    afford(rt, 0, words(&rt.heap, from) + words(&rt.heap, to))?;
    let (from, to) = (big(&rt.heap, from).into_owned(), big(&rt.heap, to).into_owned());
    let length = if from < to { usize::try_from(&to - &from).unwrap_or(usize::MAX) } else { 0 };
    // A big integer takes the room of a few pairs, and more for its digits.
    let pairs_each = 4 + from.bits().max(to.bits()) as usize / 8 / PAIR_BYTES;
    rt.afford_list(length.saturating_mul(pairs_each))?;
    Ok((0..length).rev().fold(Value::NIL, |list, offset| {
        let n = rt.heap.new_big_integer(&from + offset);
        rt.heap.cons(n, list)
    }))
}

fn member(rt: &mut Runtime, wanted: Value, list: Value) -> Fallible<Value> {
    Ok(search(rt, wanted, list, |_, element| Some(element))?.unwrap_or(Value::FALSE))
}

fn assoc(rt: &mut Runtime, wanted: Value, entries: Value) -> Fallible<Value> {
    // An entry that is no list ends the search, as if it had the key.
    let key = |heap: &Heap, entry: Value| {
        if entry.is_list() { heap.pair(entry).map(|(key, _)| key) } else { Some(wanted) }
    };
    match search(rt, wanted, entries, key)?.map(|found| rt.heap.field(found, 0)) {
        Some(entry) if !entry.is_pair() => Err(belied_element(rt, entry, "<list>")),
        entry => Ok(entry.unwrap_or(Value::FALSE)),
    }
}

/// The tail of `list` from the first element whose `key` is `equal?` to `wanted`.
#[inline(always)]
fn search(
    rt: &Runtime,
    wanted: Value,
    mut list: Value,
    key: impl Fn(&Heap, Value) -> Option<Value>,
) -> Fallible<Option<Value>> {
    let (is_by_identity, mut passed) = (wanted.is_equal_only_to_itself(), 0);
    while let Some((element, rest)) = rt.heap.pair(list) {
        match key(&rt.heap, element) {
            Some(key) if key == wanted => break,
            Some(key) if !(is_by_identity || key.is_fixnum() && wanted.is_fixnum()) => {
                rt.meter.charge(1)?;
                if rt.is_equal(wanted, key, Vectors::ByContents)? {
                    break;
                }
            }
            _ => {}
        }
        (list, passed) = (rest, passed + 1);
    }
    rt.meter.count(passed / PAIRS_PER_STEP);
    Ok(Some(list).filter(|list| list.is_pair()))
}

/// The failure for an element that is not what a mark on its list claims.
#[cold]
pub fn belied_element(rt: &mut Runtime, element: Value, claim: &str) -> Box<Failure> {
    Failure::check(Subject::Value("an element of the list"), rt.parse_signature(claim), element)
}
