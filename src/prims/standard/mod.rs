//! The parts of the standard modules that are written in Rust. See `machine/standard`.

pub mod advice;
pub mod csv;
pub mod forms;
pub mod json;
pub mod random;
#[cfg(feature = "regex")]
pub mod regex;

use super::text::pieces::{append, pieces, scan};
use crate::heap::{Tag, Value};
use crate::model::{Failure, FailureKind, Fallible, Span, line_and_column};
use crate::syntax::Runtime;

/// A failure quotes no longer text than this, since a source is indexed all at once.
const LONGEST_QUOTED: usize = 4 << 20;

/// The `syntax` failure for a flaw at a byte of a text in some `format`. It points into that text.
#[cold]
fn flaw(rt: &mut Runtime, format: &str, text: &str, offset: usize, problem: &str) -> Box<Failure> {
    let (mut line, mut column) = (1, 1);
    for piece in pieces(&rt.meter, &text[..offset]) {
        let (start, piece) = match piece {
            Ok(piece) => piece,
            Err(limit) => return limit,
        };
        let ends_a_crlf = text[..start].ends_with('\r') && piece.starts_with('\n');
        (line, column) = match line_and_column(&piece[usize::from(ends_a_crlf)..]) {
            (1, further) => (line, column + further - 1),
            (lines, column) => (line + lines - 1, column),
        };
    }
    let failure =
        Failure::new(FailureKind::Syntax, format!("bad {format} at line {line}, column {column}: {problem}"));
    let name = format!("<{}>", format.to_lowercase());
    let Some(Ok(source)) =
        (text.len() <= LONGEST_QUOTED).then(|| rt.new_source(&name, text.as_bytes(), false))
    else {
        return failure;
    };
    // A source has one byte for each line end.
    let start = offset - text[..offset].matches("\r\n").count();
    let end = start + text[offset..].chars().next().map_or(0, char::len_utf8);
    failure.at(Span { source, start: start as u32, end: end as u32 })
}

/// A copy of a string's text to read from while the heap grows, without any byte-order mark.
fn text_to_read(rt: &Runtime, string: Value) -> Fallible<String> {
    let text = rt.heap.text(string);
    rt.afford_text(text.len())?;
    rt.meter.charge(text.len() / super::text::SCALARS_PER_STEP)?;
    let (mut copy, start) =
        (String::new(), scan(&rt.meter, text, |piece| piece.find(|it| it != '\u{FEFF}'))?);
    append(&rt.meter, &mut copy, &text[start..])?;
    Ok(copy)
}

/// A record that prints as its name and labels. Any further fields are hidden.
fn labelled_record(rt: &mut Runtime, labels: &[&str], fields: &[Value]) -> Value {
    let labels: Vec<Value> = labels.iter().map(|label| rt.heap.intern(label)).collect();
    let shape = rt.heap.list(&labels);
    rt.heap.new_block(Tag::RECORD, 0, &[&[shape], fields].concat())
}

/// The failure for a record that `maker` did not make.
#[cold]
fn not_made_by(rt: &Runtime, maker: &str, record: Value) -> Box<Failure> {
    let text = format!("{} was not made by `{maker}`", rt.brief(record, 60));
    Failure::new(FailureKind::Predicate, text).about(record)
}
