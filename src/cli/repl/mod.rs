//! `dpvm repl`: reads entries, runs their forms one by one in one machine, and writes each value.

mod editor;
mod hosted;
mod input;
mod output;
mod stdin;

pub use stdin::Stdin;

use std::io::BufReader;
use std::path::Path;

use clap::Args;

use super::options::cannot_read;
use super::{Options, Outcome, Session, Stop, complain, report, say};
use crate::analysis::{describe, visible_names};
use crate::api::{Evaluated, Halt, Language, Program};
use input::{Entry, Input};
use output::Output;

/// Each command, with its argument and its line of help.
const COMMANDS: &[(&str, &str, &str)] = &[
    (",help", "", "Show this"),
    (",doc", "NAME", "Describe a primitive, a form, a predicate or a definition of your own"),
    (",load", "FILE", "Run a file here, keeping its definitions"),
    (",quit", "", "Leave, as `bye` and Ctrl-D do"),
];

const KEYS: &str = "\
Type a form to run it. Enter continues a form until its brackets are closed.
Alt-Enter, or Escape and then Enter, adds a line to any entry.
Tab completes a name, Up and Ctrl-R recall entries, and Ctrl-C stops a running program.
At the MiniMMOOL prompt, `dpvml` drops to DPVML in the same machine; `bye` or Ctrl-D comes back.
";

/// Try things out interactively
///
/// With piped input, it writes one result a line and no prompts.
#[derive(Args)]
#[command(after_help = "Examples:\n  dpvm repl --lang mmmool\n  echo '(+ 1 2) (* 3 4)' | dpvm repl")]
pub struct Repl {}

impl Repl {
    pub fn run(self, options: &Options) -> Outcome {
        let output = Output::default();
        // With no buffer of its own, `read-line` leaves the later lines for the REPL.
        let streams = options.builder().input(BufReader::with_capacity(1, Stdin)).output(output.clone());
        let session = Session::granted(streams, options);
        let input = Input::open(session.machine.interrupter(), output.clone())?;
        if let Some(module) = options.front_end() {
            return hosted::converse(session, module, input, &output);
        }
        if input.is_terminal() {
            say(concat!(
                "dpvm ",
                env!("CARGO_PKG_VERSION"),
                ". Type ,help for help, and Ctrl-D to leave.\n"
            ))?;
        }
        Dialogue { options, session, input, output, languages: vec![options.language()], entries: 0 }.run()
    }
}

struct Dialogue<'a> {
    options: &'a Options,
    session: Session,
    input: Input,
    output: Output,
    /// The language of the prompt, after those that `bye` goes back to.
    languages: Vec<Language>,
    entries: usize,
}

impl Dialogue<'_> {
    fn run(mut self) -> Outcome {
        while let Some(&language) = self.languages.last() {
            match self.input.read(language, || visible_names(&self.session.machine, language))? {
                Entry::Text(text) => match self.obey(text, language) {
                    Ok(()) | Err(Stop::Failed) => {}
                    Err(Stop::Usage(complaint)) => complain(&report::render_plain(None, &complaint)),
                    Err(exit) => return Err(exit),
                },
                Entry::End => drop(self.languages.pop()),
            }
        }
        Ok(())
    }

    fn obey(&mut self, entry: Vec<u8>, language: Language) -> Outcome {
        let text = String::from_utf8_lossy(&entry);
        let (word, argument) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
        match (word, argument.trim()) {
            ("", _) => {}
            ("bye", "") => drop(self.languages.pop()),
            ("dpvml", "") if language == Language::Mmmool => self.languages.push(Language::Dpvml),
            (",quit" | ",exit", _) => self.languages.clear(),
            (",help" | ",doc", name) if !name.is_empty() => {
                say(describe(&mut self.session.machine, name, language).map_err(Stop::Usage)?)?
            }
            (",help", _) => say(help())?,
            ("help", "") if self.session.machine.look_up("help").is_err() => say(help())?,
            (",load", path) if !path.is_empty() => self.load(Path::new(path.trim_matches('"')))?,
            _ if word.starts_with(',') => return Err(misused(word)),
            _ => self.evaluate(Program::new(entry).language(language))?,
        }
        Ok(())
    }

    fn load(&mut self, path: &Path) -> Outcome {
        let program = self.options.read_file(path).map_err(|error| Stop::Usage(cannot_read(path, &error)))?;
        let value = self.session.machine.run(&program);
        self.show(value)
    }

    /// Runs an entry's forms and writes their values, up to the first that fails.
    fn evaluate(&mut self, program: Program) -> Outcome {
        self.entries += 1;
        let mut forms = self.session.machine.read(&program.name(format!("<entry {}>", self.entries)))?;
        while let Some(value) = self.session.machine.run_next(&mut forms) {
            self.show(value)?;
        }
        Ok(())
    }

    fn show(&mut self, value: Result<Evaluated, Halt>) -> Outcome {
        self.output.end_line()?;
        self.session.show(value?)
    }
}

fn help() -> String {
    let lines = COMMANDS.iter().map(|(name, argument, help)| format!("  {name:<5} {argument:<5} {help}\n"));
    format!("{KEYS}\n{}", lines.collect::<String>())
}

fn misused(command: &str) -> Stop {
    Stop::Usage(match COMMANDS.iter().find(|(name, ..)| *name == command) {
        Some((name, argument, _)) => format!("`{name}` needs a {argument}"),
        None => format!("there is no command `{command}`; `,help` lists them"),
    })
}
