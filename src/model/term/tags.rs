//! Tags, and the index of a wide union.
//!
//! A tag is a constant that a predicate demands at a fixed place: `(list-pred (eq-pred 'box) <top>)`
//! has the tag `box` at element 0. Only a hash of the constant is kept. Two predicates whose hashes
//! differ at one place are disjoint, and a collision merely costs a closer look.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::{Pred, Term};
use crate::heap::{Heap, Integer, Kind, Kinds, Value};

/// A union of fewer variants is quicker to try one by one.
pub const WIDE_UNION: usize = 8;
const MOST_TAGS: usize = 8;
/// How many variants have a say in the choice of an index's places.
const SAMPLED_VARIANTS: usize = 32;
/// How many parts of a list, and how many bytes at each end of a string, go into a hash.
const HASHED: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Itself,
    /// Of a list or a record.
    Position(u32),
    /// Of a dict, by the equal-pred of the key.
    Key(Pred),
    RecordShape,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Discriminant {
    /// The kind of every value that satisfies the predicate.
    pub kind: Kind,
    pub place: Place,
    pub hash: u64,
}

pub(super) fn of_term(heap: &Heap, term: &Term) -> Box<[Discriminant]> {
    let own = |pred: Pred| pred.tags(heap).iter().copied();
    let at = |kind, place, part| {
        own(part).find(|tag| tag.place == Place::Itself).map(|tag| Discriminant { kind, place, ..tag })
    };
    match *term {
        Term::Eq(value) | Term::Equal(value) => {
            [Discriminant { kind: value.kind(), place: Place::Itself, hash: tag_hash(heap, value) }].into()
        }
        Term::List { ref items, .. } => (items.iter().zip(0..))
            .filter_map(|(&item, index)| at(Kind::List, Place::Position(index), item))
            .take(MOST_TAGS)
            .collect(),
        Term::Dict { ref fields, .. } => (fields.iter().filter(|field| !field.is_optional))
            .filter_map(|field| at(Kind::Dict, Place::Key(field.key), field.pred))
            .take(MOST_TAGS)
            .collect(),
        Term::Record { shape, fields } => {
            let (kind, hash) = (Kind::Record, tag_hash(heap, shape));
            let of_fields = own(fields).map(|tag| Discriminant { kind, ..tag });
            of_fields.chain([Discriminant { kind, place: Place::RecordShape, hash }]).collect()
        }
        Term::And(ref parts) => parts.iter().flat_map(|&part| own(part)).take(MOST_TAGS).collect(),
        _ => Box::default(),
    }
}

/// A hash that is the same for values that are `equal?` as keys. It takes constant time.
pub fn tag_hash(heap: &Heap, value: Value) -> u64 {
    let mut hasher = FxHasher::default();
    let mut pending = SmallVec::<[Value; 8]>::from_slice(&[value]);
    for _ in 0..HASHED {
        let Some(part) = pending.pop() else { break };
        if let Some((first, rest)) = heap.pair(part) {
            pending.extend([rest, first]);
        } else if let Some(text) = heap.string(part).map(str::as_bytes) {
            let (head, tail) = text.split_at(text.len().min(HASHED));
            (head, &tail[tail.len().saturating_sub(HASHED)..], text.len()).hash(&mut hasher);
        } else if let Some(Integer::Big(n)) = heap.integer(part) {
            (n.bits(), n.iter_u64_digits().next()).hash(&mut hasher);
        } else if part.kind() != Kind::Dict {
            heap.float(part).map_or(heap.plain(part).bits(), f64::to_bits).hash(&mut hasher);
        }
    }
    FxBuildHasher.hash_one(hasher.finish())
}

/// The variants of a union by their tags. Variants are known by their positions in the union.
#[derive(Default)]
pub struct UnionIndex {
    /// Where to look in a value of each kind. In any other kind, at the value itself.
    places: SmallVec<[(Kind, Place); 3]>,
    tagged: FxHashMap<u64, SmallVec<[u32; 4]>>,
    untagged: Vec<u32>,
    tagged_kinds: Kinds,
}

impl UnionIndex {
    pub fn new(heap: &Heap, variants: &[Pred]) -> UnionIndex {
        let mut index = UnionIndex { places: telling_places(heap, variants), ..UnionIndex::default() };
        index.tagged.reserve(variants.len());
        for (&variant, position) in variants.iter().zip(0..) {
            match index.discriminant_of(heap, variant) {
                Some(Discriminant { kind, hash, .. }) => {
                    index.tagged.entry(hash).or_default().push(position);
                    index.tagged_kinds = index.tagged_kinds | Kinds::of(kind);
                }
                None => index.untagged.push(position),
            }
        }
        index
    }

    pub fn place(&self, kind: Kind) -> Place {
        self.places.iter().find(|&&(known, _)| known == kind).map_or(Place::Itself, |&(_, place)| place)
    }

    /// The hash of what `pred` demands at the place where this index looks.
    pub fn tag_of(&self, heap: &Heap, pred: Pred) -> Option<u64> {
        self.discriminant_of(heap, pred).map(|tag| tag.hash)
    }

    fn discriminant_of(&self, heap: &Heap, pred: Pred) -> Option<Discriminant> {
        pred.tags(heap).iter().copied().find(|tag| tag.place == self.place(tag.kind))
    }

    /// The kinds of the variants that have tags.
    pub fn tagged_kinds(&self) -> Kinds {
        self.tagged_kinds
    }

    fn tagged(&self, hash: u64) -> &[u32] {
        self.tagged.get(&hash).map_or(&[], |variants| variants)
    }

    /// The variants from `first` on that could hold of a value with this tag, or with none, in order.
    pub fn candidates(&self, tag: Option<u64>, first: usize) -> impl Iterator<Item = usize> {
        let [mut tagged, mut untagged] = [tag.map_or(&[][..], |hash| self.tagged(hash)), &self.untagged]
            .map(|all| &all[all.partition_point(|&variant| (variant as usize) < first)..]);
        std::iter::from_fn(move || {
            let is_tagged = untagged.is_empty() || !tagged.is_empty() && tagged[0] < untagged[0];
            if is_tagged { &mut tagged } else { &mut untagged }.split_off_first().map(|&next| next as usize)
        })
    }

    pub fn bytes(&self) -> usize {
        self.tagged.capacity() * size_of::<(u64, SmallVec<[u32; 4]>)>() + size_of_val(&self.untagged[..])
    }
}

/// For each kind, the place at which a sample of the variants has the most different tags.
fn telling_places(heap: &Heap, variants: &[Pred]) -> SmallVec<[(Kind, Place); 3]> {
    // Runs of two, so that variants of two sorts in turn are both seen.
    let sample = variants.chunks(2).step_by(variants.len() / SAMPLED_VARIANTS + 1).flatten();
    let mut seen: Vec<((Kind, Place), Vec<u64>)> = Vec::new();
    for &Discriminant { kind, place, hash } in sample.flat_map(|variant| variant.tags(heap)) {
        match seen.iter_mut().find(|(known, _)| *known == (kind, place)) {
            Some((_, hashes)) => hashes.extend((!hashes.contains(&hash)).then_some(hash)),
            None => seen.push(((kind, place), vec![hash])),
        }
    }
    seen.sort_by_key(|(_, hashes)| std::cmp::Reverse(hashes.len()));
    let best = |kind| seen.iter().map(|&(choice, _)| choice).find(|&(known, _)| known == kind);
    [Kind::List, Kind::Dict, Kind::Record].into_iter().filter_map(best).collect()
}
