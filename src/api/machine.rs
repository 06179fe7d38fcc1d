//! The host's side of a machine: its top scope and its values.

use std::fmt;

use super::port::Port;
use super::run::Sleeper;
use super::value::Roots;
use super::{Builder, Context, Error, FromValue, ToValue, Value};
use crate::heap::{self, CELL_CONTENT};
use crate::machine::{Request, Vm};
use crate::model::{Failure, Fallible};

/// A virtual machine, with a heap and a top scope of its own.
///
/// Definitions last from one run to the next, and no error undoes them. A machine is `Send`, and
/// shares nothing with any other.
///
/// There is one run at a time. Whatever starts another abandons a paused or waiting run, without
/// running its cleanups. So do the methods that [`register`](Self::register) functions,
/// [`violations`](Self::violations) and [`collect_garbage`](Self::collect_garbage).
pub struct Machine {
    pub(crate) vm: Vm,
    pub(super) roots: Roots,
    pub(super) has_run_under_way: bool,
    pub(super) sleeper: Sleeper,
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

    /// Gives the value of a name in the top scope.
    pub fn get<T: FromValue>(&mut self, name: &str) -> Result<T, Error> {
        let value = self.look_up(name);
        self.port().attempt(|port| port.copy_out(value?))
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
        self.tidy();
        let value = self.port().attempt(|port| value.put(port))?;
        self.bind(name, value)
    }

    /// Copies a Rust value into the machine.
    pub fn value(&mut self, value: impl ToValue) -> Result<Value, Error> {
        self.tidy();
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

    /// Frees at once all that nothing can reach, and so drops the host objects among it.
    pub fn collect_garbage(&mut self) -> Result<(), Error> {
        self.roots.free_dropped(&mut self.vm.rt.host);
        self.complete(Vm::collect_everything).map(drop).map_err(|failure| self.error(failure))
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
        Machine { vm, roots: Roots::default(), has_run_under_way: false, sleeper: Sleeper::default() }
    }

    /// Keeps a value alive for as long as the handle lasts.
    pub(crate) fn hold(&mut self, value: heap::Value) -> Value {
        self.roots.hold(&mut self.vm.rt.host, value)
    }

    pub(crate) fn look_up(&mut self, name: &str) -> Fallible<heap::Value> {
        let (name, binding) = self.binding(name);
        let value = self.vm.rt.heap.field(binding, CELL_CONTENT);
        if value.is_absent() { Err(Failure::unbound(name)) } else { Ok(value) }
    }

    pub(crate) fn error(&mut self, failure: Box<Failure>) -> Error {
        self.port().error(&failure)
    }

    #[inline]
    pub(super) fn port(&mut self) -> Port<'_> {
        Port::new(&mut self.vm.rt, &self.roots, false)
    }

    pub(super) fn context(&mut self) -> Context<'_> {
        Context { port: self.port() }
    }

    /// Only a run collects, and a host may go on making values without one.
    pub(super) fn tidy(&mut self) {
        if !self.has_run_under_way && self.vm.rt.heap.collection_is_due() {
            // If the memory is full even so, the next allocation says so.
            drop(self.complete(|_| Ok(Request::Return(heap::Value::UNDEFINED))));
        }
    }

    /// The symbol for `name`, and its cell in the top scope.
    pub(super) fn binding(&mut self, name: &str) -> (heap::Value, heap::Value) {
        let rt = &mut self.vm.rt;
        let (scope, name) = (rt.main_scope(), rt.heap.intern(name));
        (name, rt.top_binding(scope, name))
    }

    /// The host may change what it has protected, and the new value is then protected too.
    pub(super) fn bind(&mut self, name: &str, value: heap::Value) -> Result<(), Error> {
        let (_, binding) = self.binding(name);
        if self.vm.is_protected(binding) {
            return self.vm.protect(name, binding, value).map_err(|failure| self.error(failure));
        }
        self.vm.force_binding(binding, self.vm.rt.preds.top, value);
        Ok(())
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
