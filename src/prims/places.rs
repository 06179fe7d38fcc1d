//! What a front end needs to build code that points at a source in another syntax.

use super::{Body, Effect, Primitive};
use crate::heap::Value;
use crate::model::{Failure, FailureKind, Fallible, Source, clamped};
use crate::syntax::{Keyword, Runtime};

const PLACE_TO_INTEGER: &str = "(-> (list-pred <object>) <integer>)";
const PLACE_TO_STRING: &str = "(-> (list-pred <object>) <string>)";

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(new-source name text)",
        signature: "(-> (list-pred <string> <string>) <object>)",
        doc: "The place of the whole of a text in another language, which reports call `name`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let [name, text] = [args[0], args[1]].map(|string| rt.heap.text(string).to_owned());
            rt.afford_text(name.len() + text.len())?;
            let source = rt.new_source(&name, text.as_bytes(), false)?;
            rt.heap.get_mut::<Source>(source).is_guest = true;
            let span = rt.all_of(source);
            Ok(rt.new_place(span))
        }),
    },
    Primitive {
        usage: "(place-within place from to)",
        signature: "(-> (list-pred <object> <integer> <integer>) <object>)",
        doc: "The part of a place that `substring` would take of its text.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| within(rt, args[0], args[1], args[2])),
    },
    Primitive {
        usage: "(place-text place)",
        signature: PLACE_TO_STRING,
        doc: "The text at a place, with `\\n` for each line end.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| rt.place_text(args[0])),
    },
    Primitive {
        usage: "(place-file place)",
        signature: PLACE_TO_STRING,
        doc: "The name of the source that a place lies in.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let name = rt.heap.get::<Source>(rt.span_of(args[0])?.source).name.clone();
            rt.afford_text(name.len()).map(|()| rt.heap.new_string(name))
        }),
    },
    Primitive {
        usage: "(place-line place)",
        signature: PLACE_TO_INTEGER,
        doc: "The line that a place starts on, counted from 1.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(Value::count(rt.span_of(args[0])?.line_and_column(&rt.heap).0))),
    },
    Primitive {
        usage: "(place-column place)",
        signature: PLACE_TO_INTEGER,
        doc: "The column that a place starts at, counted from 1 in Unicode scalars.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(Value::count(rt.span_of(args[0])?.line_and_column(&rt.heap).1))),
    },
    Primitive {
        usage: "(code-at place code)",
        signature: "(-> (list-pred <object> <top>) <list>)",
        doc: "`code`, as if it were written at `place`. Anything but a form is wrapped in a `begin`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| code_at(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(code-place code)",
        signature: "(-> (list-pred <top>) (or-pred <object> <undefined>))",
        doc: "Where a list was written, or was put by `code-at`.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            Ok(rt.list_span(args[0]).map_or(Value::UNDEFINED, |span| rt.new_place(span)))
        }),
    },
    Primitive {
        usage: "(new-symbol name)",
        signature: "(-> (list-pred <string>) <symbol>)",
        doc: "A symbol that prints as `name`, but that no other equals and that names no built-in.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let name = rt.heap.text(args[0]).to_owned();
            rt.afford_text(name.len()).map(|()| rt.heap.new_uninterned_symbol(&name))
        }),
    },
];

fn within(rt: &mut Runtime, place: Value, from: Value, to: Value) -> Fallible<Value> {
    let length = rt.place_text(place).map(|text| rt.heap.scalars(text))?;
    let position = |index| {
        let position = usize::try_from(clamped(&rt.heap, index)).ok().filter(|&position| position <= length);
        position.ok_or_else(|| rt.out_of_range(index, "place", length))
    };
    let (start, end) = (position(from)?, position(to)?);
    if start > end {
        let text = format!("a place cannot start at {start} and end at {end}");
        return Err(Failure::new(FailureKind::Range, text).about(to));
    }
    rt.place_within(place, start..end)
}

fn code_at(rt: &mut Runtime, place: Value, code: Value) -> Fallible<Value> {
    let span = Some(rt.span_of(place)?);
    let (head, rest) = match rt.heap.pair(code) {
        Some(form) => form,
        None => (rt.heap.intern(Keyword::Begin.name()), rt.heap.list(&[code])),
    };
    Ok(rt.spanned_pair(head, rest, None, span))
}
