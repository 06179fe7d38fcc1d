//! Draws a report for a person to read.
//!
//! The renderer indexes all the text that it is given, so it gets only what lies around the labels.

use std::ops::Range;
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Label, Report};

/// How many lines of the call trace are shown.
const TRACE_LINES: usize = 6;
/// The renderer cuts a longer line down to the part around its marks.
const LONG_LINE: usize = 130;
/// How many characters of such a line one mark may cover.
const LONGEST_MARK: usize = 40;
/// Labels are drawn together, and a line is given whole, only within this many bytes.
const REACH: usize = 1 << 15;

impl Report {
    /// The report as text, with no final line end.
    pub fn draw(&self, in_colour: bool) -> String {
        let level = if self.is_warning { Level::WARNING } else { Level::ERROR };
        let title =
            self.code.into_iter().fold(level.primary_title(&self.message), |title, code| title.id(code));
        let calls: Vec<String> = self.trace.iter().take(TRACE_LINES).map(ToString::to_string).collect();
        let notes = self.notes.iter().cloned().chain((!calls.is_empty()).then(|| calls.join("\n")));
        let report = Group::with_title(title)
            .elements(excerpts(&self.labels).iter().flat_map(|labels| draw_excerpt(labels)))
            .elements(notes.map(|note| Level::NOTE.message(printable(&note))))
            .elements(self.help.iter().map(|help| Level::HELP.message(printable(help))));
        if in_colour { Renderer::styled() } else { Renderer::plain() }.render(&[report])
    }
}

/// The labels that are drawn together. One on a long line stands alone, since all share one margin.
fn excerpts(labels: &[Label]) -> Vec<Vec<&Label>> {
    let mut excerpts: Vec<Vec<&Label>> = Vec::new();
    for label in labels {
        let is_near = |other: &Label| {
            Arc::ptr_eq(&other.source, &label.source)
                && other.range().start.abs_diff(label.range().start) < REACH
                && !is_on_long_line(other)
                && !is_on_long_line(label)
        };
        match excerpts.iter_mut().find(|excerpt| is_near(excerpt[0])) {
            Some(excerpt) => excerpt.push(label),
            None => excerpts.push(vec![label]),
        }
    }
    excerpts
}

fn draw_excerpt<'a>(labels: &[&'a Label]) -> Vec<Element<'a>> {
    let first = labels.iter().fold(labels[0], |a, &b| if b.range().start < a.range().start { b } else { a });
    let (source, place) = (first.source(), first.start());
    let from = line_around(first).start;
    let to = labels.iter().map(|label| line_around(label).end).fold(from, usize::max);
    let marks = labels.iter().map(|label| {
        let kind = if label.text().is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        let Range { start, end } = opening(label);
        kind.span(start - from..end - from).label(label.text())
    });
    let snippet = Snippet::source(&source[from..to]).line_start(place.line).annotations(marks);
    if from == 0 || source[..from].ends_with('\n') {
        return vec![snippet.path(&place.file).into()];
    }
    // The renderer would count the column from the cut.
    vec![Origin::path(&place.file).line(place.line).char_column(place.column).into(), snippet.into()]
}

/// The line that a label starts on, with its line end, as far as it is within reach.
fn line_around(label: &Label) -> Range<usize> {
    let (source, at) = (label.source(), label.range().start);
    let from = (at.saturating_sub(REACH)..at).find(|&from| source.is_char_boundary(from)).unwrap_or(at);
    let to = (at..=source.len().min(at + REACH)).rfind(|&to| source.is_char_boundary(to)).unwrap_or(at);
    source[from..at].rfind('\n').map_or(from, |end| from + end + 1)
        ..source[at..to].find('\n').map_or(to, |end| at + end + 1)
}

fn is_on_long_line(label: &Label) -> bool {
    label.source()[line_around(label)].trim_end_matches('\n').chars().nth(LONG_LINE).is_some()
}

/// The start of a form is enough to know it by, and a whole definition would bury the other marks.
fn opening(label: &Label) -> Range<usize> {
    let characters = if is_on_long_line(label) { LONGEST_MARK } else { LONG_LINE };
    let Range { start, end } = label.range();
    let line = label.source()[start..end.min(line_around(label).end)].trim_end();
    start..start + line.char_indices().nth(characters).map_or(line.len(), |(end, _)| end)
}

/// Notes quote a program's data, which must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
