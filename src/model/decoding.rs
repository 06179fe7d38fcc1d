//! Bytes of data to text. A byte-order mark is believed and dropped, and nothing is guessed.

use super::{Failure, FailureKind, Fallible};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16 { is_big_endian: bool },
    Latin1,
    Windows1252,
}

/// What Windows-1252 has at 0x80 to 0x9F. Elsewhere it is Latin-1.
const WINDOWS_EXTRAS: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8D}', 'Ž', '\u{8F}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9D}', 'ž', 'Ÿ',
];

const OTHER_ENCODINGS: &str = "save it as UTF-8, or name its encoding, as in (read-file path 'windows-1252) or (read-file path 'latin-1)";

impl Encoding {
    pub fn named(name: &str) -> Option<Encoding> {
        match name {
            "utf-8" => Some(Encoding::Utf8),
            "latin-1" => Some(Encoding::Latin1),
            "windows-1252" => Some(Encoding::Windows1252),
            _ => None,
        }
    }

    /// The encoding that a byte-order mark at the start declares, and the mark's length.
    pub fn marked(bytes: &[u8]) -> Option<(Encoding, usize)> {
        match bytes {
            [0xEF, 0xBB, 0xBF, ..] => Some((Encoding::Utf8, 3)),
            [0xFF, 0xFE, ..] => Some((Encoding::Utf16 { is_big_endian: false }, 2)),
            [0xFE, 0xFF, ..] => Some((Encoding::Utf16 { is_big_endian: true }, 2)),
            _ => None,
        }
    }

    /// The most bytes that the text of so many bytes can take.
    pub fn most_text(self, bytes: usize) -> usize {
        match self {
            Encoding::Utf8 => bytes,
            Encoding::Utf16 { .. } | Encoding::Latin1 => 2 * bytes,
            Encoding::Windows1252 => 3 * bytes,
        }
    }

    /// `bytes` were read from `origin`, where they start on this line.
    pub fn decode(self, bytes: Vec<u8>, origin: &str, first_line: usize) -> Fallible<String> {
        let failure = |problem: String, before: &str| {
            let line = first_line + line_and_column(before).0 - 1;
            Failure::new(FailureKind::Io, format!("cannot read {origin}: {problem}, on line {line}"))
        };
        match self {
            Encoding::Utf8 => String::from_utf8(bytes).map_err(|error| {
                let offset = error.utf8_error().valid_up_to();
                let before = String::from_utf8_lossy(&error.as_bytes()[..offset]);
                failure(format!("it is not UTF-8 at byte {offset}"), &before).with_help(OTHER_ENCODINGS)
            }),
            Encoding::Utf16 { is_big_endian } => {
                let (units, odd_byte) = bytes.as_chunks();
                let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
                let mut text = String::with_capacity(units.len());
                let broken = |why, text: &str| failure(format!("it is marked as UTF-16, but {why}"), text);
                for scalar in char::decode_utf16(units.iter().copied().map(unit)) {
                    text.push(scalar.map_err(|_| broken("half of a surrogate pair stands alone", &text))?);
                }
                if !odd_byte.is_empty() {
                    return Err(broken("it ends in the middle of a character", &text));
                }
                Ok(text)
            }
            Encoding::Latin1 => Ok(bytes.into_iter().map(char::from).collect()),
            Encoding::Windows1252 => {
                let extra = |byte: u8| WINDOWS_EXTRAS.get(usize::from(byte.wrapping_sub(0x80))).copied();
                Ok(bytes.into_iter().map(|byte| extra(byte).unwrap_or(byte.into())).collect())
            }
        }
    }
}

/// The place just after `before`, counted from 1. A line ends at LF, CRLF or CR.
pub fn line_and_column(before: &str) -> (usize, usize) {
    let ends = before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
    let line = &before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    (ends + 1, line.chars().count() + 1)
}
