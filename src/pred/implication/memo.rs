//! The decisions that searches have reached since the last declaration. They keep no predicate alive.

use rustc_hash::FxHashMap;

use super::goal::{Decision, Goal};
use crate::heap::Heap;

/// How many decisions outlast a collection. They are the newest, which are the ones that a program
/// needs next as it builds up a deep predicate or walks down one.
const MOST_KEPT: u64 = 1 << 13;

#[derive(Default)]
pub struct Memo {
    decisions: FxHashMap<Goal, (Decision, u64)>,
    count: u64,
    /// What the goals of many claims took, at the last collection.
    spilled_bytes: usize,
}

impl Memo {
    pub fn get(&self, goal: &Goal) -> Option<&Decision> {
        self.decisions.get(goal).map(|(decision, _)| decision)
    }

    /// The memo counts as allocation, so a collection comes before it can grow far.
    pub fn insert(&mut self, heap: &mut Heap, goal: Goal, decision: Decision) {
        heap.note_growth(goal.entry_bytes());
        self.count += 1;
        self.decisions.insert(goal, (decision, self.count));
    }

    pub fn bytes(&self) -> usize {
        self.decisions.capacity() * size_of::<(Goal, (Decision, u64))>() + self.spilled_bytes
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.decisions.retain(|goal, &mut (_, number)| {
            self.count - number < MOST_KEPT && goal.claims.iter().all(|claim| heap.is_live(claim.pred))
        });
        self.decisions.shrink_to(4 * self.decisions.len() + 256);
        let spilled = self.decisions.keys().filter(|goal| goal.claims.spilled());
        self.spilled_bytes = spilled.map(|goal| size_of_val(&goal.claims[..])).sum();
    }
}
