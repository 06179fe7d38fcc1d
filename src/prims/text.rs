//! Searching, trimming, padding and otherwise reshaping strings.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{BYTES_PER_STEP, Failure, FailureKind, Fallible, ListBuilder, clamped};
use crate::syntax::Runtime;

const STRING_OF_STRING: &str = "(-> (list-pred <string>) <string>)";
const TEST_OF_TWO: &str = "(-> (list-pred <string> <string>) <boolean>)";
const PADDING: &str = "(-> (list-pred <string> <integer>) <string>)";

/// How much text is looked at scalar by scalar in one step.
pub const SCALARS_PER_STEP: usize = 16;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(code->string code ...)",
        signature: "(-> (elt-pred <integer>) <string>)",
        doc: "The string of the Unicode scalars that have these codes.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(from_codes),
    },
    Primitive {
        usage: "(string-index s part [from])",
        signature: "(-> (or-pred (list-pred <string> <string>) (list-pred <string> <string> <integer>)) \
                    (or-pred <integer> (eq-pred #f)))",
        doc: "The first index, not before `from`, at which `s` has `part`; or `#f`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            index(rt, args[0], args[1], args.get(2).copied().unwrap_or(Value::small(0)))
        }),
    },
    Primitive {
        usage: "(string-prefix? s start)",
        signature: TEST_OF_TWO,
        doc: "Whether `s` starts with `start`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| has_end(rt, args, |text, part| text.starts_with(part))),
    },
    Primitive {
        usage: "(string-suffix? s end)",
        signature: TEST_OF_TWO,
        doc: "Whether `s` ends with `end`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| has_end(rt, args, |text, part| text.ends_with(part))),
    },
    Primitive {
        usage: "(string-replace s old new)",
        signature: "(-> (list-pred <string> <string> <string>) <string>)",
        doc: "`s` with `new` for each `old`, from left to right. `old` must not be empty.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| replace(rt, args[0], args[1], args[2])),
    },
    Primitive {
        usage: "(string-trim s)",
        signature: STRING_OF_STRING,
        doc: "`s` without the white space at its ends.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let text = rt.heap.text(args[0]);
            rt.meter.charge(text.len() / SCALARS_PER_STEP)?;
            let rest = text.trim_start();
            let start = text.len() - rest.len();
            let part = start..start + rest.trim_end().len();
            Ok(rt.heap.slice(args[0], part))
        }),
    },
    Primitive {
        usage: "(string-upcase s)",
        signature: STRING_OF_STRING,
        doc: "`s` in upper case, by Unicode's rules, which may change its length.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| change_case(rt, args[0], str::to_uppercase)),
    },
    Primitive {
        usage: "(string-downcase s)",
        signature: STRING_OF_STRING,
        doc: "`s` in lower case, likewise.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| change_case(rt, args[0], str::to_lowercase)),
    },
    Primitive {
        usage: "(string-pad-left s width)",
        signature: PADDING,
        doc: "`s` after enough spaces to make it `width` scalars long. A longer one is not cut.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| pad(rt, args[0], args[1], |text, spaces| [spaces, text].concat())),
    },
    Primitive {
        usage: "(string-pad-right s width)",
        signature: PADDING,
        doc: "The same, with the spaces after `s`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| pad(rt, args[0], args[1], |text, spaces| [text, spaces].concat())),
    },
    Primitive {
        usage: "(string-lines s)",
        signature: "(-> (list-pred <string>) (elt-pred <string>))",
        doc: "The lines of `s`, which end at LF, CRLF or CR. A line end at the very end starts no further line.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| lines(rt, args[0])),
    },
];

fn from_codes(rt: &mut Runtime, codes: &[Value]) -> Fallible<Value> {
    let scalar = |&code: &Value| {
        u32::try_from(clamped(&rt.heap, code)).ok().and_then(char::from_u32).ok_or_else(|| {
            let text = format!("{} is not the code of a Unicode scalar", rt.brief(code, 40));
            Failure::new(FailureKind::Range, text).about(code)
        })
    };
    if let [code] = codes {
        let scalar = scalar(code)?;
        return Ok(rt.heap.new_string(&*scalar.encode_utf8(&mut [0; 4])));
    }
    rt.meter.charge(codes.len() / SCALARS_PER_STEP)?;
    let text: String = codes.iter().map(scalar).collect::<Fallible<_>>()?;
    Ok(rt.heap.new_string(text))
}

fn index(rt: &mut Runtime, string: Value, part: Value, from: Value) -> Fallible<Value> {
    let (heap, length) = (&rt.heap, rt.heap.scalars(string));
    let start = usize::try_from(clamped(heap, from)).ok().filter(|&start| start <= length);
    let start = start.ok_or_else(|| rt.out_of_range(from, "string", length))?;
    let (text, part) = (heap.text(string), heap.text(part));
    let rest = &text[heap.offset(string, start)..];
    let found = match *part.as_bytes() {
        [byte] => rest.find(char::from(byte)),
        _ => rest.find(part),
    };
    rt.meter.charge((found.unwrap_or(rest.len()) + part.len()) / BYTES_PER_STEP)?;
    Ok(found.map_or(Value::FALSE, |bytes| {
        Value::count(start + if text.len() == length { bytes } else { rest[..bytes].chars().count() })
    }))
}

fn has_end(rt: &mut Runtime, args: &[Value], test: impl Fn(&str, &str) -> bool) -> Fallible<Value> {
    let (text, part) = (rt.heap.text(args[0]), rt.heap.text(args[1]));
    rt.meter.charge(part.len().min(text.len()) / BYTES_PER_STEP)?;
    Ok(Value::boolean(test(text, part)))
}

fn replace(rt: &mut Runtime, string: Value, old: Value, new: Value) -> Fallible<Value> {
    let [text, old_text, new_text] = [string, old, new].map(|string| rt.heap.text(string));
    if old_text.is_empty() {
        return Err(Failure::new(FailureKind::Range, "the text to replace is empty").about(old));
    }
    rt.meter.charge((text.len() + old_text.len()) / SCALARS_PER_STEP)?;
    let count = text.matches(old_text).count();
    let bytes = count.saturating_mul(new_text.len()).saturating_add(text.len() - count * old_text.len());
    rt.afford_text(bytes)?;
    let mut replaced = String::with_capacity(bytes);
    for (index, part) in text.split(old_text).enumerate() {
        replaced.extend([if index == 0 { "" } else { new_text }, part]);
    }
    Ok(rt.heap.new_string(replaced))
}

fn change_case(rt: &mut Runtime, string: Value, change: fn(&str) -> String) -> Fallible<Value> {
    /// No scalar's other case takes more than this many times its bytes.
    const MOST_GROWTH: usize = 3;
    let text = rt.heap.text(string);
    let is_ascii = text.len() == rt.heap.scalars(string);
    rt.reserve(text.len() * if is_ascii { 1 } else { MOST_GROWTH })?;
    rt.meter.charge(text.len() / if is_ascii { BYTES_PER_STEP } else { SCALARS_PER_STEP / 2 })?;
    let changed = change(text);
    Ok(rt.heap.new_string(changed))
}

fn pad(rt: &mut Runtime, string: Value, width: Value, join: fn(&str, &str) -> String) -> Fallible<Value> {
    let width = usize::try_from(clamped(&rt.heap, width)).unwrap_or(0);
    let (text, spaces) = (rt.heap.text(string), width.saturating_sub(rt.heap.scalars(string)));
    rt.afford_text(spaces.saturating_mul(2).saturating_add(text.len()))?;
    let padded = join(text, &" ".repeat(spaces));
    Ok(rt.heap.new_string(padded))
}

fn lines(rt: &mut Runtime, string: Value) -> Fallible<Value> {
    let text = rt.heap.text(string);
    rt.afford_text(text.len())?;
    let has_returns = text.contains('\r');
    let (mut lines, mut start) = (ListBuilder::default(), 0);
    while let rest = &rt.heap.text(string)[start..]
        && !rest.is_empty()
    {
        let length =
            if has_returns { rest.find(['\n', '\r']) } else { rest.find('\n') }.unwrap_or(rest.len());
        let ending = if rest[length..].starts_with("\r\n") { 2 } else { usize::from(length < rest.len()) };
        let line = rt.heap.slice(string, start..start + length);
        lines.push(rt, line)?;
        start += length + ending;
    }
    Ok(lines.finish())
}
