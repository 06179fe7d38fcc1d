//! The limit on a run's time.
//!
//! Reading the time at every step would be slow, and reading it every so many steps would trust the
//! very count that this limit backs up. So one thread, shared by all machines, makes a counter tick,
//! and a machine reads the time when it sees that the counter has moved. The thread ticks only when
//! asked, and a process that sets no time limit never starts it.

use std::cell::Cell;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, Ordering};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(4);

static TICKS: AtomicU32 = AtomicU32::new(0);

static TICKER: LazyLock<Option<Thread>> = LazyLock::new(|| {
    let tick_when_asked = || {
        loop {
            thread::park();
            thread::sleep(TICK);
            TICKS.fetch_add(1, Ordering::Relaxed);
        }
    };
    let ticker = thread::Builder::new().name("dpvm clock".into()).spawn(tick_when_asked);
    ticker.ok().map(|ticker| ticker.thread().clone())
});

fn ask_for_tick() {
    match &*TICKER {
        Some(ticker) => ticker.unpark(),
        // Without threads, every charge reads the time.
        None => drop(TICKS.fetch_add(1, Ordering::Relaxed)),
    }
}

/// A stopwatch, which runs only while the machine does.
#[derive(Clone, Default)]
pub struct Clock {
    pub limit: Option<Duration>,
    /// The time taken before `started`.
    spent: Duration,
    started: Option<Instant>,
    /// The count of ticks when the time was last found to be within the limit.
    seen: Cell<u32>,
}

impl Clock {
    #[inline]
    pub fn start(&mut self) {
        if self.limit.is_some() && self.started.is_none() {
            self.started = Some(Instant::now());
            self.seen.set(TICKS.load(Ordering::Relaxed).wrapping_sub(1));
        }
    }

    #[inline]
    pub fn stop(&mut self) {
        if let Some(started) = self.started.take() {
            self.spent += started.elapsed();
        }
    }

    #[inline]
    pub(super) fn restart(&mut self) {
        (self.spent, self.started) = (Duration::ZERO, None);
        self.start();
    }

    #[inline]
    pub(super) fn has_ticked(&self) -> bool {
        TICKS.load(Ordering::Relaxed) != self.seen.get()
    }

    /// Fails with the limit, if that has been reached.
    pub(super) fn read(&self) -> Result<(), Duration> {
        let ticks = TICKS.load(Ordering::Relaxed);
        if let Some((limit, started)) = self.limit.zip(self.started) {
            if self.spent + started.elapsed() >= limit {
                return Err(limit);
            }
            ask_for_tick();
        }
        self.seen.set(ticks);
        Ok(())
    }
}
