//! CDR-coding: puts a graph's SUBs in a row, each followed by its `next` wherever that can be.

use slotmap::SecondaryMap;

use super::graph::{Step, SubKey};
use super::op::Operand;
use super::{Graph, Label, Op, Pc, SiteId};
use crate::heap::Value;

/// Code whose targets count from its own first word.
pub struct Layout {
    pub(super) words: Vec<Op>,
    /// The site of each word.
    pub sites: Vec<SiteId>,
    labels: Vec<Pc>,
}

impl Layout {
    pub fn of(graph: &Graph) -> Layout {
        let mut row = Row {
            graph,
            unplaced_links: graph.predecessors(),
            places: SecondaryMap::new(),
            steps: Vec::new(),
        };
        let mut ready: Vec<SubKey> =
            graph.labels.iter().rev().copied().filter(|&key| row.is_ready(key)).collect();
        while let Some(key) = ready.pop() {
            if row.is_ready(key) {
                row.place(key, &mut ready);
            }
        }
        let resolve = |step: &Step| {
            let mut op = step.op;
            if let (Some(target), Some(branch)) = (op.target(), step.branch) {
                *target = row.places[branch];
            }
            op
        };
        Layout {
            words: row.steps.iter().map(resolve).collect(),
            sites: row.steps.iter().map(|step| step.site).collect(),
            labels: graph.labels.iter().map(|&key| row.places[key]).collect(),
        }
    }

    pub fn offset(&self, label: Label) -> usize {
        self.labels[label.0].index()
    }

    /// The values that the code keeps alive.
    pub fn constants(&self) -> Vec<Value> {
        let mut constants = Vec::new();
        for mut op in self.words.iter().copied() {
            constants.extend(op.operands().into_iter().filter_map(|(_, operand)| match operand {
                Operand::Constant(value) => Some(value),
                Operand::Function(function) => Some(function.into()),
                _ => None,
            }));
        }
        constants
    }
}

struct Row<'a> {
    graph: &'a Graph,
    /// A SUB waits until everything that leads to it is placed, so that only loops link backwards.
    unplaced_links: SecondaryMap<SubKey, u32>,
    places: SecondaryMap<SubKey, Pc>,
    steps: Vec<Step>,
}

impl Row<'_> {
    fn is_ready(&self, key: SubKey) -> bool {
        self.unplaced_links[key] == 0 && !self.places.contains_key(key)
    }

    /// Places one SUB, and leaves the one that must follow it on top of `ready`.
    fn place(&mut self, key: SubKey, ready: &mut Vec<SubKey>) {
        self.places.insert(key, Pc::NONE.plus(self.steps.len()));
        let mut step = self.graph.step(key);
        for successor in self.graph.forward_links(step) {
            self.unplaced_links[successor] -= 1;
        }
        if let (Some(op), Some(next), Some(branch)) = (step.op.inverse(), step.next, step.branch)
            && (!self.is_ready(next) || self.graph.step(next).op == Op::Exit {})
            && self.is_ready(branch)
        {
            step = Step { op, next: Some(branch), branch: Some(next), ..step };
        }
        self.steps.push(step);
        ready.extend(step.branch);
        match step.next {
            Some(next) if self.is_ready(next) => ready.push(next),
            Some(next) => {
                let shared = self.graph.step(next);
                let link = Step { op: Op::Jump { target: Pc::NONE }, branch: Some(next), ..step };
                self.steps.push(if shared.next.is_none() { shared } else { link });
            }
            None => {}
        }
    }
}
