//! Tokens to data. An explicit stack holds what has been opened and not yet finished.

use std::ops::Range;

use super::tokens::{Token, Tokens};
use super::{Cause, Datum, MAX_DEPTH, ReadError, Shape, check_length};

/// Room for a typical definition, so that its table seldom has to grow.
const USUAL_DATA: usize = 64;

/// All the data of `text`, in postfix order: see [`Datum`].
pub fn read(text: &str) -> Result<Vec<Datum<'_>>, ReadError> {
    let mut reader = Reader::new(text, 0)?;
    while reader.read_one()? {}
    Ok(reader.data)
}

/// The table of just one top-level datum, or an empty one. `offset` is 0, or where the last one ended.
pub fn read_next(text: &str, offset: u32) -> Result<Vec<Datum<'_>>, ReadError> {
    let mut reader = Reader::new(text, offset)?;
    reader.read_one().map(|_| reader.data)
}

/// Fails as [`read`] would, and keeps nothing.
pub fn check(text: &str) -> Result<(), ReadError> {
    let mut reader = Reader::new(text, 0)?;
    while reader.read_one()? {
        reader.data.clear();
    }
    Ok(())
}

struct Reader<'text> {
    text: &'text str,
    tokens: Tokens<'text>,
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
    fn new(text: &'text str, offset: u32) -> Result<Self, ReadError> {
        check_length(text.len())?;
        let (tokens, data) = (Tokens::new(text, offset), Vec::with_capacity(USUAL_DATA));
        Ok(Reader { text, tokens, data, unfinished: Vec::new(), depth: 0 })
    }

    /// Adds the next top-level datum to the table, and says whether there was one.
    fn read_one(&mut self) -> Result<bool, ReadError> {
        let before = self.data.len();
        while let Some((token, range)) = self.tokens.next()? {
            match token {
                Token::Atom(shape) => self.add(Datum { shape, range }),
                Token::Open(closer) => self.descend(Awaits::Closer { closer, length: 0 }, range)?,
                Token::Close(closer) => self.close(closer, range)?,
                Token::Abbreviation(name) => {
                    self.data.push(Datum { shape: Shape::Symbol(name), range: range.clone() });
                    self.descend(Awaits::Quoted, range)?;
                }
                Token::DatumComment => {
                    let awaits = Awaits::Discarded { keep: self.data.len() };
                    self.unfinished.push(Unfinished { awaits, opener: range });
                }
            }
            if self.unfinished.is_empty() && self.data.len() > before {
                return Ok(true);
            }
        }
        match self.unfinished.last() {
            Some(innermost) => Err(self.never_finished(innermost, Cause::EndedEarly)),
            None => Ok(false),
        }
    }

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
