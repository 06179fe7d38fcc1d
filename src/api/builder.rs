//! The limits and grants with which a machine is made.

use std::fmt;
use std::io::{BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use super::{Error, Machine};
use crate::machine::{Tier, Vm, module_name};

/// Sets a [`Machine`]'s limits, and what it may touch.
///
/// A machine can write to its output, and has no other effect on the world unless it is granted here.
///
/// ```
/// use dpvm::{FailureKind, Machine};
///
/// let mut machine = Machine::builder().max_steps(10_000).max_memory(16 << 20).build();
/// let runaway = machine.eval::<()>("(let loop () (loop))").unwrap_err();
/// assert_eq!(runaway.kind(), FailureKind::Limit);
/// let denied = machine.eval::<String>(r#"(read-file "Cargo.toml")"#).unwrap_err();
/// assert_eq!(denied.kind(), FailureKind::Io);
/// ```
#[must_use]
pub struct Builder {
    vm: Vm,
}

impl Builder {
    pub(super) fn new() -> Builder {
        Builder { vm: Vm::new(&crate::prims::BUILT_IN) }
    }

    /// Limits the steps of each run. A step is a call, a turn of a loop, or a like amount of a
    /// primitive's work. By default there is no limit.
    pub fn max_steps(mut self, steps: u64) -> Builder {
        self.vm.rt.meter.max_steps = steps;
        self
    }

    /// Limits the bytes of the heap, host objects included, and the control stack together. The default is 2 GiB.
    pub fn max_memory(mut self, bytes: usize) -> Builder {
        self.vm.rt.meter.max_memory = bytes;
        self
    }

    /// Limits the time of each run, not counting its pauses. By default there is no limit.
    ///
    /// Unlike the other limits, it depends on how fast and how busy the computer is. It cannot cut short
    /// a host function, or an input or an output that blocks.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let mut machine = dpvm::Machine::builder().max_time(Duration::from_millis(20)).build();
    /// let runaway = machine.eval::<()>("(expt 3 100000000)").unwrap_err();
    /// assert_eq!(runaway.message(), "the time limit of 20ms was reached");
    /// ```
    pub fn max_time(mut self, time: Duration) -> Builder {
        self.vm.rt.meter.clock.limit = Some(time);
        self
    }

    /// Sends what programs print to `output`, such as a [`Capture`](crate::Capture), in place of
    /// standard output. It is flushed whenever a run ends or pauses.
    pub fn output(mut self, output: impl Write + Send + 'static) -> Builder {
        self.vm.rt.host.output = Box::new(output);
        self
    }

    /// Sends what `print-error` prints to `output`, in place of standard error.
    pub fn error_output(mut self, output: impl Write + Send + 'static) -> Builder {
        self.vm.rt.host.error_output = Box::new(output);
        self
    }

    /// Gives `read-line` something to read. By default it is at the end of its input.
    pub fn input(mut self, input: impl BufRead + Send + 'static) -> Builder {
        self.vm.rt.host.input = Some(Box::new(input));
        self
    }

    /// Sets what `command-line` gives. By default that is the empty list.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Builder {
        self.vm.rt.host.arguments = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Lets programs read, write, load and import any file that the process can.
    pub fn allow_files(mut self, allowed: bool) -> Builder {
        self.vm.rt.host.may_use_files = allowed;
        self
    }

    /// Gives programs a module to `import`, with no need of access to files.
    ///
    /// ```
    /// let tax = "(export with-tax) (define (with-tax net) (quotient (* net 120) 100))";
    /// let mut machine = dpvm::Machine::builder().module("shop/tax.dpvml", tax).build();
    /// assert_eq!(machine.eval::<i64>(r#"(import "shop/tax.dpvml") (with-tax 50)"#)?, 60);
    /// # Ok::<(), dpvm::Error>(())
    /// ```
    pub fn module(self, name: &str, code: impl Into<Vec<u8>>) -> Builder {
        let (own, code) = (module_name(Path::new(name)), code.into());
        self.resolver(move |name| Ok((own.as_deref() == Some(name)).then(|| code.clone())))
    }

    /// Asks `resolve` for the source of each module that programs `import`, until it has once run to its
    /// end. With `None`, the next resolver or module is tried, and at last a file if that is allowed.
    /// An error or a panic becomes an `io` failure.
    ///
    /// A name is relative to that of the program that imports it, as a file's would be. It comes to
    /// `resolve` as parts joined by `/`, with no root, `.` or `..`; one that climbs out never does.
    pub fn resolver<S: Into<Vec<u8>>>(
        mut self,
        mut resolve: impl FnMut(&str) -> Result<Option<S>, Error> + Send + 'static,
    ) -> Builder {
        self.vm.resolvers.push(Box::new(move |name| {
            let answer = catch_unwind(AssertUnwindSafe(|| Ok(resolve(name)?.map(Into::into))));
            answer
                .unwrap_or_else(|_| Err(Error::new("the resolver panicked")))
                .map_err(|it| it.message().into())
        }));
        self
    }

    /// Lets `exit` end a run with [`FailureKind::Exit`](crate::FailureKind::Exit). The process goes on.
    pub fn allow_exit(mut self, allowed: bool) -> Builder {
        self.vm.rt.host.may_exit = allowed;
        self
    }

    /// Whether hot code is compiled to machine code, where the build and the host allow that. It is by default.
    pub fn native(mut self, native: bool) -> Builder {
        self.vm.options.native = if native { Tier::WhenHot } else { Tier::Never };
        self
    }

    /// For tests: compiles all code to machine code at once, hot or not.
    #[doc(hidden)]
    pub fn native_at_once(mut self, at_once: bool) -> Builder {
        if at_once {
            self.vm.options.native = Tier::AtOnce;
        }
        self
    }

    /// For tests: with `false`, runs the unoptimised graph.
    #[doc(hidden)]
    pub fn optimize(mut self, optimize: bool) -> Builder {
        self.vm.options.optimize = optimize;
        self
    }

    /// For tests: collects at every safe point.
    #[doc(hidden)]
    pub fn collect_always(mut self, always: bool) -> Builder {
        self.vm.options.collect_always = always;
        self
    }

    /// Makes the machine.
    pub fn build(mut self) -> Machine {
        let limit = self.vm.rt.meter.max_memory;
        self.vm.rt.heap.arena.expect_limit(limit);
        Machine::around(self.vm)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").finish_non_exhaustive()
    }
}
