//! `equal?`.
//!
//! A comparison keeps a work list of pairs that must all be equal. Once it has run for a while it
//! also merges each pair of containers that it opens into one class, and skips a pair that is in one
//! class already. So it ends on cycles, and takes shared parts once however many paths lead to them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::keys::atom_bytes;
use super::{BYTES_PER_STEP, Dict, Entry};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::model::{Core, Failure, FailureKind, Fallible};

/// How vectors are compared. A dict's key takes them by identity, since their contents can change.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Vectors {
    ByContents,
    ByIdentity,
}

/// So many parts are compared before any is remembered.
const PARTS_BEFORE_REMEMBERING: usize = 256;
/// Choosing among keys of one hash takes a comparison of its own. Only so many may be under way.
const MOST_NESTED_COMPARISONS: usize = 64;

/// So many elements of two lists are compared with no work list, if they are atoms.
const MOST_QUICK_ELEMENTS: usize = 16;
const CONTAINERS: Kinds =
    Kinds(Kinds::of(Kind::List).0 | Kinds::of(Kind::Vector).0 | Kinds::of(Kind::Dict).0);

impl Core {
    #[inline]
    pub fn is_equal(&self, a: Value, b: Value, vectors: Vectors) -> Fallible<bool> {
        self.equal_at_once(a, b).map_or_else(|| self.containers_are_equal(a, b, vectors), Ok)
    }

    /// The answer, unless these are two containers of one kind.
    #[inline]
    fn equal_at_once(&self, a: Value, b: Value) -> Option<bool> {
        if a == b || a.kind() != b.kind() || a.is_fixnum() && b.is_fixnum() {
            Some(a == b)
        } else if a.has_tag(Tag::STRING) {
            self.meter.count(self.heap.scalars(a) / BYTES_PER_STEP);
            Some(self.heap.same_text(a, b))
        } else if a.is_in(Kinds::NUMBER) {
            Some(self.numbers_are_equal(a, b))
        } else {
            (!a.is_in(CONTAINERS)).then_some(false)
        }
    }

    #[inline(never)]
    fn numbers_are_equal(&self, a: Value, b: Value) -> bool {
        self.meter.count(atom_bytes(&self.heap, a) / BYTES_PER_STEP);
        self.heap.is_eq(self.heap.plain(a), self.heap.plain(b))
    }

    #[inline(never)]
    fn containers_are_equal(&self, mut a: Value, mut b: Value, vectors: Vectors) -> Fallible<bool> {
        for _ in 0..MOST_QUICK_ELEMENTS {
            if a.is_empty_list() || b.is_empty_list() {
                return Ok(a.is_empty_list() && b.is_empty_list());
            }
            let Some(((x, a_rest), (y, b_rest))) = self.heap.pair(a).zip(self.heap.pair(b)) else { break };
            match self.equal_at_once(x, y) {
                Some(true) => (a, b) = (a_rest, b_rest),
                Some(false) => return Ok(false),
                None => break,
            }
        }
        Comparison::default().run(self, a, b, vectors)
    }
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
        Ok(match rt.equal_at_once(a, b) {
            Some(answer) => answer,
            None if a.kind() == Kind::Vector && vectors == Vectors::ByIdentity => false,
            None => {
                self.pending.push((a, b, vectors));
                true
            }
        })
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
        let (a, b) = (Dict::known(a), Dict::known(b));
        if a.size(&rt.heap) != b.size(&rt.heap) {
            return Ok(false);
        }
        for entry in a.unordered(&rt.heap) {
            match self.counterpart(rt, entry, b)? {
                Some(other) if self.compare(rt, entry.value, other.value, vectors)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The entry of `dict` that has the key of `entry`, if the pending pairs prove equal.
    fn counterpart(&mut self, rt: &Core, entry: Entry, dict: Dict) -> Fallible<Option<Entry>> {
        let bucket = dict.bucket(&rt.heap, entry.hash);
        rt.meter.charge(bucket.len() / 4)?;
        let candidates: SmallVec<[Entry; 1]> = bucket.filter(|other| other.hash == entry.hash).collect();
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
