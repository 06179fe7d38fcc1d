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

/// The offset in words of each label of a layout.
pub struct Labels(Box<[u32]>);

impl Labels {
    pub fn offset(&self, label: Label) -> usize {
        self.0[label.0 as usize] as usize
    }

    pub fn offsets(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&offset| offset as usize)
    }
}

impl Layout {
    pub fn of(graph: &Graph) -> Layout {
        let mut row = Row {
            graph,
            unplaced_links: graph.predecessors(),
            places: SecondaryMap::with_capacity(graph.subs.len()),
            steps: Vec::with_capacity(graph.subs.len()),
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

    /// Where each label lies.
    pub fn labels(&self) -> Labels {
        Labels(self.labels.iter().map(|pc| pc.index() as u32).collect())
    }

    pub fn words(&self) -> &[Op] {
        &self.words
    }

    /// Of all the compiler's sites, those that words came from, and each word's number among them.
    pub fn used_sites<T: Copy>(&self, all: &[T]) -> (Vec<T>, Vec<SiteId>) {
        let runs = self.sites.chunk_by(SiteId::eq);
        let mut used = Vec::with_capacity(runs.clone().count());
        let mut numbers = Vec::with_capacity(self.sites.len());
        for run in runs {
            numbers.extend(run.iter().map(|_| SiteId(used.len() as u32)));
            used.push(all[run[0].0 as usize]);
        }
        (used, numbers)
    }

    /// The values that the code keeps alive.
    pub fn constants(&self) -> Vec<Value> {
        let mut constants = Vec::with_capacity(self.words.len());
        for op in &self.words {
            op.for_each_operand(|_, operand| match operand {
                Operand::Constant(value) => constants.push(value),
                Operand::Function(function) => constants.push(function.into()),
                _ => {}
            });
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
        for successor in step.forward_links() {
            self.unplaced_links[successor] -= 1;
        }
        if let (Some(op), Some(next), Some(branch)) = (step.op.inverse(), step.next, step.branch)
            && (!self.is_ready(next) || self.graph.step(next).op.is_cold())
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
