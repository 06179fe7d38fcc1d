//! Class hierarchies, where implication is only a matter of ancestry.
//!
//! A chain of single parents is climbed in logarithmic time, by the jump pointers of Myers's
//! applicative random-access stack. Where a chain ends in several parents, the set of all their
//! ancestors is worked out and kept.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::Heap;
use crate::pred::{Pred, Term};
use crate::runtime::Runtime;

#[derive(Clone, Copy, Debug)]
pub struct Lineage {
    /// More than that of any ancestor. Kinds are not counted as ancestors, and have height 0.
    height: u32,
    /// The only parent, and an ancestor further up the same chain. At a chain's end, itself.
    parent: Pred,
    jump: Pred,
}

/// The ancestors of predicates that have several parents.
#[derive(Default)]
pub struct Ancestries {
    sets: FxHashMap<Pred, FxHashSet<Pred>>,
    size: usize,
}

impl Ancestries {
    const MOST_SETS: usize = 1 << 13;
    const MOST_MEMBERS: usize = 1 << 20;

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.sets.retain(|&pred, _| heap.is_live(pred));
        self.size = self.sets.values().map(FxHashSet::len).sum();
    }

    fn insert(&mut self, pred: Pred, ancestors: FxHashSet<Pred>) {
        if self.sets.len() >= Ancestries::MOST_SETS || self.size >= Ancestries::MOST_MEMBERS {
            *self = Ancestries::default();
        }
        self.size += ancestors.len();
        self.sets.insert(pred, ancestors);
    }
}

impl Runtime {
    /// The lineage of a predicate whose ingredients have their outlines.
    pub(super) fn draw_lineage(&self, pred: Pred) -> Option<Lineage> {
        let end_of_chain = |height| Some(Lineage { height, parent: pred, jump: pred });
        match pred.term(&self.heap) {
            Term::Top | Term::Kind(_) => return end_of_chain(0),
            Term::Opaque { .. } | Term::And(_) => {}
            _ => return None,
        }
        let (mut height, mut parent_count, mut parent) = (1, 0, pred);
        for ingredient in self.ingredients(pred) {
            let above = self.lineage(ingredient)?.height;
            if above > 0 {
                (height, parent_count, parent) = (height.max(above + 1), parent_count + 1, ingredient);
            }
        }
        if parent_count != 1 {
            return end_of_chain(height);
        }
        let near = self.lineage(parent)?;
        let far = self.lineage(near.jump)?;
        let are_equal_hops = near.height - far.height == far.height - self.lineage(far.jump)?.height;
        Some(Lineage { height, parent, jump: if are_equal_hops { far.jump } else { parent } })
    }

    fn lineage(&self, pred: Pred) -> Option<Lineage> {
        self.last_outline(pred).lineage
    }

    /// Whether declarations lead from `pred` to `ancestor`, a value-pred that is no kind. Both must
    /// have their outlines. `None` if `pred` is not part of a plain hierarchy.
    pub(super) fn descends_from(&mut self, mut pred: Pred, ancestor: Pred) -> Option<bool> {
        let mut lineage = self.lineage(pred)?;
        let Some(Lineage { height, .. }) = self.lineage(ancestor) else { return Some(false) };
        while lineage.height > height {
            if lineage.parent == pred {
                return Some(self.is_among_ancestors(pred, ancestor));
            }
            pred = if self.lineage(lineage.jump)?.height >= height { lineage.jump } else { lineage.parent };
            lineage = self.lineage(pred)?;
        }
        Some(pred == ancestor)
    }

    fn is_among_ancestors(&mut self, pred: Pred, ancestor: Pred) -> bool {
        if let Some(ancestors) = self.preds.implication.ancestries.sets.get(&pred) {
            return ancestors.contains(&ancestor);
        }
        let mut ancestors = FxHashSet::default();
        let mut pending = vec![pred];
        while let Some(next) = pending.pop() {
            pending.extend(self.ingredients(next).filter(|&parent| ancestors.insert(parent)));
        }
        self.count_work(ancestors.len());
        let is_among = ancestors.contains(&ancestor);
        self.preds.implication.ancestries.insert(pred, ancestors);
        is_among
    }
}
