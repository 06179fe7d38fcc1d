//! The front end: bytes, to data with spans, to `<exp>` values, to the core language.
//!
//! | Stage | Module | Gives |
//! |---|---|---|
//! | reading | `reader`, `data` | lists and atoms, whose places `spans` remembers |
//! | expanding | `expand` | a tree of `exp` values, with no macro left in it |
//! | lowering | `lower` | a `core` lambda, with no name left to resolve |
//!
//! `load` takes a file through these one form at a time, and `modules` does so for an import.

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
mod spans;
mod top_scope;

pub use exp::Exp;
pub use expand::{Code, Expander, Expansion};
pub use keyword::{Keyword, Meaning};
pub use load::Forms;

use std::ops::Deref;
use std::ops::DerefMut;

use crate::heap::{Heap, Tracer, Value};
use crate::model::lambda::Node;
use crate::model::{Catalog, Failure, FailureKind, Span};
use crate::pred::Engine;

/// A buffer with room for more entries than this is not kept as a spare.
const MOST_SPARE: usize = 64;

/// The front end, around the predicate [`Engine`]: all that a primitive can touch without K.
pub struct Runtime {
    pub engine: Engine,
    pub syntax: Syntax,
}

impl Deref for Runtime {
    type Target = Engine;

    #[inline(always)]
    fn deref(&self) -> &Engine {
        &self.engine
    }
}

impl DerefMut for Runtime {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Engine {
        &mut self.engine
    }
}

impl Runtime {
    pub fn new(catalog: &'static Catalog) -> Runtime {
        let mut engine = Engine::new(catalog);
        Runtime { syntax: Syntax::new(&mut engine.heap), engine }
    }

    /// A symbol that no other equals. Its number is only for whoever reads an expansion.
    pub fn gensym(&mut self) -> Value {
        self.syntax.gensyms += 1;
        self.engine.heap.new_uninterned_symbol(&format!("g{}", self.syntax.gensyms))
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        self.engine.trace(tracer);
        self.syntax.trace(tracer);
    }

    /// A part of tracing, to be repeated until it gives the tracer nothing more.
    pub fn trace_definitions(&mut self, tracer: &mut Tracer) -> bool {
        self.syntax.top_scopes.trace_definitions(&mut self.engine.heap, tracer)
    }

    /// Runs after tracing, to drop the dead from the weak tables.
    pub fn forget_dead(&mut self, tracer: &mut Tracer) {
        self.syntax.forget_dead(&mut self.engine.heap, tracer);
        self.engine.forget_dead();
    }
}

/// The front end's tables: top scopes and modules.
pub struct Syntax {
    top_scopes: top_scope::TopScopes,
    modules: modules::Modules,
    gensyms: u64,
    /// Empty, and kept for their room: a `malloc` of their size is slow enough to show in a long load.
    spare_jobs: Vec<expand::Job>,
    spare_nodes: Vec<Vec<Node>>,
}

impl Syntax {
    pub fn new(heap: &mut Heap) -> Syntax {
        Syntax {
            top_scopes: top_scope::TopScopes::new(heap),
            modules: modules::Modules::default(),
            gensyms: 0,
            spare_jobs: Vec::new(),
            spare_nodes: Vec::new(),
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.top_scopes.main);
        self.modules.trace(tracer);
    }

    /// Runs after tracing. It may trace more: the names of the bindings that stay.
    pub fn forget_dead(&mut self, heap: &mut Heap, tracer: &mut Tracer) {
        self.top_scopes.forget_dead(heap, tracer);
    }
}

/// Runs one level of a walk over code, on a new piece of stack if this one is nearly full.
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}

fn syntax_failure(text: impl Into<String>, span: Option<Span>) -> Box<Failure> {
    Failure::new(FailureKind::Syntax, text).at(span)
}
