//! Reading on past what cannot be read.
//!
//! A text is cut into its top-level data. Where the reader fails, the damage is taken to end before the
//! next line that starts with `(`, as that is how nearly all top-level forms are written.

use std::borrow::Cow;
use std::ops::Range;

use crate::syntax::reader::{self, Cause, Datum, ReadError, Reader};

/// An unclosed bracket makes the reader go to the end of the text. After so many, it is stopped early.
const MOST_FULL_READS: usize = 16;
const MOST_REPAIRS: usize = 64;

/// A top-level datum, or a damaged stretch of the text.
pub struct Piece {
    pub range: Range<usize>,
    /// Its places count from the start of the whole text.
    pub error: Option<ReadError>,
}

pub fn pieces(text: &str) -> Vec<Piece> {
    let (mut pieces, mut offset, mut failures) = (Vec::new(), 0, 0);
    let mut horizon = text.len();
    while offset < text.len() {
        if offset >= horizon {
            horizon = next_form(text, offset);
        }
        let error = match next_datum(&text[..horizon], offset) {
            Ok(range) => {
                offset = range.as_ref().map_or(horizon, |range| range.end);
                pieces.extend(range.map(|range| Piece { range, error: None }));
                continue;
            }
            Err(error) => error,
        };
        // Blanks and comments may stand between `offset` and the form that is damaged.
        let mut end = offset;
        let error = loop {
            end = next_form(text, end);
            match next_datum(&text[..end], offset) {
                Err(nearer) if !is_in_comment(text, &nearer, &error) => break nearer,
                _ if end >= horizon => break error,
                Ok(_) => offset = end,
                Err(_) => end += text[end..].find("|#").unwrap_or(0),
            }
        };
        pieces.push(Piece { range: offset..end, error: Some(error) });
        (offset, failures) = (end, failures + 1);
        horizon = if failures < MOST_FULL_READS { text.len() } else { end };
    }
    pieces
}

/// The place of the top-level datum after `offset`, if there is one.
fn next_datum(text: &str, offset: usize) -> Result<Option<Range<usize>>, ReadError> {
    let mut last = None;
    Reader::new(text, offset as u32)?.read_one::<ReadError>(|piece| {
        if let reader::Piece::Datum(Datum { range, .. }) | reader::Piece::LongInteger(_, range) = piece {
            last = Some(range.start as usize..range.end as usize);
        }
        Ok(())
    })?;
    Ok(last)
}

/// Whether a read that was cut short failed only because the cut is inside a block comment.
fn is_in_comment(text: &str, nearer: &ReadError, full: &ReadError) -> bool {
    text[nearer.range.start as usize..].starts_with("#|") && nearer.range != full.range
}

/// Where the next line after `offset` that starts with `(` does, or else the end.
fn next_form(text: &str, offset: usize) -> usize {
    text[offset..].find("\n(").map_or(text.len(), |distance| offset + distance + 1)
}

impl Piece {
    /// Its text, with what is open closed and what is malformed blanked. No byte changes its place.
    pub fn mended<'text>(&self, text: &'text str) -> Cow<'text, str> {
        let mut mended = Cow::Borrowed(&text[self.range.clone()]);
        for _ in 0..self.error.as_ref().map_or(0, |_| MOST_REPAIRS) {
            let Err(error) = reader::check(&mended) else { break };
            let range = error.range.start as usize..error.range.end as usize;
            match (error.cause, &mended[range.clone()]) {
                (Cause::EndedEarly, "(") => mended += "\n)",
                (Cause::EndedEarly, "[") => mended += "\n]",
                (Cause::EndedEarly, "\"") => mended += " \"",
                (Cause::EndedEarly, "#|") => mended += " |#",
                _ => mended.to_mut().replace_range(range.clone(), &" ".repeat(range.len())),
            }
        }
        mended
    }
}

#[cfg(test)]
mod tests {
    use super::pieces;

    /// Each piece as it is mended, with a `!` before the damaged ones.
    fn cut(text: &str) -> Vec<String> {
        let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let mark = |is_damaged| if is_damaged { "!" } else { "" };
        pieces(text)
            .iter()
            .map(|it| format!("{}{}", mark(it.error.is_some()), words(&it.mended(text))))
            .collect()
    }

    #[test]
    fn damage_ends_at_the_next_form() {
        assert_eq!(cut("(a)\n\n(b [c\n d\n(e\n(f))"), ["(a)", "!(b [c d ] )", "(e (f))"]);
        assert_eq!(cut("(a))\n(b \"c)\n(d #x)\n(e)"), ["(a)", "!", "!(b \"c) \" )", "!(d )", "(e)"]);
        assert_eq!(cut("#|\n(a\n|#\n(b\n(c)"), ["!(b )", "(c)"]);
    }

    #[test]
    fn much_damage_is_still_cut_form_by_form() {
        assert_eq!(cut(&"(a\n(b)\n".repeat(40)), ["!(a )", "(b)"].repeat(40));
    }
}
