//! `dpvm test`.

use std::hash::{BuildHasher, RandomState};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::{Args, ValueHint, value_parser};

use super::progress::ProgressLine;
use super::{Options, Outcome, Stop, complain, report::render, say};
use crate::analysis::test::{Finding, Progress, Suite};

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
        let mut suite = ManuallyDrop::new(Suite::load(&program, options.front_end(), options.builder()));
        suite.load_failures.iter().for_each(|report| complain(&format!("{}\n", render(report))));
        let (load_failures, mut line) = (suite.load_failures.len(), ProgressLine::new());
        let seed = self.seed.unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000_000);
        let (mut passed, mut failed, mut untested) = (0, 0, 0);
        // A name may be missing because its definition failed.
        let properties = suite.properties(&self.names).map_err(|complaint| match load_failures {
            0 => Stop::Usage(complaint),
            _ => Stop::Failed,
        })?;
        for (index, property) in properties.iter().enumerate() {
            let title = &property.title;
            let finding = suite.test(property, self.cases, seed, &mut |progress| {
                line.update(|| match progress {
                    Progress::Passed(count) => format!(
                        "[{}/{}] {count} of {} cases: {title}",
                        index + 1,
                        properties.len(),
                        self.cases
                    ),
                    Progress::Shrinking => format!("[{}/{}] shrinking: {title}", index + 1, properties.len()),
                })
            });
            line.clear();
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
                    complain(&render(&report));
                }
            }
        }
        let counts = [(passed, "passed"), (failed, "failed"), (untested, "untested")];
        let counts: Vec<_> =
            counts.iter().filter(|it| it.0 > 0).map(|(n, what)| format!("{n} {what}")).collect();
        let summary = if counts.is_empty() { "no functions to test".into() } else { counts.join(", ") };
        let summary = match load_failures {
            0 => summary,
            1 => format!("{summary}; 1 top-level form failed"),
            count => format!("{summary}; {count} top-level forms failed"),
        };
        say(format_args!("{summary}; seed {seed}\n"))?;
        if failed + load_failures > 0 { Err(Stop::Failed) } else { Ok(()) }
    }
}
