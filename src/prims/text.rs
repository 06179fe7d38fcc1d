//! Searching, trimming, padding and otherwise reshaping strings.

pub mod pieces;

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{BYTES_PER_STEP, Failure, FailureKind, Fallible, ListBuilder, Meter, clamped};
use crate::syntax::Runtime;
use pieces::{append, find, pieces, scan, slice, trim_end};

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
            let start = scan(&rt.meter, text, |piece| piece.find(|it: char| !it.is_whitespace()))?;
            let part = start..start + trim_end(&rt.meter, &text[start..], char::is_whitespace)?.len();
            slice(rt, args[0], part)
        }),
    },
    Primitive {
        usage: "(string-upcase s)",
        signature: STRING_OF_STRING,
        doc: "`s` in upper case, by Unicode's rules, which may change its length.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| change_case(rt, args[0], |_, [_, piece, _]| Ok(piece.to_uppercase()))),
    },
    Primitive {
        usage: "(string-downcase s)",
        signature: STRING_OF_STRING,
        doc: "`s` in lower case, likewise.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| change_case(rt, args[0], lower_case)),
    },
    Primitive {
        usage: "(string-pad-left s width)",
        signature: PADDING,
        doc: "`s` after enough spaces to make it `width` scalars long. A longer one is not cut.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| pad(rt, args[0], args[1], true)),
    },
    Primitive {
        usage: "(string-pad-right s width)",
        signature: PADDING,
        doc: "The same, with the spaces after `s`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| pad(rt, args[0], args[1], false)),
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
    let found = find(&rt.meter, rest, part)?;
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
    let mut bytes: usize = 0;
    each_replaced_part(&rt.meter, [text, old_text, new_text], |part| {
        bytes = bytes.saturating_add(part.len());
        Ok(())
    })?;
    rt.afford_text(bytes)?;
    let mut replaced = String::with_capacity(bytes);
    each_replaced_part(&rt.meter, [text, old_text, new_text], |part| append(&rt.meter, &mut replaced, part))?;
    Ok(rt.heap.new_string(replaced))
}

fn each_replaced_part(
    meter: &Meter,
    [mut rest, old, new]: [&str; 3],
    mut take: impl FnMut(&str) -> Fallible<()>,
) -> Fallible<()> {
    while let Some(offset) = find(meter, rest, old)? {
        meter.charge(0)?;
        take(&rest[..offset])?;
        take(new)?;
        rest = &rest[offset + old.len()..];
    }
    take(rest)
}

/// `change` is given each piece between all that comes before and after it.
fn change_case(
    rt: &mut Runtime,
    string: Value,
    change: fn(&Meter, [&str; 3]) -> Fallible<String>,
) -> Fallible<Value> {
    /// No scalar's other case takes more than this many times its bytes.
    const MOST_GROWTH: usize = 3;
    let text = rt.heap.text(string);
    let is_ascii = text.len() == rt.heap.scalars(string);
    rt.reserve(text.len() * if is_ascii { 1 } else { MOST_GROWTH })?;
    rt.meter.charge(text.len() / if is_ascii { BYTES_PER_STEP } else { SCALARS_PER_STEP / 2 })?;
    let mut changed = String::with_capacity(text.len());
    for piece in pieces(&rt.meter, text) {
        let (start, piece) = piece?;
        changed += &change(&rt.meter, [&text[..start], piece, &text[start + piece.len()..]])?;
    }
    Ok(rt.heap.new_string(changed))
}

/// A sigma has another form at the end of a word, so a piece that has one needs its neighbours.
fn lower_case(meter: &Meter, [before, piece, after]: [&str; 3]) -> Fallible<String> {
    if !piece.contains('Σ') {
        return Ok(piece.to_lowercase());
    }
    let (before, after) = (stand_in(meter, before.chars().rev())?, stand_in(meter, after.chars())?);
    let lower = format!("{before}{piece}{after}").to_lowercase();
    Ok(lower[1..lower.len() - 1].into())
}

/// A letter or a space, whichever does to a sigma what these scalars beside it do.
fn stand_in(meter: &Meter, outwards: impl Iterator<Item = char>) -> Fallible<char> {
    for scalar in outwards {
        meter.charge(1)?;
        let is_in_word_after = |first: char| format!("{first}{scalar}Σ").to_lowercase().ends_with('ς');
        match (is_in_word_after(' '), is_in_word_after('a')) {
            (true, _) => return Ok('a'),
            (_, false) => break,
            // Accents and the like are looked through.
            _ => {}
        }
    }
    Ok(' ')
}

fn pad(rt: &mut Runtime, string: Value, width: Value, is_on_left: bool) -> Fallible<Value> {
    const SPACES_AT_ONCE: usize = 1 << 12;
    let width = usize::try_from(clamped(&rt.heap, width)).unwrap_or(0);
    let (text, spaces) = (rt.heap.text(string), width.saturating_sub(rt.heap.scalars(string)));
    rt.afford_text(spaces.saturating_add(text.len()))?;
    let [before, after] = if is_on_left { ["", text] } else { [text, ""] };
    let (mut padded, run) =
        (String::with_capacity(spaces + text.len()), " ".repeat(spaces.min(SPACES_AT_ONCE)));
    append(&rt.meter, &mut padded, before)?;
    for done in (0..spaces).step_by(SPACES_AT_ONCE) {
        rt.meter.charge(0)?;
        padded += &run[..run.len().min(spaces - done)];
    }
    append(&rt.meter, &mut padded, after)?;
    Ok(rt.heap.new_string(padded))
}

fn lines(rt: &mut Runtime, string: Value) -> Fallible<Value> {
    let text = rt.heap.text(string);
    rt.afford_text(text.len())?;
    let has_returns = find(&rt.meter, text, "\r")?.is_some();
    let (mut lines, mut start) = (ListBuilder::default(), 0);
    while let rest = &rt.heap.text(string)[start..]
        && !rest.is_empty()
    {
        let length =
            scan(
                &rt.meter,
                rest,
                |piece| if has_returns { piece.find(['\n', '\r']) } else { piece.find('\n') },
            )?;
        let ending = if rest[length..].starts_with("\r\n") { 2 } else { usize::from(length < rest.len()) };
        let line = slice(rt, string, start..start + length)?;
        lines.push(rt, line)?;
        start += length + ending;
    }
    Ok(lines.finish())
}
