//! The line editor: history, entries of several lines, matching brackets and completion.

use std::borrow::Cow;
use std::path::PathBuf;
use std::{env, fs, io};

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Cmd, ColorMode, CompletionType, Config, Context, Helper, KeyCode, KeyEvent, Modifiers, Result,
};

use super::COMMANDS;
use super::input::is_command;
use crate::analysis::is_unfinished;
use crate::cli::report::wants_colour;

const HISTORY_ENTRIES: usize = 2000;

pub struct Editor {
    editor: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Editor {
    pub fn new() -> Result<Editor> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .max_history_size(HISTORY_ENTRIES)?
            .color_mode(if wants_colour(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled })
            .build();
        let mut editor = rustyline::Editor::with_config(config)?;
        editor.set_helper(Some(Assistant::default()));
        editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Newline);
        let history = history_file();
        // A history that is missing, or cannot be kept, is no reason to refuse a prompt.
        let _ = history.as_ref().map(|path| editor.load_history(path));
        Ok(Editor { editor, history })
    }

    pub fn read(&mut self, prompt: &str, names: Vec<String>) -> Result<String> {
        if let Some(assistant) = self.editor.helper_mut() {
            assistant.names = names;
        }
        let entry = self.editor.readline(prompt)?;
        if self.editor.add_history_entry(entry.trim())? {
            // Saved at once, since the entry may call `exit`, or never end.
            let _ = self.history.as_ref().map(|path| self.editor.append_history(path));
        }
        Ok(entry)
    }

    /// Reads a line of another language, with no help that takes it for DPVML.
    pub fn read_foreign(&mut self, prompt: &str) -> Result<String> {
        self.editor.set_helper(None);
        self.read(prompt, Vec::new())
    }
}

/// `dpvm/history` in the user's folder for state.
fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let folder = state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("dpvm");
    fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

#[derive(Default)]
struct Assistant {
    names: Vec<String>,
    files: FilenameCompleter,
    brackets: MatchingBracketHighlighter,
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> Result<ValidationResult> {
        Ok(if !is_command(context.input().as_bytes()) && is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Highlighter for Assistant {
    fn highlight<'line>(&self, line: &'line str, cursor: usize) -> Cow<'line, str> {
        self.brackets.highlight(line, cursor)
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, cursor, kind)
    }
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        if before.starts_with(",load ") {
            return self.files.complete_path(line, cursor);
        }
        let word =
            before.rsplit(|c: char| c.is_whitespace() || "()[]'`,@\"".contains(c)).next().unwrap_or(before);
        let (word, mut names): (_, Vec<&str>) = if before.strip_prefix(',') == Some(word) {
            (before, COMMANDS.iter().map(|&(name, ..)| name).collect())
        } else if before.rsplit('\n').next().is_some_and(|row| row.trim().is_empty()) {
            // With nothing on the row to complete, Tab indents.
            (word, vec!["  "])
        } else {
            (word, self.names.iter().map(String::as_str).collect())
        };
        names.retain(|name| name.starts_with(word));
        names.sort_unstable();
        let pairs = names.into_iter().map(|name| Pair { display: name.into(), replacement: name.into() });
        Ok((cursor - word.len(), pairs.collect()))
    }
}
