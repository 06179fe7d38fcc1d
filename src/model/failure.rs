//! A failure: Rust's error type throughout the crate, and a value once a program catches it.
//!
//! Programs backtrack by failing, so a failure records only what went wrong. Its text is worked
//! out when someone reads it.

use super::{Pred, Span};
use crate::heap::{Managed, Tracer, Value};

pub type Fallible<T> = Result<T, Box<Failure>>;

/// What went wrong, as `failure-kind` tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FailureKind {
    /// A check failed.
    Predicate,
    /// A call had the wrong number of arguments.
    Arity,
    /// The operator of a call cannot be applied.
    Call,
    /// A variable has no value.
    Unbound,
    /// An argument of the right kind is out of range.
    Range,
    /// The program called `error`, `assert` or `fail`.
    Error,
    /// A generic function has no applicable method, or no single most specific one.
    Dispatch,
    /// A spent continuation was called.
    Continuation,
    /// Every thread waits.
    Deadlock,
    /// The source is malformed.
    Syntax,
    /// A file cannot be read or written.
    Io,
    /// A limit was reached, or the run was interrupted. No program can catch this.
    Limit,
    /// The program called `exit` with this status, or its output was closed. No program can catch this.
    Exit(u8),
}

impl FailureKind {
    /// The name that programs and reports use.
    pub fn name(self) -> &'static str {
        match self {
            FailureKind::Predicate => "predicate",
            FailureKind::Arity => "arity",
            FailureKind::Call => "call",
            FailureKind::Unbound => "unbound",
            FailureKind::Range => "range",
            FailureKind::Error => "error",
            FailureKind::Dispatch => "dispatch",
            FailureKind::Continuation => "continuation",
            FailureKind::Deadlock => "deadlock",
            FailureKind::Syntax => "syntax",
            FailureKind::Io => "io",
            FailureKind::Limit => "limit",
            FailureKind::Exit(_) => "exit",
        }
    }
}

/// Who is at fault for a failed check, as `failure-blame` tells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blame {
    /// An argument did not fit.
    Caller,
    /// A result did not fit.
    Callee,
    /// Some other value did not fit.
    Value,
}

impl Blame {
    /// The name that programs use.
    pub fn name(self) -> &'static str {
        match self {
            Blame::Caller => "caller",
            Blame::Callee => "callee",
            Blame::Value => "value",
        }
    }
}

/// What a check was checking.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    /// An argument of `callee` (a callable, or a loop's name), counted from 0; or all as a list.
    Argument { callee: Value, index: Option<usize> },
    /// The result of the function with this name: a symbol, or `*undefined*`.
    Result { name: Value },
    /// The value for the variable with this name; or, for `*undefined*`, all of a `let`'s as a list.
    Variable { name: Value },
    /// Any other value, described as in "the value for a cell".
    Value(&'static str),
}

impl Subject {
    pub fn blame(self) -> Blame {
        match self {
            Subject::Argument { .. } => Blame::Caller,
            Subject::Result { .. } => Blame::Callee,
            Subject::Variable { .. } | Subject::Value(_) => Blame::Value,
        }
    }

    pub fn trace(self, tracer: &mut Tracer) {
        if let Subject::Argument { callee: held, .. }
        | Subject::Result { name: held }
        | Subject::Variable { name: held } = self
        {
            tracer.value(held);
        }
    }
}

#[derive(Clone, Debug)]
pub enum Message {
    Text(String),
    /// The failure's value does not satisfy its predicate.
    Check(Subject),
    /// The variable with this name, a symbol, has no value.
    Unbound(Value),
    /// A text, with a label for another place that bears on it.
    Labelled {
        text: String,
        place: Span,
        label: String,
    },
    /// `callee` does not take so many arguments.
    WrongCount {
        callee: Value,
        given: usize,
    },
    /// The failure's value was called, and cannot be.
    NotCallable,
    /// The program gave the failure's value to `fail`.
    Raised,
    /// None of these methods applies to the arguments, which are the failure's value.
    NoMethod(Candidates),
    /// All of these apply, and none is the most specific.
    Tie(Candidates),
}

/// The methods that a failed dispatch chose among.
#[derive(Clone, Debug)]
pub struct Candidates {
    pub generic: Value,
    /// The method that called `next-method`.
    pub after: Option<Value>,
    /// How many there were, of which `methods` is the last few.
    pub total: usize,
    pub methods: Vec<Value>,
}

/// A call that was under way: where it stands, and the name of the function that holds it.
#[derive(Clone, Copy, Debug)]
pub struct TraceEntry {
    pub span: Span,
    pub function: Value,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: FailureKind,
    pub message: Message,
    pub value: Value,
    pub pred: Option<Pred>,
    pub blame: Option<Blame>,
    /// Left empty, it becomes the place of the call that failed.
    pub span: Option<Span>,
    /// Where the predicate was declared.
    pub declared: Option<Span>,
    pub help: Option<String>,
    /// The innermost few calls, filled in by the machine.
    pub trace: Vec<TraceEntry>,
    /// For one that is about to be caught, only where those calls lie in the code: the latest, and
    /// then those on K. That costs a program which backtracks by failing next to nothing.
    pub sites: [Option<std::num::NonZeroU32>; 14],
}

impl Failure {
    pub fn new(kind: FailureKind, text: impl Into<String>) -> Box<Failure> {
        Failure::saying(kind, Message::Text(text.into()))
    }

    pub fn saying(kind: FailureKind, message: Message) -> Box<Failure> {
        Box::new(Failure {
            kind,
            message,
            value: Value::UNDEFINED,
            pred: None,
            blame: None,
            span: None,
            declared: None,
            help: None,
            trace: Vec::new(),
            sites: Default::default(),
        })
    }

    /// A failed check. Returned as an error it is offered to no repairer; `Vm::enforce` does that.
    pub fn check(subject: Subject, pred: Pred, value: Value) -> Box<Failure> {
        let mut failure = Failure::saying(FailureKind::Predicate, Message::Check(subject));
        (failure.value, failure.pred, failure.blame) = (value, Some(pred), Some(subject.blame()));
        failure
    }

    pub fn wrong_count(callee: Value, given: usize) -> Box<Failure> {
        Failure::saying(FailureKind::Arity, Message::WrongCount { callee, given })
    }

    pub fn unbound(name: Value) -> Box<Failure> {
        Failure::saying(FailureKind::Unbound, Message::Unbound(name))
    }

    pub fn at(mut self: Box<Self>, span: impl Into<Option<Span>>) -> Box<Failure> {
        self.span = span.into();
        self
    }

    pub fn about(mut self: Box<Self>, value: Value) -> Box<Failure> {
        self.value = value;
        self
    }

    pub fn with_help(mut self: Box<Self>, help: impl Into<String>) -> Box<Failure> {
        self.help = Some(help.into());
        self
    }
}

impl Managed for Failure {
    fn trace(&self, tracer: &mut Tracer) {
        match &self.message {
            Message::Text(_) | Message::NotCallable | Message::Raised => {}
            Message::Check(subject) => subject.trace(tracer),
            Message::Unbound(name) => tracer.value(name),
            Message::Labelled { place, .. } => tracer.value(place.source),
            Message::WrongCount { callee, .. } => tracer.value(callee),
            Message::NoMethod(Candidates { generic, after, methods, .. })
            | Message::Tie(Candidates { generic, after, methods, .. }) => {
                tracer.values(methods.iter().chain(after).chain([generic]))
            }
        }
        self.sites.iter().flatten().for_each(|site| tracer.code(site.get()));
        tracer.value(self.value);
        tracer.values(self.pred);
        tracer.values(self.span.iter().chain(&self.declared).map(|span| span.source));
        tracer.values(self.trace.iter().flat_map(|entry| [entry.span.source, entry.function]));
    }

    fn owned_bytes(&self) -> usize {
        let text = if let Message::Text(text) = &self.message { text.len() } else { 0 };
        text + self.trace.capacity() * size_of::<TraceEntry>()
    }
}

/// The help for a failure that suggests that a body's first expression was taken for its predicate.
pub const BEGIN_HELP: &str = "of two or more expressions here, the first is the predicate; \
    to run them all with no predicate, wrap them in `begin`";
