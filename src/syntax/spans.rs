//! Where data were written.
//!
//! Data are plain lists, so their spans lie in a weak table beside the heap, keyed by pair. Code
//! that passes through a macro keeps its pairs, and so still points at the user's source. The table
//! is in pages of neighbouring pairs, since a form's pairs are made together and read together.

use std::num::NonZeroU32;

use rustc_hash::FxHashMap;

use super::Runtime;
use crate::heap::{Heap, Tracer, Value};
use crate::model::Span;

const PAIR_WORDS: usize = 3;
const PAGE_PAIRS: usize = 16;

/// The start and the end of a span, which is never empty.
type Extent = (u32, NonZeroU32);

#[derive(Clone, Copy)]
struct Entry {
    pair: Value,
    source: Value,
    /// That of the list which starts with this pair.
    list: Option<Extent>,
    /// That of its car. An atom cannot have an entry of its own, as it may stand in many places.
    atom: Option<Extent>,
}

const VACANT: Entry = Entry { pair: Value::NIL, source: Value::NIL, list: None, atom: None };

#[derive(Default)]
pub(super) struct Spans(FxHashMap<usize, Box<[Entry; PAGE_PAIRS]>>);

/// A pair's page, and its index there.
fn position(pair: Value) -> (usize, usize) {
    let number = pair.place() / PAIR_WORDS;
    (number / PAGE_PAIRS, number % PAGE_PAIRS)
}

impl Spans {
    fn get(&self, pair: Value, part: impl Fn(&Entry) -> Option<Extent>) -> Option<Span> {
        let (page, index) = position(pair);
        let entry = Some(&self.0.get(&page)?[index]).filter(|entry| entry.pair == pair)?;
        part(entry).map(|(start, end)| Span { source: entry.source, start, end: end.get() })
    }

    /// Records a span for a part of a pair, unless that has one.
    fn add(&mut self, pair: Value, part: impl Fn(&mut Entry) -> &mut Option<Extent>, span: Span) {
        let (page, index) = position(pair);
        let entry = &mut self.0.entry(page).or_insert_with(|| Box::new([VACANT; PAGE_PAIRS]))[index];
        if entry.pair != pair {
            *entry = Entry { pair, source: span.source, ..VACANT };
        }
        if entry.source == span.source && part(entry).is_none() {
            *part(entry) = NonZeroU32::new(span.end).map(|end| (span.start, end));
        }
    }

    pub fn forget_dead(&mut self, heap: &mut Heap, tracer: &mut Tracer) {
        self.0.retain(|_, page| {
            for entry in page.iter_mut().filter(|entry| entry.pair.is_pair()) {
                if !heap.is_live(entry.pair) {
                    *entry = VACANT;
                } else {
                    tracer.common(entry.source);
                }
            }
            page.iter().any(|entry| entry.pair.is_pair())
        });
        // Every collection walks the whole table, so one that has emptied must shrink.
        self.0.shrink_to(self.0.len() * 2);
        heap.trace(tracer);
    }
}

impl Runtime {
    /// A list that remembers its own span and those of its elements. An element that is a list
    /// keeps the span that it has.
    pub fn spanned_list(&mut self, items: &[(Value, Option<Span>)], span: Option<Span>) -> Value {
        let spans = &mut self.syntax.spans;
        let mut list = Value::NIL;
        for &(item, span) in items.iter().rev() {
            list = self.engine.heap.cons(item, list);
            match span {
                Some(span) if item.is_pair() => spans.add(item, |entry| &mut entry.list, span),
                Some(span) => spans.add(list, |entry| &mut entry.atom, span),
                None => {}
            }
        }
        if let Some(span) = span.filter(|_| list.is_pair()) {
            spans.add(list, |entry| &mut entry.list, span);
        }
        self.heap.note_growth(items.len() * size_of::<Entry>());
        list
    }

    /// Where a list was written, if it was.
    pub fn list_span(&self, list: Value) -> Option<Span> {
        self.syntax.spans.get(list, |entry| entry.list)
    }

    /// The elements of a list, each with its span if it has one.
    pub fn spanned_items(&self, mut list: Value) -> impl Iterator<Item = (Value, Option<Span>)> {
        std::iter::from_fn(move || {
            let (item, rest) = self.heap.pair(list)?;
            let span = match item.is_pair() {
                true => self.list_span(item),
                false => self.syntax.spans.get(list, |entry| entry.atom),
            };
            list = rest;
            Some((item, span))
        })
    }
}
