//! Tokens to data. An explicit stack holds what has been opened and not yet finished.

use std::ops::Range;

use super::tokens::{Token, Tokens};
use super::{Cause, Datum, MAX_DEPTH, ReadError, Shape, check_length};

/// All the data of `text`, in postfix order: see [`Datum`].
pub fn read(text: &str) -> Result<Vec<Datum<'_>>, ReadError> {
    check_length(text.len())?;
    let mut tokens = Tokens::new(text);
    let mut reader = Reader { text, data: Vec::new(), unfinished: Vec::new(), depth: 0 };
    while let Some((token, range)) = tokens.next()? {
        match token {
            Token::Atom(shape) => reader.add(Datum { shape, range }),
            Token::Open(closer) => reader.descend(Awaits::Closer { closer, length: 0 }, range)?,
            Token::Close(closer) => reader.close(closer, range)?,
            Token::Abbreviation(name) => {
                reader.data.push(Datum { shape: Shape::Symbol(name), range: range.clone() });
                reader.descend(Awaits::Quoted, range)?;
            }
            Token::DatumComment => {
                let awaits = Awaits::Discarded { keep: reader.data.len() };
                reader.unfinished.push(Unfinished { awaits, opener: range });
            }
        }
    }
    match reader.unfinished.last() {
        Some(innermost) => Err(reader.never_finished(innermost, Cause::EndedEarly)),
        None => Ok(reader.data),
    }
}

struct Reader<'text> {
    text: &'text str,
    data: Vec<Datum<'text>>,
    unfinished: Vec<Unfinished>,
    /// How many of the unfinished are lists or quotations.
    depth: usize,
}

struct Unfinished {
    awaits: Awaits,
    opener: Range<u32>,
}

#[derive(Clone, Copy)]
enum Awaits {
    Closer { closer: char, length: usize },
    Quoted,
    Discarded { keep: usize },
}

impl<'text> Reader<'text> {
    fn descend(&mut self, awaits: Awaits, opener: Range<u32>) -> Result<(), ReadError> {
        if self.depth == MAX_DEPTH {
            let message = format!("the source nests deeper than {MAX_DEPTH} levels");
            return Err(ReadError::new(Cause::Limit, message, opener));
        }
        self.depth += 1;
        self.unfinished.push(Unfinished { awaits, opener });
        Ok(())
    }

    /// Adds a whole datum, and finishes whatever was waiting for just one.
    fn add(&mut self, datum: Datum<'text>) {
        let end = datum.range.end;
        self.data.push(datum);
        while let Some(innermost) = self.unfinished.last_mut() {
            match &mut innermost.awaits {
                Awaits::Closer { length, .. } => return *length += 1,
                Awaits::Discarded { keep } => {
                    self.data.truncate(*keep);
                    self.unfinished.pop();
                    return;
                }
                Awaits::Quoted => {
                    self.data.push(Datum { shape: Shape::List(2), range: innermost.opener.start..end });
                    self.unfinished.pop();
                    self.depth -= 1;
                }
            }
        }
    }

    fn close(&mut self, found: char, range: Range<u32>) -> Result<(), ReadError> {
        let Some(innermost) = self.unfinished.pop() else {
            return Err(ReadError::malformed(format!("this `{found}` closes nothing"), range));
        };
        let Awaits::Closer { closer, length } = innermost.awaits else {
            return Err(self.never_finished(&innermost, Cause::Malformed));
        };
        if found != closer {
            let message = format!("expected `{closer}` to close this list, but found `{found}`");
            return Err(ReadError::malformed(message, range).with_related(innermost.opener, "opened here"));
        }
        self.depth -= 1;
        self.add(Datum { shape: Shape::List(length), range: innermost.opener.start..range.end });
        Ok(())
    }

    fn never_finished(&self, Unfinished { awaits, opener }: &Unfinished, cause: Cause) -> ReadError {
        let written = &self.text[opener.start as usize..opener.end as usize];
        let message = match awaits {
            Awaits::Closer { .. } => format!("this `{written}` is never closed"),
            Awaits::Quoted | Awaits::Discarded { .. } => format!("no datum follows this `{written}`"),
        };
        ReadError::new(cause, message, opener.clone())
    }
}
