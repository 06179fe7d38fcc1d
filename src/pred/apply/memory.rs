//! What lists remember, so that an elt-pred is checked in amortised constant time.
//!
//! An element predicate that reads nothing mutable has a stamp for "every element from here on
//! passes" and another for "one fails". Only a scan of the elements puts them on pairs: a mark on
//! the list never does, as it may lie. A mark that could turn an answer withdraws its stamp.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lasting::Threats;
use super::stamps::{Stamp, Stamps};
use crate::heap::{Heap, Tracer, Value};
use crate::model::{Fallible, Pred};
use crate::pred::Engine;
use crate::pred::purity::inert_size;

/// Fewer elements than this are quicker to check again than to start remembering.
const WORTH_REMEMBERING: usize = 4;

/// The stamps for no and for yes, where they have been issued.
type Answers = [Option<Stamp>; 2];

struct Record {
    /// `None` for a predicate that reads what can change.
    threats: Option<Arc<Threats>>,
    stamps: Answers,
}

#[derive(Default)]
pub(super) struct Memory {
    stamps: Stamps,
    records: FxHashMap<Pred, Record>,
    /// The element predicates and answers whose stamps a mark could withdraw.
    fragile: Vec<(Pred, bool)>,
    /// A scan is remembered only if it ends in the era that it began in.
    era: u64,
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
        self.records.retain(|&element, _| heap.is_live(element));
        self.fragile.retain(|&(element, _)| heap.is_live(element));
    }

    pub fn forget(&mut self) {
        self.records = FxHashMap::default();
        self.fragile.clear();
        self.distrust_scans();
    }

    /// Keeps the scans that are under way from being remembered.
    pub fn distrust_scans(&mut self) {
        self.era += 1;
    }

    #[inline]
    fn recall(&mut self, [no, yes]: Answers, pair: Value, heap: &mut Heap) -> Option<bool> {
        let mut bears =
            |stamp: Option<Stamp>| stamp.is_some_and(|stamp| self.stamps.is_on(pair, stamp, heap));
        if bears(yes) { Some(true) } else { bears(no).then_some(false) }
    }
}

/// A pass over the elements of `list`.
#[derive(Clone, Copy)]
pub(super) struct Scan {
    pub element: Pred,
    list: Value,
    rest: Value,
    stamps: Answers,
    /// `None` if the answer is not to be remembered.
    era: Option<u64>,
    /// It is remembered only if the elements that it tests are inert.
    is_open: bool,
}

impl Scan {
    #[inline]
    pub fn begin(rt: &mut Engine, element: Pred, list: Value) -> Scan {
        let memory = &rt.preds.application.memory;
        let (stamps, is_open) = match memory.records.get(&element) {
            Some(record) => (record.stamps, record.threats.as_deref().map(Threats::are_open)),
            None => {
                let is_long = rt.heap.items(list).nth(WORTH_REMEMBERING - 1).is_some();
                ([None; 2], if is_long { rt.open_record(element) } else { None })
            }
        };
        let era = is_open.map(|_| rt.preds.application.memory.era);
        Scan { element, list, rest: list, stamps, era, is_open: is_open == Some(true) }
    }

    /// Called before the element `value` is tested, as it might bring in something impure.
    #[inline]
    pub fn vet(&mut self, rt: &mut Engine, value: Value) -> Fallible<()> {
        if self.is_open && self.era.is_some() {
            match inert_size(&rt.heap, value) {
                Some(size) => rt.meter.charge(size / 16)?,
                None => self.era = None,
            }
        }
        Ok(())
    }

    /// The next element, or the answer for all that remain.
    #[inline]
    pub fn advance(&mut self, rt: &mut Engine) -> ControlFlow<bool, Value> {
        let Some((value, tail)) = rt.heap.pair(self.rest) else { return ControlFlow::Break(true) };
        let memory = &mut rt.preds.application.memory;
        if self.era == Some(memory.era)
            && let Some(answer) = memory.recall(self.stamps, self.rest, &mut rt.core.heap)
        {
            return ControlFlow::Break(answer);
        }
        self.rest = tail;
        ControlFlow::Continue(value)
    }

    /// Remembers `answer` on the pairs that were passed, and gives it back.
    #[inline]
    pub fn conclude(self, rt: &mut Engine, answer: bool) -> bool {
        if self.era == Some(rt.preds.application.memory.era)
            && let Some(stamp) = self.stamps[usize::from(answer)].or_else(|| self.new_stamp(rt, answer))
        {
            rt.preds.application.memory.stamps.put_on(self.list, self.rest, stamp, &mut rt.core.heap);
        }
        answer
    }

    /// A stamp that marks threaten slows `as` down, so a short scan earns none.
    fn new_stamp(self, rt: &mut Engine, answer: bool) -> Option<Stamp> {
        let passed = std::iter::successors(Some(self.list), |&list| Some(rt.heap.pair(list)?.1));
        passed.take_while(|&list| list != self.rest).nth(WORTH_REMEMBERING - 1)?;
        let tables = &mut rt.preds.application;
        let record = tables.memory.records.get_mut(&self.element)?;
        if record.threats.as_ref()?.endanger(answer) {
            tables.memory.fragile.push((self.element, answer));
            tables.marking.forget();
        }
        Some(*record.stamps[usize::from(answer)].insert(tables.memory.stamps.issue()))
    }

    pub fn trace(self, tracer: &mut Tracer) {
        tracer.values([self.element.value(), self.list]);
    }
}

impl Engine {
    /// Whether all of `list` passes `element`, if its first pair remembers.
    #[inline]
    pub(super) fn recall(&mut self, element: Pred, list: Value) -> Option<bool> {
        if !list.is_pair() {
            return Some(true);
        }
        if self.heap.extra(list) == 0 {
            return None;
        }
        let memory = &mut self.preds.application.memory;
        memory.recall(memory.records.get(&element)?.stamps, list, &mut self.core.heap)
    }

    /// If the answers of `element` can be remembered, whether that is only for inert values.
    #[cold]
    fn open_record(&mut self, element: Pred) -> Option<bool> {
        let threats = self.threats(element).map(Arc::new);
        let is_open = threats.as_deref().map(Threats::are_open);
        self.heap.note_growth(size_of::<Record>() + threats.as_deref().map_or(0, Threats::owned_bytes));
        self.preds.application.memory.records.insert(element, Record { threats, stamps: [None; 2] });
        is_open
    }

    /// Withdraws each stamp that might be wrong once `value`, or another of its kind, bears `mark`.
    pub(super) fn withdraw_stamps(&mut self, mark: Pred, value: Value) {
        for (element, answer) in std::mem::take(&mut self.preds.application.memory.fragile) {
            let threats = self.preds.application.memory.records[&element].threats.clone();
            let is_threatened = threats.is_some_and(|threats| self.could_turn(&threats, answer, mark, value));
            let memory = &mut self.preds.application.memory;
            if is_threatened {
                memory.records.entry(element).and_modify(|record| record.stamps[usize::from(answer)] = None);
                memory.distrust_scans();
            } else {
                memory.fragile.push((element, answer));
            }
        }
    }
}
