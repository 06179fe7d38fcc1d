//! `dpvm test`: every fun-pred is a property.
//!
//! Arguments are drawn from a function's args-pred as source text (`draw`, `example`), so a call
//! that fails can always be pasted back. The program runs them in a `sandbox`, and a `trial` makes
//! one function's calls and shrinks the first that fails.

mod catalogue;
mod draw;
mod example;
mod leaves;
mod sandbox;
mod trial;

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::{Options, Outcome, Stop, complain, say};
use crate::explain::closest;
use catalogue::{Catalogue, Function};
use sandbox::Sandbox;
use trial::{Finding, Trial};

/// Test functions against their own fun-preds
#[derive(Args)]
#[command(after_help = "\
Each call may take 1000000 steps, or --max-steps, and cannot use files. To supply values for a
predicate, define a function whose name starts with `generate-` and which has it as its result-pred.

Examples:
  dpvm test shapes.dpvml
  dpvm test shapes.dpvml area --cases 1000 --seed 7")]
pub struct Test {
    /// The program (`-` for standard input)
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The functions to test [default: all that the program defines]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// How many calls to make of each function, or of each method of a generic
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    cases: u32,
    /// Repeat the run that had this seed [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Test {
    pub fn run(self, options: &Options) -> Outcome {
        let program = options.read_program(&self.file)?;
        let mut sandbox = Sandbox::load(&program, options)?;
        let catalogue = Catalogue::of(&mut sandbox.machine, &program.name);
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000_000);
        let (mut passed, mut failed, mut untested) = (0, 0, 0);
        for function in self.chosen(&catalogue)? {
            for signature in &function.signatures {
                let finding = if signature.is_declared || !self.names.is_empty() {
                    Trial::new(&mut sandbox, &catalogue, function, signature, seed).run(self.cases)
                } else {
                    Finding::Untested("it declares no fun-pred; name it to test it on any values".into())
                };
                let title = &signature.title;
                match finding {
                    Finding::Passed { count, caveats } => {
                        passed += 1;
                        let plural = if count == 1 { "" } else { "s" };
                        say(format_args!("ok        {title}: {count} case{plural}\n"))?;
                        caveats.iter().try_for_each(|caveat| say(format_args!("          {caveat}\n")))?;
                    }
                    Finding::Untested(why) => {
                        untested += 1;
                        say(format_args!("untested  {title}: {why}\n"))?;
                    }
                    Finding::Failed { call, report } => {
                        failed += 1;
                        say(format_args!("FAILED    {title}, with --seed {seed}:\n          {call}\n"))?;
                        complain(&report);
                    }
                }
            }
        }
        let counts = [(passed, "passed"), (failed, "failed"), (untested, "untested")];
        let counts: Vec<_> =
            counts.iter().filter(|it| it.0 > 0).map(|(n, what)| format!("{n} {what}")).collect();
        let summary = if counts.is_empty() { "no functions to test".into() } else { counts.join(", ") };
        say(format_args!("{summary}; seed {seed}\n"))?;
        if failed > 0 { Err(Stop::Failed) } else { Ok(()) }
    }

    fn chosen<'a>(&self, catalogue: &'a Catalogue) -> Outcome<Vec<&'a Function>> {
        let functions = &catalogue.functions;
        if self.names.is_empty() {
            return Ok(functions.iter().filter(|function| !function.is_foreign).collect());
        }
        let find = |name: &String| {
            functions.iter().find(|function| function.name == *name).ok_or_else(|| {
                let meant = closest(name, functions.iter().map(|function| function.name.as_str()));
                let hint = meant.map(|meant| format!("; did you mean `{meant}`?")).unwrap_or_default();
                Stop::Usage(format!("{} defines no function named `{name}`{hint}", self.file.display()))
            })
        };
        self.names.iter().map(find).collect()
    }
}
