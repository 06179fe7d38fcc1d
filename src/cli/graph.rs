//! `dpvm graph`.

use std::io::{self, BufReader};
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::check::report_all;
use super::{Options, Outcome, Session, run::run_in, say};
use crate::analysis::{self, Survey};

/// Show a program's compiled code, without its effects or after a run
#[derive(Args)]
#[command(after_help = "Examples:
  dpvm graph fact.dpvml --stage cps
  dpvm graph --run queens.dpvml 8
  dpvm graph fact.dpvml --format dot | dot -Tsvg > fact.svg")]
pub struct Graph {
    /// The program (`-` for standard input)
    file: PathBuf,
    /// How far to compile it
    #[arg(long, default_value = "seq")]
    stage: Stage,
    /// How to write it
    #[arg(long, default_value = "text")]
    format: Format,
    /// Really run it, with its output on standard error, and show the graphs that the run leaves
    #[arg(long, conflicts_with = "stage")]
    run: bool,
    /// With --run, the arguments that `command-line` gives
    #[arg(value_name = "ARG", requires = "run")]
    arguments: Vec<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    /// The continuation-passing form
    Cps,
    /// The SEQ/SUB graph that runs
    Seq,
    /// The same, with the machine code of each PRIM
    Native,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A node to a line
    Text,
    /// For Graphviz
    Dot,
}

impl Graph {
    pub fn run(self, options: &Options) -> Outcome {
        let program = options.read_program(&self.file)?;
        let stage = match self.stage {
            Stage::Cps => analysis::Stage::Cps,
            Stage::Seq => analysis::Stage::Seq,
            Stage::Native => analysis::Stage::Native,
        };
        let format = match self.format {
            Format::Text => analysis::Format::Text,
            Format::Dot => analysis::Format::Dot,
        };
        if self.run {
            let streams = options.builder().input(BufReader::new(io::stdin())).output(io::stderr());
            let mut session = Session::granted(streams.arguments(self.arguments), options);
            analysis::keep_code(&mut session.machine);
            let (mut session, outcome) = run_in(session, &program, options, false)?;
            return say(analysis::show_kept_code(&mut session.machine, format)).and(outcome);
        }
        let mut survey = Survey::of(&program, options.front_end(), options.builder());
        report_all(&survey.take_reports())?;
        say(survey.show_code(stage, format))
    }
}
