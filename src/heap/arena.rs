//! The arena holds the small, short-lived things: pairs, cells, closures and records.
//!
//! A block is a header word and then its fields, each a value. Blocks never move. The collector
//! sets one bit for each live word, and allocation bumps a cursor through the gaps, so a dead
//! block costs nothing at all.

use super::{Tag, Value};

/// The most fields that one block can have.
pub const MAX_FIELDS: usize = (1 << 24) - 1;
/// The most bytes that the arena can address, with room to spare for one more large request.
pub const MAX_BYTES: usize = 12 << 30;
/// The most words handed out between two looks at whether a collection is due.
const GAP_WORDS: usize = 4096;

pub struct Arena {
    /// Word 0 is the header of the plain empty list, so place 0 can also mean "none".
    pub words: Vec<Value>,
    /// The next free word. `cursor..end` is free, and lies within `words`.
    pub cursor: usize,
    pub end: usize,
    live: Vec<u64>,
    words_handed_out: usize,
}

/// A header: the place of the block's mark set, and 32 bits whose use depends on the tag.
#[inline]
pub const fn header(marks: u32, extra: u32) -> Value {
    Value((extra as u64) << 32 | marks as u64)
}

impl Arena {
    pub(super) fn new() -> Arena {
        Arena { words: vec![header(0, 0)], cursor: 1, end: 1, live: Vec::new(), words_handed_out: 0 }
    }

    #[inline]
    pub(super) fn allocate(&mut self, tag: Tag, extra: u32, fields: &[Value]) -> Value {
        debug_assert!(fields.len() <= MAX_FIELDS);
        let size = fields.len() + 1;
        if self.cursor + size > self.end {
            self.find_gap(size);
        }
        let place = self.cursor;
        self.cursor += size;
        let block = &mut self.words[place..place + size];
        block[0] = header(0, extra);
        block[1..].copy_from_slice(fields);
        Value::block(tag, place as u32, fields.len())
    }

    /// Moves the cursor on to the next gap of at least `size` words, growing the arena if need be.
    #[cold]
    pub fn find_gap(&mut self, size: usize) {
        let mut start = self.cursor;
        loop {
            start = self.next_with(false, start, usize::MAX);
            let end = self.next_with(true, start, start + size.max(GAP_WORDS));
            if end - start >= size {
                if end > self.words.len() {
                    self.words.resize(end, Value::small(0));
                }
                self.words_handed_out += end - start;
                self.words_handed_out -= self.end - self.cursor;
                (self.cursor, self.end) = (start, end);
                return;
            }
            start = end;
        }
    }

    /// The first place from `from` whose live bit is `wanted`, or `bound` if that comes first.
    fn next_with(&self, wanted: bool, mut from: usize, bound: usize) -> usize {
        while from < bound {
            let Some(&bits) = self.live.get(from / 64) else {
                return if wanted { bound } else { from };
            };
            let found = (if wanted { bits } else { !bits }) >> (from % 64);
            if found != 0 {
                return bound.min(from + found.trailing_zeros() as usize);
            }
            from = (from / 64 + 1) * 64;
        }
        bound
    }

    pub(super) fn bytes_handed_out(&self) -> usize {
        self.words_handed_out * size_of::<Value>()
    }

    pub(super) fn begin_collection(&mut self) {
        self.live.clear();
        self.live.resize(self.words.len().div_ceil(64), 0);
        self.live[0] = 1;
    }

    #[inline]
    pub(super) fn is_live(&self, place: usize) -> bool {
        self.live[place / 64] >> (place % 64) & 1 != 0
    }

    #[inline]
    pub(super) fn set_live(&mut self, mut place: usize, mut size: usize) {
        while place % 64 + size > 63 {
            self.live[place / 64] |= !0 << (place % 64);
            size -= 64 - place % 64;
            place += 64 - place % 64;
        }
        if size > 0 {
            self.live[place / 64] |= ((1 << size) - 1) << (place % 64);
        }
    }

    /// Starts allocation again from the bottom, and returns the live bytes.
    pub(super) fn end_collection(&mut self, poison: bool) -> usize {
        if poison {
            for place in 0..self.words.len() {
                if !self.is_live(place) {
                    self.words[place] = Value::UNBOUND;
                }
            }
        }
        (self.cursor, self.end, self.words_handed_out) = (1, 1, 0);
        self.live.iter().map(|bits| bits.count_ones() as usize).sum::<usize>() * size_of::<Value>()
    }
}
