//! `equal?`, and the hash that agrees with it.
//!
//! A comparison keeps a work list of pairs that must all be equal. Once it has run for a while it
//! also merges each pair of containers that it opens into one class, and skips a pair that is in one
//! class already. So it ends on cycles, and takes shared parts once however many paths lead to them.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::{BYTES_PER_STEP, Dict, Entry, words};
use crate::heap::{Heap, Integer, Kind, Value};
use crate::model::{Core, Failure, FailureKind, Fallible};

/// How vectors are compared. A dict's key takes them by identity, since their contents can change.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Vectors {
    ByContents,
    ByIdentity,
}

/// So many parts are compared before any is remembered.
const PARTS_BEFORE_REMEMBERING: usize = 256;
/// Keys that unfold to more parts than this all have one hash.
const MOST_HASHED_PARTS: usize = 1 << 18;
/// Choosing among keys of one hash takes a comparison of its own. Only so many may be under way.
const MOST_NESTED_COMPARISONS: usize = 64;

impl Core {
    #[inline]
    pub fn is_equal(&self, a: Value, b: Value, vectors: Vectors) -> Fallible<bool> {
        if a == b || a.kind() != b.kind() || a.is_fixnum() && b.is_fixnum() {
            return Ok(a == b);
        }
        Comparison::default().run(self, a, b, vectors)
    }

    /// A hash that is the same for values that are equal as keys.
    ///
    /// It is a sum over the atoms, each mixed with its path, so the order of a dict does not count.
    pub fn key_hash(&self, key: Value) -> Fallible<u64> {
        let heap = &self.heap;
        let mut pending: SmallVec<[(Value, u64); 8]> = smallvec![(key, 0)];
        let (mut sum, mut parts) = (0_u64, 1);
        while let Some((value, path)) = pending.pop() {
            let waiting = pending.len();
            if let Some((first, rest)) = heap.pair(value) {
                pending.extend([(rest, mix(path, 1)), (first, mix(path, 2))]);
            } else if let Some(dict) = heap.try_get::<Dict>(value) {
                pending.extend(dict.entries(heap).map(|entry| (entry.value, mix(path, entry.hash))));
            } else {
                self.meter.charge(atom_bytes(heap, value) / BYTES_PER_STEP)?;
                sum = sum.wrapping_add(mix(path, atom_hash(heap, value)));
            }
            parts += pending.len() - waiting;
            if parts > MOST_HASHED_PARTS {
                sum = 0;
                break;
            }
        }
        self.meter.charge(parts / 2)?;
        Ok(sum)
    }
}

/// The finaliser of SplitMix64, so that sums of its results do not cancel.
fn mix(path: u64, part: u64) -> u64 {
    let mut bits = path.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ part;
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

fn atom_hash(heap: &Heap, atom: Value) -> u64 {
    if let Some(text) = heap.string(atom) {
        FxBuildHasher.hash_one(text)
    } else if let Some(Integer::Big(n)) = heap.integer(atom) {
        FxBuildHasher.hash_one(n)
    } else {
        heap.float(atom).map_or(heap.plain(atom).bits(), f64::to_bits)
    }
}

fn atom_bytes(heap: &Heap, atom: Value) -> usize {
    heap.string(atom).map_or_else(|| words(heap, atom) * size_of::<u64>(), str::len)
}

type Part = (Value, Vectors);

#[derive(Default)]
struct Comparison {
    pending: SmallVec<[(Value, Value, Vectors); 8]>,
    compared: usize,
    /// A union-find forest over containers that are equal unless some pending pair is not.
    leaders: FxHashMap<Part, Part>,
    nesting: usize,
}

impl Comparison {
    fn run(mut self, rt: &Core, a: Value, b: Value, vectors: Vectors) -> Fallible<bool> {
        let mut is_equal = self.compare(rt, a, b, vectors)?;
        while is_equal && let Some((a, b, vectors)) = self.pending.pop() {
            if self.compared < PARTS_BEFORE_REMEMBERING || self.merge(rt, (a, vectors), (b, vectors))? {
                is_equal = self.open(rt, a, b, vectors)?;
            }
        }
        Ok(is_equal)
    }

    /// Compares two atoms now, or queues two containers.
    fn compare(&mut self, rt: &Core, a: Value, b: Value, vectors: Vectors) -> Fallible<bool> {
        self.compared += 1;
        rt.meter.charge(1)?;
        let (a, b) = (rt.heap.plain(a), rt.heap.plain(b));
        if a == b || a.kind() != b.kind() {
            return Ok(a == b);
        }
        match a.kind() {
            Kind::Vector if vectors == Vectors::ByIdentity => Ok(false),
            Kind::List | Kind::Vector | Kind::Dict => {
                self.pending.push((a, b, vectors));
                Ok(true)
            }
            kind => {
                rt.meter.charge(atom_bytes(&rt.heap, a) / BYTES_PER_STEP)?;
                let heap = &rt.heap;
                Ok(if kind == Kind::String { heap.string(a) == heap.string(b) } else { heap.is_eq(a, b) })
            }
        }
    }

    /// Puts two containers in one class, and tells whether they were in different ones.
    fn merge(&mut self, rt: &Core, a: Part, b: Part) -> Fallible<bool> {
        rt.reserve((self.leaders.capacity() + self.pending.capacity()) * size_of::<(Part, Part)>())?;
        let (a, b) = (self.leader(a), self.leader(b));
        if a != b {
            self.leaders.insert(a, b);
        }
        Ok(a != b)
    }

    fn leader(&mut self, mut part: Part) -> Part {
        while let Some(&next) = self.leaders.get(&part) {
            let Some(&after_next) = self.leaders.get(&next) else { return next };
            self.leaders.insert(part, after_next);
            part = after_next;
        }
        part
    }

    /// Compares the parts of two containers of one kind.
    fn open(&mut self, rt: &Core, mut a: Value, mut b: Value, vectors: Vectors) -> Fallible<bool> {
        if a.kind() == Kind::Dict {
            return self.open_dicts(rt, a, b, vectors);
        }
        if a.kind() == Kind::Vector {
            return self.open_vectors(rt, a, b);
        }
        while a != b
            && let Some(((x, a_rest), (y, b_rest))) = rt.heap.pair(a).zip(rt.heap.pair(b))
        {
            if !self.compare(rt, x, y, vectors)? {
                return Ok(false);
            }
            (a, b) = (a_rest, b_rest);
        }
        Ok(rt.heap.plain(a) == rt.heap.plain(b))
    }

    fn open_vectors(&mut self, rt: &Core, a: Value, b: Value) -> Fallible<bool> {
        let mut index = 0;
        loop {
            match [a, b].map(|vector| rt.heap.vector(vector)?.get(index).copied()) {
                [Some(x), Some(y)] if self.compare(rt, x, y, Vectors::ByContents)? => index += 1,
                items => return Ok(items == [None, None]),
            }
        }
    }

    fn open_dicts(&mut self, rt: &Core, a: Value, b: Value, vectors: Vectors) -> Fallible<bool> {
        if rt.heap.get::<Dict>(a).size() != rt.heap.get::<Dict>(b).size() {
            return Ok(false);
        }
        let entries: Vec<Entry> = rt.heap.get::<Dict>(a).entries(&rt.heap).collect();
        rt.meter.charge(entries.len())?;
        for entry in entries {
            match self.counterpart(rt, entry, b)? {
                Some(other) if self.compare(rt, entry.value, other.value, vectors)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The entry of `dict` that has the key of `entry`, if the pending pairs prove equal.
    fn counterpart(&mut self, rt: &Core, entry: Entry, dict: Value) -> Fallible<Option<Entry>> {
        let candidates: SmallVec<[Entry; 1]> =
            rt.heap.get::<Dict>(dict).entries_with_hash(&rt.heap, entry.hash).collect();
        if let [only] = candidates[..] {
            return Ok(self.compare(rt, entry.key, only.key, Vectors::ByIdentity)?.then_some(only));
        }
        if self.nesting == MOST_NESTED_COMPARISONS {
            return Err(Failure::new(
                FailureKind::Limit,
                "the keys of these dicts nest too deeply to compare",
            ));
        }
        for candidate in candidates {
            let inner = Comparison { nesting: self.nesting + 1, ..Comparison::default() };
            if inner.run(rt, entry.key, candidate.key, Vectors::ByIdentity)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}
