//! A machine at work for a command: joined to the process's streams, and reporting its failures.

use std::ffi::OsString;
use std::io::{self, BufReader, BufWriter, IsTerminal, LineWriter};
use std::mem::ManuallyDrop;

use super::{Options, complain, report, say};
use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::model::Style;
use crate::model::{Failure, FailureKind, Fallible};
use crate::{Builder, Machine, Program};

pub type Outcome<T = ()> = Result<T, Stop>;

/// Why a command ends other than with success.
#[derive(Debug)]
pub enum Stop {
    /// Status 1. Whatever there was to say has been said.
    Failed,
    /// Status 2, with this complaint.
    Usage(String),
    /// The program called `exit`, or the output was closed.
    Exit(u8),
}

pub struct Session {
    /// Never dropped: the process is about to end, and freeing a large heap takes time.
    pub machine: ManuallyDrop<Machine>,
}

impl Session {
    /// A machine for a program with these arguments, on standard input and output.
    pub fn new(options: &Options, arguments: &[OsString]) -> Session {
        let arguments = arguments.iter().map(|argument| argument.to_string_lossy());
        let mut builder = options.builder().input(BufReader::new(io::stdin())).arguments(arguments);
        // Standard output is buffered by line already, which is right for a terminal and a trace.
        if !options.trace && !io::stdout().is_terminal() {
            builder = builder.output(BufWriter::with_capacity(1 << 16, io::stdout()));
        }
        Session::granted(builder, options)
    }

    /// A machine that may use files and `exit`.
    pub fn granted(builder: Builder, options: &Options) -> Session {
        let mut machine = builder.allow_files(true).allow_exit(true).build();
        if options.trace {
            machine.vm.options.trace = Some(Box::new(LineWriter::new(io::stderr())));
        }
        Session::around(machine)
    }

    pub fn around(machine: Machine) -> Session {
        Session { machine: ManuallyDrop::new(machine) }
    }

    /// Runs a program. Its value is good until the machine next runs.
    pub fn run(&mut self, program: &Program) -> Outcome<Value> {
        self.complete(|vm| program.request(vm))
    }

    /// Runs `first`'s request to its end, and reports its failure.
    pub fn complete(&mut self, first: impl FnOnce(&mut Vm) -> Fallible<Request>) -> Outcome<Value> {
        self.machine.complete(first).map_err(|failure| self.report(&failure))
    }

    /// Writes a value and a line end, unless it is `*undefined*`.
    pub fn show(&mut self, value: Value) -> Outcome {
        if value == Value::UNDEFINED {
            return Ok(());
        }
        self.machine.vm.rt.meter.clock.start();
        let text = self.machine.vm.rt.print(value, Style::Write).map_err(|failure| self.report(&failure))?;
        say(format_args!("{text}\n"))
    }

    /// Reports a failure on standard error, and says how it ends a command.
    pub fn report(&mut self, failure: &Failure) -> Stop {
        if let FailureKind::Exit(status) = failure.kind {
            return Stop::Exit(status);
        }
        complain(&report::render(&mut self.machine.vm.rt, failure));
        Stop::Failed
    }
}
