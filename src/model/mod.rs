//! Plain data that every later layer shares, and [`Core`], the innermost of the three contexts.
//!
//! The contexts nest, and each dereferences to the one inside it: `Core` here, `pred::Engine`
//! around that, and `syntax::Runtime` around both. A function takes the smallest that it needs.

mod assumptions;
mod bounds;
mod callable;
mod channel;
mod clock;
mod decoding;
mod dict;
mod equality;
mod failure;
mod function;
mod host;
mod input;
mod integers;
mod keys;
pub mod lambda;
mod list_builder;
mod long;
mod meter;
mod objects;
mod places;
mod primops;
mod print;
mod released;
mod source;
mod table;
mod term;

pub use assumptions::{Assumption, Assumptions, PATIENCE};
pub use bounds::{BYTES_PER_STEP, PAIR_BYTES, PAIRS_PER_STEP, buffer_bytes};
pub use callable::{Advice, Arity, Combination, Generic, Method};
pub use channel::Channel;
pub use decoding::{Encoding, line_and_column};
pub use dict::{Dict, DictNode, Entry};
pub use equality::Vectors;
pub use failure::{
    BEGIN_HELP, Blame, Candidates, Failure, FailureKind, Fallible, Message, Subject, TraceEntry,
};
pub use function::Function;
pub use host::Host;
pub use integers::{afford, big, clamped, words};
pub use list_builder::ListBuilder;
pub use meter::Meter;
pub use objects::{OBJECT_CLASS, OBJECT_SHAPE, OBJECT_SLOTS, object_fields, slot_in};
pub use primops::{Catalog, Description, Effect, Intrinsic, LONGEST_NAME, Primops};
pub use print::Style;
pub use source::{Source, Span};
pub use table::Table;
pub use term::{
    Ancestry, Field, Keys, Place, Pred, Standing, Summary, Term, UnionIndex, WIDE_UNION, container_kinds,
    finite_kinds, named_kinds, structural_kinds,
};

use crate::heap::{CELL_CONTENT, Heap, Tracer, Value};

/// The heap, the limits, and what the host grants.
pub struct Core {
    pub heap: Heap,
    pub meter: Meter,
    pub host: Host,
    pub primops: Primops,
    pub assumptions: Assumptions,
    /// Whether any continuation has ever been copied.
    pub has_copied_frames: bool,
    transitions: objects::Transitions,
}

impl Core {
    pub fn new(catalog: &'static Catalog) -> Core {
        Core {
            heap: Heap::new(),
            meter: Meter::default(),
            host: Host::default(),
            primops: Primops::new(catalog),
            assumptions: Assumptions::default(),
            has_copied_frames: false,
            transitions: objects::Transitions::default(),
        }
    }

    /// The value of the variable `name`, whose cell this is.
    pub fn content(&self, cell: Value, name: Value) -> Fallible<Value> {
        match self.heap.field(cell, CELL_CONTENT) {
            Value::UNBOUND => Err(Failure::unbound(name)),
            syntax if syntax.is_absent() => {
                let message = format!("`{}` is a macro or keyword, not a value", self.brief(name, 60));
                Err(Failure::new(FailureKind::Syntax, message)
                    .with_help("define a macro before the code that uses it"))
            }
            value => Ok(value),
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.host.held.values().chain(self.primops.clauses.values()));
    }

    /// Runs after tracing, to drop the dead from the weak tables.
    pub fn forget_dead(&mut self) {
        self.assumptions.forget_dead(&self.heap);
        self.transitions.forget_dead(&self.heap);
    }
}
