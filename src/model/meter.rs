//! The limits on a run. A step is a call, a turn of a loop, or a like amount of a primitive's work.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Failure, FailureKind, Fallible};
use crate::heap::arena;

pub struct Meter {
    /// The steps that the present run has taken. Work that only reads the heap can count them too.
    pub steps: Cell<u64>,
    pub max_steps: u64,
    pub max_memory: usize,
    /// Set from any thread to stop the run. It stays set until the run has stopped.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Meter {
    fn default() -> Meter {
        Meter { steps: Cell::new(0), max_steps: u64::MAX, max_memory: 2 << 30, interrupt: Arc::default() }
    }
}

impl Meter {
    /// Counts work that cannot be stopped. The next `charge` answers for it.
    #[inline]
    pub fn count(&self, steps: usize) {
        self.steps.set(self.steps.get().saturating_add(steps as u64));
    }

    /// Counts work, and fails if the run must stop.
    #[inline]
    pub fn charge(&self, steps: usize) -> Fallible<()> {
        self.count(steps);
        if self.steps.get() > self.max_steps || self.interrupt.load(Ordering::Relaxed) {
            return Err(self.stop());
        }
        Ok(())
    }

    #[cold]
    fn stop(&self) -> Box<Failure> {
        if self.interrupt.load(Ordering::Relaxed) {
            return Failure::new(FailureKind::Limit, "interrupted");
        }
        Failure::new(FailureKind::Limit, format!("the limit of {} steps was reached", self.max_steps))
    }

    pub fn clear_interrupt(&self) {
        self.interrupt.store(false, Ordering::Relaxed);
    }

    #[inline]
    pub fn memory_limit(&self) -> usize {
        self.max_memory.min(arena::MAX_BYTES)
    }

    /// Fails if a total of `bytes` is over the memory limit.
    pub fn admit(&self, bytes: usize) -> Fallible<()> {
        let limit = self.memory_limit();
        if bytes <= limit {
            return Ok(());
        }
        let size = match limit {
            _ if limit > 0 && limit.is_multiple_of(1 << 20) => format!("{} MiB", limit >> 20),
            _ => format!("{limit} bytes"),
        };
        Err(Failure::new(FailureKind::Limit, format!("the memory limit of {size} was reached")))
    }
}
