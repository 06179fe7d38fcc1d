//! `dpvm doc`.

use clap::Args;

use super::{Options, Outcome, Stop, say};
use crate::analysis::{describe, index};

/// Describe a primitive, a form, a built-in predicate or a standard module
#[derive(Args)]
#[command(
    after_help = "Examples:\n  dpvm doc fold\n  dpvm doc json\n  dpvm doc 'let*'\n  dpvm doc '<callable>'"
)]
pub struct Doc {
    /// Left out, every name is listed
    #[arg(allow_hyphen_values = true)]
    name: Option<String>,
}

impl Doc {
    pub fn run(self, options: &Options) -> Outcome {
        match self.name {
            Some(name) => {
                say(describe(&mut options.builder().build(), &name, options.language())
                    .map_err(Stop::Usage)?)
            }
            None => say(index(&options.builder().build())),
        }
    }
}
