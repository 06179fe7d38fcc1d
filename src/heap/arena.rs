//! The arena holds whatever owns no Rust memory: pairs, cells, closures, records, vectors and strings.
//!
//! A block is a header word and then its fields. Blocks never move. The collector sets one bit for
//! each live word, and allocation bumps a cursor through the gaps, so a dead block costs nothing.
//!
//! The bits are *sticky*: a minor collection keeps those of the last one, so it traces only young
//! blocks. It must then know of each old word that has been written since. Every old word starts
//! out `watched`, and the first store to it logs its place.

use super::pages::prefer_huge_pages;
use super::{Tag, Value};

/// The most fields that one block can have, unless it is an array.
pub const MAX_FIELDS: usize = (1 << 24) - 1;

/// The most bytes that the arena can address, with room to spare for one more large request.
pub const MAX_BYTES: usize = 12 << 30;

/// The most words handed out between two looks at whether a collection is due.
const GAP_WORDS: usize = 4096;

/// A larger block is placed apart, so that the cursor does not skip small gaps for its sake.
const LARGEST_SMALL: usize = 64;

const PAIR_WORDS: usize = 3;

/// Under a generous limit, an arena that outgrows `SNUG_WORDS` takes room for whole huge pages.
const SNUG_WORDS: usize = 32 << 10;
const ROOMY_WORDS: usize = 2 << 20;
const GENEROUS_LIMIT: usize = 1 << 30;

pub struct Arena {
    /// Word 0 is the header of the plain empty list, so place 0 can also mean "none".
    pub words: Vec<Value>,
    /// The next free word. `cursor..end` is free, and lies within `words`.
    pub cursor: usize,
    pub end: usize,
    /// A bit for each of `words`.
    pub watched: Vec<u64>,
    live: Vec<u64>,
    /// The old words that have been written since the last collection.
    pub(super) written: Vec<u32>,
    /// The places and sizes of the young large blocks, whose live bits only keep the cursor off them.
    large: Vec<(usize, usize)>,
    words_handed_out: usize,
    live_words: usize,
    /// Whether the cursor takes only gaps that hold a whole line, which it does while memory is plentiful.
    skips_narrow_gaps: bool,
    /// Whether the memory limit is so generous that address space is not worth saving.
    is_limit_generous: bool,
}

/// A header: the place of the block's mark set, and 32 bits whose use depends on the tag.
#[inline]
pub const fn header(marks: u32, extra: u32) -> Value {
    Value((extra as u64) << 32 | marks as u64)
}

impl Arena {
    pub(super) fn new() -> Arena {
        Arena {
            words: vec![header(0, 0)],
            cursor: 1,
            end: 1,
            watched: vec![0],
            live: vec![1],
            written: Vec::new(),
            large: Vec::new(),
            words_handed_out: 0,
            live_words: 0,
            skips_narrow_gaps: false,
            is_limit_generous: false,
        }
    }

    #[inline]
    pub(super) fn allocate(&mut self, tag: Tag, extra: u32, fields: &[Value]) -> Value {
        debug_assert!(fields.len() <= MAX_FIELDS);
        let (place, room) = self.make_room(extra, fields.len());
        room.copy_from_slice(fields);
        Value::block(tag, place, fields.len())
    }

    /// The place of a new block, and its fields, every one of which must be written.
    #[inline]
    pub(super) fn make_room(&mut self, extra: u32, fields: usize) -> (u32, &mut [Value]) {
        let mut place = self.cursor;
        if place + fields < self.end {
            self.cursor += fields + 1;
        } else {
            place = self.place_elsewhere(fields + 1);
        }
        let block = &mut self.words[place..=place + fields];
        block[0] = header(0, extra);
        (place as u32, &mut block[1..])
    }

    #[cold]
    fn place_elsewhere(&mut self, size: usize) -> usize {
        if size <= LARGEST_SMALL {
            self.find_gap(size);
            self.cursor += size;
            return self.cursor - size;
        }
        let after_latest = self.large.last().map_or(0, |(place, size)| place + size);
        let (place, _) = self.gap(after_latest.max(self.end), size, size);
        self.set_live(place, size);
        self.large.push((place, size));
        self.words_handed_out += size;
        place
    }

    /// Moves the cursor on to the next gap of at least `size` words.
    #[cold]
    pub fn find_gap(&mut self, size: usize) {
        let (start, end) = self.gap(self.cursor, size, size.max(GAP_WORDS));
        self.words_handed_out += end - start;
        self.words_handed_out -= self.end - self.cursor;
        (self.cursor, self.end) = (start, end);
    }

    /// The first gap after `start` of `least` words or more, cut to `most`. The arena grows if need be.
    fn gap(&mut self, mut start: usize, least: usize, most: usize) -> (usize, usize) {
        loop {
            start = if self.skips_narrow_gaps {
                self.next_line(start)
            } else {
                self.next_with(false, start, usize::MAX)
            };
            let end = self.next_with(true, start, start + most);
            if end - start >= least {
                if end > self.words.len() {
                    self.grow(end);
                }
                return (start, end);
            }
            start = end;
        }
    }

    pub fn expect_limit(&mut self, bytes: usize) {
        self.is_limit_generous = bytes >= GENEROUS_LIMIT;
    }

    fn grow(&mut self, length: usize) {
        if length > self.words.capacity() {
            let is_roomy = self.is_limit_generous && length > SNUG_WORDS;
            let spare = (self.words.len() / 4).max(if is_roomy { ROOMY_WORDS } else { 0 });
            self.words.reserve_exact(length - self.words.len() + spare);
            if is_roomy {
                prefer_huge_pages(&mut self.words);
            }
        }
        self.words.resize(length, Value::small(0));
        self.live.resize(length.div_ceil(64), 0);
        self.watched.resize(length.div_ceil(64), 0);
    }

    /// The first place from `from` in a gap that holds a *line*: all the places of one word of `live`.
    fn next_line(&self, from: usize) -> usize {
        let first = from.div_ceil(64);
        let line = first + self.live.iter().skip(first).take_while(|&&bits| bits != 0).count();
        let free_before = self.live.get(line - 1).map_or(64, |bits| bits.leading_zeros() as usize);
        from.max(line * 64 - free_before)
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

    /// Puts each value that `next` gives in front of `list`. It may read the words, which it is given.
    #[inline(always)]
    pub(super) fn cons_each(
        &mut self,
        mut list: Value,
        mut next: impl FnMut(&[Value]) -> Option<Value>,
    ) -> Value {
        loop {
            let (mut cursor, end, words) = (self.cursor, self.end, &mut self.words[..]);
            while cursor + PAIR_WORDS <= end {
                let Some(item) = next(words) else {
                    self.cursor = cursor;
                    return list;
                };
                words[cursor..cursor + PAIR_WORDS].copy_from_slice(&[header(0, 0), item, list]);
                (list, cursor) = (Value::block(Tag::PAIR, cursor as u32, 2), cursor + PAIR_WORDS);
            }
            self.cursor = cursor;
            self.find_gap(PAIR_WORDS);
        }
    }

    /// Writes a field, through the barrier.
    #[inline]
    pub(super) fn store(&mut self, place: usize, value: Value) {
        self.words[place] = value;
        if self.is_watched(place) {
            self.log_write(place);
        }
    }

    #[inline]
    pub(super) fn is_watched(&self, place: usize) -> bool {
        self.watched[place / 64] >> (place % 64) & 1 != 0
    }

    #[cold]
    pub fn log_write(&mut self, place: usize) {
        self.watched[place / 64] &= !(1 << (place % 64));
        self.written.push(place as u32);
    }

    pub(super) fn bytes_handed_out(&self) -> usize {
        self.words_handed_out * size_of::<Value>()
    }

    pub(super) fn begin_collection(&mut self, is_major: bool) {
        for (place, size) in std::mem::take(&mut self.large) {
            for_bits(place, size, |index, bits| self.live[index] &= !bits);
            self.live_words -= size;
        }
        if is_major {
            self.live.fill(0);
            (self.live[0], self.live_words, self.written) = (1, 0, Vec::new());
        }
    }

    #[inline]
    pub(super) fn is_live(&self, place: usize) -> bool {
        self.live[place / 64] >> (place % 64) & 1 != 0
    }

    #[inline]
    pub(super) fn set_live(&mut self, place: usize, size: usize) {
        for_bits(place, size, |index, bits| self.live[index] |= bits);
        self.live_words += size;
    }

    /// Lets narrow gaps lie unused until the next collection, if the lines that are free have the `wanted`
    /// bytes, or the arena has at most `most`.
    pub(super) fn choose_gaps(&mut self, wanted: usize, most: usize) {
        let mut free_lines = self.live.iter().filter(|&&bits| bits == 0);
        self.skips_narrow_gaps =
            size_of_val(&*self.words) <= most || free_lines.nth(wanted / (64 * size_of::<Value>())).is_some();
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
        self.watched.copy_from_slice(&self.live);
        (self.cursor, self.end, self.words_handed_out) = (1, 1, 0);
        self.live_words * size_of::<Value>()
    }
}

/// Visits each word of a bitmap that has bits for these places, with those bits.
#[inline(always)]
fn for_bits(mut place: usize, mut size: usize, mut visit: impl FnMut(usize, u64)) {
    while place % 64 + size > 63 {
        visit(place / 64, !0 << (place % 64));
        size -= 64 - place % 64;
        place += 64 - place % 64;
    }
    if size > 0 {
        visit(place / 64, ((1 << size) - 1) << (place % 64));
    }
}
