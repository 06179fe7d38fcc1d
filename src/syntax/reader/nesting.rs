//! Tokens to data. An explicit stack holds what has been opened and not yet finished.

use std::ops::Range;

use super::tokens::{Token, Tokens};
use super::{Cause, Datum, MAX_DEPTH, ReadError, Shape, check_length, parse_number};

/// All the data of `text`, in postfix order: see [`Datum`].
pub fn read(text: &str) -> Result<Vec<Datum<'_>>, ReadError> {
    let (mut reader, mut table) = (Reader::new(text, 0)?, Vec::new());
    while reader.read_into(&mut table)? {}
    Ok(table)
}

/// Fails as [`read`] would, and keeps nothing.
pub fn check(text: &str) -> Result<(), ReadError> {
    let mut reader = Reader::new(text, 0)?;
    while reader.read_one::<ReadError>(|_| Ok(()))? {}
    Ok(())
}

/// What a [`Reader`] hands over.
pub enum Piece<'text> {
    Datum(Datum<'text>),
    /// A datum whose value is left for the taker to work out.
    LongInteger(&'text str, Range<u32>),
    /// Something has been opened or skipped. The taker may want to stop even so.
    Nothing,
}

/// Hands over each datum as it is found and keeps none, so its own memory is bounded by `MAX_DEPTH`.
pub struct Reader<'text> {
    text: &'text str,
    tokens: Tokens<'text>,
    unfinished: Vec<Unfinished>,
    /// How many of the unfinished are lists or quotations.
    depth: usize,
}

struct Unfinished {
    awaits: Awaits,
    opener: Range<u32>,
    /// It is a `#;`, or lies in the datum after one.
    is_discarded: bool,
}

#[derive(Clone, Copy)]
enum Awaits {
    Closer { closer: char, length: usize },
    Quoted,
    Discarded { count: usize },
}

impl<'text> Reader<'text> {
    /// `offset` is 0, or where a top-level datum ended.
    pub fn new(text: &'text str, offset: u32) -> Result<Self, ReadError> {
        check_length(text.len())?;
        Ok(Reader { text, tokens: Tokens::new(text, offset), unfinished: Vec::new(), depth: 0 })
    }

    /// Hands over the pieces of the next top-level datum, and says whether there was one.
    pub fn read_one<E: From<ReadError>>(
        &mut self,
        mut take: impl FnMut(Piece<'text>) -> Result<(), E>,
    ) -> Result<bool, E> {
        while let Some((token, range)) = self.tokens.next()? {
            let end = range.end;
            let (piece, is_whole) = match token {
                Token::Atom(shape) => (Piece::Datum(Datum { shape, range }), true),
                Token::LongInteger(numeral) => (Piece::LongInteger(numeral, range), true),
                Token::Close(closer) => (Piece::Datum(self.close(closer, range)?), true),
                Token::Open(closer) => {
                    self.descend(Awaits::Closer { closer, length: 0 }, range)?;
                    (Piece::Nothing, false)
                }
                Token::Abbreviation(name) => {
                    self.descend(Awaits::Quoted, range.clone())?;
                    (Piece::Datum(Datum { shape: Shape::Symbol(name), range }), false)
                }
                Token::DatumComment => {
                    self.discard_next(range);
                    (Piece::Nothing, false)
                }
            };
            take(if self.is_discarding() { Piece::Nothing } else { piece })?;
            if is_whole && self.finish(end, &mut take)? {
                return Ok(true);
            }
        }
        match self.unfinished.last() {
            Some(innermost) => Err(self.never_finished(innermost, Cause::EndedEarly).into()),
            None => Ok(false),
        }
    }

    /// The same, adding them to a table.
    pub fn read_into(&mut self, table: &mut Vec<Datum<'text>>) -> Result<bool, ReadError> {
        self.read_one(|piece| {
            table.extend(match piece {
                Piece::Datum(datum) => Some(datum),
                Piece::LongInteger(numeral, range) => {
                    parse_number(numeral).map(|number| Datum { shape: Shape::Number(number), range })
                }
                Piece::Nothing => None,
            });
            Ok(())
        })
    }

    fn is_discarding(&self) -> bool {
        self.unfinished.last().is_some_and(|innermost| innermost.is_discarded)
    }

    fn descend(&mut self, awaits: Awaits, opener: Range<u32>) -> Result<(), ReadError> {
        if self.depth == MAX_DEPTH {
            let message = format!("the source nests deeper than {MAX_DEPTH} levels");
            return Err(ReadError::new(Cause::Limit, message, opener));
        }
        self.depth += 1;
        self.unfinished.push(Unfinished { awaits, opener, is_discarded: self.is_discarding() });
        Ok(())
    }

    /// A very long run of `#;` shares one entry, and so one place in a report.
    fn discard_next(&mut self, opener: Range<u32>) {
        match self.unfinished.get_mut(MAX_DEPTH..) {
            Some([.., Unfinished { awaits: Awaits::Discarded { count }, .. }]) => *count += 1,
            _ => self.unfinished.push(Unfinished {
                awaits: Awaits::Discarded { count: 1 },
                opener,
                is_discarded: true,
            }),
        }
    }

    /// Finishes whatever was waiting for the datum that has ended, and says whether nothing else waits.
    fn finish<E>(
        &mut self,
        end: u32,
        take: &mut impl FnMut(Piece<'text>) -> Result<(), E>,
    ) -> Result<bool, E> {
        while let Some(innermost) = self.unfinished.last_mut() {
            match &mut innermost.awaits {
                Awaits::Closer { length, .. } => *length += 1,
                Awaits::Discarded { count: 1 } => drop(self.unfinished.pop()),
                Awaits::Discarded { count } => *count -= 1,
                Awaits::Quoted => {
                    if !innermost.is_discarded {
                        take(Piece::Datum(Datum {
                            shape: Shape::List(2),
                            range: innermost.opener.start..end,
                        }))?;
                    }
                    self.unfinished.pop();
                    self.depth -= 1;
                    continue;
                }
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn close(&mut self, found: char, range: Range<u32>) -> Result<Datum<'text>, ReadError> {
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
        Ok(Datum { shape: Shape::List(length), range: innermost.opener.start..range.end })
    }

    fn never_finished(&self, Unfinished { awaits, opener, .. }: &Unfinished, cause: Cause) -> ReadError {
        let written = &self.text[opener.start as usize..opener.end as usize];
        let message = match awaits {
            Awaits::Closer { .. } => format!("this `{written}` is never closed"),
            Awaits::Quoted | Awaits::Discarded { .. } => format!("no datum follows this `{written}`"),
        };
        ReadError::new(cause, message, opener.clone())
    }
}
