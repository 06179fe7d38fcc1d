//! Strings and symbols. A string is immutable UTF-8, indexed by Unicode scalar. Indexing takes
//! constant time if it is all ASCII, and a scan otherwise.

use std::cmp::Ordering;

use super::comparison::in_order;
use super::lists::belied_element;
use super::{Body, Effect, Primitive};
use crate::heap::{Heap, Text, Value};
use crate::model::{BYTES_PER_STEP, Failure, FailureKind, Fallible, Style, afford, clamped};
use crate::syntax::Runtime;
use crate::syntax::reader::{Number, parse_number};

const TWO_OR_MORE_STRINGS: &str = "(-> (list*-pred <string> <string> <string>) <boolean>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(string-length s)",
        signature: "(-> (list-pred <string>) <integer>)",
        doc: "The number of Unicode scalars in `s`.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(Value::count(known(&rt.heap, args[0]).scalars))),
    },
    Primitive {
        usage: "(string=? a b c ...)",
        signature: TWO_OR_MORE_STRINGS,
        doc: "Whether the strings all have the same text.",
        effect: Effect::Foldable,
        intrinsic: None,
        body: Body::Plain(|rt, args| in_order(rt, args, compare, Ordering::is_eq)),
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
            let parts: Vec<Value> = rt.heap.items(args[0]).collect();
            match parts.iter().find(|&&part| rt.heap.text(part).is_none()) {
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
            let name = known(&rt.heap, args[0]).text.clone();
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
        body: Body::Plain(|rt, args| rt.print(args[0], Style::Write).map(|name| rt.heap.new_string(name))),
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

/// The text of a value that is known to be a string.
pub fn known(heap: &Heap, string: Value) -> &Text {
    heap.text(string).expect("the value's kind was checked")
}

fn compare(rt: &mut Runtime, a: Value, b: Value) -> Fallible<Option<Ordering>> {
    let (a, b) = (&known(&rt.heap, a).text, &known(&rt.heap, b).text);
    rt.meter.charge(a.len().min(b.len()) / BYTES_PER_STEP)?;
    Ok(Some(a.cmp(b)))
}

fn join(rt: &mut Runtime, parts: &[Value], separator: Option<Value>) -> Fallible<Value> {
    let bytes_of = |string| known(&rt.heap, string).text.len();
    let separators = separator.map_or(0, bytes_of).saturating_mul(parts.len().saturating_sub(1));
    let bytes = parts.iter().fold(separators, |sum, &part| sum.saturating_add(bytes_of(part)));
    rt.meter.charge(parts.len() / 2)?;
    rt.afford_text(bytes)?;
    let separator = separator.map_or("", |separator| &known(&rt.heap, separator).text);
    let mut text = String::with_capacity(bytes);
    for (index, &part) in parts.iter().enumerate() {
        text.push_str(if index == 0 { "" } else { separator });
        text.push_str(&known(&rt.heap, part).text);
    }
    Ok(rt.heap.new_string(text))
}

fn substring(rt: &mut Runtime, string: Value, from: Value, to: Value) -> Fallible<Value> {
    let Text { text, scalars } = known(&rt.heap, string);
    let bound = |index| {
        let position = usize::try_from(clamped(&rt.heap, index)).ok().filter(|position| position <= scalars);
        position.ok_or_else(|| rt.out_of_range(index, "string", *scalars))
    };
    let (start, end) = (bound(from)?, bound(to)?);
    if end < start {
        let text = format!("the substring ends at {end}, before its start at {start}");
        return Err(Failure::new(FailureKind::Range, text).about(to));
    }
    let (part, scanned) = if text.len() == *scalars {
        (&text[start..end], 0)
    } else {
        let from_start = skip(text, start);
        (&from_start[..from_start.len() - skip(from_start, end - start).len()], start)
    };
    rt.meter.charge((scanned + part.len()) / BYTES_PER_STEP)?;
    let part = Box::<str>::from(part);
    Ok(rt.heap.new_string(part))
}

/// What follows the first so many scalars.
fn skip(text: &str, scalars: usize) -> &str {
    let mut rest = text.chars();
    if let Some(last) = scalars.checked_sub(1) {
        rest.nth(last);
    }
    rest.as_str()
}

fn split(rt: &mut Runtime, string: Value, separator: Value) -> Fallible<Value> {
    /// A string and its place in the list take the room of about this many pairs.
    const PAIRS_PER_PART: usize = 5;
    let (text, separator) = (known(&rt.heap, string).text.clone(), known(&rt.heap, separator).text.clone());
    // An empty separator also matches at both ends, which gives two parts that are not wanted.
    let parts = text.split(&*separator).filter(|part| !(part.is_empty() && separator.is_empty()));
    rt.afford_text(text.len() + separator.len())?;
    rt.afford_list(parts.clone().count() * PAIRS_PER_PART)?;
    let parts: Vec<Value> = parts.map(|part| rt.heap.new_string(part)).collect();
    Ok(rt.heap.list(&parts))
}

fn to_number(rt: &mut Runtime, string: Value) -> Fallible<Value> {
    const DIGITS_PER_WORD: usize = 19;
    let text = &known(&rt.heap, string).text;
    rt.meter.charge(text.len() / BYTES_PER_STEP)?;
    let words = text.bytes().skip(1).take_while(u8::is_ascii_digit).count() / DIGITS_PER_WORD;
    afford(rt, words, 8 * words * words.isqrt())?;
    Ok(match parse_number(&known(&rt.heap, string).text) {
        Some(Number::Small(n)) => rt.heap.new_integer(n),
        Some(Number::Big(n)) => rt.heap.new_big_integer(n),
        Some(Number::Float(x)) => rt.heap.new_float(x),
        None => Value::FALSE,
    })
}
