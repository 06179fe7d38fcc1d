//! Strings: immutable UTF-8, indexed by Unicode scalar.
//!
//! A string is a block of two counts, its scalars and its bytes, and then its text. A short text lies
//! in the block itself, padded with zeros. A long one is the start of a [`Buffer`], and the block has
//! its address and then the buffer. Strings share a buffer: appending to the one that ends where its buffer
//! does fills any room left there, so building a string piece by piece takes linear time.
//!
//! The `unsafe` here views a block's words, or what they point at, as text. That is sound because only this
//! file makes such a block, from whole scalars, and nothing writes to it afterwards; and because a buffer
//! never moves, and lives as long as any block that has its address.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::ops::Range;

use super::object::Object;
use super::{Heap, Tag, Value};

pub const STRING_SCALARS: usize = 0;
pub const STRING_BYTES: usize = 1;
pub const STRING_TEXT: usize = 2;
const STRING_BUFFER: usize = 3;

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
        let bytes = text.as_ref().len();
        let scalars = if text.as_ref().is_ascii() { bytes } else { text.as_ref().chars().count() };
        if bytes > LONGEST_SHORT {
            let mut text = text.into();
            text.shrink_to_fit();
            return self.new_long_string(text, scalars);
        }
        let string = self.new_short_string(scalars, bytes);
        self.arena_bytes()[text_start(string)..][..bytes].copy_from_slice(text.as_ref().as_bytes());
        string
    }

    /// A string of zeros, which its maker overwrites at once.
    #[inline]
    fn new_short_string(&mut self, scalars: usize, bytes: usize) -> Value {
        assert!(bytes <= LONGEST_SHORT);
        let count = STRING_TEXT + bytes.div_ceil(size_of::<Value>());
        let (place, room) = self.arena.make_room(0, count);
        room[count - 1] = Value(0);
        (room[STRING_SCALARS], room[STRING_BYTES]) = (Value::count(scalars), Value::count(bytes));
        Value::block(Tag::STRING, place, count)
    }

    /// A string of more than `LONGEST_SHORT` bytes. The room that `text` has left is for appending.
    pub fn new_long_string(&mut self, text: String, scalars: usize) -> Value {
        assert!(text.len() > LONGEST_SHORT);
        let buffer = Box::new(Buffer { text, index: RefCell::default() });
        let (bytes, address) = (buffer.text.len(), Value(buffer.text.as_ptr().expose_provenance() as u64));
        let buffer = self.insert(Tag::INTERNAL, Object::Buffer(buffer));
        self.new_block(Tag::STRING, 0, &[Value::count(scalars), Value::count(bytes), address, buffer])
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
    pub fn bytes_in(&self, string: Value) -> usize {
        (self.field(string, STRING_BYTES).0 >> 1) as usize
    }

    #[inline]
    pub(super) fn buffer_of(&self, string: Value) -> Option<Value> {
        (self.bytes_in(string) > LONGEST_SHORT).then(|| self.field(string, STRING_BUFFER))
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
        let (bytes, words) = (self.bytes_in(string), &self.fields(string)[STRING_TEXT..]);
        let start = match bytes {
            ..=LONGEST_SHORT => words.as_ptr().cast(),
            _ => std::ptr::with_exposed_provenance(words[0].0 as usize),
        };
        debug_assert!(
            self.buffer(string).map_or(bytes <= size_of_val(words), |it| it.text.as_ptr() == start)
        );
        // SAFETY: the bytes lie within `words` or the buffer, and are UTF-8 as the module says.
        unsafe {
            let text = std::slice::from_raw_parts(start, bytes);
            debug_assert!(bytes > LONGEST_SHORT || std::str::from_utf8(text).is_ok());
            std::str::from_utf8_unchecked(text)
        }
    }

    /// The fields of a string that lies in its block. Those of two such are the same if their text is.
    #[inline]
    pub fn short_text(&self, value: Value) -> Option<&[Value]> {
        (value.has_tag(Tag::STRING) && self.bytes_in(value) <= LONGEST_SHORT).then(|| self.fields(value))
    }

    #[inline]
    pub fn scalar_at(&self, string: Value, index: usize) -> Option<char> {
        match self.scalars(string) {
            scalars if index >= scalars => None,
            scalars if scalars == self.bytes_in(string) => Some(self.text(string).as_bytes()[index].into()),
            _ => self.text(string)[self.offset_by_search(string, index)..].chars().next(),
        }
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

    /// A new string of at most `LONGEST_SHORT` bytes of another, which are whole scalars.
    #[inline(always)]
    pub fn short_slice(&mut self, string: Value, part: Range<usize>) -> Value {
        let text = &self.text(string)[part.clone()];
        let scalars =
            if self.scalars(string) == self.bytes_in(string) { text.len() } else { text.chars().count() };
        if (1..=size_of::<Value>()).contains(&text.len()) {
            let word = text.bytes().rev().fold(0, |word, byte| word << 8 | u64::from(byte)).to_le();
            return self.new_block(
                Tag::STRING,
                0,
                &[Value::count(scalars), Value::count(text.len()), Value(word)],
            );
        }
        let copy = self.new_short_string(scalars, part.len());
        self.copy_text(string, part, text_start(copy));
        copy
    }

    /// Copies bytes of a string to this byte of the arena.
    #[inline(always)]
    fn copy_text(&mut self, string: Value, part: Range<usize>, to: usize) {
        let text = &self.text(string).as_bytes()[part];
        let (from, length) = (text.as_ptr(), text.len());
        assert!(to + length <= size_of_val(&*self.arena.words));
        // SAFETY: both ranges have just been checked, and `as_mut_ptr` leaves other pointers good.
        unsafe {
            match length {
                0 => {}
                1 => *self.arena.words.as_mut_ptr().cast::<u8>().add(to) = *from,
                _ => from.copy_to(self.arena.words.as_mut_ptr().cast::<u8>().add(to), length),
            }
        }
    }

    /// The scalars and the bytes of these strings, with any separator between each two.
    #[inline]
    pub fn measure(&self, strings: &[Value], separator: Option<Value>) -> (usize, usize) {
        let gaps = strings.len().saturating_sub(1);
        let between = separator.map_or((0, 0), |it| {
            (self.scalars(it).saturating_mul(gaps), self.bytes_in(it).saturating_mul(gaps))
        });
        strings.iter().fold(between, |(scalars, bytes), &string| {
            (scalars.saturating_add(self.scalars(string)), bytes.saturating_add(self.bytes_in(string)))
        })
    }

    /// A new string of the same, if it is short.
    #[inline]
    pub fn short_join(&mut self, strings: &[Value], separator: Option<Value>) -> Option<Value> {
        let (scalars, bytes) = self.measure(strings, separator);
        let whole = (bytes <= LONGEST_SHORT).then(|| self.new_short_string(scalars, bytes))?;
        let mut to = text_start(whole);
        let mut add = |string: Value| {
            let length = self.bytes_in(string);
            self.copy_text(string, 0..length, to);
            to += length;
        };
        for (index, &string) in strings.iter().enumerate() {
            if let (1.., Some(separator)) = (index, separator) {
                add(separator);
            }
            add(string);
        }
        Some(whole)
    }

    /// The bytes that can be appended in place, if `string` ends where its buffer does.
    #[inline]
    pub fn room_after(&self, string: Value) -> Option<usize> {
        let text = &self.buffer(string)?.text;
        (text.len() == self.bytes_in(string)).then(|| text.capacity() - text.len())
    }

    /// A new string of so many `scalars`: those of `string`, and then `added`, for which it has room.
    pub fn extended(&mut self, string: Value, added: &str, scalars: usize) -> Value {
        assert!(self.room_after(string).is_some_and(|room| added.len() <= room), "a buffer never moves");
        let [address, buffer] = [STRING_TEXT, STRING_BUFFER].map(|index| self.field(string, index));
        if let Some(Object::Buffer(buffer)) = self.object_mut(buffer) {
            buffer.text.push_str(added);
        }
        let bytes = self.bytes_in(string) + added.len();
        self.new_block(Tag::STRING, 0, &[Value::count(scalars), Value::count(bytes), address, buffer])
    }
}

/// The byte of the arena at which a short string's text starts.
#[inline]
fn text_start(string: Value) -> usize {
    (string.place() + 1 + STRING_TEXT) * size_of::<Value>()
}
