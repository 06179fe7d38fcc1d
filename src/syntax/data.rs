//! Makes heap values of what the reader gives, and failures of its errors.

use std::ops::Range;
use std::sync::Arc;

use super::Runtime;
use super::reader::{self, Cause, Datum, DecodeError, Number, Piece, ReadError, Reader, Shape};
use super::spans::SPANNED_PAIR_BYTES;
use crate::heap::{Tag, Value};
use crate::model::{Failure, FailureKind, Fallible, Message, Source, Span, buffer_bytes};

const BYTES_PER_STEP: usize = 16;
/// Room for the elements of the lists that are open at once in a typical definition.
const USUAL_PENDING: usize = 16;

/// A source, and the first thing in it that could not be decoded.
pub struct Decoded(Source, Option<Box<ReadError>>);

/// Why reading has stopped short.
enum Halt {
    Text(ReadError),
    Limit(Box<Failure>),
}

impl From<ReadError> for Halt {
    fn from(error: ReadError) -> Halt {
        Halt::Text(error)
    }
}

impl Runtime {
    /// Decodes `bytes` into a new `Source` object.
    pub fn new_source(&mut self, name: &str, bytes: &[u8], is_built_in: bool) -> Fallible<Value> {
        self.keep_source(self.decode(name, bytes, is_built_in)?)
    }

    /// The first half of `new_source`, for bytes that lie on the heap.
    pub fn decode(&self, name: &str, bytes: &[u8], is_built_in: bool) -> Fallible<Decoded> {
        self.reserve(bytes.len())?;
        self.meter.charge(2 + bytes.len() / BYTES_PER_STEP)?;
        let (text, error): (Arc<str>, _) = match reader::as_it_stands(bytes) {
            Some(text) => (text.into(), None),
            None => match self.reserve(2 * bytes.len()).map(|()| reader::decode(bytes))? {
                Ok(text) => (text.into(), None),
                Err(DecodeError { error, text }) => (text.into(), Some(error)),
            },
        };
        Ok(Decoded(Source::new(name, text, is_built_in), error))
    }

    pub fn keep_source(&mut self, Decoded(source, error): Decoded) -> Fallible<Value> {
        let source = self.heap.manage(Tag::INTERNAL, source);
        error.map_or(Ok(source), |error| Err(self.read_failure(*error, source)))
    }

    /// All the data of a source, each with its span. The spans of their parts are remembered.
    pub fn read_source(&mut self, source: Value) -> Fallible<Vec<(Value, Span)>> {
        let mut data = Vec::new();
        self.read(source, 0, true, |rt, piece| rt.build(piece, source, &mut data)).map(|()| data)
    }

    /// Fails as `read_source` would, and makes no data.
    pub(super) fn check_source(&mut self, source: Value) -> Fallible<()> {
        self.read(source, 0, true, |rt, _| rt.meter.charge(0))
    }

    /// The top-level datum after the one that ends at `offset`.
    pub fn read_next(&mut self, source: Value, offset: u32) -> Fallible<Option<(Value, Span)>> {
        let mut data = Vec::with_capacity(USUAL_PENDING);
        self.read(source, offset, false, |rt, piece| rt.build(piece, source, &mut data)).map(|()| data.pop())
    }

    pub fn new_number(&mut self, number: Number) -> Value {
        match number {
            Number::Small(n) => self.heap.new_integer(n),
            Number::Big(n) => self.heap.new_big_integer(n),
            Number::Float(x) => self.heap.new_float(x),
        }
    }

    /// Gives `take` the pieces of one top-level datum, or of all.
    fn read(
        &mut self,
        source: Value,
        offset: u32,
        to_the_end: bool,
        mut take: impl FnMut(&mut Runtime, Piece) -> Fallible<()>,
    ) -> Fallible<()> {
        let text = self.heap.get::<Source>(source).text.clone();
        let outcome = Reader::new(&text, offset).map_err(Halt::Text).and_then(|mut reader| {
            while reader.read_one(|piece| take(self, piece).map_err(Halt::Limit))? && to_the_end {}
            Ok(())
        });
        outcome.map_err(|halt| match halt {
            Halt::Text(error) => self.read_failure(error, source),
            Halt::Limit(failure) => failure,
        })
    }

    /// Puts the value of a piece on the stack `data`, from which a list first takes its elements.
    fn build(&mut self, piece: Piece, source: Value, data: &mut Vec<(Value, Span)>) -> Fallible<()> {
        let Datum { shape, range } = match piece {
            Piece::Datum(datum) => datum,
            Piece::LongInteger(numeral, range) => {
                Datum { shape: Shape::Number(Number::Big(self.parse_integer(numeral)?)), range }
            }
            Piece::Nothing => return self.meter.charge(0),
        };
        let (span, pairs) =
            (span_in(source, range), if let Shape::List(length) = shape { length } else { 0 });
        self.meter.charge(1)?;
        self.reserve(buffer_bytes(data) + pairs * SPANNED_PAIR_BYTES)?;
        let datum = match shape {
            Shape::Boolean(truth) => Value::boolean(truth),
            Shape::Number(number) => self.new_number(number),
            Shape::String(content) => self.heap.new_string(content),
            Shape::Symbol(name) => self.heap.intern(name),
            Shape::QuotedSymbol(name) => self.heap.intern(&name),
            Shape::List(length) => data.drain(data.len() - length..).enumerate().rfold(
                Value::NIL,
                |rest, (index, (item, element))| {
                    self.spanned_pair(item, rest, Some(element), (index == 0).then_some(span))
                },
            ),
        };
        data.push((datum, span));
        Ok(())
    }

    pub fn read_failure(&self, error: ReadError, source: Value) -> Box<Failure> {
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
