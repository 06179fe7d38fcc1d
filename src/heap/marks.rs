//! Marks. A set of marks is interned as a chain from its newest mark back to its oldest, so a
//! check or a dispatch can be cached by one small number.

use rustc_hash::FxHashMap;

use super::arena::header;
use super::collect::Tracer;
use super::value::Storage;
use super::{Heap, Kind, Managed, Tag, Value};

/// A larger set has an [`Index`].
const MOST_SEARCHED: u32 = 16;
/// A set's block has its size in its header, and then the newest mark, the older set, and this.
const INDEX: usize = 2;

/// The position of each mark along one chain, shared by the sets on it. A set that branches off gets
/// a copy, which the value that is marked has paid for by coming so far. It keeps nothing alive: a
/// set holds its own marks, and ignores the positions beyond them.
struct Index(FxHashMap<Value, u32>);

impl Managed for Index {
    fn trace(&self, _: &mut Tracer) {}

    fn owned_bytes(&self) -> usize {
        self.0.capacity() * size_of::<(Value, u32)>()
    }
}

/// The marks of a value, in the order they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MarkSet(pub u32);

impl MarkSet {
    pub const EMPTY: MarkSet = MarkSet(0);

    /// The block that holds the newest mark and the older set, to trace or to test for life.
    pub fn block(self) -> Value {
        Value::block(Tag::INTERNAL_BLOCK, self.0, INDEX + 1)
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

    pub fn set_of_one(&mut self, pred: Value) -> MarkSet {
        self.set_with(MarkSet::EMPTY, pred)
    }

    fn set_with(&mut self, set: MarkSet, pred: Value) -> MarkSet {
        if let Some(&larger) = self.marks.additions.get(&(set, pred)) {
            return larger;
        }
        let (size, mut index) = match set {
            MarkSet::EMPTY => (0, Value::FALSE),
            _ => (self.extra(set.block()), self.field(set.block(), INDEX)),
        };
        let is_member = match self.try_get::<Index>(index) {
            Some(Index(positions)) => positions.get(&pred).is_some_and(|&position| position < size),
            None => self.marks(set).any(|mark| mark == pred),
        };
        if is_member {
            return set;
        }
        if size >= MOST_SEARCHED {
            if self.try_get::<Index>(index).is_none_or(|index| index.0.len() != size as usize) {
                let positions = self.marks(set).zip((0..size).rev()).collect();
                index = self.manage(Tag::INTERNAL, Index(positions));
            }
            self.get_mut::<Index>(index).0.insert(pred, size);
        }
        let larger = self.new_block(Tag::INTERNAL_BLOCK, size + 1, &[pred, set.block(), index]);
        let larger = MarkSet(larger.place() as u32);
        self.marks.additions.insert((set, pred), larger);
        larger
    }
}
