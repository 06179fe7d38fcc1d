//! Sets of stamps, small enough to name in the low half of the extra bits of a block's header.
//!
//! A stamp stands for one claim, such as "all integers". No stamp is issued twice, so
//! a claim is withdrawn from every block at once by no longer asking for its stamp. Sets are
//! interned as chains. When there are too many, the collector wipes every block, and they start afresh.

use std::num::NonZeroU64;

use rustc_hash::FxHashMap;

use crate::heap::{Heap, Value};

const SET_BITS: Set = 0xFFFF;
const CROWDED: usize = 1 << 15;

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Stamp(NonZeroU64);

/// One more than an index into `links`. Zero, which a block is born with, is the empty set.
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
    pub fn is_on(&mut self, block: Value, stamp: Stamp, heap: &mut Heap) -> bool {
        let set = heap.extra(block) & SET_BITS;
        self.link(set).is_some_and(|link| link.added == stamp || self.with(set, stamp, heap) == Some(set))
    }

    #[inline]
    pub fn put_on(&mut self, block: Value, stamp: Stamp, heap: &mut Heap) {
        let extra = heap.extra(block);
        if let Some(larger) = self.with(extra & SET_BITS, stamp, heap) {
            heap.set_extra(block, extra & !SET_BITS | larger);
        }
    }

    pub fn bytes(&self) -> usize {
        self.links.capacity() * size_of::<Link>()
            + self.additions.capacity() * size_of::<((Set, Stamp), Set)>()
    }

    pub fn are_crowded(&self) -> bool {
        self.additions.len() > CROWDED
    }

    /// Only for when no block bears a set any more.
    pub fn start_afresh(&mut self) {
        *self = Stamps { issued: self.issued, ..Stamps::default() };
    }

    #[inline]
    fn link(&self, set: Set) -> Option<Link> {
        self.links.get((set as usize).wrapping_sub(1)).copied()
    }

    /// `None` if that would be a new set, and there is no number left for it.
    #[inline]
    fn with(&mut self, set: Set, stamp: Stamp, heap: &mut Heap) -> Option<Set> {
        self.additions.get(&(set, stamp)).copied().or_else(|| self.add(set, stamp, heap))
    }

    #[cold]
    fn add(&mut self, set: Set, stamp: Stamp, heap: &mut Heap) -> Option<Set> {
        heap.note_growth(2 * size_of::<Link>());
        if self.are_crowded() {
            heap.want_major();
        }
        let chain = std::iter::successors(self.link(set), |link| self.link(link.others));
        let larger = if chain.take_while(|link| link.latest >= stamp).any(|link| link.added == stamp) {
            set
        } else if self.links.len() < SET_BITS as usize {
            let latest = self.link(set).map_or(stamp, |link| link.latest.max(stamp));
            self.links.push(Link { added: stamp, latest, others: set });
            self.links.len() as Set
        } else {
            return None;
        };
        self.additions.insert((set, stamp), larger);
        Some(larger)
    }
}
