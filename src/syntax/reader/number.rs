//! Numbers as they are written, for the reader and for `string->number`.

use num_bigint::BigInt;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Small(i64),
    /// An integer that does not fit `Small`.
    Big(BigInt),
    Float(f64),
}

/// The number that all of `text` spells, if it spells one.
pub fn parse_number(text: &str) -> Option<Number> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
        return match text {
            "+inf.0" => Some(Number::Float(f64::INFINITY)),
            "-inf.0" => Some(Number::Float(f64::NEG_INFINITY)),
            "+nan.0" | "-nan.0" => Some(Number::Float(f64::NAN)),
            _ => None,
        };
    }
    if !unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.parse().ok().map(Number::Float);
    }
    text.parse().map(Number::Small).or_else(|_| text.parse().map(Number::Big)).ok()
}

/// Whether `text` is an integer of so many digits that [`parse_number`], being quadratic, is no way
/// for a machine with limits to read it.
pub fn is_long_integer(text: &str) -> bool {
    const LONG: usize = 100;
    text.len() > LONG
        && text.strip_prefix(['+', '-']).unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit())
}
