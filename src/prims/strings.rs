//! Strings and symbols. A string is immutable UTF-8, indexed by Unicode scalar.

use std::cmp::Ordering;
use std::ops::Range;

use smallvec::SmallVec;

use super::comparison::in_order;
use super::lists::belied_element;
use super::{Body, Effect, Primitive};
use crate::heap::{Kind, Value};
use crate::model::{BYTES_PER_STEP, Failure, FailureKind, Fallible, Intrinsic, Style, clamped};
use crate::syntax::Runtime;
use crate::syntax::reader::{Number, is_long_integer, parse_number};

const TWO_OR_MORE_STRINGS: &str = "(-> (list*-pred <string> <string> <string>) <boolean>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(string-length s)",
        signature: "(-> (list-pred <string>) <integer>)",
        doc: "The number of Unicode scalars in `s`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::StringLength),
        body: Body::Plain(|rt, args| Ok(Value::count(rt.heap.scalars(args[0])))),
    },
    Primitive {
        usage: "(string-ref s index)",
        signature: "(-> (list-pred <string> <integer>) <integer>)",
        doc: "The code of the Unicode scalar at `index`, counted from 0.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| scalar_at(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(string=? a b c ...)",
        signature: TWO_OR_MORE_STRINGS,
        doc: "Whether the strings all have the same text.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::IsSameText),
        body: Body::Plain(|rt, args| {
            let mut same = true;
            for &other in &args[1..] {
                rt.afford_text(rt.heap.scalars(other).min(rt.heap.scalars(args[0])))?;
                same &= rt.heap.same_text(args[0], other);
            }
            Ok(Value::boolean(same))
        }),
    },
    Primitive {
        usage: "(string<? a b c ...)",
        signature: TWO_OR_MORE_STRINGS,
        doc: "Whether each string comes before the next, scalar by scalar.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| in_order(rt, args, compare, Ordering::is_lt)),
    },
    Primitive {
        usage: "(string-append s ...)",
        signature: "(-> (elt-pred <string>) <string>)",
        doc: "The text of each string in turn.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| concatenate(rt, args.iter().copied())),
    },
    Primitive {
        usage: "(substring s from to)",
        signature: "(-> (list-pred <string> <integer> <integer>) <string>)",
        doc: "The part of `s` from index `from` up to, but not including, `to`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| substring(rt, args[0], args[1], args[2])),
    },
    Primitive {
        usage: "(string-split s separator)",
        signature: "(-> (list-pred <string> <string>) (elt-pred <string>))",
        doc: "The parts of `s` between separators, empty ones included; for `\"\"`, each scalar.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| split(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(string-join strings separator)",
        signature: "(-> (list-pred (elt-pred <string>) <string>) <string>)",
        doc: "The text of each string in turn, with `separator` between them.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let parts: SmallVec<[Value; 32]> = rt.heap.items(args[0]).collect();
            match parts.iter().find(|&&part| part.kind() != Kind::String) {
                Some(&part) => Err(belied_element(rt, part, "<string>")),
                None => concatenate(rt, parts.iter().flat_map(|&part| [args[1], part]).skip(1)),
            }
        }),
    },
    Primitive {
        usage: "(string->number s)",
        signature: "(-> (list-pred <string>) (or-pred <number> (eq-pred #f)))",
        doc: "The number that all of `s` spells as a literal, or `#f`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| to_number(rt, args[0])),
    },
    Primitive {
        usage: "(number->string n)",
        signature: "(-> (list-pred <number>) <string>)",
        doc: "The written form of `n`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| rt.print(args[0], Style::Write).map(|text| rt.heap.new_string(text))),
    },
    Primitive {
        usage: "(string->symbol s)",
        signature: "(-> (list-pred <string>) <symbol>)",
        doc: "The symbol whose name is `s`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let name = rt.heap.text(args[0]).to_owned();
            rt.afford_text(name.len())?;
            Ok(rt.heap.intern(&name))
        }),
    },
    Primitive {
        usage: "(symbol->string symbol)",
        signature: "(-> (list-pred <symbol>) <string>)",
        doc: "The name of `symbol`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| rt.print(args[0], Style::Display).map(|name| rt.heap.new_string(name))),
    },
    Primitive {
        usage: "(format template x ...)",
        signature: "(-> (list*-pred <top> <top>) <string>)",
        doc: "The text that `print` would write.",
        effect: Effect::Confined,
        intrinsic: None,
        body: Body::Plain(|rt, args| rt.format(args[0], &args[1..]).map(|text| rt.heap.new_string(text))),
    },
];

fn compare(rt: &mut Runtime, a: Value, b: Value) -> Fallible<Option<Ordering>> {
    let (a, b) = (rt.heap.text(a), rt.heap.text(b));
    rt.meter.charge(a.len().min(b.len()) / BYTES_PER_STEP)?;
    Ok(Some(a.cmp(b)))
}

#[inline]
fn concatenate(rt: &mut Runtime, strings: impl Iterator<Item = Value> + Clone) -> Fallible<Value> {
    rt.meter.count(strings.clone().count() / 4);
    rt.afford_text(rt.heap.cost_of_concatenating(strings.clone()))?;
    Ok(rt.heap.concatenate(strings))
}

fn scalar_at(rt: &mut Runtime, string: Value, index: Value) -> Fallible<Value> {
    let position = rt.position(index, "string", rt.heap.scalars(string))?;
    let scalar = rt.heap.text(string)[rt.heap.offset(string, position)..].chars().next();
    Ok(Value::count(scalar.map_or(0, |scalar| scalar as usize)))
}

fn substring(rt: &mut Runtime, string: Value, from: Value, to: Value) -> Fallible<Value> {
    let scalars = rt.heap.scalars(string);
    let [start, end] = [from, to].map(|index| clamped(&rt.heap, index) as usize);
    if start.max(end) > scalars {
        return Err(rt.out_of_range(if start > scalars { from } else { to }, "string", scalars));
    }
    if end < start {
        let text = format!("the substring ends at {end}, before its start at {start}");
        return Err(Failure::new(FailureKind::Range, text).about(to));
    }
    rt.afford_text(end - start)?;
    Ok(rt.heap.substring(string, start..end))
}

fn split(rt: &mut Runtime, string: Value, separator: Value) -> Fallible<Value> {
    /// About what a string and its place in the list take.
    const BYTES_PER_PART: usize = 96;
    let (text, separator) = (rt.heap.text(string), rt.heap.text(separator));
    rt.afford_text(text.len() + separator.len())?;
    let (mut parts, mut start) = (SmallVec::<[Range<usize>; 16]>::new(), 0);
    let mut cut_at = |end: usize| {
        parts.push(start..end);
        start = end + separator.len();
        rt.meter.charge(1).and_then(|()| rt.reserve(parts.len() * BYTES_PER_PART))
    };
    // Setting up a search costs more than a short text's bytes do.
    match separator.as_bytes() {
        [] => text.char_indices().try_for_each(|(at, scalar)| cut_at(at + scalar.len_utf8()))?,
        [only] => {
            text.bytes().enumerate().filter(|(_, byte)| byte == only).try_for_each(|(at, _)| cut_at(at))?
        }
        _ => text.match_indices(separator).try_for_each(|(at, _)| cut_at(at))?,
    }
    if !separator.is_empty() {
        cut_at(text.len())?;
    }
    Ok(parts.into_iter().rev().fold(Value::NIL, |list, part| {
        let part = rt.heap.slice(string, part);
        rt.heap.cons(part, list)
    }))
}

fn to_number(rt: &mut Runtime, string: Value) -> Fallible<Value> {
    let text = rt.heap.text(string);
    rt.meter.charge(text.len() / 16)?;
    let number =
        if is_long_integer(text) { Some(Number::Big(rt.parse_integer(text)?)) } else { parse_number(text) };
    Ok(number.map_or(Value::FALSE, |number| rt.new_number(number)))
}
