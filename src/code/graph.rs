//! The graph: `SEQ = (now : next)` and `SUB = PRIM | QUOTE | SEQ`.
//!
//! It is built forwards. The compiler holds the [`Openings`] that lead to whatever comes next, and
//! appending a SUB closes them all on it. So where paths join, they come to share a `next`.

use slotmap::{Key, SecondaryMap, SlotMap, new_key_type};
use smallvec::{SmallVec, smallvec};

use super::{Op, Slot};
use crate::heap::Value;

new_key_type! { pub struct SubKey; }

/// The compiler's number for where a PRIM came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SiteId(pub u32);

#[derive(Clone, Copy)]
pub(super) enum Sub {
    Seq {
        now: SubKey,
        next: SubKey,
    },
    /// `branch` is the SUB that the operation's `target` stands for.
    Prim {
        op: Op,
        branch: Option<SubKey>,
        site: SiteId,
    },
    Quote {
        to: Slot,
        value: Value,
    },
}

/// A SUB that is reached other than by falling into it: an entry, the head of a loop, or where
/// a miss or a failure leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub(super) u32);

#[derive(Clone, Copy)]
enum Opening {
    Next(SubKey),
    Branch(SubKey),
    Label(Label),
}

/// Links that do not lead anywhere yet.
#[derive(Default)]
pub struct Openings(SmallVec<[Opening; 2]>);

impl Openings {
    pub fn merge(&mut self, mut other: Openings) {
        if other.0.len() > self.0.len() {
            std::mem::swap(self, &mut other);
        }
        self.0.extend(other.0);
    }
}

/// The first thing that a SUB does, and where control can go from there.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub op: Op,
    pub site: SiteId,
    pub branch: Option<SubKey>,
    pub next: Option<SubKey>,
}

impl Step {
    pub fn forward_links(self) -> impl Iterator<Item = SubKey> {
        let goes_back = self.op.is_loop() || matches!(self.op, Op::CallSelf { .. });
        self.next.into_iter().chain(self.branch.filter(|_| !goes_back))
    }
}

pub struct Graph {
    pub(super) subs: SlotMap<SubKey, Sub>,
    pub(super) labels: Vec<SubKey>,
}

/// Room for a typical function, so that its graph seldom has to grow.
const USUAL_SUBS: usize = 64;

impl Default for Graph {
    fn default() -> Graph {
        Graph { subs: SlotMap::with_capacity_and_key(USUAL_SUBS), labels: Vec::new() }
    }
}

impl Graph {
    /// Names whatever is next appended at `openings`.
    pub fn label(&mut self, openings: &mut Openings) -> Label {
        let label = Label(self.labels.len() as u32);
        self.labels.push(SubKey::null());
        openings.0.push(Opening::Label(label));
        label
    }

    /// Appends `op`. Afterwards `openings` is its `next`, and the result is its branch.
    pub fn append(&mut self, openings: &mut Openings, mut op: Op, site: SiteId) -> Openings {
        let now = self.subs.insert(match op {
            Op::Quote { to, value } => Sub::Quote { to, value },
            _ => Sub::Prim { op, branch: None, site },
        });
        let sub = if op.is_final() { now } else { self.subs.insert(Sub::Seq { now, next: SubKey::null() }) };
        self.close(std::mem::take(openings), sub);
        if !op.is_final() {
            openings.0.push(Opening::Next(sub));
        }
        Openings(if op.target().is_some() { smallvec![Opening::Branch(now)] } else { SmallVec::new() })
    }

    /// Links `openings` to a label that has been reached already.
    pub fn link(&mut self, openings: Openings, label: Label) {
        self.close(openings, self.labels[label.0 as usize]);
    }

    /// Moves a label past the SUB that it names.
    pub fn skip(&mut self, label: Label) {
        let key = self.labels[label.0 as usize];
        self.labels[label.0 as usize] = self.step(key).next.unwrap_or(key);
    }

    fn close(&mut self, openings: Openings, sub: SubKey) {
        for opening in openings.0 {
            match opening {
                Opening::Label(label) => self.labels[label.0 as usize] = sub,
                Opening::Next(from) | Opening::Branch(from) => match &mut self.subs[from] {
                    Sub::Seq { next, .. } => *next = sub,
                    Sub::Prim { branch, .. } => *branch = Some(sub),
                    Sub::Quote { .. } => unreachable!("a QUOTE has no link"),
                },
            }
        }
    }

    #[inline]
    pub(super) fn step(&self, key: SubKey) -> Step {
        let (now, next) = match &self.subs[key] {
            &Sub::Seq { now, next } => (&self.subs[now], Some(next)),
            last => (last, None),
        };
        match *now {
            Sub::Prim { op, branch, site } => Step { op, site, branch, next },
            Sub::Quote { to, value } => {
                Step { op: Op::Quote { to, value }, site: SiteId(0), branch: None, next }
            }
            Sub::Seq { .. } => unreachable!("a SEQ is only ever appended as a `next` or a branch"),
        }
    }

    pub(super) fn replace(&mut self, key: SubKey, Step { op, site, branch, next }: Step) {
        let prim = match op {
            Op::Quote { to, value } => Sub::Quote { to, value },
            _ => Sub::Prim { op, branch, site },
        };
        self.subs[key] = next.map_or(prim, |next| Sub::Seq { now: self.subs.insert(prim), next });
    }

    /// How many links lead to each reachable SUB. Links to labels are not counted.
    pub(super) fn predecessors(&self) -> SecondaryMap<SubKey, u32> {
        let mut counts = SecondaryMap::with_capacity(self.subs.len());
        counts.extend(self.labels.iter().map(|&key| (key, 0)));
        let mut unvisited: SmallVec<[SubKey; 16]> = counts.keys().collect();
        while let Some(key) = unvisited.pop() {
            for successor in self.step(key).forward_links() {
                if let Some(count) = counts.get_mut(successor) {
                    *count += 1;
                } else {
                    counts.insert(successor, 1);
                    unvisited.push(successor);
                }
            }
        }
        counts
    }
}
