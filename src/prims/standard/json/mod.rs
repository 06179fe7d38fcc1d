//! The `json` module, for the format of RFC 8259. Neither direction recurses, and integers of any
//! size stay exact.

mod read;
mod write;

use crate::machine::{Body, Primitive};
use crate::model::Effect;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%json:json->value text)",
        signature: "(-> (list-pred <string>) <top>)",
        doc: "The value that `text` spells: an object is a dict with string keys, an array a list, and null the \
              symbol `null`. Bad text is a `syntax` failure with its line and column.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| read::read(rt, args[0])),
    },
    Primitive {
        usage: "(%json:value->json value)",
        signature: "(-> (list-pred <top>) <string>)",
        doc: "Compact JSON for a value of the sort that `json->value` gives. Any other is a `range` failure.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| write::write(rt, args[0]).map(|text| rt.heap.new_string(text))),
    },
];
