//! What the engine keeps for compiled checks: each hot predicate's checker, and its bit.
//!
//! A pair, a record or a dict has 16 bits in its header for predicates that it has passed. A bit is
//! given only to a predicate that [`Engine::stays_true`]. When that may no longer be so, the code
//! that tests the bit is undone and the bit is retired, until a major collection has wiped it.

use rustc_hash::FxHashMap;

use super::Verdict;
use crate::heap::{Heap, Tag, Tracer, Value};
use crate::model::{Pred, Term};
use crate::pred::Engine;

/// The interpreted checks of a predicate between two collections that earn it a checker.
const HOT: u32 = 32;
const ALL_BITS: u32 = 0xffff_0000;
/// The bits that only predicates on data of any size may take, since they have the most to gain.
const RESERVED_BITS: u32 = 10;

#[derive(Default)]
pub(super) struct Compiled {
    heat: FxHashMap<Pred, u32>,
    /// Only a major collection drops a checker that no code calls.
    checkers: FxHashMap<Pred, Value>,
    bits: FxHashMap<Pred, u32>,
    taken: u32,
    retired: u32,
    /// The answers of `stays_true`.
    stable: FxHashMap<Pred, bool>,
}

impl Compiled {
    pub fn trace(&self, tracer: &mut Tracer) {
        if !tracer.is_major() {
            tracer.values(self.checkers.values());
        } else if self.retired != 0 {
            tracer.wipe_checks();
        }
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        if heap.collection_is_major() {
            self.taken &= !std::mem::take(&mut self.retired);
        }
        self.heat = FxHashMap::default();
        self.checkers.retain(|_, checker| heap.is_live(*checker));
        self.stable.retain(|pred, _| heap.is_live(pred));
        self.retired |= self.bits.extract_if(|pred, _| !heap.is_live(pred)).map(|(_, bit)| bit).sum::<u32>();
    }

    pub fn forget(&mut self) {
        (self.bits, self.stable) = Default::default();
        self.retired = self.taken;
    }
}

impl Engine {
    #[inline]
    pub fn known_checker(&self, pred: Pred) -> Option<Value> {
        self.preds.application.compiled.checkers.get(&pred).copied()
    }

    pub fn keep_checker(&mut self, pred: Pred, checker: Value) {
        self.preds.application.compiled.checkers.insert(pred, checker);
    }

    /// Counts a check of `pred`, and says whether it is worth compiling by now.
    pub fn warm_up(&mut self, pred: Pred) -> bool {
        let heat = self.preds.application.compiled.heat.entry(pred).or_default();
        *heat += 1;
        *heat > HOT
    }

    /// The answer for every value with the kind and marks of `value`, and the function if it is a closure.
    pub fn answer_by_profile(&mut self, pred: Pred, value: Value) -> Option<bool> {
        let verdict = match self.verdict(pred, value).ok()? {
            Verdict::Ask(asked) if value.has_tag(Tag::CLOSURE) => self.settle(asked, value).ok()??,
            verdict => verdict,
        };
        matches!(verdict, Verdict::Yes | Verdict::No).then_some(verdict == Verdict::Yes)
    }

    /// Whether the functions in `pred` are pure, so that checks of it must be amortised.
    pub fn is_pure(&mut self, pred: Pred) -> bool {
        self.dependencies(pred).is_some()
    }

    /// Whether a value that satisfies `pred` goes on doing so, until answers are forgotten or
    /// `vouching_kinds` grows. Marks that are mere names can turn only sub-preds and fun-preds.
    pub fn stays_true(&mut self, pred: Pred) -> bool {
        if let Some(&known) = self.preds.application.compiled.stable.get(&pred) {
            return known;
        }
        let vouching = self.vouching_kinds();
        let is_stable = self.dependencies(pred).is_some_and(|dependencies| {
            (!dependencies.are_open() || vouching.is_empty() && self.holds_only_of_inert(pred))
                && !dependencies.makes_preds()
                && dependencies.parts_for(true).all(|part| {
                    !matches!(part.term(&self.heap), Term::Opaque { function: None, .. } | Term::Fun { .. })
                        && (self.admitted_kinds(part) & vouching).is_empty()
                })
        });
        *self.preds.application.compiled.stable.entry(pred).or_insert(is_stable)
    }

    /// The bit of a header's extra half which says that the block passes `pred`, if it can have one.
    pub fn memo_bit(&mut self, pred: Pred) -> Option<u32> {
        let reserved = match *pred.term(&self.heap) {
            Term::Elt(_) | Term::Recursive { .. } => 0,
            Term::Dict { keys, values, .. }
                if values != self.preds.bottom && [keys, values] != [self.preds.top; 2] =>
            {
                0
            }
            _ => RESERVED_BITS,
        };
        self.stays_true(pred).then_some(())?;
        let Compiled { bits, taken, .. } = &mut self.preds.application.compiled;
        let free = ALL_BITS & !*taken;
        if !bits.contains_key(&pred) && free.count_ones() > reserved {
            let bit = 1 << free.trailing_zeros();
            bits.insert(pred, bit);
            *taken |= bit;
        }
        bits.get(&pred).copied()
    }
}
