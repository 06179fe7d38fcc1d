//! `dpvm completions`.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, Outcome, say};

/// Write a completion script for a shell
#[derive(Args)]
#[command(after_help = "Examples:
  source <(dpvm completions bash)
  dpvm completions fish > ~/.config/fish/completions/dpvm.fish")]
pub struct Completions {
    /// The shell that will run it
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // By way of a buffer, as the generator panics if it cannot write.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "dpvm", &mut script);
        say(String::from_utf8_lossy(&script))
    }
}
