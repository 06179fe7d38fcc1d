//! An example is an expression that builds a value, with enough structure to be shrunk.
//!
//! Shrinking proposes simpler expressions and leaves the args-pred to turn down those that do not
//! fit. A search by halves alone would stall at the first value that a value-pred refuses.

use std::fmt;

/// Each integer up to this size is tried, and each step down of this size.
const NEAR: i128 = 10;

#[derive(Clone, Debug, PartialEq)]
pub enum Example {
    Integer(i128),
    Float(f64),
    String(String),
    /// Code that has no simpler form.
    Atom(String),
    /// Code with a hole, `{}`, for each part.
    Template(String, Vec<Example>),
    /// A call, with the name of its operator. It may do with fewer operands.
    Call(String, Vec<Example>),
}

impl Example {
    pub fn call(operator: &str, operands: Vec<Example>) -> Example {
        Example::Call(operator.into(), operands)
    }

    /// Simpler examples, the simplest first. No chain of them is endless.
    pub fn shrinks(&self) -> Vec<Example> {
        match self {
            Example::Integer(n) => smaller_integers(*n).map(Example::Integer).collect(),
            Example::Float(x) => {
                let rank = |y: f64| (y.fract() != 0.0, y.abs(), y.is_sign_negative());
                let others =
                    [0.0, 1.0, -1.0, 0.5, x.abs(), (x / 2.0).trunc(), x.trunc(), x.trunc() - x.signum()];
                others.into_iter().filter(|&other| rank(other) < rank(*x)).map(Example::Float).collect()
            }
            Example::String(text) => {
                let scalars: Vec<char> = text.chars().collect();
                let plainer = with_one_part_shrunk(&scalars, |&c| if c == 'a' { vec![] } else { vec!['a'] });
                shorter(&scalars)
                    .chain(plainer)
                    .map(|text| Example::String(String::from_iter(text)))
                    .collect()
            }
            Example::Atom(code) if code == "#t" => vec![Example::Atom("#f".into())],
            Example::Atom(_) => Vec::new(),
            Example::Template(code, parts) => with_one_part_shrunk(parts, Example::shrinks_as_a_part)
                .map(|parts| Example::Template(code.clone(), parts))
                .collect(),
            Example::Call(operator, operands) if operator == "dict" => {
                let entries: Vec<&[Example]> = operands.chunks(2).collect();
                shorter(&entries)
                    .map(|entries| entries.concat())
                    .chain(with_one_part_shrunk(operands, Example::shrinks_as_a_part))
                    .map(|operands| Example::call(operator, operands))
                    .collect()
            }
            Example::Call(operator, operands) => shorter(operands)
                .chain(with_one_part_shrunk(operands, Example::shrinks_as_a_part))
                .map(|operands| Example::call(operator, operands))
                .collect(),
        }
    }

    /// A part may also give way to an integer, or to one of its own operands.
    fn shrinks_as_a_part(&self) -> Vec<Example> {
        let mut all = match self {
            Example::Integer(_) => Vec::new(),
            Example::Float(x) => vec![Example::Integer(*x as i128)],
            Example::Call(_, operands) => [&[Example::Integer(0)], &operands[..]].concat(),
            _ => vec![Example::Integer(0)],
        };
        all.extend(self.shrinks());
        all
    }
}

fn smaller_integers(n: i128) -> impl Iterator<Item = i128> {
    let least = (0..=NEAR).flat_map(|small| [small, -small]);
    let halvings =
        std::iter::successors(Some(n / 2), |step| Some(step / 2)).take_while(|step| step.abs() > NEAR);
    let steps = halvings.chain((1..=NEAR).rev().map(move |step| step * n.signum()));
    let others = least.chain([n.abs().isqrt() * n.signum(), -n]).chain(steps.map(move |step| n - step));
    others.filter(move |&other| (other.abs(), other < 0) < (n.abs(), n < 0))
}

/// `parts` with all of them left out, then each half, and so on down to each single one.
fn shorter<T: Clone>(parts: &[T]) -> impl Iterator<Item = Vec<T>> {
    let widths =
        std::iter::successors(Some(parts.len()), |width| Some(width / 2)).take_while(|&width| width > 0);
    widths.flat_map(move |width| {
        (0..=parts.len() - width).step_by(width).map(move |at| [&parts[..at], &parts[at + width..]].concat())
    })
}

fn with_one_part_shrunk<T: Clone>(parts: &[T], shrinks: fn(&T) -> Vec<T>) -> impl Iterator<Item = Vec<T>> {
    parts.iter().enumerate().flat_map(move |(at, part)| {
        shrinks(part).into_iter().map(move |simpler| [&parts[..at], &[simpler], &parts[at + 1..]].concat())
    })
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Example::Integer(n) => write!(f, "{n}"),
            Example::Float(x) => write!(f, "{x:?}"),
            // Rust's escapes are DPVML's too, but for this one.
            Example::String(text) => {
                let parts = text.split('\0').map(|part| format!("{part:?}")).collect::<Vec<_>>();
                let parts: Vec<&str> = parts.iter().map(|part| &part[1..part.len() - 1]).collect();
                write!(f, "\"{}\"", parts.join("\\u{0}"))
            }
            Example::Atom(code) => f.write_str(code),
            Example::Template(code, parts) => {
                // A name in the code could hold braces, but the holes come last.
                let mut pieces: Vec<&str> = code.rsplitn(parts.len() + 1, "{}").collect();
                parts.iter().try_for_each(|part| write!(f, "{}{part}", pieces.pop().unwrap_or_default()))?;
                f.write_str(&pieces.concat())
            }
            Example::Call(operator, operands) => {
                write!(f, "({operator}")?;
                operands.iter().try_for_each(|operand| write!(f, " {operand}"))?;
                f.write_str(")")
            }
        }
    }
}
