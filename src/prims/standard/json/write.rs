//! Values to JSON text.

use std::fmt::Write;

use crate::heap::{Kind, Value};
use crate::model::{Dict, Failure, FailureKind, Fallible, Style};
use crate::prims::text::SCALARS_PER_STEP;
use crate::prims::text::pieces::pieces;
use crate::syntax::Runtime;

const WHAT_JSON_HAS: &str = "JSON has finite numbers, strings, booleans, the symbol null, lists, and dicts with \
                             strings for keys";

/// What remains to be written.
enum Item {
    Mark(char),
    Value(Value),
    /// The later elements of a list, each after a comma.
    Elements(Value),
}

pub fn write(rt: &Runtime, value: Value) -> Fallible<String> {
    let (heap, mut text, mut pending) = (&rt.heap, String::new(), vec![Item::Value(value)]);
    while let Some(item) = pending.pop() {
        rt.meter.charge(1)?;
        rt.reserve(text.len() + size_of_val(&*pending))?;
        match item {
            Item::Mark(mark) => text.push(mark),
            Item::Elements(list) => match heap.pair(list) {
                Some((first, rest)) => {
                    pending.extend([Item::Elements(rest), Item::Value(first), Item::Mark(',')])
                }
                None => text.push(']'),
            },
            Item::Value(list) if list.is_list() => match heap.pair(list) {
                Some((first, rest)) => {
                    pending.extend([Item::Elements(rest), Item::Value(first), Item::Mark('[')])
                }
                None => text.push_str("[]"),
            },
            Item::Value(value) => match Dict::of(value) {
                Some(dict) => queue_members(rt, dict, &mut pending)?,
                None => push_atom(rt, value, &mut text)?,
            },
        }
    }
    Ok(text)
}

fn queue_members(rt: &Runtime, dict: Dict, pending: &mut Vec<Item>) -> Fallible<()> {
    rt.meter.charge(dict.size(&rt.heap))?;
    pending.push(Item::Mark('}'));
    for (index, entry) in dict.entries(&rt.heap).enumerate().rev() {
        if entry.key.kind() != Kind::String {
            return Err(unfit(rt, "the key ", entry.key));
        }
        pending.extend([Item::Value(entry.value), Item::Mark(':'), Item::Value(entry.key)]);
        pending.extend((index > 0).then_some(Item::Mark(',')));
    }
    pending.push(Item::Mark('{'));
    Ok(())
}

fn push_atom(rt: &Runtime, atom: Value, text: &mut String) -> Fallible<()> {
    match atom.kind() {
        Kind::String => return push_string(rt, rt.heap.text(atom), text),
        Kind::Boolean => text.push_str(if atom.is_true() { "true" } else { "false" }),
        Kind::Symbol if rt.heap.symbol_name(atom) == Some("null") => text.push_str("null"),
        Kind::Integer | Kind::Float if rt.heap.float(atom).is_none_or(f64::is_finite) => {
            *text = rt.print_after(std::mem::take(text), atom, Style::Write)?;
        }
        _ => return Err(unfit(rt, "", atom)),
    }
    Ok(())
}

fn push_string(rt: &Runtime, string: &str, text: &mut String) -> Fallible<()> {
    rt.meter.charge(string.len() / SCALARS_PER_STEP)?;
    rt.reserve(text.len() + string.len())?;
    text.push('"');
    for piece in pieces(&rt.meter, string) {
        push_escaped(rt, piece?.1, text)?;
    }
    text.push('"');
    Ok(())
}

fn push_escaped(rt: &Runtime, mut rest: &str, text: &mut String) -> Fallible<()> {
    while let Some(length) = rest.bytes().position(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
        rt.reserve(text.len() + rest.len())?;
        text.push_str(&rest[..length]);
        match char::from(rest.as_bytes()[length]) {
            common @ ('"' | '\\' | '\n' | '\r' | '\t') => text.extend(common.escape_default()),
            '\u{8}' => text.push_str(r"\b"),
            '\u{c}' => text.push_str(r"\f"),
            control => write!(text, r"\u{:04x}", u32::from(control)).expect("a string takes any text"),
        }
        rest = &rest[length + 1..];
    }
    text.push_str(rest);
    rt.reserve(text.len())
}

#[cold]
fn unfit(rt: &Runtime, role: &str, value: Value) -> Box<Failure> {
    let text = format!("{role}{} cannot be written as JSON", rt.brief(value, 60));
    Failure::new(FailureKind::Range, text).about(value).with_help(WHAT_JSON_HAS)
}
