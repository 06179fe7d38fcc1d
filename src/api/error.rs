//! A failure as a host sees it: in words, and independent of the heap.

use std::fmt;

use super::port::Port;
use super::value::Roots;
use super::{Path, Value};
use crate::heap;
use crate::machine::Outcome;
use crate::model::{Blame, Failure, FailureKind, Fallible};
use crate::report::{Caller, Label, Location, Report};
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
    report: Report,
    blame: Option<Blame>,
    value: Option<Value>,
    predicate: Option<Value>,
    path: Path,
    /// The failure itself, if a callback raised it, so that it can go on unchanged.
    caught: Option<Value>,
}

impl Error {
    /// An error for a registered function to return. Programs see a failure of the kind `error`.
    pub fn new(message: impl fmt::Display) -> Error {
        Error(Box::new(Details {
            kind: FailureKind::Error,
            report: Report::plain(Some(FailureKind::Error.name()), message.to_string()),
            blame: None,
            value: None,
            predicate: None,
            path: Path::default(),
            caught: None,
        }))
    }

    /// What went wrong.
    pub fn kind(&self) -> FailureKind {
        self.0.kind
    }

    /// What `failure-message` gives. The wording may change between releases.
    pub fn message(&self) -> &str {
        &self.0.report.message
    }

    /// Advice on how to mend it, if there is any.
    pub fn help(&self) -> Option<&str> {
        self.0.report.help.as_deref()
    }

    /// The call or form that failed; for a result, the callee's definition.
    pub fn location(&self) -> Option<&Location> {
        self.0.report.primary().map(Label::start)
    }

    /// The stretches of source that bear on it. The one with no text is the place that failed.
    pub fn labels(&self) -> &[Label] {
        &self.0.report.labels
    }

    /// What else is known, such as the path to the bad part of a value.
    pub fn notes(&self) -> &[String] {
        &self.0.report.notes
    }

    /// The innermost few calls that led to it, innermost first. Tail calls leave no trace.
    pub fn trace(&self) -> &[Caller] {
        &self.0.report.trace
    }

    /// All of these drawn as the command line does, with no colour and no final line end.
    #[cfg(feature = "report")]
    pub fn report(&self) -> String {
        self.0.report.draw(false)
    }

    /// The same, in a terminal's colours.
    #[cfg(feature = "report")]
    pub fn coloured_report(&self) -> String {
        self.0.report.draw(true)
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

    /// For a value that could not be converted, the way to the part at fault.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub(super) fn from_failure(rt: &mut Runtime, roots: &Roots, failure: &Failure) -> Error {
        let has_value = failure.pred.is_some() || failure.value != heap::Value::UNDEFINED;
        Error(Box::new(Details {
            kind: failure.kind,
            report: Report::of(rt, failure),
            blame: failure.blame,
            value: has_value.then(|| roots.hold(&mut rt.host, failure.value)),
            predicate: failure.pred.map(|pred| roots.hold(&mut rt.host, pred.value())),
            path: Path::default(),
            caught: None,
        }))
    }

    /// The error for a failure that is a value.
    pub(super) fn caught(port: &mut Port<'_>, failure: heap::Value) -> Error {
        let copy = port.rt.heap.get::<Failure>(failure).clone();
        let mut error = port.error(&copy);
        error.0.caught = Some(port.hold(failure));
        error
    }

    pub(super) fn at(mut self, path: Path) -> Error {
        if !path.steps().is_empty() {
            self.0.report.notes.push(format!("the part at fault is {path}"));
        }
        self.0.path = path;
        self
    }

    /// What a program sees when a registered function returns this.
    pub(super) fn into_outcome(self, rt: &Runtime, roots: &Roots) -> Fallible<Outcome> {
        let Details { kind, report: Report { message, help, .. }, value, path, caught, .. } = *self.0;
        if let Some(failure) = caught.and_then(|caught| roots.resolve(&rt.host, &caught).ok()) {
            return Ok(Outcome::Raise(failure));
        }
        // Another machine's `exit` must not end this one's run.
        let kind = if matches!(kind, FailureKind::Exit(_)) { FailureKind::Error } else { kind };
        let value = value.and_then(|value| roots.resolve(&rt.host, &value).ok());
        let mut failure = Failure::new(kind, message).about(value.unwrap_or(heap::Value::UNDEFINED));
        failure.help = help;
        path.add_to(&mut failure);
        Err(failure)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "error[{}]: {}", self.kind().name(), self.message())?;
        if self.path().steps().is_empty() { Ok(()) } else { write!(f, ", at {}", self.path()) }
    }
}

/// In words too, since this is what `unwrap` and a `main` that returns the error show.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}
