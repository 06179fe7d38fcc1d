//! `dpvm run` and `dpvm eval`.

pub mod hosted;

use std::ffi::OsString;
use std::path::Path;

use clap::{Args, CommandFactory, ValueHint};

use super::{Cli, Options, Outcome, Session, Stop, complain, profile};
use crate::analysis::{closest, finish_profile, start_profile};
use crate::api::Program;
use hosted::HostedSession;

/// Run a program
#[derive(Args)]
#[command(override_usage = "dpvm run [OPTIONS] <FILE> [ARG]...")]
#[command(
    after_help = "Examples:\n  dpvm run queens.dpvml 8\n  dpvm run --profile queens.dpvml 10\n  dpvm run --max-steps 1000000 --lang mmmool -"
)]
pub struct Run {
    /// The program (`-` for standard input), and then the arguments that `command-line` gives
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true, value_hint = ValueHint::FilePath)]
    pub words: Vec<OsString>,
    /// When it ends, list on standard error where the time went, and the checks that took any
    #[arg(long)]
    pub profile: bool,
}

impl Run {
    pub fn run(self, options: &Options) -> Outcome {
        run_file(&self.words, options, if self.profile { Extra::Profile } else { Extra::Nothing })
    }

    /// For `dpvm FILE`, where a file that is not there may be a misspelt command.
    pub fn run_implied(self, options: &Options) -> Outcome {
        let word = self.words.first().map(|word| word.to_string_lossy().into_owned()).unwrap_or_default();
        self.run(options).map_err(|stop| {
            let Stop::Usage(complaint) = stop else { return stop };
            match closest(&word, Cli::command().get_subcommands().map(|command| command.get_name())) {
                Some(meant) => Stop::Usage(format!("{complaint}; did you mean `dpvm {meant}`?")),
                None => Stop::Usage(complaint),
            }
        })
    }
}

/// Run code, and write its last value
#[derive(Args)]
#[group(required = true, multiple = false)]
#[command(override_usage = "dpvm eval [OPTIONS] <CODE>\n       dpvm eval [OPTIONS] --file <FILE> [ARG]...")]
#[command(after_help = "Examples:\n  dpvm eval '(expt 2 100)'\n  dpvm eval --file sum.dpvml")]
pub struct Eval {
    /// One or more forms
    #[arg(allow_hyphen_values = true)]
    code: Option<OsString>,
    /// Take the code from this file (`-` for standard input)
    #[arg(long, value_name = "FILE", num_args = 1.., allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
    file: Vec<OsString>,
}

impl Eval {
    pub fn run(self, options: &Options) -> Outcome {
        match self.code {
            // Code may start with a hyphen, as `-5` does, so clap lets a misspelt option through.
            Some(code) if code.as_encoded_bytes().starts_with(b"--") => {
                Err(Stop::Usage(format!("unknown option {}; try `dpvm eval --help`", code.display())))
            }
            Some(code) => run(
                &Program::new(code.into_encoded_bytes()).language(options.language()),
                &[],
                options,
                Extra::Value,
            ),
            None => run_file(&self.file, options, Extra::Value),
        }
    }
}

/// What a command writes once its program has run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extra {
    Nothing,
    Value,
    Profile,
}

/// Runs the file that is the first word, with the other words as its arguments.
fn run_file(words: &[OsString], options: &Options, extra: Extra) -> Outcome {
    let (file, arguments) = words.split_first().ok_or_else(|| Stop::Usage("a FILE is needed".into()))?;
    run(&options.read_program(Path::new(file))?, arguments, options, extra)
}

fn run(program: &Program, arguments: &[OsString], options: &Options, extra: Extra) -> Outcome {
    let mut session = Session::new(options, arguments);
    if extra == Extra::Profile {
        start_profile(&mut session.machine);
    }
    let (mut session, outcome) = run_in(session, program, options, extra == Extra::Value)?;
    if extra == Extra::Profile {
        complain(&profile::render(&finish_profile(&mut session.machine)));
    }
    outcome
}

/// Runs a program in whichever language, and gives the session back even if it fails.
pub fn run_in(
    mut session: Session,
    program: &Program,
    options: &Options,
    shows_value: bool,
) -> Outcome<(Session, Outcome)> {
    let Some(module) = options.front_end() else {
        let outcome =
            session.run(program).and_then(|value| if shows_value { session.show(value) } else { Ok(()) });
        return Ok((session, outcome));
    };
    let mut hosted = HostedSession::new(session, module)?;
    let outcome =
        hosted.run_to_end(program).and_then(|value| if shows_value { hosted.show(value) } else { Ok(()) });
    Ok((hosted.session, outcome))
}
