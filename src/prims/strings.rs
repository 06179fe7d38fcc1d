//! Strings and symbols. A string is immutable UTF-8, indexed by Unicode scalar.

use std::cmp::Ordering;
use std::ops::Range;

use smallvec::SmallVec;

use super::comparison::in_order;
use super::lists::belied_element;
use super::text::pieces::{append, find, slice};
use super::{Body, Effect, Primitive};
use crate::heap::{Kind, LONGEST_SHORT, Value};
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
        intrinsic: Some(Intrinsic::StringRef),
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
        body: Body::Plain(|rt, args| join(rt, args, None)),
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
            let mut parts = SmallVec::<[Value; 32]>::new();
            rt.heap.items(args[0]).for_each(|part| parts.push(part));
            match parts.iter().find(|&&part| part.kind() != Kind::String) {
                Some(&part) => Err(belied_element(rt, part, "<string>")),
                None => join(rt, &parts, Some(args[1])),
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
fn join(rt: &mut Runtime, strings: &[Value], separator: Option<Value>) -> Fallible<Value> {
    rt.meter.count(strings.len() / 4);
    rt.heap.short_join(strings, separator).map_or_else(|| long_join(rt, strings, separator), Ok)
}

fn long_join(rt: &mut Runtime, strings: &[Value], separator: Option<Value>) -> Fallible<Value> {
    let (heap, first) = (&rt.heap, strings[0]);
    let (scalars, bytes) = heap.measure(strings, separator);
    let (added, room) = (bytes - heap.bytes_in(first), heap.room_after(first));
    let is_in_place = room.is_some_and(|room| added <= room);
    // A long string that has grown by a little is likely to do so again.
    let spare = if room.is_some() && added <= bytes / 2 { bytes / 4 } else { 0 };
    let capacity = if is_in_place { added } else { bytes.saturating_add(spare) };
    rt.afford_text(capacity)?;
    let mut text = String::with_capacity(capacity);
    append(&rt.meter, &mut text, if is_in_place { "" } else { heap.text(first) })?;
    for &string in &strings[1..] {
        for part in separator.into_iter().chain([string]) {
            append(&rt.meter, &mut text, heap.text(part))?;
        }
    }
    Ok(if is_in_place {
        rt.heap.extended(first, &text, scalars)
    } else {
        rt.heap.new_long_string(text, scalars)
    })
}

fn scalar_at(rt: &mut Runtime, string: Value, index: Value) -> Fallible<Value> {
    let position = rt.position(index, "string", rt.heap.scalars(string))?;
    Ok(Value::count(rt.heap.scalar_at(string, position).map_or(0, |scalar| scalar as usize)))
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
    let part = rt.heap.offset(string, start)..rt.heap.offset(string, end);
    slice(rt, string, part)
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
        [only] if text.len() <= LONGEST_SHORT => {
            text.bytes().enumerate().filter(|(_, byte)| byte == only).try_for_each(|(at, _)| cut_at(at))?
        }
        _ => {
            let mut from = 0;
            while let Some(offset) = find(&rt.meter, &text[from..], separator)? {
                cut_at(from + offset)?;
                from += offset + separator.len();
            }
        }
    }
    if !separator.is_empty() {
        cut_at(text.len())?;
    }
    parts.iter().rev().try_fold(Value::NIL, |list, part| {
        slice(rt, string, part.clone()).map(|part| rt.heap.cons(part, list))
    })
}

fn to_number(rt: &mut Runtime, string: Value) -> Fallible<Value> {
    let text = rt.heap.text(string);
    rt.meter.charge(text.len() / 16)?;
    let number =
        if is_long_integer(text) { Some(Number::Big(rt.parse_integer(text)?)) } else { parse_number(text) };
    Ok(number.map_or(Value::FALSE, |number| rt.new_number(number)))
}
