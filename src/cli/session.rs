//! A machine at work for a command: joined to the process's streams, and reporting its failures.

use std::ffi::OsString;
use std::io::{self, BufReader, BufWriter, IsTerminal, LineWriter};
use std::mem::ManuallyDrop;

use super::repl::Stdin;
use super::{Options, complain, report, say};
use crate::api::{Builder, Evaluated, Halt, Machine, Program};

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

/// Reports a failure on standard error, and says how it ends a command.
impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        match halt {
            Halt::Exit(status) => Stop::Exit(status),
            Halt::Failed(report) => {
                complain(&report::render(&report));
                Stop::Failed
            }
        }
    }
}

pub struct Session {
    /// Never dropped: the process is about to end, and freeing a large heap takes time.
    pub machine: ManuallyDrop<Machine>,
}

impl Session {
    /// A machine for a program with these arguments, on standard input and output.
    pub fn new(options: &Options, arguments: &[OsString]) -> Session {
        let arguments = arguments.iter().map(|argument| argument.to_string_lossy());
        let mut builder = options.builder().input(BufReader::new(Stdin)).arguments(arguments);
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
            machine.trace_to(LineWriter::new(io::stderr()));
        }
        Session { machine: ManuallyDrop::new(machine) }
    }

    pub fn run(&mut self, program: &Program) -> Outcome<Evaluated> {
        Ok(self.machine.run(program)?)
    }

    /// Writes a value and a line end, unless it is `*undefined*`.
    pub fn show(&mut self, value: Evaluated) -> Outcome {
        self.machine.written(value)?.map_or(Ok(()), |text| say(format_args!("{text}\n")))
    }
}
