//! The shapes of arena blocks.
//!
//! | Block | Extra header bits | Fields |
//! |---|---|---|
//! | pair | the checks that it is remembered to pass | car, cdr; and its spans, if it was read |
//! | cell | the kinds that its predicate holds of outright | content, predicate |
//! | closure | the place of its function | what it captures |
//! | record | as for a pair | shape, fields |
//! | vector | as for a cell | length, an array of at least that many elements, predicate |
//! | dict | as for a pair | see `model::dict` |
//! | table | | see `model::table` |
//! | array | its length | elements |
//! | string | | see `strings` |
//! | expression | its form | datum, and the rest as `syntax/exp.rs` lays it out |
//! | marked number | | the plain number |

use std::ops::Range;

use super::arena::header;
use super::{Heap, Kinds, Tag, Value};

pub const CELL_CONTENT: usize = 0;
pub const CELL_PRED: usize = 1;
pub const EXP_DATUM: usize = 0;
/// The size of the block that the closures of one `lambda` and fun-pred share.
pub const FUNCTION_FIELDS: usize = 8;

impl Heap {
    #[inline]
    pub fn new_block(&mut self, tag: Tag, extra: u32, fields: &[Value]) -> Value {
        self.arena.allocate(tag, extra, fields)
    }

    /// A new block like another, with `added` in place of the `removed` fields, and a clean header.
    #[inline(always)]
    pub fn spliced(&mut self, block: Value, removed: Range<usize>, added: &[Value]) -> Value {
        let (from, end) = (block.place() + 1, block.field_count());
        let count = end - removed.len() + added.len();
        let (place, _) = self.arena.make_room(0, count);
        let (to, words) = (place as usize + 1, &mut self.arena.words);
        if removed.len() == added.len() {
            words.copy_within(from..from + end, to);
        } else {
            words.copy_within(from..from + removed.start, to);
            words.copy_within(from + removed.end..from + end, to + removed.start + added.len());
        }
        words[to + removed.start..][..added.len()].copy_from_slice(added);
        Value::block(block.tag(), place, count)
    }

    #[inline]
    pub fn fields(&self, block: Value) -> &[Value] {
        &self.arena.words[block.place() + 1..][..block.field_count()]
    }

    #[inline]
    pub fn field(&self, block: Value, index: usize) -> Value {
        debug_assert!(index < block.field_count());
        self.arena.words[block.place() + 1 + index]
    }

    #[inline]
    pub fn set_field(&mut self, block: Value, index: usize, value: Value) {
        debug_assert!(index < block.field_count());
        self.arena.store(block.place() + 1 + index, value);
    }

    #[inline]
    pub fn extra(&self, block: Value) -> u32 {
        (self.arena.words[block.place()].0 >> 32) as u32
    }

    #[inline]
    pub fn set_extra(&mut self, block: Value, extra: u32) {
        let word = &mut self.arena.words[block.place()];
        *word = header(word.0 as u32, extra);
    }

    /// `cdr` must be a list.
    #[inline]
    pub fn cons(&mut self, car: Value, cdr: Value) -> Value {
        debug_assert!(cdr.is_pair() || cdr.is_empty_list());
        self.new_block(Tag::PAIR, 0, &[car, cdr])
    }

    /// The car and cdr, if `value` is a pair.
    #[inline]
    pub fn pair(&self, value: Value) -> Option<(Value, Value)> {
        value.is_pair().then(|| (self.field(value, 0), self.field(value, 1)))
    }

    pub fn list(&mut self, items: &[Value]) -> Value {
        self.prepend(items, Value::NIL)
    }

    pub fn prepend(&mut self, items: &[Value], tail: Value) -> Value {
        self.cons_each(items.iter().rev().copied(), tail)
    }

    /// Puts each of `items` in turn in front of `tail`.
    #[inline]
    pub fn cons_each(&mut self, mut items: impl Iterator<Item = Value>, tail: Value) -> Value {
        self.arena.cons_each(tail, |_| items.next())
    }

    /// At most `most` elements of `list` in the opposite order before `tail`, and how many they are.
    #[inline]
    pub fn reversed(&mut self, mut list: Value, most: usize, tail: Value) -> (Value, usize) {
        let mut length = 0;
        let reversed = self.arena.cons_each(tail, |words| {
            let &[first, rest] =
                (list.is_pair() && length < most).then(|| words[list.place() + 1..].first_chunk())??;
            (list, length) = (rest, length + 1);
            Some(first)
        });
        (reversed, length)
    }

    /// Turns round the pairs of a list that nothing else holds, to stand before `tail`, and counts them.
    #[inline]
    pub fn reverse_in_place(&mut self, mut list: Value, mut tail: Value) -> (Value, usize) {
        let mut length = 0;
        while list.is_pair() {
            let rest = self.field(list, 1);
            self.set_field(list, 1, tail);
            (tail, list, length) = (list, rest, length + 1);
        }
        (tail, length)
    }

    /// The elements of a list; none, for any other value.
    pub fn items(&self, mut list: Value) -> impl Iterator<Item = Value> + Clone {
        std::iter::from_fn(move || {
            let (item, rest) = self.pair(list)?;
            list = rest;
            Some(item)
        })
    }

    /// A cell, which is also how a variable that needs a box is held. Checks nothing.
    pub fn new_cell(&mut self, content: Value, pred: Value, accepted: Kinds) -> Value {
        self.new_block(Tag::CELL, accepted.0 as u32, &[content, pred])
    }

    /// The function of a closure that has code.
    #[inline]
    pub fn function_of(&self, closure: Value) -> Value {
        debug_assert!(closure.has_tag(Tag::CLOSURE));
        Value::block(Tag::INTERNAL_BLOCK, self.extra(closure), FUNCTION_FIELDS)
    }
}
