//! Source texts, and places in them.

use std::sync::Arc;

use crate::heap::{Heap, Managed, Tracer, Value};

/// A decoded text with `\n` line ends. It is collected with the last span that points into it.
pub struct Source {
    pub name: String,
    /// Shared, so that the reader can borrow from it while the heap grows.
    pub text: Arc<str>,
    /// Part of dpvm itself, so that a failure in it is reported at the user's call instead.
    pub is_built_in: bool,
}

impl Managed for Source {
    fn trace(&self, _: &mut Tracer) {}

    fn owned_bytes(&self) -> usize {
        self.name.len() + self.text.len()
    }
}

/// A range of bytes in a source. Whoever keeps a span traces its `source`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub source: Value,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn contains(self, other: Span) -> bool {
        self.source == other.source && self.start <= other.start && other.end <= self.end
    }

    /// As `file:line:column`, counted from 1.
    pub fn location(self, heap: &Heap) -> String {
        let (line, column) = self.line_and_column(heap);
        format!("{}:{line}:{column}", heap.get::<Source>(self.source).name)
    }

    pub fn line_and_column(self, heap: &Heap) -> (usize, usize) {
        let before = &heap.get::<Source>(self.source).text[..self.start as usize];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}
