//! Dicts: persistent, keyed by `equal?` with vectors taken by identity, and in order of insertion.

use super::{Body, Effect, Primitive};
use crate::heap::{Kinds, Value};
use crate::model::{Dict, Failure, FailureKind, Fallible, Intrinsic, Pred, clamped};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(dict key value ...)",
        signature: "(-> (elt-pred <top>) <dict>)",
        doc: "A dict of each key and the value after it. A key that comes again takes the later value.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::NewDict),
        body: Body::Plain(|rt, args| rt.new_dict(args)),
    },
    Primitive {
        usage: "(dict-ref dict key [default])",
        signature: "(-> (or-pred (list-pred <dict> <top>) (list-pred <dict> <top> <top>)) <top>)",
        doc: "The value for `key`, or else `default`. With neither, a `range` failure.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::DictRef),
        body: Body::Plain(|rt, args| {
            rt.dict_ref(args[0], args[1])?.or(args.get(2).copied()).ok_or_else(|| {
                let text = format!("the dict has no key {}", rt.brief(args[1], 60));
                Failure::new(FailureKind::Range, text).about(args[1])
            })
        }),
    },
    Primitive {
        usage: "(dict-has? dict key)",
        signature: "(-> (list-pred <dict> <top>) <boolean>)",
        doc: "Whether there is a value for `key`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::DictHas),
        body: Body::Plain(|rt, args| Ok(Value::boolean(rt.dict_ref(args[0], args[1])?.is_some()))),
    },
    Primitive {
        usage: "(dict-set dict key value)",
        signature: "(-> (list-pred <dict> <top> <top>) <dict>)",
        doc: "A dict that has `value` for `key`. A key that was there keeps its place in the order.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::DictSet),
        body: Body::Plain(|rt, args| rt.dict_set(args[0], args[1], args[2])),
    },
    Primitive {
        usage: "(dict-remove dict key)",
        signature: "(-> (list-pred <dict> <top>) <dict>)",
        doc: "A dict that has no value for `key`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::DictRemove),
        body: Body::Plain(|rt, args| rt.dict_remove(args[0], args[1])),
    },
    Primitive {
        usage: "(dict-size dict)",
        signature: "(-> (list-pred <dict>) <integer>)",
        doc: "The number of keys.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::DictSize),
        body: Body::Plain(|rt, args| Ok(Value::count(Dict::known(args[0]).size(&rt.heap)))),
    },
    Primitive {
        usage: "(dict->list dict)",
        signature: "(-> (list-pred <dict>) (elt-pred (list-pred <top> <top>)))",
        doc: "Each `(key value)`, in the order that the keys were added.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| to_list(rt, args[0])),
    },
    Primitive {
        usage: "(%unchecked-entries dict shape bit key-kinds value-kinds)",
        signature: "(-> (list-pred <dict> <pred> <integer> <integer> <integer>) <list>)",
        doc: "A node of `dict` that lacks `bit`, and then its keys and values that `shape` has yet to pass; or `()`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::UncheckedEntries),
        body: Body::Plain(|rt, args| {
            let [bit, keys, values] = [2, 3, 4].map(|index| clamped(&rt.heap, args[index]) as u64);
            let root = Dict::known(args[0]).root(&rt.heap);
            rt.unchecked_entries(root, Pred::known(args[1]), bit as u32, [Kinds(keys), Kinds(values)])
        }),
    },
];

fn to_list(rt: &mut Runtime, dict: Value) -> Fallible<Value> {
    let dict = Dict::known(dict);
    rt.afford_list(4 * dict.size(&rt.heap))?;
    Ok(dict.entries(&rt.heap).rev().fold(Value::NIL, |list, entry| {
        let pair = rt.heap.list(&[entry.key, entry.value]);
        rt.heap.cons(pair, list)
    }))
}
