//! Fuses neighbouring PRIMs into one, since a dispatch costs as much as a simple PRIM's work.

use super::graph::{Step, SubKey};
use super::{Graph, Op};

impl Graph {
    pub fn fuse(&mut self) {
        if !self.subs.keys().any(|key| self.fused_at(key).is_some()) {
            return;
        }
        let mut predecessors = self.predecessors();
        for &label in &self.labels {
            predecessors[label] += 1;
        }
        for key in predecessors.keys() {
            // A shared `next` stays for its other users, so only a final one is worth a copy.
            while let Some((step, absorbed)) = self.fused_at(key)
                && (predecessors[absorbed] == 1 || step.next.is_none())
            {
                self.replace(key, step);
            }
        }
    }

    /// One step that does the work of `key` and of its `next`, and that `next`.
    fn fused_at(&self, key: SubKey) -> Option<(Step, SubKey)> {
        let first = self.step(key);
        let next = first.next?;
        let second = self.step(next);
        Some((Step { op: fused(first.op, second.op)?, ..second }, next))
    }
}

/// The first of the two must be unable to miss, since the fused PRIM takes the second's site.
fn fused(first: Op, second: Op) -> Option<Op> {
    Some(match (first, second) {
        (Op::Move { to, from }, Op::Move { to: to2, from: from2 }) => Op::Move2 { to, from, to2, from2 },
        (Op::Move2 { to, from, to2, from2 }, Op::Move { to: to3, from: from3 }) => {
            Op::Move3 { to, from, to2, from2, to3, from3 }
        }
        (Op::Move { to, from }, Op::Loop { target }) => Op::MoveLoop { to, from, target },
        (Op::Move2 { to, from, to2, from2 }, Op::Loop { target }) => {
            Op::Move2Loop { to, from, to2, from2, target }
        }
        _ => return None,
    })
}
