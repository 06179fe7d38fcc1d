//! The front end: bytes, to data with spans, to `<exp>` values, to the core language.
//!
//! | Stage | Module | Gives |
//! |---|---|---|
//! | reading | `reader`, `data` | lists and atoms, whose places `spans` remembers |
//! | expanding | `expand` | a tree of `exp` values, with no macro left in it |
//! | lowering | `lower` | a `core` lambda, with no name left to resolve |
//!
//! `load` takes a file through these one form at a time, and `modules` does so for an import.

pub mod core;
mod data;
mod env;
mod exp;
mod expand;
mod keyword;
mod lexicon;
mod load;
mod lower;
mod modules;
pub mod reader;
mod source;
mod spans;
mod top_scope;

pub use exp::Exp;
pub use keyword::{Keyword, Meaning};
pub use source::{Source, Span};

use crate::heap::{Heap, Tracer, Value};
use crate::runtime::{Failure, FailureKind};

/// The help for a failure that suggests that a body's first expression was taken for its predicate.
pub const BEGIN_HELP: &str = "of two or more expressions here, the first is the predicate; \
    to run them all with no predicate, wrap them in `begin`";

/// The front end's tables: spans of data, top scopes, modules.
pub struct Syntax {
    spans: spans::Spans,
    top_scopes: top_scope::TopScopes,
    modules: modules::Modules,
    gensyms: u64,
}

impl Syntax {
    pub fn new(heap: &mut Heap) -> Syntax {
        Syntax {
            spans: spans::Spans::default(),
            top_scopes: top_scope::TopScopes::new(heap),
            modules: modules::Modules::default(),
            gensyms: 0,
        }
    }

    /// A symbol that no other equals. Its number is only for whoever reads an expansion.
    pub fn gensym(&mut self, heap: &mut Heap) -> Value {
        self.gensyms += 1;
        heap.new_uninterned_symbol(&format!("g{}", self.gensyms))
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.top_scopes.main);
        self.modules.trace(tracer);
    }

    /// Runs after tracing. It may trace more: new bindings, and the sources of the spans that stay.
    pub fn forget_dead(&mut self, heap: &mut Heap, tracer: &mut Tracer) {
        self.top_scopes.forget_dead(heap, tracer);
        self.spans.forget_dead(heap, tracer);
    }

    /// A part of tracing, to be repeated until it gives the tracer nothing more.
    pub fn trace_definitions(&self, heap: &mut Heap, tracer: &mut Tracer) -> bool {
        self.top_scopes.trace_definitions(heap, tracer)
    }
}

/// Runs one level of a walk over code, on a new piece of stack if this one is nearly full.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}

fn syntax_failure(text: impl Into<String>, span: Option<Span>) -> Box<Failure> {
    Failure::new(FailureKind::Syntax, text).at(span)
}
