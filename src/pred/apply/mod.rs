//! Applying a predicate to a value.
//!
//! Most checks are decided by the value's kind and marks alone, so each starts by looking up a
//! [`Verdict`] for that [`Profile`]. What a verdict leaves open is walked with an explicit stack,
//! which waits on K whenever a value-pred's function has to run. Data remembers the answers.

mod compiled;
mod dicts;
mod interval;
mod invariants;
mod marking;
mod memory;
mod stability;
mod stamps;
mod verdict;
mod walk;

pub(super) use verdict::{Profile, Verdict};

use std::ops::RangeInclusive;

use super::cache::{Cache, Recent};
use super::dispatch;
use crate::heap::{Heap, Kind, Tracer, Value};
use crate::model::Pred;
use crate::pred::Engine;
use memory::Fact;
pub use walk::Walk;

/// The answers that are kept. None of them keeps a value alive.
#[derive(Default)]
pub(super) struct Tables {
    /// The verdicts that are a plain yes or no, by predicate and profile.
    answers: Recent<2, bool>,
    verdicts: verdict::Verdicts,
    /// By a value-pred's function.
    intervals: Cache<Value, Option<RangeInclusive<i64>>>,
    memory: memory::Memory,
    marking: marking::Marking,
    guarded: invariants::Guarded,
    compiled: compiled::Compiled,
    pub routes: dispatch::Routes,
}

impl Tables {
    pub fn trace(&self, tracer: &mut Tracer) {
        self.memory.begin_collection(tracer);
        self.compiled.trace(tracer);
    }

    pub fn forget_dead(&mut self, heap: &mut Heap) {
        self.answers.clear();
        self.verdicts.forget_dead(heap);
        self.intervals.retain(|function| heap.is_live(function));
        self.memory.forget_dead(heap);
        self.marking.forget_dead(heap);
        self.guarded.forget_dead(heap);
        self.compiled.forget_dead(heap);
        self.routes.forget_dead(heap);
    }

    pub fn bytes(&self) -> usize {
        self.verdicts.bytes() + self.intervals.bytes() + self.memory.bytes()
    }

    /// Drops what is large, and that no compiled code rests on.
    pub fn shed(&mut self) {
        self.verdicts = verdict::Verdicts::default();
        self.memory.forget();
    }

    /// Called when a declaration is added, or a variable that a pure function reads changes.
    pub fn forget_answers(&mut self) {
        self.answers.clear();
        self.verdicts = verdict::Verdicts::default();
        self.intervals = Cache::default();
        self.memory.forget();
        self.marking.forget();
        self.guarded = invariants::Guarded::default();
        self.compiled.forget();
        self.routes.forget();
    }
}

impl Engine {
    /// The answer of `check-pred`, if it can be had without running DPVML. It charges its work to
    /// the meter, and gives `None` past a limit. The machine's loop calls this: it is hot.
    #[inline(always)]
    pub fn quick_check(&mut self, pred: Pred, value: Value) -> Option<bool> {
        let key = [pred.value().bits(), Profile::of(value, &self.heap).word()];
        self.preds
            .application
            .answers
            .get(key)
            .copied()
            .or_else(|| self.quick_check_further(pred, value, key))
    }

    #[inline(never)]
    fn quick_check_further(&mut self, pred: Pred, value: Value, key: [u64; 2]) -> Option<bool> {
        let verdict = match self.cached_verdict(pred, value) {
            Some(plain @ (Verdict::Yes | Verdict::No)) => {
                self.preds.application.answers.offer(key, || Some(plain == Verdict::Yes));
                plain
            }
            Some(Verdict::Test(function)) => return self.test_without_call(function, value),
            Some(Verdict::Ask(asked)) => self.settle(asked, value).ok()??,
            Some(verdict) => verdict,
            None => self.verdict(pred, value).ok()?,
        };
        let at_once = match verdict {
            Verdict::Elements(_) if !value.is_pair() => Some(true),
            Verdict::Elements(element) => self.recall(Fact::Elements(element), value),
            _ => verdict.answer(value, &self.heap),
        };
        at_once.or_else(|| Walk::without_calls(self, verdict, value).ok()?)
    }

    /// Whether the list of `values` passes `pred`, as far as that shows without building it or
    /// running DPVML.
    pub fn quickly_passes_list(&mut self, pred: Pred, values: &[Value]) -> bool {
        if pred.positions(&self.heap, values.len()).is_none() {
            return self.accepted_kinds(pred).contains(Kind::List);
        }
        values.iter().enumerate().all(|(index, &value)| {
            let position =
                pred.list_parts(&self.heap).and_then(|(items, rest)| items.get(index).copied().or(rest));
            position.is_some_and(|pred| self.quick_check(pred, value) == Some(true))
        })
    }

    /// What a value-pred's function would say of `value`, if that is a matter of bounds.
    fn test_without_call(&mut self, function: Value, value: Value) -> Option<bool> {
        let number = value.as_fixnum()?;
        let interval = self.preds.application.intervals.get(&function).cloned().unwrap_or_else(|| {
            let interval = self.interval_of(function);
            self.preds.application.intervals.insert(function, interval.clone());
            interval
        });
        interval.map(|interval| interval.contains(&number))
    }

    /// Drops every remembered answer that rests on the declarations, or on a function being pure.
    pub fn forget_answers(&mut self) {
        self.preds.application.forget_answers()
    }
}
