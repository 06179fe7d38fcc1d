//! What work costs, and which indices lists and texts have.

use super::{Core, Failure, FailureKind, Fallible, afford, clamped, words};
use crate::heap::Value;

pub const PAIR_BYTES: usize = 3 * size_of::<Value>();

pub const PAIRS_PER_STEP: usize = 4;

/// How much text is copied, compared or scanned in one step.
pub const BYTES_PER_STEP: usize = 64;

/// What a `Vec` takes from the allocator, with that one's own overhead.
pub fn buffer_bytes<T>(buffer: &Vec<T>) -> usize {
    match buffer.capacity() * size_of::<T>() {
        0 => 0,
        bytes => bytes + 16,
    }
}

impl Core {
    /// Fails if the running primitive cannot have `bytes` more. Call it before a large allocation, or
    /// with the size of a buffer that grows. What the primitive has put on the heap counts by itself.
    ///
    /// Only a collection can tell what else is live, and one follows if the limit is near. Until then
    /// the heap may hold more than the limit, but never twice as much.
    #[inline]
    pub fn reserve(&self, bytes: usize) -> Fallible<()> {
        let limit = self.meter.memory_limit();
        let held = (self.heap.live_bytes() + self.heap.young_bytes()).saturating_sub(limit - limit / 8);
        // A small limit can be below the room that a new heap is given before its first collection.
        let held = held.min(self.heap.live_bytes());
        self.meter.admit(bytes.saturating_add(self.heap.overdue_bytes().max(held)))
    }

    /// Pays for a piece of work, and fails if the run has met any limit. A loop that calls this on
    /// each turn cannot run away, whatever it puts on the heap.
    #[inline]
    pub fn work(&self, steps: usize) -> Fallible<()> {
        self.meter.charge(steps)?;
        self.reserve(0)
    }

    /// The language's `eq?`, charged to the run.
    #[inline]
    pub fn is_eq(&self, a: Value, b: Value) -> Fallible<bool> {
        if a != b && a.is_boxed_number() {
            afford(self, 0, words(&self.heap, a).min(words(&self.heap, b)))?;
        }
        Ok(self.heap.is_eq(a, b))
    }

    /// The length of a list, charged to the run.
    #[inline]
    pub fn length(&self, list: Value) -> Fallible<usize> {
        let length = self.heap.items(list).count();
        self.meter.charge(length / PAIRS_PER_STEP)?;
        Ok(length)
    }

    /// Fails unless the run can afford to make a list of this length.
    #[inline]
    pub fn afford_list(&self, length: usize) -> Fallible<()> {
        self.afford_bytes(length.saturating_mul(PAIR_BYTES), length / PAIRS_PER_STEP)
    }

    /// What takes less than a step is covered by the call that asks for it.
    #[inline(always)]
    fn afford_bytes(&self, bytes: usize, steps: usize) -> Fallible<()> {
        if steps == 0 { Ok(()) } else { self.reserve(bytes).and_then(|()| self.meter.charge(steps)) }
    }

    /// The position that the integer `index` names in a `container`, such as "list", of this length.
    #[inline]
    pub fn position(&self, index: Value, container: &str, length: usize) -> Fallible<usize> {
        let position = usize::try_from(clamped(&self.heap, index)).ok().filter(|&position| position < length);
        position.ok_or_else(|| self.out_of_range(index, container, length))
    }

    #[cold]
    pub fn out_of_range(&self, index: Value, container: &str, length: usize) -> Box<Failure> {
        let index_text = self.brief(index, 40);
        let text = format!("the index {index_text} is out of range for a {container} of length {length}");
        Failure::new(FailureKind::Range, text).about(index)
    }

    /// Fails unless the run can afford to make a text of this many bytes.
    #[inline(always)]
    pub fn afford_text(&self, bytes: usize) -> Fallible<()> {
        self.afford_bytes(bytes, bytes / BYTES_PER_STEP)
    }
}
