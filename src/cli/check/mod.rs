//! `dpvm check`: finds mistakes without running the program.
//!
//! It reports only what must fail if it is reached, and says nothing where it cannot be sure.
//! The survey finds malformed forms. `census` then learns which top-scope names can be relied on,
//! and `walk` follows what is `known` of each value to the `calls` and checks that it meets.

mod calls;
mod census;
mod known;
mod walk;

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::survey::Survey;
use super::{Options, Outcome};

/// Find mistakes in a program, without its effects
///
/// Reports malformed forms, names that are bound nowhere, wrong argument counts, and checks that
/// must fail. The exit status is 1 if there are any.
#[derive(Args)]
#[command(after_help = "Examples:\n  dpvm check queens.dpvml\n  dpvm check shapes.mmmool")]
pub struct Check {
    /// The program; `-` is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
}

impl Check {
    pub fn run(self, options: &Options) -> Outcome {
        let mut survey = Survey::of(&options.read_program(&self.file)?, options);
        walk::check(&mut survey);
        survey.report()
    }
}
