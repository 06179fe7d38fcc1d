//! `dpvm check`.

use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{Options, Outcome, Stop, complain, report::render};
use crate::analysis::{self, Report, Survey};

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
        let mut survey = ManuallyDrop::new(Survey::of(
            &options.read_program(&self.file)?,
            options.front_end(),
            options.builder(),
        ));
        analysis::check(&mut survey);
        report_all(&survey.take_reports())
    }
}

/// Draws the reports, and fails if there are any.
pub fn report_all(reports: &[Report]) -> Outcome {
    reports.iter().for_each(|report| complain(&format!("{}\n", render(report))));
    match reports.len() {
        0 => return Ok(()),
        1 => complain("1 problem found"),
        count => complain(&format!("{count} problems found")),
    }
    Err(Stop::Failed)
}
