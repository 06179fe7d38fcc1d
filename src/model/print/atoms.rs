//! The written form of numbers, strings and symbols. Each reads back as the same value.

use std::fmt::{Display, Write};

pub fn push_display(text: &mut String, item: impl Display) {
    write!(text, "{item}").expect("a string takes any text");
}

pub fn push_integer(text: &mut String, n: i64) {
    let (mut digits, mut count, mut rest) = ([0; 20], 0, n.unsigned_abs());
    while count == 0 || rest > 0 {
        (digits[count], count, rest) = (b'0' + (rest % 10) as u8, count + 1, rest / 10);
    }
    text.reserve(count + 1);
    text.extend((n < 0).then_some('-'));
    digits[..count].iter().rev().for_each(|&digit| text.push(digit.into()));
}

/// The fewest digits that read back exactly, with a point or an exponent to show it is a float.
pub fn push_float(text: &mut String, x: f64) {
    if x.is_nan() {
        text.push_str("+nan.0");
    } else if x.is_infinite() {
        text.push_str(if x > 0.0 { "+inf.0" } else { "-inf.0" });
    } else if x != 0.0 && !(1e-7..1e21).contains(&x.abs()) {
        push_display(text, format_args!("{x:e}"));
    } else {
        push_display(text, x);
        text.push_str(if x.fract() == 0.0 { ".0" } else { "" });
    }
}

pub fn push_quoted(text: &mut String, string: &str) {
    text.push('"');
    for scalar in string.chars() {
        match scalar {
            '"' | '\\' | '\n' | '\r' | '\t' => text.extend(scalar.escape_default()),
            _ if scalar.is_control() => text.extend(scalar.escape_unicode()),
            _ => text.push(scalar),
        }
    }
    text.push('"');
}

/// A name that would not read back bare is written as `#"a b"`.
pub fn push_symbol(text: &mut String, name: &str) {
    let stops_reader = |scalar: char| match scalar {
        '(' | ')' | '[' | ']' | '"' | ';' | '`' | ',' => true,
        '‘'..='‟' | '«' | '»' | '＂' | '\u{AD}' | '\u{200B}' | '\u{2060}' | '\u{FEFF}' => true,
        _ => scalar.is_whitespace() || scalar.is_control(),
    };
    let unsigned = name.strip_prefix(['+', '-']).unwrap_or(name);
    let is_number = match unsigned.as_bytes() {
        [b'0'..=b'9' | b'.', ..] => name.parse::<f64>().is_ok(),
        word => unsigned != name && matches!(word, b"inf.0" | b"nan.0"),
    };
    if name.is_empty() || name.starts_with(['#', '\'']) || is_number || name.contains(stops_reader) {
        text.push('#');
        push_quoted(text, name);
    } else {
        text.push_str(name);
    }
}
