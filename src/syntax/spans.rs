//! Where data were written.
//!
//! A pair that the reader makes has three more fields, which say where it stood. To all other code it
//! is a plain pair. So code that passes through a macro keeps its pairs and still points at the user's
//! source, and its spans are counted and collected with it.

use super::Runtime;
use crate::heap::{Tag, Value};
use crate::model::Span;

const SOURCE: usize = 2;
/// The extent of the list that starts with this pair, or `#f`.
const LIST: usize = 3;
/// The extent of its car, or `#f`. An atom has no place of its own, as it may stand in many.
const ELEMENT: usize = 4;

pub(super) const SPANNED_PAIR_BYTES: usize = (ELEMENT + 2) * size_of::<Value>();

impl Runtime {
    /// A list that remembers its own span and those of its elements. An element that is a list
    /// keeps the span that it has.
    pub fn spanned_list(&mut self, items: &[(Value, Option<Span>)], span: Option<Span>) -> Value {
        let mut list = Value::NIL;
        for (index, &(item, element)) in items.iter().enumerate().rev() {
            list = self.spanned_pair(item, list, element, span.filter(|_| index == 0));
        }
        list
    }

    pub fn spanned_pair(
        &mut self,
        car: Value,
        cdr: Value,
        element: Option<Span>,
        list: Option<Span>,
    ) -> Value {
        let Some(Span { source, .. }) = list.or(element) else { return self.heap.cons(car, cdr) };
        let extent =
            |span: Option<Span>| span.filter(|span| span.source == source).map_or(Value::FALSE, Span::extent);
        self.heap.new_block(Tag::PAIR, 0, &[car, cdr, source, extent(list), extent(element)])
    }

    fn span_in(&self, pair: Value, field: usize) -> Option<Span> {
        let fields = (pair.is_pair() && pair.field_count() > field).then(|| self.heap.fields(pair))?;
        Span::with_extent(fields[SOURCE], fields[field])
    }

    /// Where a list was written, if it was.
    pub fn list_span(&self, list: Value) -> Option<Span> {
        self.span_in(list, LIST)
    }

    /// The elements of a list, each with its span if it has one.
    pub fn spanned_items(&self, mut list: Value) -> impl Iterator<Item = (Value, Option<Span>)> {
        std::iter::from_fn(move || {
            let (item, rest) = self.heap.pair(list)?;
            let span = self.list_span(item).or_else(|| self.span_in(list, ELEMENT));
            list = rest;
            Some((item, span))
        })
    }
}
