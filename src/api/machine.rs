//! The host's side of a machine: starting runs, and reaching its top scope.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::context::host_function;
use super::value::Roots;
use super::{Arguments, Builder, Context, Error, FromValue, Program, ToValue, Value};
use crate::heap::{self, CELL_CONTENT};
use crate::machine::{self, Request, Vm};
use crate::model::{Failure, FailureKind, Fallible, Pred};

/// A virtual machine, with a heap and a top scope of its own.
///
/// Definitions last from one run to the next, and no error undoes them. A machine is `Send`, and
/// shares nothing with any other.
///
/// There is one run at a time: [`eval`](Self::eval), [`call`](Self::call), [`start`](Self::start),
/// [`start_call`](Self::start_call) and [`register`](Self::register) abandon a paused run, without
/// running its cleanups.
pub struct Machine {
    pub(crate) vm: Vm,
    roots: Roots,
    has_run_under_way: bool,
}

/// How far a run has come.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
#[non_exhaustive]
pub enum Progress<T> {
    /// It has ended with this value.
    Finished(T),
    /// It has used its slice of steps, and can be resumed.
    Paused,
}

impl Machine {
    /// A machine with the [`Builder`]'s defaults.
    pub fn new() -> Machine {
        Machine::builder().build()
    }

    /// Starts to make a machine with limits or grants.
    pub fn builder() -> Builder {
        Builder::new()
    }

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
    pub fn start_call(&mut self, function: &Value, arguments: impl Arguments) {
        let mut context = self.context();
        let call = context.resolve(function).and_then(|callee| Ok((callee, arguments.put(&mut context)?)));
        self.begin(|vm| {
            let (callee, arguments) = call?;
            let arguments: Vec<_> = vm.rt.heap.items(arguments).collect();
            vm.call(callee, &arguments)
        });
    }

    /// Runs what was started for about `steps` more steps. The step limit counts all of a run's
    /// slices together. With no run under way, this is a `continuation` error.
    pub fn resume<T: FromValue>(&mut self, steps: u64) -> Result<Progress<T>, Error> {
        let progress = self.advance(steps);
        self.context().attempt(|context| match progress? {
            Some(value) => context.copy_out(value).map(Progress::Finished),
            None => Ok(Progress::Paused),
        })
    }

    /// Gives the value of a name in the top scope.
    pub fn get<T: FromValue>(&mut self, name: &str) -> Result<T, Error> {
        let value = self.look_up(name);
        self.context().attempt(|context| context.copy_out(value?))
    }

    /// Binds a name in the top scope, as `define` with no predicate does.
    ///
    /// ```
    /// let mut machine = dpvm::Machine::new();
    /// machine.define("sizes", [("small", 1), ("large", 9)])?;
    /// assert_eq!(machine.eval::<(String, u8)>(r#"(assoc "large" sizes)"#)?.1, 9);
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn define(&mut self, name: &str, value: impl ToValue) -> Result<(), Error> {
        let value = self.context().attempt(|context| value.put(context))?;
        self.bind(name, value);
        Ok(())
    }

    /// Binds a name in the top scope to a Rust function.
    ///
    /// `fun_pred` is a DPVML expression. Each call checks the arguments and the result against it.
    /// The function takes its arguments as a tuple, or as a `Vec` if their number varies. Its error
    /// becomes a failure that programs can catch, and so does a panic.
    ///
    /// ```
    /// use dpvm::{Error, Machine};
    ///
    /// let mut machine = Machine::new();
    /// machine.register("hex", "(-> (list-pred <string>) <integer>)", |_, (digits,): (String,)| {
    ///     i64::from_str_radix(&digits, 16).map_err(Error::new)
    /// })?;
    /// assert_eq!(machine.eval::<i64>(r#"(hex "ff")"#)?, 255);
    /// assert_eq!(machine.eval::<i64>(r#"(with-failure (lambda (f) 0) (lambda () (hex "?")))"#)?, 0);
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn register<A: FromValue, R: ToValue>(
        &mut self,
        name: &str,
        fun_pred: &str,
        function: impl FnMut(&mut Context<'_>, A) -> Result<R, Error> + Send + 'static,
    ) -> Result<(), Error> {
        let declared = self.complete(|vm| Program::new(fun_pred).request(vm));
        let fun_pred = self.context().attempt(|context| {
            let declared = declared?;
            Pred::new(declared).filter(|pred| pred.fun_parts(&context.rt.heap).is_some()).ok_or_else(|| {
                let message =
                    format!("`{name}` needs a fun-pred, but got {}", context.rt.brief(declared, 60));
                Failure::new(FailureKind::Predicate, message).about(declared)
            })
        })?;
        let body = host_function(name, self.roots.clone(), function);
        let primop = self.vm.new_host_primop(name, fun_pred, body);
        self.bind(name, primop);
        Ok(())
    }

    /// Copies a Rust value into the machine.
    pub fn value(&mut self, value: impl ToValue) -> Result<Value, Error> {
        self.context().value(value)
    }

    /// Copies a value out of the machine.
    ///
    /// ```
    /// use dpvm::{Machine, Symbol, Value};
    ///
    /// let mut machine = Machine::new();
    /// let mixed: Vec<Value> = machine.eval("'(point (1.5 2.0))")?;
    /// assert_eq!(machine.convert::<Symbol>(&mixed[0])?.0, "point");
    /// assert_eq!(machine.convert::<(f64, f64)>(&mixed[1])?, (1.5, 2.0));
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn convert<T: FromValue>(&mut self, value: &Value) -> Result<T, Error> {
        self.context().convert(value)
    }

    /// Gives a value's written form, as `~s` does.
    pub fn write(&mut self, value: &Value) -> Result<String, Error> {
        // Writing has the limits to itself, and costs a paused run nothing.
        let paused = self.vm.rt.meter.clone();
        self.vm.rt.meter.restart();
        let written = self.context().write(value);
        self.vm.rt.meter = paused;
        written
    }

    /// Gives a way to stop this machine from another thread.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.vm.rt.meter.interrupt.clone())
    }

    /// For tests: the steps that the latest run has taken.
    #[doc(hidden)]
    pub fn steps_taken(&self) -> u64 {
        self.vm.rt.meter.steps.get()
    }

    /// For tests: the most frames that K has been seen to hold in the latest run.
    #[doc(hidden)]
    pub fn deepest_k(&self) -> usize {
        self.vm.deepest_k()
    }
}

/// The same operations in the crate's own terms, which the command line shares.
impl Machine {
    pub(super) fn around(vm: Vm) -> Machine {
        Machine { vm, roots: Roots::default(), has_run_under_way: false }
    }

    /// Runs `first`'s request to its end. The value is good until the machine next runs.
    pub(crate) fn complete(
        &mut self,
        first: impl FnOnce(&mut Vm) -> Fallible<Request>,
    ) -> Fallible<heap::Value> {
        self.begin(first);
        self.advance_to_end()
    }

    /// Keeps a value alive for as long as the handle lasts.
    #[cfg(feature = "cli")]
    pub(crate) fn hold(&mut self, value: heap::Value) -> Value {
        self.roots.hold(&mut self.vm.rt.host, value)
    }

    pub(crate) fn look_up(&mut self, name: &str) -> Fallible<heap::Value> {
        let (name, binding) = self.binding(name);
        let value = self.vm.rt.heap.field(binding, CELL_CONTENT);
        if value.is_absent() { Err(Failure::unbound(name)) } else { Ok(value) }
    }

    fn begin(&mut self, first: impl FnOnce(&mut Vm) -> Fallible<Request>) {
        self.has_run_under_way = true;
        self.vm.start(first);
    }

    /// Gives the run's value, or nothing if it has only paused.
    fn advance(&mut self, steps: u64) -> Fallible<Option<heap::Value>> {
        if !std::mem::take(&mut self.has_run_under_way) {
            return Err(Failure::new(FailureKind::Continuation, "there is no run to resume"));
        }
        self.roots.free_dropped(&mut self.vm.rt.host);
        let progress = self.vm.run(steps);
        let flushed = self.vm.rt.flush_output();
        match progress {
            Ok(machine::Ran::Finished(value)) => flushed.map(|()| Some(value)),
            Ok(machine::Ran::Paused | machine::Ran::Suspended) => flushed.map(|()| {
                self.has_run_under_way = true;
                None
            }),
            Err(failure) if failure.kind == FailureKind::Exit(0) => flushed.and(Err(failure)),
            Err(failure) => Err(failure),
        }
    }

    fn advance_to_end(&mut self) -> Fallible<heap::Value> {
        loop {
            if let Some(value) = self.advance(u64::MAX)? {
                return Ok(value);
            }
        }
    }

    fn finish<T: FromValue>(&mut self) -> Result<T, Error> {
        let value = self.advance_to_end();
        self.context().attempt(|context| context.copy_out(value?))
    }

    fn context(&mut self) -> Context<'_> {
        Context::new(&mut self.vm.rt, &self.roots)
    }

    /// The symbol for `name`, and its cell in the top scope.
    fn binding(&mut self, name: &str) -> (heap::Value, heap::Value) {
        let rt = &mut self.vm.rt;
        let (scope, name) = (rt.main_scope(), rt.heap.intern(name));
        (name, rt.top_binding(scope, name))
    }

    fn bind(&mut self, name: &str, value: heap::Value) {
        let (_, binding) = self.binding(name);
        self.vm.force_binding(binding, self.vm.rt.preds.top, value);
    }
}

impl Default for Machine {
    fn default() -> Machine {
        Machine::new()
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Machine").finish_non_exhaustive()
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
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Ends the present run with a `limit` error. It is never lost: an idle machine keeps it for
    /// its next run.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Takes back an interrupt that the machine has not acted on.
    pub fn withdraw(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}
