//! Runs: to their end, in slices, or as futures.

use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::task::{self, Poll, Waker};

use super::convert::Items;
use super::value::lock;
use super::{Arguments, Error, FromValue, Machine, Program, Value};
use crate::heap;
use crate::machine::{Ran, Request, Vm};
use crate::model::{Failure, FailureKind, Fallible};

/// The steps after which a run that is a future gives other tasks a turn.
const STEPS_PER_POLL: u64 = 1 << 16;

/// The task that awaits a suspended run, for an interrupt to wake.
pub(super) type Sleeper = Arc<Mutex<Option<Waker>>>;

/// How far a run has come.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
#[non_exhaustive]
pub enum Progress<T> {
    /// It has ended with this value.
    Finished(T),
    /// It has used its slice of steps, and can be resumed.
    Paused,
    /// It is [suspended](crate::Reply::wait) until the host has a value. Resuming it sooner does no harm.
    Waiting,
}

impl Machine {
    /// Runs a program to its end, and gives its last value.
    ///
    /// ```
    /// let mut machine = dpvm::Machine::new();
    /// machine.eval::<()>("(define (square n) (* n n))")?;
    /// assert_eq!(machine.eval::<Vec<i64>>("(map square (range 1 4))")?, [1, 4, 9]);
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn eval<T: FromValue>(&mut self, program: impl Into<Program>) -> Result<T, Error> {
        self.start(program);
        self.finish()
    }

    /// Calls a function, and gives its result.
    ///
    /// ```
    /// let mut machine = dpvm::Machine::new();
    /// let join = machine.get("string-join")?;
    /// assert_eq!(machine.call::<String>(&join, (["a", "b"], "-"))?, "a-b");
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn call<T: FromValue>(&mut self, function: &Value, arguments: impl Arguments) -> Result<T, Error> {
        self.start_call(function, arguments);
        self.finish()
    }

    /// Prepares to run a program in slices. Any error comes from [`resume`](Self::resume).
    ///
    /// ```
    /// use dpvm::{Machine, Progress};
    ///
    /// let mut machine = Machine::new();
    /// machine.start("(let loop ((n 0)) (if (< n 100000) (loop (+ n 1)) n))");
    /// assert_eq!(machine.resume::<i64>(1000)?, Progress::Paused);
    /// assert_eq!(machine.resume::<i64>(u64::MAX)?, Progress::Finished(100_000));
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn start(&mut self, program: impl Into<Program>) {
        let program = program.into();
        self.begin(|vm| program.request(vm));
    }

    /// Prepares to run a call in slices. Any error comes from [`resume`](Self::resume).
    #[inline]
    pub fn start_call(&mut self, function: &Value, arguments: impl Arguments) {
        let (mut port, mut items) = (self.port(), Items::new());
        let callee = port.resolve(function).and_then(|callee| {
            arguments
                .put_items(&mut port, &mut items)
                .map(|()| callee)
                .map_err(|failure| port.failure(failure))
        });
        self.begin(|vm| vm.call(callee?, &items));
    }

    /// Runs what was started for about `steps` more steps. The step limit counts all of a run's
    /// slices together. With no run under way, this is a `continuation` error.
    pub fn resume<T: FromValue>(&mut self, steps: u64) -> Result<Progress<T>, Error> {
        let progress = self.advance(steps, Waker::noop());
        self.port().attempt(|port| match progress? {
            Progress::Finished(value) => port.copy_out(value).map(Progress::Finished),
            Progress::Paused => Ok(Progress::Paused),
            Progress::Waiting => Ok(Progress::Waiting),
        })
    }

    /// [`eval`](Self::eval) as a future, for any executor. It awaits what [host
    /// functions](Self::register_async) wait for, and gives other tasks a turn during a long run.
    /// Dropping it leaves the run paused.
    pub fn eval_async<T: FromValue>(
        &mut self,
        program: impl Into<Program>,
    ) -> impl Future<Output = Result<T, Error>> + Send {
        self.start(program);
        poll_fn(|waking| self.poll(waking.waker()))
    }

    /// [`call`](Self::call) as a future, in the same way.
    pub fn call_async<T: FromValue>(
        &mut self,
        function: &Value,
        arguments: impl Arguments,
    ) -> impl Future<Output = Result<T, Error>> + Send {
        self.start_call(function, arguments);
        poll_fn(|waking| self.poll(waking.waker()))
    }

    /// Gives a way to stop this machine from another thread.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter { flag: self.vm.rt.meter.interrupt.clone(), sleeper: self.sleeper.clone() }
    }

    /// Runs `first`'s request to its end. The value is good until the machine next runs.
    pub(crate) fn complete(
        &mut self,
        first: impl FnOnce(&mut Vm) -> Fallible<Request>,
    ) -> Fallible<heap::Value> {
        self.begin(first);
        self.advance_to_end()
    }

    #[inline]
    fn begin(&mut self, first: impl FnOnce(&mut Vm) -> Fallible<Request>) {
        self.has_run_under_way = true;
        self.vm.start(first);
    }

    #[inline(always)]
    fn advance(&mut self, steps: u64, waker: &Waker) -> Fallible<Progress<heap::Value>> {
        if !std::mem::take(&mut self.has_run_under_way) {
            return Err(Failure::new(FailureKind::Continuation, "there is no run to resume"));
        }
        self.roots.free_dropped(&mut self.vm.rt.host);
        let progress = run_slice(&mut self.vm, steps, waker);
        let flushed = self.vm.rt.flush_output();
        match progress {
            Ok(progress) => flushed.map(|()| {
                self.has_run_under_way = !matches!(progress, Progress::Finished(_));
                progress
            }),
            Err(failure) if failure.kind == FailureKind::Exit(0) => flushed.and(Err(failure)),
            Err(failure) => Err(failure),
        }
    }

    fn advance_to_end(&mut self) -> Fallible<heap::Value> {
        loop {
            match self.advance(u64::MAX, Waker::noop())? {
                Progress::Finished(value) => return Ok(value),
                Progress::Paused => {}
                // To block would hang a host that has the value to give on this same thread.
                Progress::Waiting => self.vm.stop_awaiting(
                    Failure::new(
                        FailureKind::Deadlock,
                        "this call must wait for the host, but the run cannot wait",
                    )
                    .with_help("start the run with `eval_async`, `call_async`, `start` or `start_call`"),
                ),
            }
        }
    }

    #[inline]
    fn finish<T: FromValue>(&mut self) -> Result<T, Error> {
        let value = self.advance_to_end();
        self.port().attempt(|port| port.copy_out(value?))
    }

    fn poll<T: FromValue>(&mut self, waker: &Waker) -> Poll<Result<T, Error>> {
        // Before the interrupt flag is looked at, or an interrupt could fall between the two.
        *lock(&self.sleeper) = Some(waker.clone());
        let value = match self.advance(STEPS_PER_POLL, waker) {
            Ok(Progress::Finished(value)) => Ok(value),
            Ok(Progress::Waiting) => return Poll::Pending,
            Ok(Progress::Paused) => {
                waker.wake_by_ref();
                return Poll::Pending;
            }
            Err(failure) => Err(failure),
        };
        *lock(&self.sleeper) = None;
        Poll::Ready(self.port().attempt(|port| port.copy_out(value?)))
    }
}

#[inline]
fn run_slice(vm: &mut Vm, steps: u64, waker: &Waker) -> Fallible<Progress<heap::Value>> {
    let pause_at = vm.rt.meter.steps.get().saturating_add(steps);
    loop {
        if vm.poll_awaited(&mut task::Context::from_waker(waker)).is_pending() {
            let Err(limit) = vm.rt.meter.charge(0) else { return Ok(Progress::Waiting) };
            vm.stop_awaiting(limit);
        }
        match vm.run(pause_at.saturating_sub(vm.rt.meter.steps.get()))? {
            Ran::Finished(value) => return Ok(Progress::Finished(value)),
            Ran::Suspended if vm.rt.meter.steps.get() < pause_at => {}
            Ran::Paused | Ran::Suspended => return Ok(Progress::Paused),
        }
    }
}

/// Stops a [`Machine`] from any thread.
///
/// ```
/// let mut machine = dpvm::Machine::new();
/// let interrupter = machine.interrupter();
/// let worker = std::thread::spawn(move || machine.eval::<()>("(let loop () (loop))"));
/// interrupter.interrupt();
/// assert_eq!(worker.join().unwrap().unwrap_err().kind(), dpvm::FailureKind::Limit);
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter {
    flag: Arc<AtomicBool>,
    sleeper: Sleeper,
}

impl Interrupter {
    /// Ends the present run with a `limit` error. It is never lost: an idle machine keeps it for
    /// its next run.
    pub fn interrupt(&self) {
        self.flag.store(true, Ordering::Relaxed);
        let sleeper = lock(&self.sleeper).take();
        sleeper.into_iter().for_each(Waker::wake);
    }

    /// Takes back an interrupt that the machine has not acted on.
    pub fn withdraw(&self) {
        self.flag.store(false, Ordering::Relaxed);
    }
}
