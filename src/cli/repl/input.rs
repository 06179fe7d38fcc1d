//! Where the REPL's entries come from: a line editor on a terminal, or else plain lines.

use std::io::{self, BufRead, BufReader, IsTerminal};

use rustyline::error::ReadlineError;

use super::Stdin;
use super::editor::Editor;
use super::output::Output;
use crate::analysis::GrowingText;
use crate::api::{Interrupter, Language};
use crate::cli::{Outcome, Stop, complain, report};

pub enum Input {
    Terminal(Box<Editor>, Interrupter),
    Piped,
}

pub enum Entry {
    /// Whole lines that hold a command, or forms.
    Text(Vec<u8>),
    End,
}

impl Input {
    /// On a terminal, Ctrl-C interrupts the machine from now on.
    pub fn open(interrupter: Interrupter, output: Output) -> Outcome<Input> {
        if !io::stdin().is_terminal() {
            return Ok(Input::Piped);
        }
        // The editor takes the signal for itself when it is made, so the handler must come after it.
        let (editor, handler) = (Editor::new().map_err(unreadable)?, interrupter.clone());
        let interrupt = move || {
            // The terminal has echoed `^C`.
            output.note_open_line();
            handler.interrupt();
        };
        ctrlc::set_handler(interrupt).map_err(unreadable)?;
        Ok(Input::Terminal(Box::new(editor), interrupter))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self, Input::Terminal(..))
    }

    /// The next entry. `names` gives what Tab may complete.
    pub fn read(&mut self, language: Language, names: impl FnOnce() -> Vec<String>) -> Outcome<Entry> {
        let prompt = if language == Language::Mmmool { "mmmool> " } else { "dpvml> " };
        if self.is_terminal() {
            self.edit(|editor| editor.read(prompt, names()))
        } else {
            read_lines().map_err(unreadable)
        }
    }

    /// The next line, with its line end, in a syntax that the editor does not know.
    pub fn read_line(&mut self, prompt: &str) -> Outcome<Entry> {
        if self.is_terminal() {
            return self.edit(|editor| editor.read_foreign(prompt).map(|line| line + "\n"));
        }
        let mut line = Vec::new();
        let length = io::stdin().lock().read_until(b'\n', &mut line).map_err(unreadable)?;
        Ok(if length == 0 { Entry::End } else { Entry::Text(line) })
    }

    fn edit(&mut self, read: impl FnOnce(&mut Editor) -> rustyline::Result<String>) -> Outcome<Entry> {
        let Input::Terminal(editor, interrupter) = self else { return Ok(Entry::End) };
        let entry = read(editor);
        // A Ctrl-C that came too late for the last entry is not meant for this one.
        interrupter.withdraw();
        match entry {
            Ok(text) => Ok(Entry::Text(text.into_bytes())),
            Err(ReadlineError::Interrupted) => Ok(Entry::Text(Vec::new())),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                complain(&report::render_plain(Some("syntax"), "that input is not UTF-8"));
                Ok(Entry::Text(Vec::new()))
            }
            Err(ReadlineError::Eof) => Ok(Entry::End),
            Err(error) => Err(unreadable(error)),
        }
    }
}

/// A command is one line, whatever brackets it has.
pub fn is_command(entry: &[u8]) -> bool {
    entry.trim_ascii_start().starts_with(b",")
}

fn read_lines() -> io::Result<Entry> {
    let (mut entry, mut line) = (GrowingText::default(), Vec::new());
    while BufReader::with_capacity(1, Stdin).read_until(b'\n', &mut line)? > 0
        && entry.add(&line)
        && !is_command(&entry.bytes)
    {
        line.clear();
    }
    Ok(if entry.bytes.is_empty() { Entry::End } else { Entry::Text(entry.bytes) })
}

fn unreadable(error: impl std::fmt::Display) -> Stop {
    Stop::Usage(format!("cannot read the input: {error}"))
}
