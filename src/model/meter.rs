//! The limits on a run. A step is a call, a turn of a loop, or a like amount of a primitive's work.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::clock::Clock;
use super::{Failure, FailureKind, Fallible};
use crate::heap::arena;

#[derive(Clone)]
pub struct Meter {
    /// The steps that the present run has taken. Work that only reads the heap can count them too.
    pub steps: Cell<u64>,
    pub max_steps: u64,
    pub max_memory: usize,
    pub clock: Clock,
    /// Set from any thread to stop the run. It stays set until the run has stopped.
    pub interrupt: Arc<AtomicBool>,
}

impl Default for Meter {
    fn default() -> Meter {
        Meter {
            steps: Cell::new(0),
            max_steps: u64::MAX,
            max_memory: 2 << 30,
            clock: Clock::default(),
            interrupt: Arc::default(),
        }
    }
}

impl Meter {
    /// Gives the next run all of its steps and its time.
    #[inline]
    pub fn restart(&mut self) {
        self.steps.set(0);
        self.clock.restart();
    }

    /// Counts work that cannot be stopped. The next `charge` answers for it.
    #[inline]
    pub fn count(&self, steps: usize) {
        self.steps.set(self.steps.get().saturating_add(steps as u64));
    }

    /// Counts work, and fails if the run must stop.
    #[inline]
    pub fn charge(&self, steps: usize) -> Fallible<()> {
        self.count(steps);
        if self.steps.get() > self.max_steps
            || self.interrupt.load(Ordering::Relaxed)
            || self.clock.has_ticked()
        {
            return self.look_closer();
        }
        Ok(())
    }

    #[cold]
    fn look_closer(&self) -> Fallible<()> {
        let why = if self.interrupt.load(Ordering::Relaxed) {
            "interrupted".into()
        } else if self.steps.get() > self.max_steps {
            format!("the limit of {} steps was reached", self.max_steps)
        } else if let Err(limit) = self.clock.read() {
            format!("the time limit of {limit:?} was reached")
        } else {
            return Ok(());
        };
        Err(Failure::new(FailureKind::Limit, why))
    }

    pub fn clear_interrupt(&self) {
        self.interrupt.store(false, Ordering::Relaxed);
    }

    #[inline]
    pub fn memory_limit(&self) -> usize {
        self.max_memory.min(arena::MAX_BYTES)
    }

    /// Fails if a total of `bytes` is over the memory limit.
    #[inline]
    pub fn admit(&self, bytes: usize) -> Fallible<()> {
        if bytes <= self.memory_limit() { Ok(()) } else { Err(self.out_of_memory()) }
    }

    #[cold]
    fn out_of_memory(&self) -> Box<Failure> {
        let limit = self.memory_limit();
        let size = match limit {
            _ if limit > 0 && limit.is_multiple_of(1 << 20) => format!("{} MiB", limit >> 20),
            _ => format!("{limit} bytes"),
        };
        Failure::new(FailureKind::Limit, format!("the memory limit of {size} was reached"))
    }
}
