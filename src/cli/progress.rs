//! A line on standard error that shows how far a long job has come, if that is a terminal.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// A job that ends sooner shows nothing.
const DELAY: Duration = Duration::from_millis(200);
const INTERVAL: Duration = Duration::from_millis(100);
/// A line that wrapped could not be written over.
const COLUMNS: usize = 72;

pub struct ProgressLine {
    next: Option<Instant>,
    /// How many characters are showing.
    width: usize,
}

impl ProgressLine {
    pub fn new() -> ProgressLine {
        ProgressLine { next: io::stderr().is_terminal().then(|| Instant::now() + DELAY), width: 0 }
    }

    pub fn update(&mut self, text: impl FnOnce() -> String) {
        if self.next.is_some_and(|next| next <= Instant::now()) {
            self.next = Some(Instant::now() + INTERVAL);
            self.show(&text().chars().take(COLUMNS).collect::<String>());
        }
    }

    /// Makes way for other output.
    pub fn clear(&mut self) {
        if self.width > 0 {
            self.show("");
        }
    }

    fn show(&mut self, text: &str) {
        let width = std::mem::replace(&mut self.width, text.chars().count());
        let _ = write!(io::stderr(), "{text:width$}\r");
    }
}
