//! Reports as they go to standard error: in colour, if that is a terminal.

use std::io::{self, IsTerminal};

use crate::analysis::Report;

/// A report's text, with no final line end.
pub fn render(report: &Report) -> String {
    report.draw(wants_colour(&io::stderr()))
}

/// The report of a complaint that has no place in a source.
pub fn render_plain(kind: Option<&'static str>, message: &str) -> String {
    render(&Report::plain(kind, message))
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
