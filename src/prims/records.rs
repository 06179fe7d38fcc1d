//! Records: immutable tuples of a kind of their own, for the objects of hosted languages.
//!
//! A record is an arena block that holds its shape and then its fields. The shape is a list, of a
//! name and then the names of the fields. Fields past the last name do not print.

use smallvec::SmallVec;

use super::{Body, Effect, Primitive};
use crate::heap::arena::MAX_FIELDS;
use crate::heap::{Tag, Value};
use crate::model::{Failure, FailureKind, Fallible, Intrinsic};
use crate::syntax::Runtime;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(make-record shape fields)",
        signature: "(-> (list-pred <list> <list>) <record>)",
        doc: "A new record. `shape` is its name, then the names of as many of `fields` as should print.",
        effect: Effect::Pure,
        intrinsic: Some(Intrinsic::MakeRecord),
        body: Body::Plain(|rt, args| make_record(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(record-ref record index)",
        signature: "(-> (list-pred <record> <integer>) <top>)",
        doc: "The field at `index`, counted from 0.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::RecordRef),
        body: Body::Plain(|rt, args| {
            let fields = &rt.heap.fields(args[0])[1..];
            Ok(fields[rt.position(args[1], "record", fields.len())?])
        }),
    },
    Primitive {
        usage: "(record-field record name)",
        signature: "(-> (list-pred <record> <symbol>) <top>)",
        doc: "The field that the record's shape calls `name`.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::RecordField),
        body: Body::Plain(|rt, args| field_named(rt, args[0], args[1])),
    },
    Primitive {
        usage: "(record-shape record)",
        signature: "(-> (list-pred <record>) <list>)",
        doc: "The shape that the record was made with.",
        effect: Effect::Foldable,
        intrinsic: Some(Intrinsic::RecordShape),
        body: Body::Plain(|rt, args| Ok(rt.heap.field(args[0], 0))),
    },
];

pub fn make_record(rt: &mut Runtime, shape: Value, fields: Value) -> Fallible<Value> {
    let mut block = SmallVec::<[Value; 16]>::new();
    block.push(shape);
    block.extend(rt.heap.items(fields));
    rt.meter.charge(block.len() / 4)?;
    if block.len() > MAX_FIELDS {
        let text = format!("a record can have at most {} fields", MAX_FIELDS - 1);
        return Err(Failure::new(FailureKind::Range, text).about(fields));
    }
    Ok(rt.heap.new_block(Tag::RECORD, 0, &block))
}

fn field_named(rt: &mut Runtime, record: Value, name: Value) -> Fallible<Value> {
    let block = rt.heap.fields(record);
    rt.meter.charge(block.len() / 8)?;
    let labels = rt.heap.pair(block[0]).map_or(Value::NIL, |(_, labels)| labels);
    let found = rt.heap.items(labels).zip(&block[1..]).find(|&(label, _)| label == name);
    found.map(|(_, &field)| field).ok_or_else(|| no_such_field(rt, record, name))
}

#[cold]
fn no_such_field(rt: &Runtime, record: Value, name: Value) -> Box<Failure> {
    let text = format!("{} has no field `{}`", rt.brief(record, 60), rt.brief(name, 60));
    Failure::new(FailureKind::Range, text).about(name)
}
