//! The tests and the failures of the `forms` module.

use crate::heap::Value;
use crate::machine::{Body, Primitive};
use crate::model::{Blame, Effect, Failure, FailureKind, Intrinsic, PAIRS_PER_STEP, clamped};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%forms:malformed form wanted found)",
        signature: "(-> (list-pred <symbol> <string> <top>) <bottom>)",
        doc: "Raises the `syntax` failure for a part of a form.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let (form, wanted, found) = (rt.brief(args[0], 40), rt.heap.text(args[1]), rt.brief(args[2], 60));
            let text = format!("malformed `{form}`: expected {wanted:.100}, but found {found}");
            Err(Failure::new(FailureKind::Syntax, text).at(rt.list_span(args[2])))
        }),
    },
    Primitive {
        usage: "(%forms:no-match x)",
        signature: "(-> (list-pred <top>) <bottom>)",
        doc: "Raises the `predicate` failure of a `match` that has no clause for `x`.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::NoMatch),
        body: Body::Plain(|rt, args| {
            let text = format!("no clause of `match` fits {}", rt.brief(args[0], 60));
            let mut failure = Failure::new(FailureKind::Predicate, text).about(args[0]);
            failure.blame = Some(Blame::Value);
            Err(failure)
        }),
    },
    Primitive {
        usage: "(%forms:has-length x count or-more)",
        signature: "(-> (list-pred <top> <integer> <top>) <boolean>)",
        doc: "Whether `x` is a list of just `count` elements, or if `or-more`, of at least that many.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::HasLength),
        body: Body::Plain(|rt, args| {
            let count = usize::try_from(clamped(&rt.heap, args[1])).unwrap_or(0);
            let length = rt.heap.items(args[0]).take(count.saturating_add(1)).count();
            rt.meter.charge(length / PAIRS_PER_STEP)?;
            Ok(Value::boolean(args[0].is_list() && (length == count || length > count && args[2].is_true())))
        }),
    },
    Primitive {
        usage: "(%forms:has-fields record count)",
        signature: "(-> (list-pred <record> <integer>) <boolean>)",
        doc: "Gives `#t` if a pattern of `count` parts suits `record`, and is otherwise a `syntax` failure.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let (fields, parts) = (args[0].field_count() - 1, clamped(&rt.heap, args[1]));
            if fields as i64 == parts {
                return Ok(Value::TRUE);
            }
            let (record, plural) = (rt.brief(args[0], 60), if fields == 1 { "" } else { "s" });
            let text = format!(
                "malformed `match`: {record} has {fields} field{plural}, but its pattern has {parts}"
            );
            Err(Failure::new(FailureKind::Syntax, text).about(args[0]))
        }),
    },
];
