//! Predicates as plain trees, and how bytes choose them.

use std::fmt;

pub const MARKS: [&str; 3] = ["a", "b", "c"];

/// Floats stand for every kind that no formula names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Integer,
    String,
    Symbol,
    Boolean,
    List,
    Float,
}

pub const NAMED_KINDS: [Kind; 5] = [Kind::List, Kind::Integer, Kind::Symbol, Kind::Boolean, Kind::String];

/// The values that eq-preds may name, as they are written. Only the symbols get marks.
pub const CONSTANTS: [(&str, Kind); 6] = [
    ("1", Kind::Integer),
    ("2", Kind::Integer),
    ("x", Kind::Symbol),
    ("y", Kind::Symbol),
    ("#t", Kind::Boolean),
    ("#f", Kind::Boolean),
];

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
}

impl Formula {
    pub fn parts(&self) -> Vec<&Formula> {
        match self {
            Formula::Kind(_) | Formula::Mark(_) | Formula::Eq(_) => Vec::new(),
            Formula::Not(part) => vec![part],
            Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
            Formula::Shape(items, rest) => items.iter().chain(rest.as_deref()).collect(),
        }
    }

    /// Itself and everything in it.
    pub fn all(&self) -> Vec<&Formula> {
        [self].into_iter().chain(self.parts().into_iter().flat_map(Formula::all)).collect()
    }

    pub fn is_shape(&self) -> bool {
        matches!(self, Formula::Shape(..))
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let constructor = match self {
            Formula::Kind(kind) => return write!(f, "<{}>", format!("{kind:?}").to_lowercase()),
            Formula::Mark(mark) => return f.write_str(MARKS[*mark]),
            Formula::Eq(constant) => return write!(f, "(eq-pred '{})", CONSTANTS[*constant].0),
            Formula::Not(_) => "not-pred",
            Formula::And(_) => "and-pred",
            Formula::Or(_) => "or-pred",
            Formula::Shape(_, None) => "list-pred",
            Formula::Shape(_, Some(_)) => "list*-pred",
        };
        write!(f, "({constructor}")?;
        self.parts().iter().try_for_each(|part| write!(f, " {part}"))?;
        f.write_str(")")
    }
}

/// A source of choices. Once it runs dry, every choice is the first.
pub struct Choices<'a> {
    bytes: std::slice::Iter<'a, u8>,
    /// How many of the constants may be named. With none, the oracle is at its most exact.
    pub constants: usize,
    /// What has been chosen so far. Reusing it makes for formulas that bear on each other.
    earlier: Vec<(usize, Formula)>,
}

impl Choices<'_> {
    pub fn new(bytes: &[u8]) -> Choices<'_> {
        Choices { bytes: bytes.iter(), constants: 0, earlier: Vec::new() }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.bytes.next().map_or(0, |&byte| usize::from(byte) % bound)
    }

    pub fn atom(&mut self) -> Formula {
        match self.below(8) {
            0..4 => Formula::Mark(self.below(MARKS.len())),
            6.. if self.constants > 0 => Formula::Eq(self.below(self.constants)),
            _ => Formula::Kind(NAMED_KINDS[self.below(NAMED_KINDS.len())]),
        }
    }

    pub fn formula(&mut self, depth: usize) -> Formula {
        let formula = match if depth == 0 { 0 } else { self.below(16) } {
            0..2 => return self.atom(),
            2..4 => return self.earlier(depth),
            4..6 => Formula::Not(Box::new(self.formula(depth - 1))),
            6..9 => Formula::And(self.several(&[2, 2, 2, 2, 3, 3, 1, 0], depth)),
            9..12 => Formula::Or(self.several(&[2, 2, 2, 2, 3, 3, 1, 0], depth)),
            12..14 => Formula::Shape(self.several(&[1, 2, 2, 0], depth), None),
            _ => Formula::Shape(self.several(&[0, 0, 1, 2], depth), Some(Box::new(self.formula(depth - 1)))),
        };
        self.earlier.push((depth, formula.clone()));
        formula
    }

    fn earlier(&mut self, depth: usize) -> Formula {
        let place = self.below(self.earlier.len().max(1));
        let found = self.earlier.iter().skip(place).find(|(its_depth, _)| *its_depth <= depth).cloned();
        found.map_or_else(|| self.atom(), |(_, formula)| formula)
    }

    fn several(&mut self, counts: &[usize], depth: usize) -> Vec<Formula> {
        (0..counts[self.below(counts.len())]).map(|_| self.formula(depth - 1)).collect()
    }
}
