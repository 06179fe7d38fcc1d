//! Where data were written.
//!
//! Data are plain lists, so their spans lie in weak tables beside the heap, keyed by pair. Code
//! that passes through a macro keeps its pairs, and so still points at the user's source.

use rustc_hash::FxHashMap;

use super::Span;
use crate::heap::{Heap, Tracer, Value};
use crate::runtime::Runtime;

#[derive(Default)]
pub(super) struct Spans {
    /// The span of each list, by its first pair.
    lists: FxHashMap<Value, Span>,
    /// The span of each atom, by the pair that holds it, since an atom may stand in many places.
    atoms: FxHashMap<Value, Span>,
}

impl Spans {
    pub fn forget_dead(&mut self, heap: &mut Heap, tracer: &mut Tracer) {
        for table in [&mut self.lists, &mut self.atoms] {
            table.retain(|&pair, _| heap.is_live(pair));
            // Every collection walks the whole of a table, so one that has emptied must shrink.
            table.shrink_to(table.len() * 2);
            for span in table.values() {
                tracer.value(span.source);
                heap.trace(tracer);
            }
        }
    }
}

impl Runtime {
    /// A list that remembers its own span and those of its elements. An element that is a list
    /// keeps the span that it has.
    pub fn spanned_list(&mut self, items: &[(Value, Option<Span>)], span: Option<Span>) -> Value {
        let spans = &mut self.syntax.spans;
        let mut list = Value::NIL;
        for &(item, span) in items.iter().rev() {
            list = self.heap.cons(item, list);
            match span {
                Some(span) if item.is_pair() => drop(spans.lists.entry(item).or_insert(span)),
                Some(span) => drop(spans.atoms.insert(list, span)),
                None => {}
            }
        }
        if let Some(span) = span.filter(|_| list.is_pair()) {
            spans.lists.insert(list, span);
        }
        self.heap.note_growth(items.len() * size_of::<(Value, Span)>());
        list
    }

    /// Where a list was written, if it was.
    pub fn list_span(&self, list: Value) -> Option<Span> {
        self.syntax.spans.lists.get(&list).copied()
    }

    /// The elements of a list, each with its span if it has one.
    pub fn spanned_items(&self, mut list: Value) -> impl Iterator<Item = (Value, Option<Span>)> {
        std::iter::from_fn(move || {
            let (item, rest) = self.heap.pair(list)?;
            let span = if item.is_pair() {
                self.list_span(item)
            } else {
                self.syntax.spans.atoms.get(&list).copied()
            };
            list = rest;
            Some((item, span))
        })
    }
}
