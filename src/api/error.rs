//! A failure as a host sees it: in words, and independent of the heap.

use std::fmt;

use super::Value;
use super::value::Roots;
use crate::explain::diagnose;
use crate::heap::{self, Heap};
use crate::model::{Blame, Failure, FailureKind, Source, Span};
use crate::syntax::Runtime;

/// A failure that reached the host, or a mistake in the use of a machine. The machine stays usable.
///
/// ```
/// use dpvm::{Blame, FailureKind, Machine};
///
/// let mut machine = Machine::new();
/// let error = machine.eval::<i64>(r#"(+ 1 "two")"#).unwrap_err();
/// assert_eq!((error.kind(), error.blame()), (FailureKind::Predicate, Some(Blame::Caller)));
/// assert_eq!(machine.convert::<String>(error.value().unwrap())?, "two");
/// assert_eq!(machine.write(error.predicate().unwrap())?, "<integer>");
/// # Ok::<(), dpvm::Error>(())
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: FailureKind,
    message: String,
    help: Option<String>,
    location: Option<Location>,
    blame: Option<Blame>,
    value: Option<Value>,
    predicate: Option<Value>,
}

impl Error {
    /// An error for a registered function to return. Programs see a failure of the kind `error`.
    pub fn new(message: impl fmt::Display) -> Error {
        Error(Box::new(Details {
            kind: FailureKind::Error,
            message: message.to_string(),
            help: None,
            location: None,
            blame: None,
            value: None,
            predicate: None,
        }))
    }

    /// What went wrong.
    pub fn kind(&self) -> FailureKind {
        self.0.kind
    }

    /// What `failure-message` gives. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Advice on how to mend it, if there is any.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The call or form that failed; for a result, the callee's definition.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// Who is at fault for a failed check.
    pub fn blame(&self) -> Option<Blame> {
        self.0.blame
    }

    /// The offending value, or the one that was given to `fail`.
    pub fn value(&self) -> Option<&Value> {
        self.0.value.as_ref()
    }

    /// The predicate of a failed check.
    pub fn predicate(&self) -> Option<&Value> {
        self.0.predicate.as_ref()
    }

    pub(super) fn from_failure(rt: &mut Runtime, roots: &Roots, failure: &Failure) -> Error {
        let explanation = diagnose(rt, failure);
        let has_value = failure.pred.is_some() || failure.value != heap::Value::UNDEFINED;
        Error(Box::new(Details {
            kind: failure.kind,
            message: explanation.message,
            help: explanation.help,
            location: failure.span.map(|span| Location::of(&rt.heap, span)),
            blame: failure.blame,
            value: has_value.then(|| roots.hold(&mut rt.host, failure.value)),
            predicate: failure.pred.map(|pred| roots.hold(&mut rt.host, pred.value())),
        }))
    }

    /// The failure that a program sees when a registered function returns this.
    pub(super) fn into_failure(self, rt: &Runtime, roots: &Roots) -> Box<Failure> {
        let Details { kind, message, help, value, .. } = *self.0;
        // Another machine's `exit` must not end this one's run.
        let kind = if matches!(kind, FailureKind::Exit(_)) { FailureKind::Error } else { kind };
        let value = value.and_then(|value| roots.resolve(&rt.host, &value).ok());
        let mut failure = Failure::new(kind, message).about(value.unwrap_or(heap::Value::UNDEFINED));
        failure.help = help;
        failure
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "error[{}]: {}", self.kind().name(), self.message())
    }
}

/// In words too, since this is what `unwrap` and a `main` that returns the error show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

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
    fn of(heap: &Heap, span: Span) -> Location {
        let (line, column) = span.line_and_column(heap);
        Location { file: heap.get::<Source>(span.source).name.clone(), line, column }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}
