//! Integers as sizes and operands, whichever way they are held.

use std::borrow::Cow;

use super::{Core, Fallible};
use crate::heap::{Heap, Integer, Value};

use num_bigint::BigInt;
use num_traits::Signed;

fn known(heap: &Heap, n: Value) -> Integer<'_> {
    heap.integer(n).expect("the value's kind was checked")
}

/// An integer, in either representation, as a big one.
pub fn big(heap: &Heap, n: Value) -> Cow<'_, BigInt> {
    match known(heap, n) {
        Integer::Small(n) => Cow::Owned(n.into()),
        Integer::Big(n) => n,
    }
}

/// The machine integer nearest to an integer. As a count or an index it is as good as the real one.
#[inline(always)]
pub fn clamped(heap: &Heap, n: Value) -> i64 {
    #[cold]
    fn of_boxed(heap: &Heap, n: Value) -> i64 {
        heap.plain(n).as_fixnum().unwrap_or_else(|| {
            let is_negative = heap.wide(n).map_or_else(|| big(heap, n).is_negative(), |n| n.is_negative);
            if is_negative { i64::MIN } else { i64::MAX }
        })
    }
    n.as_fixnum().unwrap_or_else(|| of_boxed(heap, n))
}

/// The size of a number, in machine words.
pub fn words(heap: &Heap, n: Value) -> usize {
    if let Some(n) = heap.wide(n) {
        return 1 + usize::from(n.magnitude > u64::MAX.into());
    }
    match heap.integer(n) {
        Some(Integer::Big(n)) => n.bits().div_ceil(64) as usize,
        _ => 1,
    }
}

/// Fails unless the run can afford a result of so many words, and so many word operations.
/// Allocating a result is a step in itself.
pub fn afford(rt: &Core, result_words: usize, work: usize) -> Fallible<()> {
    const WORD_OPERATIONS_PER_STEP: usize = 16;
    rt.reserve(result_words.saturating_mul(size_of::<u64>()))?;
    rt.meter.charge(usize::from(result_words > 0) + work / WORD_OPERATIONS_PER_STEP)
}
