//! Access to a machine's values without the power to run code: what a registered function gets.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;

use super::value::{Roots, lock};
use super::{Error, FromValue, ToValue, Value};
use crate::heap;
use crate::machine::HostFunction;
use crate::model::{Failure, FailureKind, Fallible, Style};
use crate::syntax::Runtime;

/// What a [registered](crate::Machine::register) function can do with its machine.
///
/// It cannot run code, as a machine is never entered twice. To have a callback run, keep its
/// [`Value`] and call it once the run has ended.
pub struct Context<'a> {
    pub(super) rt: &'a mut Runtime,
    pub(super) roots: &'a Roots,
    /// The bytes that the present conversion has copied out of the heap.
    copied: usize,
}

impl<'a> Context<'a> {
    pub(super) fn new(rt: &'a mut Runtime, roots: &'a Roots) -> Context<'a> {
        Context { rt, roots, copied: 0 }
    }

    /// As [`Machine::value`](crate::Machine::value).
    pub fn value(&mut self, value: impl ToValue) -> Result<Value, Error> {
        self.attempt(|context| value.put(context).and_then(|value| context.copy_out(value)))
    }

    /// As [`Machine::convert`](crate::Machine::convert).
    pub fn convert<T: FromValue>(&mut self, value: &Value) -> Result<T, Error> {
        self.attempt(|context| context.copy_out(context.resolve(value)?))
    }

    /// As [`Machine::write`](crate::Machine::write).
    pub fn write(&mut self, value: &Value) -> Result<String, Error> {
        self.attempt(|context| context.rt.print(context.resolve(value)?, Style::Write))
    }

    /// Does `work`, and puts its failure into the host's terms.
    pub(super) fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Fallible<T>) -> Result<T, Error> {
        work(self).map_err(|failure| Error::from_failure(self.rt, self.roots, &failure))
    }

    pub(super) fn resolve(&self, value: &Value) -> Fallible<heap::Value> {
        self.roots.resolve(&self.rt.host, value)
    }

    pub(super) fn copy_out<T: FromValue>(&mut self, value: heap::Value) -> Fallible<T> {
        self.copied = 0;
        T::get(self, value)
    }

    /// A copy unshares what the heap shares, so a small value could fill the host's memory.
    pub(super) fn count_copy(&mut self, bytes: usize) -> Fallible<()> {
        self.copied = self.copied.saturating_add(bytes);
        self.rt.meter.admit(self.copied)
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}

/// Wraps a host's function as the body of a primop.
pub(super) fn host_function<A: FromValue, R: ToValue>(
    name: &str,
    roots: Roots,
    function: impl FnMut(&mut Context<'_>, A) -> Result<R, Error> + Send + 'static,
) -> HostFunction {
    let (name, function) = (name.to_owned(), Mutex::new(function));
    Box::new(move |rt, args| {
        let args = rt.heap.list(args);
        let mut context = Context::new(rt, &roots);
        let args = context.copy_out(args)?;
        // The machine is whole between a context's methods, which is where a panic can start.
        let result = match catch_unwind(AssertUnwindSafe(|| lock(&function)(&mut context, args))) {
            Ok(Ok(result)) => result.put(&mut context),
            Ok(Err(error)) => Err(error.into_failure(rt, &roots)),
            Err(panic) => {
                Err(Failure::new(FailureKind::Error, format!("`{name}` panicked: {}", panic_text(&*panic))))
            }
        };
        roots.free_dropped(&mut rt.host);
        result.map(crate::machine::Outcome::Value)
    })
}

fn panic_text(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
