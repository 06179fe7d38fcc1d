//! The parts of a report: what went wrong, where, and by way of which calls.
//!
//! A report does not refer to the heap, so it can outlive its machine. `draw` puts it on a page.

#[cfg(feature = "report")]
mod draw;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::explain::diagnose;
use crate::heap::Heap;
use crate::model::{Failure, Source, Span};
use crate::syntax::Runtime;

#[derive(Clone, Debug, Default)]
pub struct Report {
    /// What stands in brackets after `error`, as `predicate` does.
    pub code: Option<&'static str>,
    pub is_warning: bool,
    pub message: String,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    /// The calls that led here, innermost first.
    pub trace: Vec<Caller>,
    pub help: Option<String>,
}

impl Report {
    pub fn of(rt: &mut Runtime, failure: &Failure) -> Report {
        let explanation = diagnose(rt, failure);
        let heap = &rt.heap;
        let declared = failure.declared.filter(|&declared| Some(declared) != failure.span);
        let labels = (failure.span.iter().map(|&span| (span, None)))
            .chain(declared.map(|span| (span, Some("the predicate is declared here".into()))))
            .chain(explanation.labels.into_iter().map(|(span, text)| (span, Some(text))));
        let starts_at_the_failure = failure.trace.first().is_some_and(|call| Some(call.span) == failure.span);
        let runs = failure.trace[usize::from(starts_at_the_failure)..].chunk_by(|a, b| a.span == b.span);
        let trace = runs.map(|run| Caller {
            location: Location::of(heap, run[0].span),
            function: heap.symbol_name(run[0].function).map(String::from),
            is_repeated: run.len() > 1,
        });
        Report {
            code: Some(failure.kind.name()),
            is_warning: false,
            message: explanation.message,
            labels: labels.filter_map(|(span, text)| Label::new(heap, span, text)).collect(),
            notes: explanation.notes,
            trace: trace.collect(),
            help: explanation.help,
        }
    }

    /// A complaint that has no place in a source.
    pub fn plain(code: Option<&'static str>, message: impl Into<String>) -> Report {
        Report { code, message: message.into(), ..Report::default() }
    }

    /// The label of the place that failed.
    pub fn primary(&self) -> Option<&Label> {
        self.labels.iter().find(|label| label.text.is_none())
    }
}

/// A place in a program. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Location {
    /// The name of the program.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// Counted from 1, in Unicode scalars.
    pub column: usize,
}

impl Location {
    pub(crate) fn of(heap: &Heap, span: Span) -> Location {
        let (line, column) = span.line_and_column(heap);
        Location { file: heap.get::<Source>(span.source).name.clone(), line, column }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// A stretch of source that a report points at.
#[derive(Clone)]
pub struct Label {
    source: Arc<str>,
    range: Range<usize>,
    start: Location,
    text: Option<String>,
}

impl Label {
    /// Nothing, for a place in dpvm's own sources.
    pub(crate) fn new(heap: &Heap, span: Span, text: Option<String>) -> Option<Label> {
        let source: &Source = heap.get(span.source);
        (!source.is_built_in).then(|| Label {
            source: source.text.clone(),
            range: span.start as usize..span.end as usize,
            start: Location::of(heap, span),
            text,
        })
    }

    /// What the label says. The place that failed has no text.
    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// The whole program, decoded and with `\n` line ends.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The bytes of [`source`](Self::source) that are meant.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The place of the first character.
    pub fn start(&self) -> &Location {
        &self.start
    }

    /// The place just after the last character.
    pub fn end(&self) -> Location {
        let (covered, start) = (&self.source[self.range()], &self.start);
        let (line, column) = match covered.rsplit_once('\n') {
            Some((_, last)) => (start.line + covered.matches('\n').count(), last.chars().count() + 1),
            None => (start.line, start.column + covered.chars().count()),
        };
        Location { file: start.file.clone(), line, column }
    }
}

impl fmt::Debug for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Label").field("start", &self.start).field("text", &self.text).finish_non_exhaustive()
    }
}

/// A call that was under way when something failed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caller {
    /// Where the call stands.
    pub location: Location,
    /// The name of the function that holds it.
    pub function: Option<String>,
    /// It stands for several calls in a row from this place, as in a recursion.
    pub is_repeated: bool,
}

impl fmt::Display for Caller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "called from {}", self.location)?;
        if let Some(function) = &self.function {
            write!(f, ", in `{function}`")?;
        }
        f.write_str(if self.is_repeated { " (repeatedly)" } else { "" })
    }
}
