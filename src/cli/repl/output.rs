//! A program's output at the REPL.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::cli::{Outcome, say};

/// Standard output that knows whether a line was left open, which the next prompt would erase.
#[derive(Clone, Default)]
pub struct Output {
    line_is_open: Arc<AtomicBool>,
}

impl Output {
    /// For text that did not come through here.
    pub fn note_open_line(&self) {
        self.line_is_open.store(true, Relaxed);
    }

    pub fn end_line(&self) -> Outcome {
        if self.line_is_open.swap(false, Relaxed) { say("\n") } else { Ok(()) }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = io::stdout().write(bytes)?;
        if let Some(&last) = bytes[..written].last() {
            self.line_is_open.store(last != b'\n', Relaxed);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
