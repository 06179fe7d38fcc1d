//! Programs as the evaluator walks them: data that know where they were written.

use std::fmt;
use std::rc::Rc;

use super::reader::{self, Number, Shape};
use super::value::{Data, Value};
use super::{Eval, Evaluator, FILE, open};

#[derive(Clone)]
pub struct Form {
    /// The datum itself. A literal is this one object, however often it is evaluated.
    pub datum: Value,
    /// The elements, if it is a list.
    pub parts: Rc<[Form]>,
    pub place: Place,
}

#[derive(Clone, Copy)]
pub struct Place {
    line: usize,
    column: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{FILE}:{}:{}", self.line, self.column)
    }
}

impl Form {
    pub fn symbol(&self) -> Option<&str> {
        if let Data::Symbol(name) = &self.datum.data { Some(name) } else { None }
    }

    pub fn name(&self) -> Eval<Rc<str>> {
        self.symbol().map_or_else(malformed, |name| Ok(name.into()))
    }

    pub fn list(&self) -> Eval<&[Form]> {
        if matches!(self.datum.data, Data::Empty | Data::Pair(_)) { Ok(&self.parts) } else { malformed() }
    }
}

pub fn malformed<T>() -> Eval<T> {
    open("a malformed form")
}

impl Evaluator {
    pub(super) fn parse(&mut self, text: &str) -> Eval<Vec<Form>> {
        let Ok(data) = reader::read(text) else { return malformed() };
        let line_starts: Vec<_> =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let mut forms: Vec<Form> = Vec::new();
        for reader::Datum { shape, range } in data {
            let mut parts = Vec::new();
            let datum = match shape {
                Shape::Boolean(truth) => truth.into(),
                Shape::Number(Number::Small(n)) => Value::plain(Data::Integer(n.into())),
                Shape::Number(Number::Big(n)) => n.into(),
                Shape::Number(Number::Float(x)) => x.into(),
                Shape::String(content) => self.store.object(Data::String(content.into())),
                Shape::Symbol(name) => Value::symbol(name),
                Shape::QuotedSymbol(name) => Value::symbol(&name),
                Shape::List(length) => {
                    parts = forms.split_off(forms.len() - length);
                    self.store.list(&parts.iter().map(|part| part.datum.clone()).collect::<Vec<_>>())
                }
            };
            let start = range.start as usize;
            let line = line_starts.partition_point(|&line_start| line_start <= start);
            let column = text[line_starts[line - 1]..start].chars().count() + 1;
            forms.push(Form { datum, parts: parts.into(), place: Place { line, column } });
        }
        Ok(forms)
    }
}
