//! The written form of numbers and strings. Each reads back as the same value.

use std::fmt::{Display, Write};

pub fn push_display(text: &mut String, item: impl Display) {
    write!(text, "{item}").expect("a string takes any text");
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
