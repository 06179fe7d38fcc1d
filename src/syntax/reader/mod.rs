//! The reader: bytes to text, and text to data that know their place in it.
//!
//! Data come out one at a time in postfix order, so that neither reading, converting nor
//! dropping them recurses. The reader uses nothing else in the crate, which lets the reference
//! evaluator and the fuzzer share it.

mod decode;
mod nesting;
mod number;
mod tokens;

use std::borrow::Cow;
use std::ops::Range;

pub use decode::{as_it_stands, decode};
pub use nesting::{Piece, Reader, check, read};
pub use number::{Number, is_long_integer, parse_number};

/// How deep lists and quotations may nest in source text.
pub const MAX_DEPTH: usize = 10_000;

/// One entry of the table that [`read`] gives. To build values from the table, keep a stack: an
/// atom pushes itself, and a list first pops its elements. What remains is the top-level data.
#[derive(Clone, Debug, PartialEq)]
pub struct Datum<'text> {
    pub shape: Shape<'text>,
    /// Its bytes in the text, brackets included.
    pub range: Range<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape<'text> {
    Boolean(bool),
    Number(Number),
    String(Cow<'text, str>),
    Symbol(&'text str),
    /// A symbol that is written as `#"a b"`.
    QuotedSymbol(Cow<'text, str>),
    /// A list of this many of the data just before it. `'x` is the list `(quote x)`.
    List(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// A `syntax` failure.
    Malformed,
    /// A `syntax` failure that more input could mend.
    EndedEarly,
    /// A `limit` failure.
    Limit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub cause: Cause,
    pub message: String,
    /// The bytes of the text to point at.
    pub range: Range<u32>,
    /// A second place that explains the first, with its label.
    pub related: Option<(Range<u32>, &'static str)>,
    pub help: Option<&'static str>,
}

/// Why bytes are no source text, with as much of the text as can be shown in a report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// Its range is in `text`.
    pub error: Box<ReadError>,
    pub text: String,
}

impl ReadError {
    fn new(cause: Cause, message: impl Into<String>, range: Range<u32>) -> ReadError {
        ReadError { cause, message: message.into(), range, related: None, help: None }
    }

    fn malformed(message: impl Into<String>, range: Range<u32>) -> ReadError {
        ReadError::new(Cause::Malformed, message, range)
    }

    fn with_help(self, help: &'static str) -> ReadError {
        ReadError { help: Some(help), ..self }
    }

    fn with_related(self, range: Range<u32>, label: &'static str) -> ReadError {
        ReadError { related: Some((range, label)), ..self }
    }
}

/// Offsets are kept in 32 bits, which bounds the length of a text.
fn check_length(length: usize) -> Result<(), ReadError> {
    match u32::try_from(length) {
        Ok(_) => Ok(()),
        Err(_) => Err(ReadError::new(Cause::Limit, "the source text is 4 GiB or longer", 0..0)),
    }
}
