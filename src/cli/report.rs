//! Draws a failure for a person to read: what went wrong, where, and by way of which calls.

use std::io::{self, IsTerminal};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::runtime::{Failure, Runtime};
use crate::syntax::Source;

/// The report of a failure, with no final line end.
pub fn render(rt: &mut Runtime, failure: &Failure) -> String {
    let explanation = rt.explain(failure);
    let mut group =
        Group::with_title(Level::ERROR.primary_title(&explanation.message).id(failure.kind.name()));
    if let Some(span) = failure.span {
        let source: &Source = rt.heap.get(span.source);
        let annotation = AnnotationKind::Primary.span(span.start as usize..span.end as usize);
        group = group.element(Snippet::source(&source.text).path(&source.name).annotation(annotation));
    }
    group = group.elements(explanation.notes.iter().map(|note| Level::NOTE.message(note)));
    group = group
        .elements(explanation.help.iter().chain(&failure.help).take(1).map(|help| Level::HELP.message(help)));
    renderer().render(&[group])
}

/// The report of a complaint that has no place in a source.
pub fn render_plain(kind: Option<&str>, message: &str) -> String {
    let title = Level::ERROR.primary_title(message);
    renderer().render(&[Group::with_title(kind.into_iter().fold(title, |title, kind| title.id(kind)))])
}

fn renderer() -> Renderer {
    if wants_colour(&io::stderr()) { Renderer::styled() } else { Renderer::plain() }
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}
