//! Any type that serde knows, in the shape that its JSON would have.

mod de;
mod probe;
mod ser;

use std::fmt;

use serde::de::{DeserializeOwned, Expected, Unexpected};
use serde::ser::Serialize;

use super::convert::{Get, Put};
use super::path::Step;
use super::port::Port;
use super::shape::Shape;
use crate::heap;
use crate::model::{Failure, FailureKind, Fallible, Message};

/// The name of the symbol for `None` and `()`. `#f` would make `Some(false)` come back as `None`.
const NULL: &str = "null";

/// Converts a value by way of serde. It has the shape that `json->value` would give its JSON:
///
/// | Rust | DPVML |
/// |---|---|
/// | a struct | a dict whose keys are strings |
/// | a map | a dict, with keys of any kind |
/// | a sequence, a tuple, bytes | a list |
/// | `None`, `()` | the symbol `null` |
/// | a variant with no data | its name, as a string |
/// | any other variant | a dict of its name and its data |
///
/// Coming out, a symbol does for a string, a vector for a list and `*undefined*` for `null`. Serde
/// recurses, so data that nests more than 256 deep is a `range` error.
///
/// ```
/// use dpvm::{Machine, Serde, Value};
///
/// #[derive(serde::Serialize, serde::Deserialize, Debug)]
/// struct Line {
///     item: String,
///     quantity: u8,
/// }
///
/// let mut machine = Machine::new();
/// let double: Value = machine.eval(r#"(lambda (it) (dict-set it "quantity" (* 2 (dict-ref it "quantity"))))"#)?;
/// let Serde(line): Serde<Line> = machine.call(&double, (Serde(Line { item: "tea".into(), quantity: 100 }),))?;
/// assert_eq!(line.quantity, 200);
/// let error = machine.call::<Serde<Line>>(&double, (Serde(&line),)).unwrap_err();
/// assert_eq!(error.path().to_string(), "quantity");
/// # Ok::<(), dpvm::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Serde<T>(pub T);

impl<T: Serialize> Put for Serde<T> {
    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        ser::put(port, &self.0).map_err(|refusal| refusal.into_failure(port))
    }
}

impl<T: DeserializeOwned> Get for Serde<T> {
    const TAKES: Shape = Shape::Kinds(probe::kinds_taken::<T>);

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Serde<T>> {
        de::get(port, value).map(Serde).map_err(|refusal| refusal.into_failure(port))
    }
}

/// Serde's error: a failure, and the way to it, innermost step first. A type's own code may drop one
/// and carry on, so the path travels with it.
#[derive(Debug)]
struct Refusal(Box<(Box<Failure>, Vec<Step>)>);

impl Refusal {
    fn new(kind: FailureKind, text: impl fmt::Display) -> Refusal {
        // Serde quotes the offending string in full.
        Failure::new(kind, format!("{:.300}", text.to_string())).into()
    }

    fn at(mut self, step: Step) -> Refusal {
        self.0.1.push(step);
        self
    }

    /// Names the offending value, unless a part of it has been named.
    fn about(mut self, value: heap::Value) -> Refusal {
        if self.0.0.value == heap::Value::UNDEFINED && self.0.1.is_empty() {
            self.0.0.value = value;
        }
        self
    }

    fn into_failure(self, port: &mut Port<'_>) -> Box<Failure> {
        let (failure, path) = *self.0;
        port.failed_at = path;
        failure
    }
}

/// Runs a level of serde's recursion, which `depth` others are around.
#[inline]
fn descend<T>(depth: usize, level: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    const DEEPEST: usize = 256;
    const LEVELS_ON_ANY_STACK: usize = 8;
    match depth {
        ..LEVELS_ON_ANY_STACK => level(),
        DEEPEST.. => {
            Err(Refusal::new(FailureKind::Range, format_args!("this data nests more than {DEEPEST} deep")))
        }
        _ => crate::syntax::deeper(level),
    }
}

impl From<Box<Failure>> for Refusal {
    fn from(failure: Box<Failure>) -> Refusal {
        Refusal(Box::new((failure, Vec::new())))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.0.message {
            Message::Text(text) => f.write_str(text),
            _ => f.write_str(self.0.0.kind.name()),
        }
    }
}

impl std::error::Error for Refusal {}

impl serde::ser::Error for Refusal {
    fn custom<T: fmt::Display>(text: T) -> Refusal {
        Refusal::new(FailureKind::Error, text)
    }
}

impl serde::de::Error for Refusal {
    fn custom<T: fmt::Display>(text: T) -> Refusal {
        Refusal::new(FailureKind::Predicate, text)
    }

    fn invalid_type(found: Unexpected<'_>, wanted: &dyn Expected) -> Refusal {
        Refusal::new(FailureKind::Predicate, format_args!("the host expects {wanted}, but got {found}"))
    }

    fn invalid_value(found: Unexpected<'_>, wanted: &dyn Expected) -> Refusal {
        Refusal::new(FailureKind::Range, format_args!("the host expects {wanted}, but got {found}"))
    }

    fn missing_field(field: &'static str) -> Refusal {
        Refusal::new(
            FailureKind::Predicate,
            format_args!("the host expects a field `{field}`, but it is missing"),
        )
        .at(Step::Key(field.into()))
    }
}
