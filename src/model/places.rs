//! Places: spans as values, which a front end puts on its code and reads off a failure.
//!
//! A place is an object that hides its span. Its text is kept as a string once that is asked for,
//! since a string knows where each of its scalars lies.

use std::ops::Range;

use super::objects::OBJECT_CLASS;
use super::{Core, Failure, FailureKind, Fallible, Source, Span};
use crate::heap::{Tag, Value};

const SOURCE: usize = OBJECT_CLASS + 1;
const START: usize = SOURCE + 1;
const END: usize = SOURCE + 2;
/// A string, or `#f`.
const TEXT: usize = SOURCE + 3;

impl Core {
    pub fn new_place(&mut self, span: Span) -> Value {
        let [start, end] = [span.start, span.end].map(|offset| Value::count(offset as usize));
        let class = self.heap.intern("place");
        self.new_object_holding(class, &[span.source, start, end, Value::FALSE])
    }

    /// The span of the whole of a source.
    pub fn all_of(&self, source: Value) -> Span {
        Span { source, start: 0, end: self.heap.get::<Source>(source).text.len() as u32 }
    }

    /// Fails unless `place` is one.
    pub fn span_of(&self, place: Value) -> Fallible<Span> {
        let fields = if place.has_tag(Tag::OBJECT) { self.heap.fields(place) } else { &[] };
        if fields.len() != TEXT + 1 || self.heap.try_get::<Source>(fields[SOURCE]).is_none() {
            let text = format!("{} is not a place", self.brief(place, 60));
            return Err(Failure::new(FailureKind::Range, text).about(place));
        }
        let offset = |field: usize| fields[field].as_fixnum().unwrap_or_default() as u32;
        Ok(Span { source: fields[SOURCE], start: offset(START), end: offset(END) })
    }

    pub fn place_text(&mut self, place: Value) -> Fallible<Value> {
        let span = self.span_of(place)?;
        if self.heap.field(place, TEXT) == Value::FALSE {
            self.afford_text((span.end - span.start) as usize)?;
            let whole = self.heap.get::<Source>(span.source).text.clone();
            let text = self.heap.new_string(&whole[span.start as usize..span.end as usize]);
            self.heap.set_field(place, TEXT, text);
        }
        Ok(self.heap.field(place, TEXT))
    }

    /// The place of these scalars of a place's text, which has them.
    pub fn place_within(&mut self, place: Value, scalars: Range<usize>) -> Fallible<Value> {
        let (span, text) = (self.span_of(place)?, self.place_text(place)?);
        let [start, end] =
            [scalars.start, scalars.end].map(|at| span.start + self.heap.offset(text, at) as u32);
        Ok(self.new_place(Span { start, end, ..span }))
    }
}
