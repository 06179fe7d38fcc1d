//! Vectors. The elements lie in an array of their own, which is replaced when the vector outgrows it.

use super::{Heap, Kinds, Tag, Value};

pub const VECTOR_LENGTH: usize = 0;
pub const VECTOR_ITEMS: usize = 1;
pub const VECTOR_PRED: usize = 2;

/// What an array holds beyond its vector's length.
const SPARE: Value = Value::small(0);

impl Heap {
    /// A vector of `length` times `fill`. `pred` holds outright of the `accepted` kinds. Checks nothing.
    #[inline]
    pub fn new_vector(&mut self, length: usize, fill: Value, pred: Value, accepted: Kinds) -> Value {
        let items = self.new_array(length, fill);
        self.new_block(Tag::VECTOR, accepted.0 as u32, &[Value::count(length), items, pred])
    }

    /// A vector of `items` that takes any value. `top` is that predicate.
    #[inline]
    pub fn vector_of(&mut self, items: &[Value], top: Value) -> Value {
        let (place, room) = self.arena.make_room(items.len() as u32, items.len());
        room.copy_from_slice(items);
        self.new_block(
            Tag::VECTOR,
            u32::MAX,
            &[Value::count(items.len()), Value::block(Tag::ARRAY, place, 0), top],
        )
    }

    #[inline]
    pub fn new_array(&mut self, length: usize, fill: Value) -> Value {
        let (place, room) = self.arena.make_room(length as u32, length);
        room.fill(fill);
        Value::block(Tag::ARRAY, place, 0)
    }

    #[inline]
    pub fn array(&self, array: Value) -> &[Value] {
        &self.arena.words[array.place() + 1..][..self.extra(array) as usize]
    }

    /// Stores at a position that the array has.
    #[inline]
    pub fn set_item(&mut self, array: Value, position: usize, value: Value) {
        debug_assert!(position < self.array(array).len());
        self.arena.store(array.place() + 1 + position, value);
    }

    /// The elements, if `value` is a vector.
    #[inline]
    pub fn vector(&self, value: Value) -> Option<&[Value]> {
        value
            .has_tag(Tag::VECTOR)
            .then(|| &self.array(self.field(value, VECTOR_ITEMS))[..self.vector_length(value)])
    }

    #[inline]
    pub fn vector_length(&self, vector: Value) -> usize {
        (self.field(vector, VECTOR_LENGTH).0 >> 1) as usize
    }

    /// Stores an element at a position that the vector has. Checks nothing.
    #[inline]
    pub fn set_element(&mut self, vector: Value, position: usize, value: Value) {
        debug_assert!(position < self.vector_length(vector));
        self.set_item(self.field(vector, VECTOR_ITEMS), position, value);
    }

    /// The length of the array that one more element would need, if it needs a new one.
    #[inline]
    pub fn growth(&self, vector: Value) -> Option<usize> {
        let length = self.vector_length(vector);
        (length == self.extra(self.field(vector, VECTOR_ITEMS)) as usize)
            .then(|| length + (length / 2).max(4))
    }

    #[inline]
    pub fn push_element(&mut self, vector: Value, value: Value) {
        let length = self.vector_length(vector);
        if let Some(capacity) = self.growth(vector) {
            let (old, new) = (self.field(vector, VECTOR_ITEMS).place() + 1, self.new_array(capacity, SPARE));
            self.arena.words.copy_within(old..old + length, new.place() + 1);
            self.set_field(vector, VECTOR_ITEMS, new);
        }
        self.set_field(vector, VECTOR_LENGTH, Value::count(length + 1));
        self.set_element(vector, length, value);
    }

    pub fn pop_element(&mut self, vector: Value) -> Option<Value> {
        let (&last, others) = self.vector(vector)?.split_last()?;
        let length = others.len();
        self.set_element(vector, length, SPARE);
        self.set_field(vector, VECTOR_LENGTH, Value::count(length));
        Some(last)
    }
}
