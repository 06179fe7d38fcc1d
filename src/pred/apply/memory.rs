//! What immutable data remembers, so that checks take amortised constant time.
//!
//! A [`Fact`] has one stamp for yes and another for no, which go on pairs, records, dicts and the
//! nodes of dicts. To use them, take a [`Ticket`] before a check, ask it to `recall` the answer, and
//! failing that make the check and have the ticket `remember` it. [`super::stability`] says why a
//! stamp is never wrong.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::stability::Dependencies;
use super::stamps::{Stamp, Stamps};
use crate::heap::{Heap, Tracer, Value};
use crate::model::{Fallible, Pred};
use crate::pred::Engine;
use crate::pred::purity::inert_size;

/// A check of fewer steps than this is quicker to make again than to start remembering.
const WORTH_REMEMBERING: usize = 4;
const MOST_DEBT: u64 = 1 << 14;

/// What a stamp says of the block that bears it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Fact {
    /// It passes this recursive predicate or dict shape.
    Passes(Pred),
    /// Each element from this pair on passes this predicate.
    Elements(Pred),
    /// Each entry under this node, whose key this dict shape does not name, is one that it allows.
    Entries(Pred),
}

impl Fact {
    pub fn pred(self) -> Pred {
        let (Fact::Passes(pred) | Fact::Elements(pred) | Fact::Entries(pred)) = self;
        pred
    }
}

/// The stamps for no and for yes, where they have been issued.
type Answers = [Option<Stamp>; 2];

struct Record {
    /// `None` for a predicate that reads what can change.
    dependencies: Option<Arc<Dependencies>>,
    stamps: Answers,
}

#[derive(Default)]
pub(super) struct Memory {
    stamps: Stamps,
    records: FxHashMap<Fact, Record>,
    /// The facts and answers whose stamps a mark could withdraw.
    fragile: Vec<(Fact, bool)>,
    /// A check is remembered only if it ends in the era that it began in.
    era: u64,
    /// The same, for a check whose functions are pure only for inert values. It moves with `era`,
    /// and when a function is given any other value.
    inert_era: u64,
}

impl Memory {
    pub fn begin_collection(&self, tracer: &mut Tracer) {
        if self.stamps.are_crowded() && tracer.is_major() {
            tracer.wipe_checks();
        }
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        if self.stamps.are_crowded() && heap.collection_is_major() {
            self.stamps.start_afresh();
        }
        self.records.retain(|fact, _| heap.is_live(fact.pred()));
        self.fragile.retain(|(fact, _)| heap.is_live(fact.pred()));
    }

    pub fn bytes(&self) -> usize {
        let dependencies = self.records.values().flat_map(|record| &record.dependencies);
        dependencies.map(|dependencies| dependencies.bytes()).sum::<usize>()
            + self.records.capacity() * size_of::<(Fact, Record)>()
            + self.stamps.bytes()
    }

    pub fn forget(&mut self) {
        self.records = FxHashMap::default();
        self.fragile.clear();
        self.void_tickets();
    }

    /// Keeps the checks that are under way from being remembered.
    pub fn void_tickets(&mut self) {
        self.era += 1;
        self.inert_era += 1;
    }

    #[inline]
    fn recall(&mut self, [no, yes]: Answers, block: Value, heap: &mut Heap) -> Option<bool> {
        let mut bears =
            |stamp: Option<Stamp>| stamp.is_some_and(|stamp| self.stamps.is_on(block, stamp, heap));
        if bears(yes) { Some(true) } else { bears(no).then_some(false) }
    }
}

/// The right to remember the answer of a check that is about to be made.
#[derive(Clone, Copy)]
pub struct Ticket {
    pub fact: Fact,
    stamps: Answers,
    /// Zero if the answer is not to be remembered, and otherwise one more than the era.
    era: u64,
    /// Whether each value that a function is given must go through `Engine::vet`.
    pub is_open: bool,
    /// The low bits of the meter when it was taken.
    steps: u32,
}

impl Ticket {
    fn void(fact: Fact) -> Ticket {
        Ticket { fact, stamps: [None; 2], era: 0, is_open: false, steps: 0 }
    }

    #[inline]
    fn is_valid(&self, memory: &Memory) -> bool {
        self.era == 1 + if self.is_open { memory.inert_era } else { memory.era }
    }

    /// The answer, if `block` remembers it.
    #[inline]
    pub fn recall(&self, rt: &mut Engine, block: Value) -> Option<bool> {
        let memory = &mut rt.preds.application.memory;
        self.is_valid(memory).then(|| memory.recall(self.stamps, block, &mut rt.core.heap))?
    }

    /// Has `block` remember the answer, if that is safe.
    #[inline]
    pub fn remember(&self, rt: &mut Engine, block: Value, answer: bool) {
        if let Some(stamp) = self.stamp(rt, answer) {
            rt.preds.application.memory.stamps.put_on(block, stamp, &mut rt.core.heap);
        }
    }

    #[inline]
    fn stamp(&self, rt: &mut Engine, answer: bool) -> Option<Stamp> {
        let is_valid = self.is_valid(&rt.preds.application.memory);
        is_valid.then(|| self.stamps[usize::from(answer)].or_else(|| self.issue(rt, answer)))?
    }

    /// A stamp that a mark could withdraw slows `as` down, so a short check earns none.
    fn issue(&self, rt: &mut Engine, answer: bool) -> Option<Stamp> {
        let steps = (rt.meter.steps.get() as u32).wrapping_sub(self.steps);
        let tables = &mut rt.preds.application;
        let record = tables.memory.records.get_mut(&self.fact)?;
        let stamp = &mut record.stamps[usize::from(answer)];
        if stamp.is_none() && steps as usize >= WORTH_REMEMBERING {
            if record.dependencies.as_ref()?.include_marks(answer) {
                tables.memory.fragile.push((self.fact, answer));
                tables.marking.forget();
            }
            *stamp = Some(tables.memory.stamps.issue());
        }
        *stamp
    }
}

/// Hands out the tickets of one check.
#[derive(Clone, Default)]
pub(super) struct Tickets {
    /// Whether any has been open.
    pub must_vet: bool,
    /// The steps that first tickets have spent on surveys, less one for each ticket. Without a limit
    /// to it, a deep predicate would be surveyed again from each of its levels.
    debt: u64,
}

impl Tickets {
    #[inline]
    pub fn take(&mut self, rt: &mut Engine, fact: Fact) -> Ticket {
        self.debt = self.debt.saturating_sub(1);
        let ticket = rt.later_ticket(fact).unwrap_or_else(|| self.take_first(rt, fact));
        self.must_vet |= ticket.is_open;
        ticket
    }

    #[cold]
    fn take_first(&mut self, rt: &mut Engine, fact: Fact) -> Ticket {
        if self.debt > MOST_DEBT {
            return Ticket::void(fact);
        }
        let before = rt.meter.steps.get();
        let ticket = rt.ticket(fact);
        self.debt += rt.meter.steps.get().saturating_sub(before);
        ticket
    }
}

/// A pass over the elements of `list`.
#[derive(Clone, Copy)]
pub(super) struct Scan {
    pub ticket: Ticket,
    pub list: Value,
    rest: Value,
}

impl Scan {
    #[inline]
    pub fn begin(rt: &mut Engine, tickets: &mut Tickets, element: Pred, list: Value) -> Scan {
        let fact = Fact::Elements(element);
        let is_worthwhile = rt.preds.application.memory.records.contains_key(&fact)
            || rt.heap.items(list).nth(WORTH_REMEMBERING - 1).is_some()
            || element.node(&rt.heap).is_recursive;
        Scan {
            ticket: if is_worthwhile { tickets.take(rt, fact) } else { Ticket::void(fact) },
            list,
            rest: list,
        }
    }

    /// The next element, or the answer for all that remain.
    #[inline]
    pub fn advance(&mut self, rt: &mut Engine) -> ControlFlow<bool, Value> {
        let Some((value, tail)) = rt.heap.pair(self.rest) else { return ControlFlow::Break(true) };
        if let Some(answer) = self.ticket.recall(rt, self.rest) {
            return ControlFlow::Break(answer);
        }
        self.rest = tail;
        ControlFlow::Continue(value)
    }

    /// Remembers `answer` on the pairs that were passed, and gives it back.
    #[inline]
    pub fn conclude(self, rt: &mut Engine, answer: bool) -> bool {
        if let Some(stamp) = self.ticket.stamp(rt, answer) {
            let mut pair = self.list;
            while pair != self.rest {
                rt.preds.application.memory.stamps.put_on(pair, stamp, &mut rt.core.heap);
                pair = rt.heap.field(pair, 1);
            }
        }
        answer
    }
}

impl Engine {
    /// The answer, if `block` remembers it. `block` must be of the sort that the fact is about.
    #[inline]
    pub fn recall(&mut self, fact: Fact, block: Value) -> Option<bool> {
        if self.heap.extra(block) == 0 {
            return None;
        }
        let memory = &mut self.preds.application.memory;
        memory.recall(memory.records.get(&fact)?.stamps, block, &mut self.core.heap)
    }

    /// Take it before the check begins. The first for a fact costs a survey of its predicate.
    pub fn ticket(&mut self, fact: Fact) -> Ticket {
        self.later_ticket(fact).unwrap_or_else(|| {
            let dependencies = self.dependencies(fact.pred()).map(Arc::new);
            self.heap
                .note_growth(size_of::<Record>() + dependencies.as_deref().map_or(0, Dependencies::bytes));
            self.preds.application.memory.records.insert(fact, Record { dependencies, stamps: [None; 2] });
            self.ticket(fact)
        })
    }

    #[inline]
    fn later_ticket(&self, fact: Fact) -> Option<Ticket> {
        let memory = &self.preds.application.memory;
        let &Record { ref dependencies, stamps } = memory.records.get(&fact)?;
        let Some(is_open) = dependencies.as_deref().map(Dependencies::are_open) else {
            return Some(Ticket::void(fact));
        };
        let era = 1 + if is_open { memory.inert_era } else { memory.era };
        Some(Ticket { fact, stamps, era, is_open, steps: self.meter.steps.get() as u32 })
    }

    /// Call it before a function is given `value` under an open ticket.
    pub fn vet(&mut self, value: Value) -> Fallible<()> {
        let (size, is_inert) = inert_size(&self.heap, value);
        self.preds.application.memory.inert_era += u64::from(!is_inert);
        self.meter.charge(size / 16)
    }

    /// Withdraws each stamp that might be wrong once `value`, or another of its kind, bears `mark`.
    pub(super) fn withdraw_stamps(&mut self, mark: Pred, value: Value) {
        for (fact, answer) in std::mem::take(&mut self.preds.application.memory.fragile) {
            self.meter.count(1);
            let dependencies = self.preds.application.memory.records[&fact].dependencies.clone();
            let is_at_risk = dependencies.is_some_and(|on| self.could_turn(&on, answer, mark, value));
            let memory = &mut self.preds.application.memory;
            if is_at_risk {
                memory.records.entry(fact).and_modify(|record| record.stamps[usize::from(answer)] = None);
                memory.void_tickets();
            } else {
                memory.fragile.push((fact, answer));
            }
        }
    }
}
