//! Strings: immutable UTF-8, indexed by Unicode scalar.
//!
//! A string is a block of two counts, its scalars and its bytes, and then its text. A short text lies
//! in the block itself, padded with zeros. A long one is the start of a [`Buffer`], which strings
//! share: appending to the one that ends where its buffer does extends the buffer, so building a
//! string piece by piece takes linear time.
//!
//! The `unsafe` here views a block's words as text. That is sound because only this file makes
//! such a block, from whole scalars, and nothing writes to it afterwards.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ops::Range;

use super::object::Object;
use super::{Heap, Tag, Value};

pub const STRING_SCALARS: usize = 0;
pub const STRING_BYTES: usize = 1;
const STRING_TEXT: usize = 2;

/// The most bytes that lie in the block itself.
pub const LONGEST_SHORT: usize = 256;

/// The scalars between two offsets of a buffer's index.
const STRIDE: usize = 32;

pub(super) struct Buffer {
    text: String,
    /// Where every `STRIDE`th scalar starts, as far as anyone has asked. ASCII needs none.
    index: RefCell<Vec<usize>>,
}

impl Buffer {
    pub fn bytes(&self) -> usize {
        size_of::<Buffer>() + self.text.capacity() + size_of_val(&**self.index.borrow())
    }

    fn offset(&self, scalar: usize) -> usize {
        let mut index = self.index.borrow_mut();
        while index.len() <= scalar / STRIDE {
            let next = index.last().map_or(0, |&last| last + offset_in(&self.text[last..], STRIDE));
            index.push(next);
        }
        let start = index[scalar / STRIDE];
        start + offset_in(&self.text[start..], scalar % STRIDE)
    }
}

fn offset_in(text: &str, scalar: usize) -> usize {
    text.char_indices().nth(scalar).map_or(text.len(), |(offset, _)| offset)
}

impl Heap {
    #[inline]
    pub fn new_string(&mut self, text: impl AsRef<str> + Into<String>) -> Value {
        let (scalars, bytes) = (text.as_ref().chars().count(), text.as_ref().len());
        if bytes > LONGEST_SHORT {
            return self.new_long_string(text.into(), scalars);
        }
        let string = self.new_short_string(scalars, bytes);
        self.arena_bytes()[text_start(string)..][..bytes].copy_from_slice(text.as_ref().as_bytes());
        string
    }

    /// A string of zeros, which its maker overwrites at once.
    #[inline]
    fn new_short_string(&mut self, scalars: usize, bytes: usize) -> Value {
        let count = STRING_TEXT + bytes.div_ceil(size_of::<Value>());
        let (place, room) = self.arena.make_room(0, count);
        room[count - 1] = Value(0);
        (room[STRING_SCALARS], room[STRING_BYTES]) = (Value::count(scalars), Value::count(bytes));
        Value::block(Tag::STRING, place, count)
    }

    fn new_long_string(&mut self, mut text: String, scalars: usize) -> Value {
        text.shrink_to_fit();
        let bytes = text.len();
        let buffer =
            self.insert(Tag::INTERNAL, Object::Buffer(Box::new(Buffer { text, index: RefCell::default() })));
        self.new_block(Tag::STRING, 0, &[Value::count(scalars), Value::count(bytes), buffer])
    }

    #[inline]
    fn arena_bytes(&mut self) -> &mut [u8] {
        let words = self.arena.words.as_mut_slice();
        // SAFETY: a value is a plain word, and any bytes make one.
        unsafe { std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), size_of_val(words)) }
    }

    /// The length of a string in Unicode scalars.
    #[inline]
    pub fn scalars(&self, string: Value) -> usize {
        (self.field(string, STRING_SCALARS).0 >> 1) as usize
    }

    #[inline]
    fn bytes_in(&self, string: Value) -> usize {
        (self.field(string, STRING_BYTES).0 >> 1) as usize
    }

    #[inline]
    pub(super) fn buffer_of(&self, string: Value) -> Option<Value> {
        (self.bytes_in(string) > LONGEST_SHORT).then(|| self.field(string, STRING_TEXT))
    }

    #[inline]
    fn buffer(&self, string: Value) -> Option<&Buffer> {
        match self.object(self.buffer_of(string)?)? {
            Object::Buffer(buffer) => Some(buffer),
            _ => None,
        }
    }

    /// The text, if `value` is a string.
    #[inline]
    pub fn string(&self, value: Value) -> Option<&str> {
        value.has_tag(Tag::STRING).then(|| self.text(value))
    }

    /// The text of a value that is known to be a string.
    #[inline(always)]
    pub fn text(&self, string: Value) -> &str {
        assert!(string.has_tag(Tag::STRING), "the value's kind was checked");
        let bytes = self.bytes_in(string);
        if bytes > LONGEST_SHORT {
            return self.long_text(string);
        }
        let words = &self.fields(string)[STRING_TEXT..];
        // SAFETY: the bytes lie within `words`, and are UTF-8 as the module says.
        unsafe {
            let text = &std::slice::from_raw_parts(words.as_ptr().cast(), size_of_val(words))[..bytes];
            debug_assert!(std::str::from_utf8(text).is_ok());
            std::str::from_utf8_unchecked(text)
        }
    }

    /// The fields of a string that lies in its block. Those of two such are the same if their text is.
    #[inline]
    pub fn short_text(&self, value: Value) -> Option<&[Value]> {
        (value.has_tag(Tag::STRING) && self.bytes_in(value) <= LONGEST_SHORT).then(|| self.fields(value))
    }

    fn long_text(&self, string: Value) -> &str {
        &self.buffer(string).expect("a long string has a buffer").text[..self.bytes_in(string)]
    }

    /// Whether two strings have the same text.
    #[inline(always)]
    pub fn same_text(&self, a: Value, b: Value) -> bool {
        match self.buffer_of(a) {
            None => {
                a.field_count() == b.field_count()
                    && self.fields(a).iter().zip(self.fields(b)).all(|(a, b)| a == b)
            }
            Some(_) => self.text(a) == self.text(b),
        }
    }

    /// Where the scalar at an index, or the end, lies in a string's text. It takes amortised constant time.
    #[inline(always)]
    pub fn offset(&self, string: Value, scalar: usize) -> usize {
        if self.scalars(string) == self.bytes_in(string) {
            scalar
        } else {
            self.offset_by_search(string, scalar)
        }
    }

    #[inline(never)]
    fn offset_by_search(&self, string: Value, scalar: usize) -> usize {
        self.buffer(string)
            .map_or_else(|| offset_in(self.text(string), scalar), |buffer| buffer.offset(scalar))
    }

    /// A new string of these scalars of another, which has them.
    #[inline(always)]
    pub fn substring(&mut self, string: Value, scalars: Range<usize>) -> Value {
        let part = self.offset(string, scalars.start)..self.offset(string, scalars.end);
        self.copy_of(string, part, scalars.len())
    }

    /// A new string of these bytes of another, which are whole scalars.
    #[inline]
    pub fn slice(&mut self, string: Value, part: Range<usize>) -> Value {
        let is_ascii = self.scalars(string) == self.bytes_in(string);
        let scalars = if is_ascii { part.len() } else { self.text(string)[part.clone()].chars().count() };
        self.copy_of(string, part, scalars)
    }

    #[inline(always)]
    fn copy_of(&mut self, string: Value, part: Range<usize>, scalars: usize) -> Value {
        if !(1..=size_of::<Value>()).contains(&part.len()) {
            return self.longer_copy_of(string, part, scalars);
        }
        let text = &self.text(string).as_bytes()[part];
        let word = text.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)).to_le();
        self.new_block(Tag::STRING, 0, &[Value::count(scalars), Value::count(text.len()), Value(word)])
    }

    #[inline(never)]
    fn longer_copy_of(&mut self, string: Value, part: Range<usize>, scalars: usize) -> Value {
        if part.len() > LONGEST_SHORT {
            return self.new_long_string(self.text(string)[part].into(), scalars);
        }
        let copy = self.new_short_string(scalars, part.len());
        self.copy_text(string, part, text_start(copy));
        copy
    }

    /// Copies at most `LONGEST_SHORT` bytes of a string to this byte of the arena.
    #[inline]
    fn copy_text(&mut self, string: Value, part: Range<usize>, to: usize) {
        let text = self.text(string)[part].as_bytes();
        let (from, length) = (text.as_ptr(), text.len());
        assert!(to + length <= size_of_val(&*self.arena.words));
        // SAFETY: both ranges have just been checked, and `as_mut_ptr` leaves other pointers good.
        unsafe {
            match length {
                1 => *self.arena.words.as_mut_ptr().cast::<u8>().add(to) = *from,
                _ => from.copy_to(self.arena.words.as_mut_ptr().cast::<u8>().add(to), length),
            }
        }
    }

    /// The bytes that `concatenate` would copy.
    pub fn cost_of_concatenating(&self, strings: impl Iterator<Item = Value> + Clone) -> usize {
        let bytes = strings.clone().fold(0, |sum: usize, string| sum.saturating_add(self.bytes_in(string)));
        strings
            .take(1)
            .find(|&first| self.extensible(first, bytes).is_some())
            .map_or(bytes, |first| bytes - self.bytes_in(first))
    }

    /// The buffer of `string`, if that can grow to `bytes` in place. A string must not come to keep a far longer one alive.
    #[inline]
    fn extensible(&self, string: Value, bytes: usize) -> Option<Value> {
        let length = self.buffer(string)?.text.len();
        self.buffer_of(string).filter(|_| length == self.bytes_in(string) && bytes <= 2 * length)
    }

    /// A new string of the text of each of these in turn.
    #[inline]
    pub fn concatenate(&mut self, mut strings: impl Iterator<Item = Value> + Clone) -> Value {
        let (scalars, bytes) = strings.clone().fold((0, 0), |(scalars, bytes), string| {
            (scalars + self.scalars(string), bytes + self.bytes_in(string))
        });
        if bytes <= LONGEST_SHORT {
            let whole = self.new_short_string(scalars, bytes);
            let mut to = text_start(whole);
            for string in strings {
                let length = self.bytes_in(string);
                self.copy_text(string, 0..length, to);
                to += length;
            }
            return whole;
        }
        let buffer = strings.clone().next().and_then(|first| self.extensible(first, bytes));
        let kept = buffer.and_then(|_| strings.next()).map_or(0, |first| self.bytes_in(first));
        let mut added = String::with_capacity(bytes - kept);
        strings.for_each(|string| added.push_str(self.text(string)));
        let Some(buffer) = buffer else { return self.new_long_string(added, scalars) };
        if let Some(Object::Buffer(buffer)) = self.object_mut(buffer) {
            let capacity = buffer.text.capacity();
            if bytes > capacity {
                buffer.text.reserve_exact(added.len() + bytes / 4);
            }
            buffer.text.push_str(&added);
            let growth = buffer.text.capacity() - capacity;
            self.note_growth(growth);
        }
        self.new_block(Tag::STRING, 0, &[Value::count(scalars), Value::count(bytes), buffer])
    }
}

/// The byte of the arena at which a short string's text starts.
#[inline]
fn text_start(string: Value) -> usize {
    (string.place() + 1 + STRING_TEXT) * size_of::<Value>()
}
