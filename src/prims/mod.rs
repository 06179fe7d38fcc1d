//! The primitives, one file for each group.
//!
//! A primitive's name, fun-pred, description and body stand together. The machine checks the count
//! of arguments and the args-pred before a body runs, so a body may rely on its arguments' kinds.
//! It may not rely on a list's elements: a mark can lie about those. A name that starts with `%` is
//! for the front end and the built-in libraries, and programs cannot see it.

mod callables;
mod cells;
mod code;
mod comparison;
mod continuations;
mod dicts;

mod failures;
mod floats;
mod generics;
mod integers;

mod folds;
mod instances;
mod lists;
#[cfg(test)]
mod manual;
mod marks;
mod maths;
mod objects;
mod places;
mod positioned;
mod predicates;
mod records;
mod reflection;
mod scopes;
mod shapes;

mod standard;
mod strings;
mod system;
mod tables;
mod text;

mod threads;
mod variables;
mod vectors;

use std::sync::LazyLock;

use crate::machine::{Body, Primitive, Primitives};
use crate::model::Effect;

pub static BUILT_IN: LazyLock<Primitives> =
    LazyLock::new(|| Primitives::new(GROUPS.iter().flat_map(|(_, group)| *group)));

/// Every group, with its heading in the manual.
pub const GROUPS: &[(&str, &[Primitive])] = &[
    ("Integers", integers::PRIMITIVES),
    ("Floats", floats::PRIMITIVES),
    ("Functions of floats", maths::PRIMITIVES),
    ("Comparison", comparison::PRIMITIVES),
    ("Lists", lists::PRIMITIVES),
    ("Functions over lists", folds::PRIMITIVES),
    ("Strings and symbols", strings::PRIMITIVES),
    ("Text", text::PRIMITIVES),
    ("Cells", cells::PRIMITIVES),
    ("Vectors", vectors::PRIMITIVES),
    ("Dicts", dicts::PRIMITIVES),
    ("Tables", tables::PRIMITIVES),
    ("Records", records::PRIMITIVES),
    ("Objects", objects::PRIMITIVES),
    ("Predicates", predicates::PRIMITIVES),
    ("Predicates of data", shapes::PRIMITIVES),
    ("Checks and marks", marks::PRIMITIVES),
    ("Callables", callables::PRIMITIVES),
    ("Generic functions", generics::PRIMITIVES),
    ("Failures", failures::PRIMITIVES),
    ("Failures and callables as data", reflection::PRIMITIVES),
    ("Continuations", continuations::PRIMITIVES),
    ("Threads", threads::PRIMITIVES),
    ("Variables", variables::PRIMITIVES),
    ("Scopes", scopes::PRIMITIVES),
    ("Code as data", code::PRIMITIVES),
    ("Places in a source", places::PRIMITIVES),
    ("Input and output", system::PRIMITIVES),
    ("Classes with checked slots", instances::PRIMITIVES),
    ("advice", standard::advice::PRIMITIVES),
    ("csv", standard::csv::PRIMITIVES),
    ("forms", standard::forms::PRIMITIVES),
    ("json", standard::json::PRIMITIVES),
    ("random", standard::random::PRIMITIVES),
    #[cfg(feature = "regex")]
    ("regex", standard::regex::PRIMITIVES),
];
