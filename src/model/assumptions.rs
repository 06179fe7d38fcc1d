//! What compiled code takes for granted, so that it can be undone when that changes.

use rustc_hash::FxHashMap;

use crate::heap::{Heap, Value};

/// After undoing code this often, a thing is no longer taken for a constant. So a loop that
/// redefines a name pays for a few recompilations, and not for one on every turn.
pub const PATIENCE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Assumption {
    /// This top-scope binding keeps its value, or this generic its methods.
    Unchanged(Value),
    /// This top-scope binding keeps its predicate.
    Constraint(Value),
    /// No implication is declared, no pure function changes, no further kind gets a mark that vouches,
    /// no guarded mark is forged, and no trusted predicate is swayed.
    Predicates,
}

#[derive(Default)]
struct Watch {
    units: Vec<Value>,
    changes: u32,
    read_by_pure_function: bool,
}

#[derive(Default)]
pub struct Assumptions {
    /// Weak in both keys and units.
    watches: FxHashMap<Assumption, Watch>,
}

impl Assumptions {
    pub fn is_volatile(&self, subject: Value) -> bool {
        !self.is_safe(Assumption::Unchanged(subject))
    }

    /// Whether `assumption` has failed seldom enough to be made again.
    pub fn is_safe(&self, assumption: Assumption) -> bool {
        self.watches.get(&assumption).is_none_or(|watch| watch.changes < PATIENCE)
    }

    /// Sees that no code makes `assumption` from now on.
    pub fn distrust(&mut self, assumption: Assumption) {
        self.watches.entry(assumption).or_default().changes = PATIENCE;
    }

    /// The same, unless that would take undoing something.
    pub fn distrust_if_unmade(&mut self, assumption: Assumption) {
        if self
            .watches
            .get(&assumption)
            .is_none_or(|watch| watch.units.is_empty() && !watch.read_by_pure_function)
        {
            self.distrust(assumption);
        }
    }

    pub fn watch(&mut self, assumption: Assumption, unit: Value) {
        self.watches.entry(assumption).or_default().units.push(unit);
    }

    pub fn watch_for_purity(&mut self, binding: Value) {
        self.watches.entry(Assumption::Unchanged(binding)).or_default().read_by_pure_function = true;
    }

    /// Gives the units that relied on `assumption`, and whether a pure function did.
    pub fn withdraw(&mut self, assumption: Assumption) -> (Vec<Value>, bool) {
        match self.watches.get_mut(&assumption) {
            Some(watch) if watch.read_by_pure_function || !watch.units.is_empty() => {
                watch.changes = watch.changes.saturating_add(1);
                (std::mem::take(&mut watch.units), std::mem::take(&mut watch.read_by_pure_function))
            }
            _ => (Vec::new(), false),
        }
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.watches.retain(|assumption, watch| {
            watch.units.retain(|unit| heap.is_live(unit));
            !matches!(assumption, Assumption::Unchanged(subject) | Assumption::Constraint(subject) if !heap.is_live(subject))
        });
    }
}
