//! `dpvm implies`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::{Options, Outcome, Session, Stop, say};
use crate::api::Program;

const EXAMPLES: &str = "\
Examples:
  dpvm implies '<integer>' '<number>'
  dpvm implies '(list-pred <integer> <string>)' '(elt-pred <integer>)'
  dpvm implies '<square>' '<shape>' --load shapes.dpvml

Exit status: 0 for yes; 1 for no or a failure; 2 for wrong usage or an unreadable FILE.";

/// Say whether one predicate implies another, and if not show why
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Implies {
    /// The predicate that is given, in DPVML
    p: String,
    /// The predicate that should follow, in DPVML
    q: String,
    /// Run this program first, for its definitions and declarations (may be repeated)
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    load: Vec<PathBuf>,
}

impl Implies {
    pub fn run(self, options: &Options) -> Outcome {
        let mut session = Session::new(options, &[]);
        for path in &self.load {
            session.run(&options.read_program(path)?)?;
        }
        let (p, q) = (Program::new(self.p).name("<P>"), Program::new(self.q).name("<Q>"));
        match session.machine.counterexample(&p, &q)? {
            None => say("yes\n"),
            // The status is the answer, even if nobody reads the text.
            Some(text) => say(format_args!("no\ncounterexample: {text}\n")).or(Ok(())).and(Err(Stop::Failed)),
        }
    }
}
