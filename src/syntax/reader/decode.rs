//! Bytes to text. A file reads alike however it was saved, as long as it says how that was:
//! UTF-8 with or without a byte-order mark, or UTF-16 with one. Nothing is guessed.

use super::{DecodeError, ReadError, check_length};

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// The text of a source file, without its byte-order mark and with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let (text, flaw) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => unsupported(bytes, "the source is UTF-32"),
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0, _, ..] | [_, 0, ..] => {
            unsupported(bytes, "the source is binary data, or UTF-16 without a byte-order mark")
        }
        _ => utf8(bytes),
    };
    check_length(text.len()).map_err(|error| DecodeError { error: error.into(), text: String::new() })?;
    let Some(Flaw { message, offset }) = flaw else { return Ok(unify_line_ends(text)) };
    let start = unify_line_ends(text[..offset].to_owned()).len();
    let text = unify_line_ends(text);
    let end = start + text[start..].chars().next().map_or(0, char::len_utf8);
    let error = ReadError::malformed(message, start as u32..end as u32).with_help(SAVE_AS_UTF8);
    Err(DecodeError { error: error.into(), text })
}

/// The bytes themselves, if they are what [`decode`] would give.
pub fn as_it_stands(bytes: &[u8]) -> Option<&str> {
    check_length(bytes.len()).ok()?;
    let needs_decoding =
        matches!(bytes, [0xEF, 0xBB, 0xBF, ..] | [0, _, ..] | [_, 0, ..]) || bytes.contains(&b'\r');
    str::from_utf8(bytes).ok().filter(|_| !needs_decoding)
}

/// The first thing that could not be decoded, and where its replacement stands in the text.
struct Flaw {
    message: String,
    offset: usize,
}

fn utf8(bytes: &[u8]) -> (String, Option<Flaw>) {
    match str::from_utf8(bytes) {
        Ok(text) => (text.to_owned(), None),
        Err(error) => {
            let offset = error.valid_up_to();
            let message = format!("the source is not UTF-8: byte 0x{:02X} is out of place", bytes[offset]);
            (String::from_utf8_lossy(bytes).into_owned(), Some(Flaw { message, offset }))
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, Option<Flaw>) {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|decoded| decoded.map_err(|_| "half of a surrogate pair stands alone"))
        .chain(odd_byte.iter().map(|_| Err("it ends in the middle of a character")));
    let mut text = String::with_capacity(pairs.len());
    let mut flaw = None;
    for character in characters {
        if let (Err(why), None) = (character, &flaw) {
            let message = format!("the source is marked as UTF-16, but {why}");
            flaw = Some(Flaw { message, offset: text.len() });
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, flaw)
}

/// Without its zero bytes, a wide encoding of a program is legible enough for a report.
fn unsupported(bytes: &[u8], message: &str) -> (String, Option<Flaw>) {
    let legible = bytes.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    (legible.copied().map(char::from).collect(), Some(Flaw { message: message.to_owned(), offset: 0 }))
}

fn unify_line_ends(text: String) -> String {
    let (mut bytes, mut previous) = (text.into_bytes(), 0);
    bytes.retain_mut(|byte| {
        let ends_pair = (std::mem::replace(&mut previous, *byte), *byte) == (b'\r', b'\n');
        *byte = if *byte == b'\r' { b'\n' } else { *byte };
        !ends_pair
    });
    String::from_utf8(bytes).expect("only ASCII was changed")
}
