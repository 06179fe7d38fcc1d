//! Numbers as they are written, for the reader and for `string->number`.

use num_bigint::{BigInt, BigUint};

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
    if let Ok(small) = text.parse() {
        return Some(Number::Small(small));
    }
    let magnitude = BigInt::from(parse_digits(unsigned.as_bytes())?);
    Some(Number::Big(if text.starts_with('-') { -magnitude } else { magnitude }))
}

/// Splits long runs in half, since taking them digit by digit needs quadratic time.
fn parse_digits(digits: &[u8]) -> Option<BigUint> {
    const SHORT: usize = 2_000;
    if digits.len() <= SHORT {
        return BigUint::parse_bytes(digits, 10);
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let scale = BigUint::from(10_u8).pow(u32::try_from(low.len()).ok()?);
    Some(parse_digits(high)? * scale + parse_digits(low)?)
}
