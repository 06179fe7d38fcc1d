//! The front end: bytes, to data with spans, to `<exp>` values, to the core language.

pub mod core;
pub mod reader;
mod source;

pub use source::{Source, Span};

use crate::heap::{Heap, Tracer, Value};
use crate::machine::{Request, Vm};
use crate::runtime::{Fallible, Runtime};

/// The front end's tables: spans of data, top scopes, modules.
pub struct Syntax {}

impl Syntax {
    pub fn new(heap: &mut Heap) -> Syntax {
        Syntax {}
    }

    pub fn trace(&self, tracer: &mut Tracer) {}

    /// Runs after tracing. It may trace more: the sources of the spans that stay.
    pub fn forget_dead(&mut self, heap: &mut Heap, tracer: &mut Tracer) {}
}

impl Runtime {
    /// The top scope of the main program, an `<env>`.
    pub fn main_scope(&self) -> Value {
        todo!()
    }

    /// A top scope that holds only the built-ins. With `internal`, the `%` primops too.
    pub fn new_top_scope(&mut self, internal: bool) -> Value {
        todo!()
    }

    /// The cell for the symbol `name` in a top scope, made (unbound, or a built-in) if need be.
    pub fn top_binding(&mut self, scope: Value, name: Value) -> Value {
        todo!()
    }

    /// Every name that has a value or is syntax in `scope`, for completion and suggestions.
    pub fn visible_names(&self, scope: Value) -> Vec<String> {
        todo!()
    }

    /// Decodes `bytes` into a new `Source` object.
    pub fn new_source(&mut self, name: &str, bytes: &[u8], is_built_in: bool) -> Fallible<Value> {
        todo!()
    }

    /// All the data of a source, each with its span. The spans of their parts are remembered.
    pub fn read_source(&mut self, source: Value) -> Fallible<Vec<(Value, Span)>> {
        todo!()
    }

    /// The datum that an `<exp>` was made from.
    pub fn exp_datum(&self, exp: Value) -> Value {
        todo!()
    }
}

impl Vm {
    /// Expands, compiles and runs each form in turn, and gives the last value.
    pub fn run_forms(&mut self, forms: Vec<(Value, Span)>, scope: Value) -> Fallible<Request> {
        todo!()
    }

    /// Expands one form, running its macros, and gives a `core::Lambda` of no parameters.
    pub fn expand_to_lambda(&mut self, form: Value, span: Option<Span>, scope: Value) -> Fallible<Request> {
        todo!()
    }
}
