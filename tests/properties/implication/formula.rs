//! Predicates as plain trees.

use std::fmt;

/// `Choices::marks` says how many of them are in use.
pub const MARKS: [&str; 4] = ["a", "b", "c", "d"];
pub const RECURSIONS: [&str; 2] = ["r", "s"];
/// The variables that hold record shapes. No formula names the last.
pub const RECORD_SHAPES: [&str; 3] = ["point", "size", "other"];

/// The last kind of a world stands for every kind that no formula names. Without data predicates
/// that is `Float`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Integer,
    String,
    Symbol,
    Boolean,
    List,
    Float,
    Dict,
    Record,
    Cell,
    Vector,
    Callable,
    Other,
}

pub const NAMED_KINDS: [Kind; 5] = [Kind::List, Kind::Integer, Kind::Symbol, Kind::Boolean, Kind::String];
pub const DATA_KINDS: [Kind; 5] = [Kind::Float, Kind::Dict, Kind::Record, Kind::Cell, Kind::Callable];

/// A value without parts, as far as `equal?` can tell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Atom {
    Integer(i64),
    /// As it is written.
    Float(&'static str),
    String(&'static str),
    Symbol(&'static str),
    Boolean(bool),
}

/// The values that eq-preds may name. Only the symbols get marks.
pub const CONSTANTS: [Atom; 6] = [
    Atom::Integer(1),
    Atom::Integer(2),
    Atom::Symbol("x"),
    Atom::Symbol("y"),
    Atom::Boolean(true),
    Atom::Boolean(false),
];

/// The other values that data predicates can tell from all else.
pub const LITERALS: [Atom; 8] = [
    Atom::Integer(0),
    Atom::Integer(3),
    Atom::String("s"),
    Atom::String("t"),
    Atom::Float("0.0"),
    Atom::Float("-0.0"),
    Atom::Float("1.0"),
    Atom::Float("+nan.0"),
];

/// The keys that dict shapes may name.
pub const KEYS: [Atom; 3] = [Atom::String("s"), Atom::Integer(1), Atom::Symbol("x")];

impl Atom {
    pub fn kind(self) -> Kind {
        match self {
            Atom::Integer(_) => Kind::Integer,
            Atom::Float(_) => Kind::Float,
            Atom::String(_) => Kind::String,
            Atom::Symbol(_) => Kind::Symbol,
            Atom::Boolean(_) => Kind::Boolean,
        }
    }

    /// Zero for what is no number.
    pub fn magnitude(self) -> f64 {
        match self {
            Atom::Integer(n) => n as f64,
            Atom::Float(written) => written.parse().unwrap_or(f64::NAN),
            _ => 0.0,
        }
    }
}

impl fmt::Display for Atom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Atom::Integer(n) => write!(f, "{n}"),
            Atom::Float(written) | Atom::Symbol(written) => f.write_str(written),
            Atom::String(text) => write!(f, "{text:?}"),
            Atom::Boolean(truth) => f.write_str(if *truth { "#t" } else { "#f" }),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub key: Atom,
    pub is_optional: bool,
    pub value: Formula,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Formula {
    Kind(Kind),
    Mark(usize),
    Eq(usize),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    /// The positions, and the rest if more elements may follow.
    Shape(Vec<Formula>, Option<Box<Formula>>),
    Equal(Atom),
    /// The equal-pred of a list or a dict: code for that value, and a formula that means the same.
    Compound(String, Box<Formula>),
    Range(Kind, [Option<Atom>; 2]),
    /// The fields, and the other values if there may be any.
    Dict(Vec<Field>, Option<Box<Formula>>),
    Entries(Box<[Formula; 2]>),
    /// One of `RECORD_SHAPES`, and a `Shape` without a rest.
    Record(usize, Box<Formula>),
    Content(Box<Formula>),
    Fun(Box<[Formula; 2]>),
    /// One of `RECURSIONS`.
    Recursion(usize),
}

impl Formula {
    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Formula::Not(part) | Formula::Content(part) => vec![part],
            Formula::Compound(_, part) | Formula::Record(_, part) => vec![part],
            Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
            Formula::Shape(items, rest) => items.iter().chain(rest.as_deref()).collect(),
            Formula::Dict(fields, rest) => {
                fields.iter().map(|field| &field.value).chain(rest.as_deref()).collect()
            }
            Formula::Entries(parts) | Formula::Fun(parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Itself and everything in it.
    pub fn all(&self) -> Vec<&Formula> {
        let mut all = vec![self];
        for next in 0.. {
            let Some(formula) = all.get(next) else { break };
            all.extend(formula.parts());
        }
        all
    }

    /// Whether its parts are about the parts of a value.
    pub fn is_shape(&self) -> bool {
        use Formula::*;
        matches!(self, Shape(..) | Dict(..) | Entries(_) | Content(_) | Fun(_))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = self.parts();
        match self {
            Formula::Kind(kind) => return write!(f, "<{}>", format!("{kind:?}").to_lowercase()),
            Formula::Mark(mark) => return f.write_str(MARKS[*mark]),
            Formula::Recursion(which) => return f.write_str(RECURSIONS[*which]),
            Formula::Eq(constant) => return write!(f, "(eq-pred '{})", CONSTANTS[*constant]),
            Formula::Equal(atom) => return write!(f, "(equal-pred '{atom})"),
            Formula::Compound(code, _) => return write!(f, "(equal-pred {code})"),
            Formula::Range(kind, bounds) => {
                let [low, high] = bounds.map(|bound| bound.unwrap_or(Atom::Boolean(false)));
                return write!(
                    f,
                    "({}range-pred {low} {high})",
                    if *kind == Kind::Float { "fl" } else { "" }
                );
            }
            Formula::Dict(fields, rest) => {
                f.write_str(if rest.is_some() { "(dict*-pred" } else { "(dict-pred" })?;
                for Field { key, is_optional, value } in fields {
                    match is_optional {
                        true => write!(f, " (optional-key '{key}) {value}")?,
                        false => write!(f, " '{key} {value}")?,
                    }
                }
                parts.drain(..fields.len());
            }
            Formula::Record(shape, fields) => {
                write!(f, "(record-pred {}", RECORD_SHAPES[*shape])?;
                parts = fields.parts();
            }
            Formula::Not(_) => f.write_str("(not-pred")?,
            Formula::And(_) => f.write_str("(and-pred")?,
            Formula::Or(_) => f.write_str("(or-pred")?,
            Formula::Shape(_, None) => f.write_str("(list-pred")?,
            Formula::Shape(_, Some(_)) => f.write_str("(list*-pred")?,
            Formula::Entries(_) => f.write_str("(entry-pred")?,
            Formula::Content(_) => f.write_str("(content-pred")?,
            Formula::Fun(_) => f.write_str("(fun-pred")?,
        }
        parts.iter().try_for_each(|part| write!(f, " {part}"))?;
        f.write_str(")")
    }
}
