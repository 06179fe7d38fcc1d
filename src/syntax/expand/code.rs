//! A datum on its way to becoming an expression, with what is known of where it stands.

use smallvec::SmallVec;

use super::Job;
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Source, Span};
use crate::syntax::Runtime;

#[derive(Clone, Copy)]
pub struct Code {
    pub datum: Value,
    /// The datum before any macro at its head was expanded.
    pub written: Value,
    /// Its own span, or else that of the nearest code around it that has one.
    pub span: Option<Span>,
    has_own_span: bool,
    /// The macro call that it came out of. Only what was written inside the call keeps its span:
    /// a failure in the rest is best shown at the call, not in the macro's definition.
    macro_call: Option<Span>,
    /// How many lists enclose it.
    pub depth: usize,
}

impl Code {
    /// A whole form. It takes `fallback` if it was not read from a source.
    pub fn new(rt: &Runtime, datum: Value, fallback: Option<Span>) -> Code {
        let context =
            Code { datum, written: datum, span: fallback, has_own_span: false, macro_call: None, depth: 0 };
        context.holding(rt, datum, rt.list_span(datum))
    }

    fn holding(self, rt: &Runtime, datum: Value, span: Option<Span>) -> Code {
        let own = span.filter(|&span| self.admits(rt, span));
        Code { datum, written: datum, span: own.or(self.span), has_own_span: own.is_some(), ..self }
    }

    /// Whether a part of this code keeps its span. In a guest language's code, only the places that the
    /// front end has given count, and not those of its own templates.
    fn admits(self, rt: &Runtime, span: Span) -> bool {
        let is_guest = |span: Span| rt.heap.get::<Source>(span.source).is_guest;
        let is_in_call = self.macro_call.is_none_or(|call| call.contains(span));
        is_in_call && self.span.is_none_or(|around| around.source == span.source || !is_guest(around))
            || is_guest(span)
    }

    /// Its elements; none, unless it is a list.
    ///
    /// Data may share their parts, so code can be far larger than the datum that it came from. The
    /// expander opens every list here, and so pays here for each element and the job that it will be.
    pub fn items(self, rt: &Runtime) -> Fallible<Vec<Code>> {
        let (length, inside) = (rt.length(self.datum)?, Code { depth: self.depth + 1, ..self });
        rt.reserve(length * (size_of::<Code>() + size_of::<Job>()))?;
        let mut items = Vec::with_capacity(length);
        items.extend(rt.spanned_items(self.datum).map(|(item, span)| inside.holding(rt, item, span)));
        Ok(items)
    }

    /// What this macro call expanded to.
    pub fn expanded_to(self, rt: &Runtime, expansion: Value) -> Code {
        let macro_call = if self.has_own_span { self.span } else { self.macro_call };
        Code {
            written: self.written,
            ..Code { macro_call, ..self }.holding(rt, expansion, rt.list_span(expansion))
        }
    }

    /// The form `(keyword items ...)`, which the source at this place implies without spelling it.
    pub fn implying(self, rt: &mut Runtime, keyword: &str, items: impl Iterator<Item = Value>) -> Code {
        let items: SmallVec<[Value; 8]> = [rt.heap.intern(keyword)].into_iter().chain(items).collect();
        let form = rt.heap.list(&items);
        self.holding(rt, form, None)
    }

    /// The `begin` that a run of expressions at this place amounts to.
    pub fn sequence_of(self, rt: &mut Runtime, parts: &[Code]) -> Code {
        self.implying(rt, "begin", parts.iter().map(|part| part.datum))
    }

    pub fn is_list(self) -> bool {
        self.datum.is_pair() || self.datum.is_empty_list()
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.datum, self.written]);
        tracer.values(self.span.iter().chain(&self.macro_call).map(|span| span.source));
    }
}
