//! Source texts, and places in them.

use std::sync::{Arc, OnceLock};

use crate::heap::{Heap, Managed, Tracer, Value};

/// A decoded text with `\n` line ends. It is collected with the last span that points into it.
pub struct Source {
    pub name: String,
    /// Shared, so that the reader can borrow from it while the heap grows.
    pub text: Arc<str>,
    /// Part of dpvm itself, so that a failure in it is reported at the user's call instead.
    pub is_built_in: bool,
    /// In a language of its own, whose front end has put its places on the code.
    pub is_guest: bool,
    /// The line and the column at every `STRIDE` bytes, so that finding a place scans no more than that.
    milestones: OnceLock<Vec<(u32, u32)>>,
}

const STRIDE: usize = 256;
/// The bits of an extent that hold its length.
const LENGTH_BITS: u32 = 30;

impl Source {
    pub fn new(name: &str, text: Arc<str>, is_built_in: bool) -> Source {
        Source { name: name.to_owned(), text, is_built_in, is_guest: false, milestones: OnceLock::new() }
    }

    /// Both are counted from 1, and the column in Unicode scalars.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let bytes = self.text.as_bytes();
        let milestones = self.milestones.get_or_init(|| {
            let later = bytes.chunks_exact(STRIDE).scan((1, 1), |place, stride| {
                *place = advance(*place, stride);
                Some(*place)
            });
            std::iter::once((1, 1)).chain(later).collect()
        });
        let (line, column) = advance(milestones[offset / STRIDE], &bytes[offset - offset % STRIDE..offset]);
        (line as usize, column as usize)
    }
}

fn advance(place: (u32, u32), bytes: &[u8]) -> (u32, u32) {
    bytes.iter().fold(place, |(line, column), &byte| match byte {
        b'\n' => (line.saturating_add(1), 1),
        0x80..0xC0 => (line, column),
        _ => (line, column.saturating_add(1)),
    })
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
    /// Its range as one fixnum, for a block to hold beside the source. A span of a gibibyte or more
    /// keeps only its start.
    pub fn extent(self) -> Value {
        let length = Some(self.end - self.start).filter(|length| length >> LENGTH_BITS == 0).unwrap_or(0);
        Value::count((self.start as usize) << LENGTH_BITS | length as usize)
    }

    /// `None`, if `extent` is no fixnum.
    pub fn with_extent(source: Value, extent: Value) -> Option<Span> {
        let bits = extent.as_fixnum()?;
        let start = (bits >> LENGTH_BITS) as u32;
        Some(Span { source, start, end: start + bits as u32 % (1 << LENGTH_BITS) })
    }

    pub fn contains(self, other: Span) -> bool {
        self.source == other.source && self.start <= other.start && other.end <= self.end
    }

    /// As `file:line:column`, counted from 1.
    pub fn location(self, heap: &Heap) -> String {
        let (line, column) = self.line_and_column(heap);
        format!("{}:{line}:{column}", heap.get::<Source>(self.source).name)
    }

    pub fn line_and_column(self, heap: &Heap) -> (usize, usize) {
        heap.get::<Source>(self.source).line_and_column(self.start as usize)
    }
}
