//! Sets of stamps, small enough to name in a pair's header.
//!
//! A stamp stands for one claim about a list, such as "all integers". No stamp is issued twice, so
//! a claim is withdrawn from every list at once by no longer asking for its stamp. Sets are
//! interned as chains. When there are too many, the collector wipes every pair, and they start afresh.

use std::num::NonZeroU64;

use rustc_hash::FxHashMap;

use crate::heap::{Heap, Value};

const CROWDED: usize = 1 << 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Stamp(NonZeroU64);

/// One more than an index into `links`. Zero, which a pair is born with, is the empty set.
type Set = u32;

#[derive(Clone, Copy)]
struct Link {
    added: Stamp,
    /// The latest issued of the whole set, which ends a search for any later stamp.
    latest: Stamp,
    others: Set,
}

#[derive(Default)]
pub struct Stamps {
    issued: u64,
    links: Vec<Link>,
    additions: FxHashMap<(Set, Stamp), Set>,
}

impl Stamps {
    pub fn issue(&mut self) -> Stamp {
        self.issued += 1;
        Stamp(NonZeroU64::MIN.saturating_add(self.issued))
    }

    #[inline]
    pub fn is_on(&mut self, pair: Value, stamp: Stamp, heap: &mut Heap) -> bool {
        let set = heap.extra(pair);
        self.link(set).is_some_and(|link| link.added == stamp || self.with(set, stamp, heap) == set)
    }

    /// Stamps each pair from `list` up to its tail `end`.
    #[inline]
    pub fn put_on(&mut self, mut list: Value, end: Value, stamp: Stamp, heap: &mut Heap) {
        let (mut before, mut after) = (None, 0);
        while list != end {
            let set = heap.extra(list);
            if before != Some(set) {
                (before, after) = (Some(set), self.with(set, stamp, heap));
            }
            heap.set_extra(list, after);
            list = heap.field(list, 1);
        }
    }

    pub fn are_crowded(&self) -> bool {
        self.additions.len() > CROWDED
    }

    /// Only for when no pair bears a set any more.
    pub fn start_afresh(&mut self) {
        *self = Stamps { issued: self.issued, ..Stamps::default() };
    }

    #[inline]
    fn link(&self, set: Set) -> Option<Link> {
        self.links.get((set as usize).wrapping_sub(1)).copied()
    }

    #[inline]
    fn with(&mut self, set: Set, stamp: Stamp, heap: &mut Heap) -> Set {
        self.additions.get(&(set, stamp)).copied().unwrap_or_else(|| self.add(set, stamp, heap))
    }

    #[cold]
    fn add(&mut self, set: Set, stamp: Stamp, heap: &mut Heap) -> Set {
        let chain = std::iter::successors(self.link(set), |link| self.link(link.others));
        let larger = if chain.take_while(|link| link.latest >= stamp).any(|link| link.added == stamp) {
            set
        } else {
            let latest = self.link(set).map_or(stamp, |link| link.latest.max(stamp));
            self.links.push(Link { added: stamp, latest, others: set });
            self.links.len() as Set
        };
        self.additions.insert((set, stamp), larger);
        heap.note_growth(2 * size_of::<Link>());
        larger
    }
}
