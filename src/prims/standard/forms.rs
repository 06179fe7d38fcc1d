//! The tests, the failures and the records of the `forms` module.

use crate::heap::Value;
use crate::machine::{Body, Primitive, Request, Vm};
use crate::model::{Blame, Effect, Failure, FailureKind, Fallible, Intrinsic, PAIRS_PER_STEP, Pred, clamped};
use crate::prims::records::make_record;
use crate::syntax::Runtime;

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
    Primitive {
        usage: "(%forms:record-mark name)",
        signature: "(-> (list-pred <string>) <value-pred>)",
        doc: "A new sub-pred of `<record>`, for `%forms:new-record` to put on.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| Ok(rt.new_record_mark(args[0]).value())),
    },
    Primitive {
        usage: "(%forms:expect-fields mark list-pred)",
        signature: "(-> (list-pred <pred> <pred>) <undefined>)",
        doc: "Tells the compiler what the fields of the records with this mark are likely to pass.",
        effect: Effect::Impure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            if let Some((fields, None)) = Pred::known(args[1]).list_parts(&rt.heap) {
                let fields = fields.to_vec();
                rt.meter.charge(fields.len())?;
                rt.state_invariant(Pred::known(args[0]), &fields);
            }
            Ok(Value::UNDEFINED)
        }),
    },
    Primitive {
        usage: "(%forms:new-record mark shape field ...)",
        signature: "(-> (list*-pred <pred> <list> <top>) <record>)",
        doc: "A new record, marked as by `as`.",
        effect: Effect::Impure,
        intrinsic: Some(Intrinsic::NewRecord),
        body: Body::Shortcut(quick_record, new_record),
    },
];

fn quick_record(rt: &mut Runtime, args: &[Value]) -> Option<Value> {
    let (mark, fields) = (Pred::known(args[0]), rt.heap.list(&args[2..]));
    let record = make_record(rt, args[1], fields).ok()?;
    match rt.invariant(mark) {
        Some(invariant) => rt.quick_check(invariant, fields)?.then(|| rt.heap.add_mark(record, args[0])),
        None => rt.quick_mark(mark, record),
    }
}

/// A program can get hold of this primitive, so it does not count on the constructor's checks.
fn new_record(vm: &mut Vm, args: &[Value]) -> Fallible<Request> {
    let (mark, fields) = (Pred::known(args[0]), vm.rt.heap.list(&args[2..]));
    let record = make_record(&mut vm.rt, args[1], fields)?;
    let Some(invariant) = vm.rt.invariant(mark) else { return vm.mark(mark, record) };
    vm.then_with(&[args[0], record], |vm, saved, holds| {
        let (mark, record) = (Pred::known(saved[0]), saved[1]);
        if holds.is_true() && vm.rt.invariant(mark).is_some() {
            return Ok(Request::Return(vm.rt.heap.add_mark(record, mark.value())));
        }
        vm.mark(mark, record)
    });
    vm.check(invariant, fields)
}
