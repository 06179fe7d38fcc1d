//! Going through a long text a piece at a time, so that the time limit or Ctrl-C can stop the work.
//! The caller pays the steps.

use crate::model::{Fallible, Meter};

/// The slowest work on this much takes a few milliseconds.
const PIECE_BYTES: usize = 1 << 16;

/// The end of the scalar that holds the byte before `offset`, or else of the text.
#[inline]
fn boundary(text: &str, offset: usize) -> usize {
    (offset..text.len()).find(|&end| text.is_char_boundary(end)).unwrap_or(text.len())
}

/// Each piece, with its offset.
#[inline]
pub fn pieces<'a>(meter: &Meter, text: &'a str) -> impl Iterator<Item = Fallible<(usize, &'a str)>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let end = boundary(text, start + PIECE_BYTES);
        let piece = (start, &text[std::mem::replace(&mut start, end)..end]);
        let go_on = if piece.0 > 0 { meter.charge(0) } else { Ok(()) };
        (!piece.1.is_empty()).then(|| go_on.map(|()| piece))
    })
}

#[inline]
pub fn append(meter: &Meter, to: &mut String, text: &str) -> Fallible<()> {
    to.reserve(text.len());
    pieces(meter, text).try_for_each(|piece| piece.map(|(_, piece)| to.push_str(piece)))
}

/// The offset of the first scalar that `find` finds in any piece, or else the text's length.
#[inline]
pub fn scan(meter: &Meter, text: &str, find: impl Fn(&str) -> Option<usize>) -> Fallible<usize> {
    for piece in pieces(meter, text) {
        let (start, piece) = piece?;
        if let Some(offset) = find(piece) {
            return Ok(start + offset);
        }
    }
    Ok(text.len())
}

/// `text` without the scalars at its end for which `is_trimmed` is true.
pub fn trim_end<'a>(
    meter: &Meter,
    mut text: &'a str,
    is_trimmed: impl Fn(char) -> bool,
) -> Fallible<&'a str> {
    loop {
        let start = boundary(text, text.len().saturating_sub(PIECE_BYTES));
        text = &text[..start + text[start..].trim_end_matches(&is_trimmed).len()];
        if start == 0 || text.len() > start {
            return Ok(text);
        }
        meter.charge(0)?;
    }
}

/// The offset of the first `part` in `text`.
#[inline]
pub fn find(meter: &Meter, text: &str, part: &str) -> Fallible<Option<usize>> {
    let mut start = 0;
    loop {
        // Windows overlap by the length of `part`, and move on by no less, so the time is linear.
        let next = boundary(text, start + PIECE_BYTES.max(part.len()));
        let end = boundary(text, next + part.len());
        let found = match *part.as_bytes() {
            [byte] => text[start..end].find(char::from(byte)),
            _ => text[start..end].find(part),
        };
        if found.is_some() || end == text.len() {
            return Ok(found.map(|offset| start + offset));
        }
        meter.charge(0)?;
        start = next;
    }
}
