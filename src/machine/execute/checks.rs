//! What the PRIMs of compiled predicates do.

use super::registers::{Flow, Registers, Turn, common};
use crate::code::{Pc, Slot};
use crate::heap::arena::header;
use crate::heap::{Kinds, Tag, Value};
use crate::machine::lookups::{Key, class_of, has_profile};
use crate::model::{Function, Pred};

/// The most elements that one `Scan` passes, so that its loop counts steps.
pub const LONGEST_SCAN: u32 = 64;

impl Registers<'_, '_> {
    #[inline(always)]
    pub unsafe fn has_length(&self, mut list: Value, count: u8, or_more: bool) -> bool {
        for _ in 0..count {
            let Some(rest) = self.pair_field(list, 1) else { return false };
            list = rest;
        }
        if or_more { list.is_list() } else { list.is_empty_list() }
    }

    /// The checks that `value` remembers.
    #[inline(always)]
    pub unsafe fn remembered(&self, value: Value) -> u32 {
        ((*self.word(value.place() & class_of(value).remembering_place as usize)).bits() >> 32) as u32
    }

    #[inline(always)]
    pub unsafe fn remember(&mut self, value: Value, bits: u32) {
        if class_of(value).remembering_place != 0 {
            let word = self.word(value.place());
            *word = header((*word).bits() as u32, self.extra(value) | bits);
        }
    }

    #[inline(always)]
    pub unsafe fn remember_until(&mut self, mut list: Value, end: Value, bits: u32) {
        while list != end && list.is_pair() {
            self.remember(list, bits);
            list = self.field(list, 1);
        }
    }

    #[inline(always)]
    pub unsafe fn scan(&mut self, a: Slot, accepted: Kinds, bits: u32, target: Pc) -> Flow {
        let (mut list, mut left) = (self.get(a), LONGEST_SCAN);
        let has_ended = loop {
            if !list.is_pair() || self.extra(list) & bits != 0 {
                break true;
            }
            left -= 1;
            if left == 0 || !self.field(list, 0).is_in(accepted) {
                break false;
            }
            list = self.field(list, 1);
        };
        self.set(a, list);
        self.branch(target, Some(has_ended))
    }

    /// Whether `pred` holds, if that shows without running DPVML. The answer is cached where it can be.
    #[inline(always)]
    pub unsafe fn holds(&mut self, pred: Pred, value: Value) -> Option<bool> {
        let key = Key::of(pred.value(), self.profile(value));
        let cached = self.cpu.lookups.get(key).map(Value::is_true);
        cached
            .or_else(|| self.learn(key, pred, value))
            .or_else(|| self.with_runtime(|rt| rt.quick_check(pred, value)))
    }

    #[inline(always)]
    fn learn(&mut self, key: Key, pred: Pred, value: Value) -> Option<bool> {
        let answer = self.with_runtime(|rt| {
            has_profile(value, rt.marked_kinds()).then(|| rt.answer_by_profile(pred, value))?
        })?;
        self.cpu.cache(key, Value::boolean(answer));
        Some(answer)
    }

    #[inline(always)]
    pub unsafe fn checker_key(&self, base: Slot) -> Key {
        Key { second: Key::CHECKER, ..Key::of(self.get(base.plus(1)), self.profile(self.get(base.plus(2)))) }
    }

    /// Ends `check-pred` by what the look-up cache holds: the answer, or the checker that gives it.
    #[inline(always)]
    pub unsafe fn check_by(&mut self, base: Slot, found: Value) -> Flow {
        if !found.has_tag(Tag::CLOSURE) {
            return self.give(base, Some(found));
        }
        let entry = self.entry(Function::at(self.extra(found)), Function::ENTRY)?;
        self.set(base, found);
        self.set(base.plus(1), self.get(base.plus(2)));
        self.call(base, entry)
    }

    #[inline(always)]
    pub unsafe fn check_and_learn(&mut self, base: Slot) -> Flow {
        let (key, pred, value) =
            (self.checker_key(base), common(Pred::new(self.get(base.plus(1))))?, self.get(base.plus(2)));
        if let Some(answer) = self.learn(key, pred, value) {
            return self.give(base, Some(Value::boolean(answer)));
        }
        if let Some(checker) = self.cpu.rt.known_checker(pred) {
            self.cpu.cache(key, checker);
            return self.check_by(base, checker);
        }
        // The driver makes the checker once the predicate is hot.
        if self.cpu.optimizes && self.cpu.rt.warm_up(pred) {
            return Err(Turn::Miss);
        }
        let answer = self.with_runtime(|rt| rt.quick_check(pred, value));
        self.give(base, answer.map(Value::boolean))
    }
}
