//! How a table is held: a block, and two arrays that only it can see.
//!
//! The entries lie in one array in the order that they were added, each as a link, a key and a
//! value. A link packs the key's hash with the next entry of its chain. The other array has the
//! first entry of each chain. Entries are numbered from 1 there, so that 0 ends a chain.
//! A removed entry leaves a hole, until the entries are next moved to arrays of a better size.

use super::keys::{pack, unpack};
use super::{Core, Fallible, Pred};
use crate::heap::{Heap, Kind, Tag, Value};

#[derive(Clone, Copy)]
pub struct Table(Value);

const SIZE: usize = 0;
/// How many entries there are, holes included.
const USED: usize = 1;
const CHAINS: usize = 2;
const ENTRIES: usize = 3;
const KEY_PRED: usize = 4;
const VALUE_PRED: usize = 5;

const ENTRY_WORDS: usize = 3;
const LEAST_CAPACITY: usize = 4;
const HOLE: Value = Value::UNBOUND;
const ZERO: Value = Value::small(0);

/// The position of an entry, and of the one before it in its chain.
struct Found {
    position: usize,
    previous: Option<usize>,
}

impl Table {
    /// The fields of the predicates of its keys and of its values.
    pub const PREDS: [usize; 2] = [KEY_PRED, VALUE_PRED];

    pub fn new(heap: &mut Heap, keys: Pred, values: Pred) -> Table {
        let [chains, entries] = storage(heap, LEAST_CAPACITY);
        Table(heap.new_block(
            Tag::of(Kind::Table),
            0,
            &[ZERO, ZERO, chains, entries, keys.value(), values.value()],
        ))
    }

    #[inline(always)]
    pub fn known(value: Value) -> Table {
        debug_assert!(value.kind() == Kind::Table);
        Table(value)
    }

    pub fn value(self) -> Value {
        self.0
    }

    /// The predicates of its keys and of its values.
    #[inline(always)]
    pub fn preds(self, heap: &Heap) -> (Pred, Pred) {
        (Pred::known(heap.field(self.0, KEY_PRED)), Pred::known(heap.field(self.0, VALUE_PRED)))
    }

    pub fn size(self, heap: &Heap) -> usize {
        self.count(heap, SIZE)
    }

    /// The first entry at or after a position: its own position, its key and its value.
    pub fn entry_from(self, heap: &Heap, from: usize) -> Option<(usize, Value, Value)> {
        let entries = self.entries(heap);
        let position = (from..self.count(heap, USED)).find(|&position| entries[position][1] != HOLE)?;
        Some((position, entries[position][1], entries[position][2]))
    }

    #[inline(always)]
    pub fn get(self, rt: &Core, key: Value) -> Fallible<Option<Value>> {
        let found = self.find(rt, rt.key_hash(key)?, key)?;
        Ok(found.map(|found| self.entries(&rt.heap)[found.position][2]))
    }

    /// Checks nothing. If it fails, nothing has changed.
    #[inline(always)]
    pub fn set(self, rt: &mut Core, key: Value, value: Value) -> Fallible<()> {
        let hash = rt.key_hash(key)?;
        if let Some(found) = self.find(rt, hash, key)? {
            self.store(&mut rt.heap, found.position, 2, value);
            return Ok(());
        }
        if self.count(&rt.heap, USED) == self.entries(&rt.heap).len() {
            self.resize(rt)?;
        }
        self.append(&mut rt.heap, hash, key, value);
        Ok(())
    }

    /// Tells whether the key was there.
    pub fn remove(self, rt: &mut Core, key: Value) -> Fallible<bool> {
        let hash = rt.key_hash(key)?;
        let Some(Found { position, previous }) = self.find(rt, hash, key)? else { return Ok(false) };
        let heap = &mut rt.heap;
        let (_, next) = unpack(self.entries(heap)[position][0]);
        match previous {
            Some(previous) => {
                let (its_hash, _) = unpack(self.entries(heap)[previous][0]);
                self.store(heap, previous, 0, pack(its_hash, next));
            }
            None => heap.set_item(heap.field(self.0, CHAINS), self.chain(heap, hash), pack(0, next)),
        }
        self.store(heap, position, 1, HOLE);
        self.store(heap, position, 2, ZERO);
        let size = self.size(heap) - 1;
        heap.set_field(self.0, SIZE, Value::count(size));
        if (size + LEAST_CAPACITY) * 8 < self.entries(heap).len() {
            self.resize(rt)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn find(self, rt: &Core, hash: u32, key: Value) -> Fallible<Option<Found>> {
        let (heap, mut previous) = (&rt.heap, None);
        let entries = self.entries(heap);
        let (_, mut next) = unpack(self.array(heap, CHAINS)[self.chain(heap, hash)]);
        let mut passed = 0;
        while let Some(position) = (next as usize).checked_sub(1) {
            let [link, other, _] = entries[position];
            if unpack(link).0 == hash && rt.is_same_key(key, other)? {
                rt.meter.count(passed / 4);
                return Ok(Some(Found { position, previous }));
            }
            (previous, next, passed) = (Some(position), unpack(link).1, passed + 1);
        }
        rt.meter.count(passed / 4);
        Ok(None)
    }

    /// Adds a key that it lacks and has room for.
    fn append(self, heap: &mut Heap, hash: u32, key: Value, value: Value) {
        let (position, chain) = (self.count(heap, USED), self.chain(heap, hash));
        let (_, next) = unpack(self.array(heap, CHAINS)[chain]);
        for (word, content) in [pack(hash, next), key, value].into_iter().enumerate() {
            self.store(heap, position, word, content);
        }
        heap.set_item(heap.field(self.0, CHAINS), chain, pack(0, position as u32 + 1));
        heap.set_field(self.0, USED, Value::count(position + 1));
        heap.set_field(self.0, SIZE, Value::count(self.size(heap) + 1));
    }

    /// Moves the entries to arrays that they half fill.
    #[cold]
    fn resize(self, rt: &mut Core) -> Fallible<()> {
        let (capacity, used) = ((2 * self.size(&rt.heap)).max(LEAST_CAPACITY), self.count(&rt.heap, USED));
        rt.reserve(capacity * (ENTRY_WORDS + 1) * size_of::<Value>())?;
        rt.meter.charge(used / 4)?;
        let heap = &mut rt.heap;
        let (old, [chains, entries]) = (heap.field(self.0, ENTRIES), storage(heap, capacity));
        for (field, content) in [(SIZE, ZERO), (USED, ZERO), (CHAINS, chains), (ENTRIES, entries)] {
            heap.set_field(self.0, field, content);
        }
        for position in 0..used {
            let [link, key, value] = heap.array(old).as_chunks().0[position];
            if key != HOLE {
                self.append(heap, unpack(link).0, key, value);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn count(self, heap: &Heap, field: usize) -> usize {
        heap.field(self.0, field).as_fixnum().unwrap_or(0) as usize
    }

    #[inline(always)]
    fn array(self, heap: &Heap, field: usize) -> &[Value] {
        heap.array(heap.field(self.0, field))
    }

    #[inline(always)]
    fn entries(self, heap: &Heap) -> &[[Value; ENTRY_WORDS]] {
        self.array(heap, ENTRIES).as_chunks().0
    }

    #[inline(always)]
    fn store(self, heap: &mut Heap, position: usize, word: usize, content: Value) {
        heap.set_item(heap.field(self.0, ENTRIES), position * ENTRY_WORDS + word, content);
    }

    /// The top bits of a hash are its best, and a product takes those.
    #[inline(always)]
    fn chain(self, heap: &Heap, hash: u32) -> usize {
        let chains = self.array(heap, CHAINS).len();
        ((u64::from(hash) * chains as u64) >> super::keys::HASH_BITS) as usize
    }
}

/// The arrays for the chains and the entries.
fn storage(heap: &mut Heap, capacity: usize) -> [Value; 2] {
    [capacity, capacity * ENTRY_WORDS].map(|length| heap.new_array(length, ZERO))
}
