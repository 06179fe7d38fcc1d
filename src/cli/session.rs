//! A machine at work for a command: joined to the process's streams, and reporting its failures.

use std::ffi::OsString;
use std::io::{self, BufReader, BufWriter, IsTerminal, LineWriter};
use std::mem::ManuallyDrop;

use super::{Options, complain, report, say};
use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::prims::print::Style;
use crate::runtime::{Failure, FailureKind, Fallible};
use crate::{Machine, Program};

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
    /// A machine that is granted standard input and output, files and `exit`.
    pub fn new(options: &Options, arguments: &[OsString]) -> Session {
        let builder = options
            .builder()
            .input(BufReader::new(io::stdin()))
            .arguments(arguments.iter().map(|argument| argument.to_string_lossy()))
            .allow_files(true)
            .allow_exit(true);
        // Standard output is buffered by line already, which is right for a terminal and a trace.
        let by_line = options.trace || io::stdout().is_terminal();
        let builder =
            if by_line { builder } else { builder.output(BufWriter::with_capacity(1 << 16, io::stdout())) };
        let mut machine = builder.build();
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
