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
    /// No implication is declared, no pure function changes, and no mark lies about a list.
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
        self.watches.get(&Assumption::Unchanged(subject)).is_some_and(|watch| watch.changes >= PATIENCE)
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
            !matches!(assumption, Assumption::Unchanged(subject) if !heap.is_live(subject))
        });
    }
}
