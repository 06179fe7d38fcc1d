//! The protocol's ways of naming places: URIs for files, and lines and UTF-16 columns for offsets.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

/// A text with `\n` line ends, and where each line starts.
pub struct Lines<'text> {
    text: &'text str,
    starts: Vec<usize>,
}

impl<'text> Lines<'text> {
    pub fn of(text: &'text str) -> Lines<'text> {
        Lines {
            text,
            starts: [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect(),
        }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: &Json) -> Option<usize> {
        let (line, column) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(&start) = usize::try_from(line).ok().and_then(|line| self.starts.get(line)) else {
            return Some(self.text.len());
        };
        let mut units = 0;
        let is_there = |scalar: char| {
            units += scalar.len_utf16() as u64;
            scalar == '\n' || units > column
        };
        Some(self.text[start..].find(is_there).map_or(self.text.len(), |distance| start + distance))
    }

    pub fn range(&self, range: Range<usize>) -> Json {
        json!({ "start": self.position(range.start), "end": self.position(range.end) })
    }

    fn position(&self, offset: usize) -> Json {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = self.text.get(self.starts[line]..offset).unwrap_or_default();
        let column = if before.is_ascii() { before.len() } else { before.encode_utf16().count() };
        json!({ "line": line, "character": column })
    }
}

/// The text as the reader would have it, with each character still at its line and column.
pub fn normalised(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{FEFF}', " ")
}

/// The file that a URI names, if it names one.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file://")?;
    let mut parts = rest.strip_prefix("localhost").unwrap_or(rest).split('%');
    let mut bytes = Vec::from(parts.next()?);
    for part in parts {
        bytes.push(u8::from_str_radix(part.get(..2)?, 16).ok()?);
        bytes.extend(part[2..].bytes());
    }
    let path = String::from_utf8(bytes).ok()?;
    Some(path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into())
}

pub fn uri_of(path: &Path) -> String {
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let encoded = path.trim_start_matches('/').bytes().map(|byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    });
    format!("file:///{}", encoded.collect::<String>())
}
