//! Class hierarchies, where implication is only a matter of ancestry.
//!
//! A chain of single parents is climbed in logarithmic time, by the jump pointers of Myers's
//! applicative random-access stack. Where a chain ends in several parents, the set of all their
//! ancestors is worked out and kept.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::heap::{Heap, Kind};
use crate::model::{Ancestry, Pred, Term};
use crate::pred::Engine;

/// The ancestors of predicates that have several parents.
#[derive(Default)]
pub struct AncestorSets {
    sets: FxHashMap<Pred, FxHashSet<Pred>>,
    size: usize,
}

impl AncestorSets {
    const MOST_SETS: usize = 1 << 13;
    const MOST_MEMBERS: usize = 1 << 20;

    pub fn bytes(&self) -> usize {
        2 * self.size * size_of::<Pred>() + self.sets.capacity() * size_of::<(Pred, FxHashSet<Pred>)>()
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.sets.retain(|&pred, _| heap.is_live(pred));
        self.size = self.sets.values().map(FxHashSet::len).sum();
    }

    fn insert(&mut self, pred: Pred, ancestors: FxHashSet<Pred>) {
        if self.sets.len() >= AncestorSets::MOST_SETS || self.size >= AncestorSets::MOST_MEMBERS {
            *self = AncestorSets::default();
        }
        self.size += ancestors.len();
        self.sets.insert(pred, ancestors);
    }
}

impl Engine {
    /// The ancestry of a predicate whose ingredients have their summaries.
    pub(super) fn place_in_hierarchy(&self, pred: Pred, needs_marks: bool) -> Option<Ancestry> {
        let mut own = Ancestry { height: 0, parent: pred, jump: pred, is_unconditional: true };
        match pred.term(&self.heap) {
            Term::Top | Term::Kind(_) => return Some(own),
            _ if !needs_marks => return Some(Ancestry { is_unconditional: false, ..own }),
            Term::Opaque { .. } | Term::And(_) => {}
            _ => return None,
        }
        own.height = 1;
        for ingredient in self.ingredients(pred) {
            let above = self.ancestry(ingredient)?;
            own.height = own.height.max(above.height + 1);
            own.is_unconditional &= above.is_unconditional;
        }
        let mut parents = self.parents(pred);
        let (Some(parent), None) = (parents.next(), parents.next()) else { return Some(own) };
        let near = self.ancestry(parent)?;
        let far = self.ancestry(near.jump)?;
        let are_equal_hops = near.height - far.height == far.height - self.ancestry(far.jump)?.height;
        Some(Ancestry { parent, jump: if are_equal_hops { far.jump } else { parent }, ..own })
    }

    fn parents(&self, pred: Pred) -> impl Iterator<Item = Pred> {
        self.ingredients(pred).filter(|&part| self.ancestry(part).is_some_and(|ancestry| ancestry.height > 0))
    }

    fn ancestry(&self, pred: Pred) -> Option<Ancestry> {
        self.last_summary(pred).ancestry
    }

    /// Whether `pred` implies the value-pred `mark`, if ancestry shows it. Both must have their summaries.
    pub(super) fn inherits(&mut self, pred: Pred, mark: Pred) -> Option<bool> {
        if self.descends_from(pred, mark)? {
            return Some(true);
        }
        // A value that has only the marks it must have is a counterexample, if there is a value at all.
        let (kinds, declared) = (self.last_summary(pred).yes.at_least, self.preds.implication.declared_kinds);
        let has_bare_value =
            !kinds.is_within(declared) || kinds.iter().any(|kind| self.does_without(kind, mark));
        has_bare_value.then_some(false)
    }

    /// Whether it is plain that nothing declared of a kind calls for this mark.
    fn does_without(&mut self, kind: Kind, mark: Pred) -> bool {
        let declared: Vec<Pred> = self.declared_of_kind(kind).collect();
        declared.into_iter().all(|implied| {
            self.summary(implied).ancestry.is_some() && self.descends_from(implied, mark) == Some(false)
        })
    }

    /// Whether declarations lead from `pred` to `ancestor`. `None` if `pred` has no ancestry.
    fn descends_from(&mut self, mut pred: Pred, ancestor: Pred) -> Option<bool> {
        let mut ancestry = self.ancestry(pred)?;
        let Some(Ancestry { height, .. }) = self.ancestry(ancestor) else { return Some(false) };
        while ancestry.height > height {
            if ancestry.parent == pred {
                return Some(self.is_among_ancestors(pred, ancestor));
            }
            pred =
                if self.ancestry(ancestry.jump)?.height >= height { ancestry.jump } else { ancestry.parent };
            ancestry = self.ancestry(pred)?;
        }
        Some(pred == ancestor)
    }

    fn is_among_ancestors(&mut self, pred: Pred, ancestor: Pred) -> bool {
        if let Some(ancestors) = self.preds.implication.ancestor_sets.sets.get(&pred) {
            return ancestors.contains(&ancestor);
        }
        let mut ancestors = FxHashSet::default();
        let mut pending = vec![pred];
        while let Some(next) = pending.pop() {
            pending.extend(self.parents(next).filter(|&parent| ancestors.insert(parent)));
        }
        self.count_work(ancestors.len());
        self.heap.note_growth(ancestors.capacity() * size_of::<Pred>());
        let is_among = ancestors.contains(&ancestor);
        self.preds.implication.ancestor_sets.insert(pred, ancestors);
        is_among
    }
}
