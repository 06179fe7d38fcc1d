//! The `csv` module, for the format of RFC 4180 and its common dialects.
//!
//! A quote that is never closed would swallow the rest of the file, so it is a failure here, where
//! most readers let it pass.

use std::borrow::Cow;

use super::{flaw, text_to_read};
use crate::heap::Value;
use crate::machine::{Body, Primitive};
use crate::model::{Effect, Failure, FailureKind, Fallible, ListBuilder, Meter};
use crate::prims::lists::belied_element;
use crate::prims::text::SCALARS_PER_STEP;
use crate::prims::text::pieces::{append, pieces, scan};
use crate::syntax::Runtime;

const WRITER: &str = "(-> (or-pred (list-pred (elt-pred (elt-pred <string>))) \
                      (list-pred (elt-pred (elt-pred <string>)) <string>)) <string>)";

/// On a tie the later wins, as it is the less likely to be part of a field.
const SEPARATORS: [char; 3] = [',', ';', '\t'];
/// How many rows are looked at to find the separator.
const ROWS_SAMPLED: usize = 100;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive {
        usage: "(%csv:csv->rows text [separator])",
        signature: "(-> (or-pred (list-pred <string>) (list-pred <string> <string>)) (elt-pred (elt-pred <string>)))",
        doc: "The rows of `text`, each a list of strings. Empty lines are skipped. With no `separator`, it is \
              found among comma, semicolon and tab. A misplaced quote is a `syntax` failure.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| read(rt, args[0], args.get(1).copied())),
    },
    Primitive {
        usage: "(%csv:rows->csv rows [separator])",
        signature: WRITER,
        doc: "Text that `csv->rows` reads as `rows`. The separator is a comma by default, and each row ends in LF.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| write(rt, args, false).map(|text| rt.heap.new_string(text))),
    },
    Primitive {
        usage: "(%csv:rows->sheet rows [separator])",
        signature: WRITER,
        doc: "The same, for a spreadsheet. A field that would be taken for a formula gets a `'` in front, and \
              text that is not all ASCII gets a byte-order mark.",
        effect: Effect::Pure,
        intrinsic: None,
        body: Body::Plain(|rt, args| {
            let mut text = write(rt, args, true)?;
            if !text.is_ascii() {
                text.insert(0, '\u{FEFF}');
            }
            Ok(rt.heap.new_string(text))
        }),
    },
];

fn separator_in(rt: &Runtime, string: Value) -> Fallible<char> {
    lone_separator(rt.heap.text(string)).ok_or_else(|| {
        let text = format!(
            "the separator {} is not one character, or is a quote or a line end",
            rt.brief(string, 40)
        );
        Failure::new(FailureKind::Range, text).about(string)
    })
}

fn lone_separator(text: &str) -> Option<char> {
    text.parse().ok().filter(|separator| !matches!(separator, '"' | '\n' | '\r'))
}

enum Stop {
    /// Where the text goes wrong, and how.
    Flaw(usize, &'static str),
    Limit(Box<Failure>),
}

impl From<Box<Failure>> for Stop {
    fn from(failure: Box<Failure>) -> Stop {
        Stop::Limit(failure)
    }
}

#[derive(Clone, Copy)]
struct Fields<'a> {
    text: &'a str,
    offset: usize,
    separator: char,
}

impl<'a> Fields<'a> {
    /// Skips empty lines, and tells whether a row follows.
    fn start_row(&mut self, meter: &Meter) -> Fallible<bool> {
        self.offset += scan(meter, &self.text[self.offset..], |it| it.find(|it| !matches!(it, '\n' | '\r')))?;
        Ok(self.offset < self.text.len())
    }

    /// The next field, and whether its row has more.
    fn next(&mut self, meter: &Meter) -> Result<(Cow<'a, str>, bool), Stop> {
        let (start, rest) = (self.offset, &self.text[self.offset..]);
        let field = if rest.starts_with('"') {
            self.quoted(meter)?
        } else {
            self.offset += scan(meter, rest, |piece| piece.find([self.separator, '\n', '\r']))?;
            Cow::Borrowed(&self.text[start..self.offset])
        };
        match self.text[self.offset..].chars().next() {
            None | Some('\n' | '\r') => Ok((field, false)),
            Some(next) if next == self.separator => {
                self.offset += next.len_utf8();
                Ok((field, true))
            }
            Some(_) if scan(meter, &field, |piece| piece.find(['\n', '\r']))? < field.len() => Err(
                Stop::Flaw(start, "this quote is not closed, or its field has a quote that is not doubled"),
            ),
            Some(_) => Err(Stop::Flaw(
                self.offset,
                "a field goes on after its closing quote; double a quote that is part of it",
            )),
        }
    }

    fn quoted(&mut self, meter: &Meter) -> Result<Cow<'a, str>, Stop> {
        let (start, mut field) = (self.offset, String::new());
        loop {
            let rest = &self.text[self.offset + 1..];
            let (run, after) = rest.split_at(scan(meter, rest, |piece| piece.find('"'))?);
            let after = after.strip_prefix('"').ok_or(Stop::Flaw(start, "this quote is never closed"))?;
            self.offset += run.len() + 2;
            let is_doubled = after.starts_with('"');
            if !is_doubled && field.is_empty() {
                return Ok(run.into());
            }
            append(meter, &mut field, run)?;
            if !is_doubled {
                return Ok(field.into());
            }
            meter.charge(0)?;
            field.push('"');
        }
    }

    /// How well the separator suits the first rows: whether it leaves no quoted field in pieces, and the
    /// most rows that it splits into one same count of fields.
    fn score(mut self, meter: &Meter) -> Fallible<(bool, usize)> {
        let (mut widths, mut width, mut is_clean) = (Vec::new(), 0, true);
        while widths.len() < ROWS_SAMPLED && (width > 0 || self.start_row(meter)?) {
            meter.charge(0)?;
            let is_quoted = self.text[self.offset..].starts_with('"');
            let (field, has_more) = match self.next(meter) {
                Ok(next) => next,
                Err(Stop::Limit(failure)) => return Err(failure),
                Err(Stop::Flaw(..)) => {
                    is_clean = false;
                    break;
                }
            };
            for piece in pieces(meter, if is_quoted { "" } else { &field }) {
                let (start, piece) = piece?;
                is_clean &=
                    !piece.match_indices('"').any(|(at, _)| field[..start + at].ends_with(SEPARATORS));
            }
            width += 1;
            if !has_more {
                widths.push(std::mem::take(&mut width));
            }
        }
        widths.sort_unstable();
        let alike = widths.chunk_by(PartialEq::eq).filter(|alike| alike[0] > 1).map(<[usize]>::len).max();
        Ok((is_clean, alike.unwrap_or(0)))
    }
}

/// A first line such as `sep=;`, which spreadsheets write, names the separator and is no row.
fn declared_separator(text: &str) -> Option<(char, usize)> {
    let mut scalars = text.strip_prefix("sep=")?.chars();
    let separator = scalars.next().filter(|it| !it.is_alphanumeric() && !matches!(it, '"' | '\n' | '\r'))?;
    matches!(scalars.next(), None | Some('\n' | '\r'))
        .then(|| (separator, "sep=".len() + separator.len_utf8()))
}

fn likeliest_separator(meter: &Meter, text: &str) -> Fallible<char> {
    let mut scores = Vec::new();
    for separator in SEPARATORS {
        scores.push((Fields { text, offset: 0, separator }.score(meter)?, separator));
    }
    let best = scores.into_iter().filter(|((_, alike), _)| *alike > 0).max_by_key(|&(score, _)| score);
    Ok(best.map_or(',', |(_, separator)| separator))
}

fn read(rt: &mut Runtime, string: Value, separator: Option<Value>) -> Fallible<Value> {
    let text = &text_to_read(rt, string)?;
    if let Some(offset) = text.bytes().take(2).position(|byte| byte == 0) {
        return Err(flaw(rt, "CSV", text, offset, "it is binary data, or UTF-16 without a byte-order mark"));
    }
    let given = separator.map(|separator| separator_in(rt, separator)).transpose()?;
    let declared =
        declared_separator(text).filter(|&(declared, _)| given.is_none_or(|given| given == declared));
    let (separator, offset) = match declared.or(given.map(|given| (given, 0))) {
        Some(known) => known,
        None => (likeliest_separator(&rt.meter, text)?, 0),
    };
    let (mut fields, mut rows) = (Fields { text, offset, separator }, ListBuilder::default());
    while fields.start_row(&rt.meter)? {
        let (mut row, mut has_more) = (ListBuilder::default(), true);
        while has_more {
            let field;
            (field, has_more) = fields.next(&rt.meter).map_err(|stop| match stop {
                Stop::Flaw(offset, problem) => flaw(rt, "CSV", text, offset, problem),
                Stop::Limit(failure) => failure,
            })?;
            let field = rt.heap.new_string(field);
            row.push(rt, field)?;
        }
        rows.push(rt, row.finish())?;
    }
    Ok(rows.finish())
}

fn write(rt: &mut Runtime, args: &[Value], is_for_sheet: bool) -> Fallible<String> {
    let separator = args.get(1).map_or(Ok(','), |&separator| separator_in(rt, separator))?;
    let (mut text, mut rows) = (String::new(), args[0]);
    while let Some((row, later_rows)) = rt.heap.pair(rows) {
        if !row.is_list() {
            return Err(belied_element(rt, row, "<list>"));
        }
        let mut fields = row;
        while let Some((field, later)) = rt.heap.pair(fields) {
            let Some(field) = rt.heap.string(field) else {
                return Err(belied_element(rt, field, "<string>"));
            };
            rt.meter.charge(1 + field.len() / SCALARS_PER_STEP)?;
            rt.reserve(text.len() + 2 * field.len())?;
            let guard = if is_for_sheet && looks_like_formula(&rt.meter, field)? { "'" } else { "" };
            // Whichever separator a reader may try, and whatever it skips at the start of a file or a line.
            let is_special = |it| it == separator || matches!(it, ',' | ';' | '\t' | '"' | '\n' | '\r');
            let needs_quotes = scan(&rt.meter, field, |piece| piece.find(is_special))? < field.len()
                || field.is_empty() && fields == row && !later.is_pair()
                || text.is_empty() && (field.starts_with(['\u{FEFF}', '\0']) || field.starts_with("sep="));
            let quote = if needs_quotes { "\"" } else { "" };
            text.extend([quote, guard]);
            for piece in pieces(&rt.meter, field) {
                let (_, piece) = piece?;
                if needs_quotes { text += &piece.replace('"', "\"\"") } else { text += piece }
            }
            text += quote;
            text.extend(later.is_pair().then_some(separator));
            fields = later;
        }
        rt.meter.charge(1)?;
        text.push('\n');
        rows = later_rows;
    }
    Ok(text)
}

/// A signed number is no formula, and should stay a number.
fn looks_like_formula(meter: &Meter, field: &str) -> Fallible<bool> {
    let is_number = || field.ends_with(|last: char| last.is_ascii_digit()) && field.parse::<f64>().is_ok();
    let start = scan(meter, field, |piece| piece.find(|it: char| !it.is_whitespace()))?;
    Ok(field.starts_with(['\t', '\r'])
        || field[start..].starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']) && !is_number())
}
