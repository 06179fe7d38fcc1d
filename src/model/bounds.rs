//! What lists and texts cost to make, and which indices they have.

use super::{Core, Failure, FailureKind, Fallible, clamped};
use crate::heap::Value;

pub const PAIR_BYTES: usize = 3 * size_of::<Value>();

pub const PAIRS_PER_STEP: usize = 4;

/// How much text is copied, compared or scanned in one step.
pub const BYTES_PER_STEP: usize = 64;

impl Core {
    /// The length of a list, charged to the run.
    pub fn length(&self, list: Value) -> Fallible<usize> {
        let length = self.heap.items(list).count();
        self.meter.charge(length / PAIRS_PER_STEP)?;
        Ok(length)
    }

    /// Fails unless the run can afford to make a list of this length.
    pub fn afford_list(&self, length: usize) -> Fallible<()> {
        self.reserve(length.saturating_mul(PAIR_BYTES))?;
        self.meter.charge(length / PAIRS_PER_STEP)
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
    pub fn afford_text(&self, bytes: usize) -> Fallible<()> {
        self.reserve(bytes)?;
        self.meter.charge(bytes / BYTES_PER_STEP)
    }
}
