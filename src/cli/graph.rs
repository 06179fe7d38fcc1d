//! `dpvm graph`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::check::report_all;
use super::{Options, Outcome, say};
use crate::analysis::{self, Survey};

/// Show a program's compiled code, without its effects
#[derive(Args)]
#[command(after_help = "Examples:
  dpvm graph fact.dpvml --stage cps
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
        let mut survey = Survey::of(&options.read_program(&self.file)?, options.builder());
        report_all(&survey.take_reports())?;
        let stage = match self.stage {
            Stage::Cps => analysis::Stage::Cps,
            Stage::Seq => analysis::Stage::Seq,
            Stage::Native => analysis::Stage::Native,
        };
        let format = match self.format {
            Format::Text => analysis::Format::Text,
            Format::Dot => analysis::Format::Dot,
        };
        say(survey.show_code(stage, format))
    }
}
