//! What holds of the reader on any bytes at all. A property test and a fuzz target both check it.

use std::ops::Range;

use super::reader::{self, Cause, Datum, ReadError, Reader, Shape, decode, read};

pub fn check(bytes: &[u8]) {
    match decode(bytes) {
        Err(failed) => points_into(&failed.error, &failed.text),
        Ok(text) => {
            decodes_alike_however_saved(&text);
            assert_eq!(reader::as_it_stands(bytes).is_some(), text.as_bytes() == bytes);
            assert_eq!(reader::check(&text).err(), read(&text).err());
            match read(&text) {
                Err(error) => points_into(&error, &text),
                Ok(data) => {
                    lists_enclose_their_elements(&data);
                    reads_alike_one_at_a_time(&data, &text);
                    // Only the last few, or nested lists would take quadratic time.
                    data.iter().rev().take(8).for_each(|datum| reads_back_from_its_range(datum, &text));
                    a_cut_list_ends_early(&data, &text);
                }
            }
        }
    }
}

fn read_next(text: &str, offset: u32) -> Result<Vec<Datum<'_>>, ReadError> {
    let mut table = Vec::new();
    Reader::new(text, offset)?.read_into(&mut table).map(|_| table)
}

fn slice<'text>(text: &'text str, range: &Range<u32>) -> &'text str {
    text.get(range.start as usize..range.end as usize).expect("a range of whole characters in the text")
}

fn points_into(error: &ReadError, text: &str) {
    assert!(text.is_empty() || !slice(text, &error.range).is_empty(), "{error:?} points at nothing");
    if let Some((range, _)) = &error.related {
        assert!(!slice(text, range).is_empty(), "{error:?} relates to nothing");
    }
}

fn decodes_alike_however_saved(text: &str) {
    // The byte-order mark of UTF-16 and a first NUL together spell that of UTF-32.
    if text.starts_with('\0') {
        return;
    }
    for line_end in ["\n", "\r\n", "\r"] {
        let marked = format!("\u{FEFF}{}", text.replace('\n', line_end));
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for saved in [marked.as_bytes(), &little, &big] {
            assert_eq!(decode(saved).as_deref(), Ok(text));
        }
    }
}

fn lists_enclose_their_elements(data: &[Datum]) {
    let mut stack: Vec<&Range<u32>> = Vec::new();
    for Datum { shape, range } in data {
        if let Shape::List(length) = shape {
            let elements = stack.split_off(stack.len() - length);
            assert!(elements.iter().all(|inner| range.start <= inner.start && inner.end <= range.end));
        }
        assert!(stack.last().is_none_or(|previous| previous.end <= range.start));
        stack.push(range);
    }
}

fn reads_alike_one_at_a_time(data: &[Datum], text: &str) {
    let (mut tables, mut offset) = (Vec::new(), 0);
    while let table = read_next(text, offset).expect("each datum of a text reads")
        && let Some(last) = table.last()
    {
        offset = last.range.end;
        tables.extend(table);
    }
    assert_eq!(format!("{tables:?}"), format!("{data:?}"));
}

fn reads_back_from_its_range(datum: &Datum, text: &str) {
    let written = slice(text, &datum.range);
    if !["'", "`", ",", ",@"].contains(&written) {
        let again = read(written).expect("the text of a datum reads");
        // Compared as text, since NaN differs from itself.
        assert_eq!(
            format!("{:?}", again.last().map(|last| &last.shape)),
            format!("{:?}", Some(&datum.shape))
        );
    }
}

fn a_cut_list_ends_early(data: &[Datum], text: &str) {
    let last = data.last().map_or("", |datum| slice(text, &datum.range));
    if let Some(cut) = last.strip_suffix([')', ']']) {
        assert_eq!(read(cut).map_err(|error| error.cause), Err(Cause::EndedEarly));
    }
}
