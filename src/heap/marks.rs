//! Marks. A set of marks is interned as a chain from its newest mark back to its oldest, so a
//! check or a dispatch can be cached by one small number.

use rustc_hash::FxHashMap;

use super::arena::header;
use super::collect::Tracer;
use super::value::Storage;
use super::{Heap, Kind, Tag, Value};

/// The marks of a value, in the order they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MarkSet(pub u32);

impl MarkSet {
    pub const EMPTY: MarkSet = MarkSet(0);

    /// The block that holds the newest mark and the older set, to trace or to test for life.
    pub fn block(self) -> Value {
        Value::block(Tag::INTERNAL_BLOCK, self.0, 2)
    }
}

#[derive(Default)]
pub(super) struct Tables {
    /// The set that adding a mark to a set gives. Weak.
    pub additions: FxHashMap<(MarkSet, Value), MarkSet>,
    /// The marks of booleans, primops and `*undefined*`, which have no header.
    immediates: FxHashMap<Value, MarkSet>,
}

impl Tables {
    #[cold]
    fn of_immediate(&self, value: Value) -> MarkSet {
        self.immediates.get(&value).copied().unwrap_or(MarkSet::EMPTY)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.immediates.values().map(|set| set.block()));
    }
}

impl Heap {
    #[inline(always)]
    pub fn mark_set(&self, value: Value) -> MarkSet {
        match value.storage() {
            Storage::Arena => MarkSet(self.arena.words[value.place()].0 as u32),
            Storage::Object => MarkSet(self.objects.get(value).marks),
            Storage::Immediate if self.marks.immediates.is_empty() => MarkSet::EMPTY,
            Storage::Immediate => self.marks.of_immediate(value),
        }
    }

    /// The predicates in a set, newest first.
    pub fn marks(&self, mut set: MarkSet) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || {
            let block = (set != MarkSet::EMPTY).then(|| set.block())?;
            set = MarkSet(self.field(block, 1).place() as u32);
            Some(self.field(block, 0))
        })
    }

    /// Marks `value` in place, or a copy of it if it has no identity, and returns what was marked.
    pub fn add_mark(&mut self, value: Value, pred: Value) -> Value {
        let plain_number = self.plain(value) == value;
        let value = match value.kind() {
            Kind::Integer if plain_number => self.new_block(Tag::MARKED_INTEGER, 0, &[value]),
            Kind::Float if plain_number => self.new_block(Tag::MARKED_FLOAT, 0, &[value]),
            Kind::List if value == Value::NIL => self.new_block(Tag::EMPTY, 0, &[]),
            _ => value,
        };
        let earlier = self.mark_set(value);
        let set = self.set_with(earlier, pred);
        if set != earlier && (value.storage() != Storage::Arena || self.arena.is_watched(value.place())) {
            self.late_marks.push(set.block());
            self.late_marks.extend((value.kind() == Kind::Symbol).then_some(value));
        }
        match value.storage() {
            Storage::Arena => self.arena.words[value.place()] = header(set.0, self.extra(value)),
            Storage::Object => self.objects.get_mut(value).marks = set.0,
            Storage::Immediate => drop(self.marks.immediates.insert(value, set)),
        }
        value
    }

    fn set_with(&mut self, set: MarkSet, pred: Value) -> MarkSet {
        if let Some(&larger) = self.marks.additions.get(&(set, pred)) {
            return larger;
        }
        let larger = if self.marks(set).any(|mark| mark == pred) {
            set
        } else {
            MarkSet(self.new_block(Tag::INTERNAL_BLOCK, 0, &[pred, set.block()]).place() as u32)
        };
        self.marks.additions.insert((set, pred), larger);
        larger
    }
}
