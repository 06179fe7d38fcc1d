//! Going through a long text a piece at a time, so that the time limit or Ctrl-C can stop the work.
//! The caller pays the steps.

use std::ops::Range;

use crate::heap::{LONGEST_SHORT, Value};
use crate::model::{BYTES_PER_STEP, Core, Fallible, Meter};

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
    // Many pieces that are each short can be as long as any.
    if to.len() / PIECE_BYTES != (to.len() + text.len()) / PIECE_BYTES {
        return append_in_pieces(meter, to, text);
    }
    to.push_str(text);
    Ok(())
}

fn append_in_pieces(meter: &Meter, to: &mut String, text: &str) -> Fallible<()> {
    meter.charge(0)?;
    to.reserve(text.len());
    pieces(meter, text).try_for_each(|piece| piece.map(|(_, piece)| to.push_str(piece)))
}

/// A new string of these bytes of another, which are whole scalars.
#[inline(always)]
pub fn slice(rt: &mut Core, string: Value, part: Range<usize>) -> Fallible<Value> {
    if part.len() <= LONGEST_SHORT {
        Ok(rt.heap.short_slice(string, part))
    } else {
        long_slice(rt, string, part)
    }
}

fn long_slice(rt: &mut Core, string: Value, part: Range<usize>) -> Fallible<Value> {
    let (mut copy, mut scalars) = (String::with_capacity(part.len()), 0);
    for piece in pieces(&rt.meter, &rt.heap.text(string)[part]) {
        let (_, piece) = piece?;
        copy += piece;
        scalars += piece.chars().count();
    }
    Ok(rt.heap.new_long_string(copy, scalars))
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
    match *part.as_bytes() {
        // Setting up a search costs more than a short text's bytes do.
        [byte] if text.len() <= 32 => return Ok(text.bytes().position(|other| other == byte)),
        _ if part.len() > PIECE_BYTES => return find_by_hash(meter, text.as_bytes(), part.as_bytes()),
        _ => {}
    }
    let mut start = 0;
    loop {
        // Windows overlap by the length of `part`, and move on by no less, so the time is linear.
        let next = boundary(text, start + PIECE_BYTES);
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

/// Karp and Rabin's search, which unlike the library's can stop while it reads a long `part`.
#[cold]
fn find_by_hash(meter: &Meter, text: &[u8], part: &[u8]) -> Fallible<Option<usize>> {
    const BASE: u64 = 0x9e37_79b9_7f4a_7c15;
    let roll = |hash: u64, byte: u8| hash.wrapping_mul(BASE).wrapping_add(byte.into());
    let (mut wanted, mut window, mut scale) = (0, 0, 1_u64);
    for (index, &byte) in text.iter().enumerate() {
        if index.is_multiple_of(PIECE_BYTES) {
            meter.charge(0)?;
        }
        window = roll(window, byte);
        match index.checked_sub(part.len()) {
            None => (wanted, scale) = (roll(wanted, part[index]), scale.wrapping_mul(BASE)),
            Some(leaving) => window = window.wrapping_sub(scale.wrapping_mul(text[leaving].into())),
        }
        if let Some(start) = (index + 1).checked_sub(part.len()).filter(|_| window == wanted) {
            // A text can be made to hash alike again and again, so each comparison is paid for.
            meter.charge(part.len() / BYTES_PER_STEP)?;
            if text[start..=index] == *part {
                return Ok(Some(start));
            }
        }
    }
    Ok(None)
}
