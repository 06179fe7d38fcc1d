//! The command line.
//!
//! Each command has a file of its own, with a struct of its arguments and a `run` method. To add
//! one, give it a variant of `Command` and an arm in `Cli::run`. A `Session` does the rest:
//! the machine, the output, and the report of a failure.

mod check;
mod completions;
mod doc;
mod graph;
mod implies;
mod lsp;
mod options;
mod profile;
mod progress;
mod repl;
mod report;
mod run;
mod session;
mod test;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use options::Options;
use session::{Outcome, Session, Stop};

const EXAMPLES: &str = "\
Examples:
  dpvm                                  Start the REPL
  dpvm queens.dpvml 8                   Run a program with one argument
  dpvm eval '(map - (range 0 3))'       Write the value of an expression
  dpvm doc with-repair                  Look up a name

Exit status: 0; 1 for an uncaught failure; 2 for wrong usage or an unreadable FILE.";

/// The Dynamic Predicate Virtual Machine: runs DPVML and MiniMMOOL
#[derive(Parser)]
#[command(name = "dpvm", version, after_help = EXAMPLES)]
#[command(override_usage = "dpvm [OPTIONS] [FILE [ARG]...]\n       dpvm <COMMAND> [OPTIONS] ...")]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    /// A program to run, and its arguments
    #[arg(value_name = "FILE", trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    words: Vec<std::ffi::OsString>,
    #[command(flatten)]
    options: Options,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Eval(run::Eval),
    Repl(repl::Repl),
    Test(test::Test),
    Check(check::Check),
    Lsp(lsp::Lsp),
    Implies(implies::Implies),
    Graph(graph::Graph),
    Doc(doc::Doc),
    Completions(completions::Completions),
}

impl Cli {
    fn run(self) -> Outcome {
        let options = &self.options;
        match self.command {
            Some(Command::Run(command)) => command.run(options),
            Some(Command::Eval(command)) => command.run(options),
            Some(Command::Repl(command)) => command.run(options),
            Some(Command::Test(command)) => command.run(options),
            Some(Command::Check(command)) => command.run(options),
            Some(Command::Lsp(command)) => command.run(options),
            Some(Command::Implies(command)) => command.run(options),
            Some(Command::Graph(command)) => command.run(options),
            Some(Command::Doc(command)) => command.run(options),
            Some(Command::Completions(command)) => command.run(),
            None if self.words.is_empty() => repl::Repl {}.run(options),
            None => run::Run { words: self.words, profile: false }.run_implied(options),
        }
    }
}

/// Runs the command named by the process's arguments.
pub fn main() -> ExitCode {
    match Cli::parse().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(Stop::Failed) => ExitCode::FAILURE,
        Err(Stop::Exit(status)) => ExitCode::from(status),
        Err(Stop::Usage(complaint)) => {
            complain(&report::render_plain(None, &complaint));
            ExitCode::from(2)
        }
    }
}

/// Writes to standard output. A closed pipe stops the command quietly.
fn say(text: impl std::fmt::Display) -> Outcome {
    let mut output = io::stdout().lock();
    write!(output, "{text}").and_then(|()| output.flush()).map_err(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Stop::Exit(0);
        }
        complain(&report::render_plain(Some("io"), &format!("cannot write the output: {error}")));
        Stop::Failed
    })
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
fn complain(text: &str) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}
