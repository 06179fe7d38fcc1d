//! Draws a failure for a person to read: what went wrong, where, and by way of which calls.

use std::io::{self, IsTerminal};
use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::explain::diagnose;
use crate::heap::Heap;
use crate::model::{Failure, Source, Span};
use crate::syntax::Runtime;

/// How many lines of the call trace are shown.
const TRACE_LINES: usize = 6;
/// The renderer cuts a longer line down to the part around its marks.
const LONG_LINE: usize = 130;
/// How many characters of such a line one mark may cover.
const LONGEST_MARK: usize = 40;

/// The report of a failure, with no final line end.
pub fn render(rt: &mut Runtime, failure: &Failure) -> String {
    let explanation = diagnose(rt, failure);
    let declared = failure.declared.filter(|&declared| Some(declared) != failure.span);
    let marks = (failure.span.iter().map(|&span| (span, None)))
        .chain(declared.map(|span| (span, Some("the predicate is declared here"))))
        .chain(explanation.labels.iter().map(|(span, label)| (*span, Some(label.as_str()))));

    let title = Level::ERROR.primary_title(&explanation.message).id(failure.kind.name());
    let notes = explanation.notes.iter().cloned().chain(call_trace(rt, failure));
    let report = Group::with_title(title)
        .elements(snippets(&rt.heap, marks))
        .elements(notes.map(|note| Level::NOTE.message(printable(&note))))
        .elements(explanation.help.iter().map(|help| Level::HELP.message(printable(help))));
    renderer().render(&[report])
}

/// The report of a complaint that has no place in a source.
pub fn render_plain(kind: Option<&str>, message: &str) -> String {
    let title = Level::ERROR.primary_title(message);
    renderer().render(&[Group::with_title(kind.into_iter().fold(title, |title, kind| title.id(kind)))])
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

fn renderer() -> Renderer {
    if wants_colour(&io::stderr()) { Renderer::styled() } else { Renderer::plain() }
}

/// Marks that are drawn together. One on a long line stands alone, since all share one margin.
struct Excerpt<'a> {
    source: &'a Source,
    is_long: bool,
    marks: Vec<Annotation<'a>>,
}

/// The marked lines of each of the user's sources. The mark with no label is the failure's own.
fn snippets<'a>(
    heap: &'a Heap,
    marks: impl Iterator<Item = (Span, Option<&'a str>)>,
) -> impl Iterator<Item = Snippet<'a, Annotation<'a>>> {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (span, label) in marks {
        let source: &Source = heap.get(span.source);
        let is_long = line_around(&source.text, span.start as usize).chars().nth(LONG_LINE).is_some();
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        let mark =
            kind.span(opening(source, span, if is_long { LONGEST_MARK } else { LONG_LINE })).label(label);
        match excerpts.iter_mut().find(|it| std::ptr::eq(it.source, source) && !it.is_long && !is_long) {
            Some(excerpt) => excerpt.marks.push(mark),
            None if source.is_built_in => {}
            None => excerpts.push(Excerpt { source, is_long, marks: vec![mark] }),
        }
    }
    excerpts
        .into_iter()
        .map(|it| Snippet::source(&*it.source.text).path(&it.source.name).annotations(it.marks))
}

fn line_around(text: &str, offset: usize) -> &str {
    let start = text[..offset].rfind('\n').map_or(0, |end| end + 1);
    text[start..].lines().next().unwrap_or("")
}

/// The start of a form is enough to know it by, and a whole definition would bury the other marks.
fn opening(source: &Source, span: Span, characters: usize) -> Range<usize> {
    let start = span.start as usize;
    let line = source.text[start..span.end as usize].lines().next().unwrap_or("").trim_end();
    start..start + line.char_indices().nth(characters).map_or(line.len(), |(end, _)| end)
}

/// The calls that were under way, innermost first. A recursion takes one line.
fn call_trace(rt: &Runtime, failure: &Failure) -> Option<String> {
    let starts_at_the_failure = failure.trace.first().is_some_and(|call| Some(call.span) == failure.span);
    let calls = &failure.trace[usize::from(starts_at_the_failure)..];
    let runs = calls.chunk_by(|a, b| a.span == b.span).take(TRACE_LINES);
    let lines: Vec<String> = runs
        .map(|run| {
            let function = rt.heap.symbol_name(run[0].function).map(|name| format!(", in `{name}`"));
            let repeats = if run.len() > 1 { " (repeatedly)" } else { "" };
            format!("called from {}{}{repeats}", run[0].span.location(&rt.heap), function.unwrap_or_default())
        })
        .collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// Notes quote a program's data, which must not be able to steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
