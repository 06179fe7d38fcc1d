//! Makes heap values of what the reader gives, and failures of its errors.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Runtime;
use super::reader::{self, Cause, Datum, DecodeError, Number, ReadError, Shape};
use crate::heap::{Tag, Value};
use crate::model::{Failure, FailureKind, Fallible, Message, Source, Span};

/// A pair with its span, and the reader's entry while that lasts.
const BYTES_PER_DATUM: usize = 3 * size_of::<Value>() + size_of::<(Value, Span)>() + size_of::<Datum>();
const BYTES_PER_STEP: usize = 16;
/// Room for the elements of the lists that are open at once in a typical definition.
const USUAL_PENDING: usize = 16;

impl Runtime {
    /// Decodes `bytes` into a new `Source` object.
    pub fn new_source(&mut self, name: &str, bytes: &[u8], is_built_in: bool) -> Fallible<Value> {
        self.reserve(bytes.len())?;
        let (text, error) = match reader::decode(bytes) {
            Ok(text) => (text, None),
            Err(DecodeError { error, text }) => (text, Some(error)),
        };
        let source = Source { name: name.to_owned(), text: text.into(), is_built_in };
        let source = self.heap.manage(Tag::INTERNAL, source);
        error.map_or(Ok(source), |error| Err(self.read_failure(*error, source)))
    }

    /// All the data of a source, each with its span. The spans of their parts are remembered.
    pub fn read_source(&mut self, source: Value) -> Fallible<Vec<(Value, Span)>> {
        let text = self.text_to_read(source)?;
        let table = reader::read(&text).map_err(|error| self.read_failure(error, source))?;
        self.data_of(table, source)
    }

    /// Fails as `read_source` would, and makes no data.
    pub(super) fn check_source(&mut self, source: Value) -> Fallible<()> {
        reader::check(&self.text_to_read(source)?).map_err(|error| self.read_failure(error, source))
    }

    /// The top-level datum after the one that ends at `offset`.
    pub(super) fn read_next(&mut self, source: Value, offset: u32) -> Fallible<Option<(Value, Span)>> {
        let text = self.heap.get::<Source>(source).text.clone();
        let table = reader::read_next(&text, offset).map_err(|error| self.read_failure(error, source))?;
        Ok(self.data_of(table, source)?.pop())
    }

    fn text_to_read(&mut self, source: Value) -> Fallible<Arc<str>> {
        let text = self.heap.get::<Source>(source).text.clone();
        self.meter.charge(text.len() / BYTES_PER_STEP).map(|()| text)
    }

    fn data_of(&mut self, table: Vec<Datum>, source: Value) -> Fallible<Vec<(Value, Span)>> {
        self.reserve(table.len() * BYTES_PER_DATUM)?;
        let mut data = Vec::with_capacity(USUAL_PENDING);
        for Datum { shape, range } in table {
            let span = span_in(source, range);
            let datum = match shape {
                Shape::Boolean(truth) => Value::boolean(truth),
                Shape::Number(Number::Small(n)) => self.heap.new_integer(n),
                Shape::Number(Number::Big(n)) => self.heap.new_big_integer(n),
                Shape::Number(Number::Float(x)) => self.heap.new_float(x),
                Shape::String(content) => self.heap.new_string(content),
                Shape::Symbol(name) => self.heap.intern(name),
                Shape::List(length) => {
                    let items = data.drain(data.len() - length..).map(|(item, span)| (item, Some(span)));
                    self.spanned_list(&items.collect::<SmallVec<[_; 8]>>(), Some(span))
                }
            };
            data.push((datum, span));
        }
        Ok(data)
    }

    fn read_failure(&mut self, error: ReadError, source: Value) -> Box<Failure> {
        let kind = if error.cause == Cause::Limit { FailureKind::Limit } else { FailureKind::Syntax };
        let message = match error.related {
            None => Message::Text(error.message),
            Some((range, label)) => {
                Message::Labelled { text: error.message, place: span_in(source, range), label: label.into() }
            }
        };
        let mut failure = Failure::saying(kind, message).at(span_in(source, error.range));
        failure.help = error.help.map(str::to_owned);
        failure
    }
}

fn span_in(source: Value, range: Range<u32>) -> Span {
    Span { source, start: range.start, end: range.end }
}
