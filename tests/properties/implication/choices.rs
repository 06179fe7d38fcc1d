//! How bytes choose formulas.

use super::formula::{
    Atom, CONSTANTS, DATA_KINDS, Field, Formula, KEYS, Kind, LITERALS, NAMED_KINDS, RECURSIONS,
};

/// A source of choices. Once it runs dry, every choice is the first, unless it is to go on at random.
pub struct Choices<'a> {
    bytes: std::slice::Iter<'a, u8>,
    /// The state of a multiplicative generator, which zero keeps at zero.
    random: u64,
    /// How many of the constants may be named. With none, the oracle is at its most exact.
    pub constants: usize,
    pub marks: usize,
    /// Whether there may be ranges, equal-preds, dicts, records, containers and functions.
    pub has_data: bool,
    /// Whether a union may have so many tags that brute force could not list them.
    pub has_vast_unions: bool,
    /// Whether the recursive predicates may be named here, and whether they may inside a shape.
    recursion: [bool; 2],
    /// What has been chosen so far. Reusing it makes for formulas that bear on each other.
    earlier: Vec<(usize, Formula)>,
}

impl Choices<'_> {
    pub fn new(bytes: &[u8]) -> Choices<'_> {
        Choices {
            bytes: bytes.iter(),
            random: 0,
            constants: 0,
            marks: 3,
            has_data: false,
            has_vast_unions: false,
            recursion: [false; 2],
            earlier: Vec::new(),
        }
    }

    pub fn go_on_at_random(&mut self, seed: u64) {
        self.random = seed | 1;
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random = self.random.wrapping_mul(0xd134_2543_de82_ef95);
        usize::from(self.bytes.next().copied().unwrap_or(self.random.to_be_bytes()[0])) % bound
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }

    /// The bodies of `RECURSIONS`, or none. Later formulas may name them anywhere.
    pub fn bodies(&mut self) -> Vec<Formula> {
        if self.below(3) < 2 {
            return Vec::new();
        }
        self.recursion = [false, true];
        let mut body = || Formula::Or(vec![self.formula(1), self.shape(2)]);
        let first = body();
        let second = if self.below(2) == 0 { self.variation(&first) } else { self.formula(3) };
        self.recursion = [true; 2];
        vec![first, second]
    }

    /// Code that defines the recursive predicates, the second within the first.
    pub fn definition(bodies: &[Formula]) -> String {
        let ([r, s], [first, second]) = (RECURSIONS, bodies) else { return String::new() };
        let inner = format!("(set! {s} (recursive-pred \"{s}\" (lambda ({s}) {second})))");
        format!(
            "(define {s} #f) (define {r} (recursive-pred \"{r}\" (lambda ({r}) (begin {inner} {first}))))"
        )
    }

    pub fn literal(&mut self) -> Atom {
        let index = self.below(LITERALS.len() + CONSTANTS.len());
        LITERALS.get(index).copied().unwrap_or_else(|| CONSTANTS[index - LITERALS.len()])
    }

    pub fn atom(&mut self) -> Formula {
        match self.below(if self.has_data { 16 } else { 8 }) {
            0..4 => Formula::Mark(self.below(self.marks)),
            6..8 if self.constants > 0 => Formula::Eq(self.below(self.constants)),
            7 | 14.. if self.recursion[0] => Formula::Recursion(self.below(RECURSIONS.len())),
            8 => Formula::Kind(self.pick(&DATA_KINDS)),
            9..11 => Formula::Equal(self.literal()),
            11..13 => {
                let bounds = [None, Some(0), Some(1), Some(2), Some(3)];
                Formula::Range(Kind::Integer, [(); 2].map(|()| self.pick(&bounds).map(Atom::Integer)))
            }
            13 => {
                let bounds = [None, Some("0.0"), Some("1.0"), Some("-0.0")];
                Formula::Range(Kind::Float, [(); 2].map(|()| self.pick(&bounds).map(Atom::Float)))
            }
            _ => Formula::Kind(self.pick(&NAMED_KINDS)),
        }
    }

    pub fn formula(&mut self, depth: usize) -> Formula {
        let formula = match if depth == 0 { 0 } else { self.below(if self.has_data { 20 } else { 16 }) } {
            0..2 => return self.atom(),
            2..4 => return self.earlier(depth),
            4..6 => Formula::Not(Box::new(self.formula(depth - 1))),
            6..9 => Formula::And(self.several(&[2, 2, 2, 2, 3, 3, 1, 0], depth)),
            9..12 => Formula::Or(self.several(&[2, 2, 2, 2, 3, 3, 1, 0], depth)),
            _ if self.has_data => self.shape(depth),
            12..14 => self.tuple(depth),
            _ => self.open_list(depth),
        };
        self.earlier.push((depth, formula.clone()));
        formula
    }

    fn tuple(&mut self, depth: usize) -> Formula {
        Formula::Shape(self.several(&[1, 2, 2, 0], depth), None)
    }

    fn open_list(&mut self, depth: usize) -> Formula {
        Formula::Shape(self.several(&[0, 0, 1, 2], depth), Some(Box::new(self.formula(depth - 1))))
    }

    fn shape(&mut self, depth: usize) -> Formula {
        let (outside, choice) = (self.recursion, self.below(16));
        if choice == 15 {
            return Formula::Content(Box::new(self.formula(depth - 1)));
        }
        self.recursion[0] = outside[1];
        let shape = match choice {
            0..3 => self.tuple(depth),
            3..5 => self.open_list(depth),
            5..8 => {
                let (first, count) = (self.below(KEYS.len()), self.pick(&[1, 2, 1, 0]));
                let mut field = |index: usize| {
                    let is_optional = self.below(3) == 2;
                    Field { key: KEYS[index % KEYS.len()], is_optional, value: self.formula(depth - 1) }
                };
                let fields = (first..first + count).map(&mut field).collect();
                Formula::Dict(fields, (self.below(2) == 1).then(|| Box::new(self.formula(depth - 1))))
            }
            8..10 => Formula::Entries(Box::new([self.keys(), self.formula(depth - 1)])),
            10 => Formula::Record(self.below(2), Box::new(self.tuple(depth))),
            11 => self.compound(),
            12 => self.tagged_union(),
            _ => Formula::Fun(Box::new([self.formula(depth - 1), self.formula(depth - 1)])),
        };
        self.recursion = outside;
        shape
    }

    /// Implication counts scarce keys only among atoms, so these have no shapes.
    fn keys(&mut self) -> Formula {
        let outside = std::mem::take(&mut self.recursion);
        let keys = match self.below(4) {
            0..2 => self.atom(),
            2 => Formula::Or(vec![self.atom(), self.atom()]),
            _ => Formula::Not(Box::new(self.atom())),
        };
        self.recursion = outside;
        keys
    }

    fn compound(&mut self) -> Formula {
        let (key, atom) = (self.pick(&KEYS), self.literal());
        let list = |atoms: &[Atom]| Formula::Shape(atoms.iter().copied().map(Formula::Equal).collect(), None);
        let (code, meaning) = match self.below(4) {
            0 => ("'()".to_owned(), list(&[])),
            1 => (format!("'({key} {atom})"), list(&[key, atom])),
            2 => (format!("'(({atom}))"), Formula::Shape(vec![list(&[atom])], None)),
            _ => {
                let field = Field { key, is_optional: false, value: Formula::Equal(atom) };
                (format!("(dict '{key} '{atom})"), Formula::Dict(vec![field], None))
            }
        };
        Formula::Compound(code, Box::new(meaning))
    }

    /// A union that is wide enough to be indexed.
    fn tagged_union(&mut self) -> Formula {
        let (style, first, payloads) = (self.below(5), self.below(4), [self.atom(), self.atom()]);
        let tags: Vec<Atom> = match self.below(32) {
            31 if self.has_vast_unions => (0..66).map(Atom::Integer).collect(),
            _ => LITERALS.into_iter().chain(CONSTANTS).collect(),
        };
        let variant = |(index, &tag): (usize, &Atom)| {
            let (tag, value) = (Formula::Equal(tag), payloads[index % 2].clone());
            let field = |key, value| Field { key, is_optional: false, value };
            match if style == 4 { index % 3 } else { style } {
                0 => tag,
                1 => Formula::Shape(vec![tag, value], None),
                2 => Formula::Dict(vec![field(KEYS[0], tag), field(KEYS[1], value)], None),
                _ => Formula::Record(0, Box::new(Formula::Shape(vec![value, tag], None))),
            }
        };
        let mut variants: Vec<Formula> = tags.iter().enumerate().skip(first / 2).map(variant).collect();
        let removed = Formula::Not(Box::new(variants[first].clone()));
        if self.below(2) == 1 {
            variants.push(Formula::Shape(vec![self.atom(), self.atom()], None));
        }
        let union = Formula::Or(variants);
        if self.below(3) == 2 { Formula::And(vec![union, removed]) } else { union }
    }

    /// A formula like this one, but for some atoms, so that an implication between them is a near thing.
    pub fn variation(&mut self, formula: &Formula) -> Formula {
        let mut all = |parts: &[Formula]| parts.iter().map(|part| self.variation(part)).collect::<Vec<_>>();
        match formula {
            Formula::And(parts) => Formula::And(all(parts)),
            Formula::Or(parts) => Formula::Or(all(parts)),
            Formula::Shape(items, rest) => {
                Formula::Shape(all(items), rest.as_ref().map(|rest| Box::new(self.variation(rest))))
            }
            Formula::Dict(fields, rest) => {
                let fields =
                    fields.iter().map(|field| Field { value: self.variation(&field.value), ..*field });
                Formula::Dict(fields.collect(), rest.as_ref().map(|rest| Box::new(self.variation(rest))))
            }
            Formula::Entries(parts) => {
                Formula::Entries(Box::new([parts[0].clone(), self.variation(&parts[1])]))
            }
            Formula::Fun(parts) => Formula::Fun(Box::new(parts.each_ref().map(|part| self.variation(part)))),
            Formula::Not(part) => Formula::Not(Box::new(self.variation(part))),
            Formula::Content(part) => Formula::Content(Box::new(self.variation(part))),
            Formula::Record(shape, fields) => Formula::Record(*shape, Box::new(self.variation(fields))),
            Formula::Compound(_, meaning) if self.below(2) == 1 => self.variation(meaning),
            Formula::Recursion(which) => Formula::Recursion(1 - which),
            _ => match self.below(8) {
                6 => Formula::Or(vec![formula.clone(), self.atom()]),
                7 => self.atom(),
                _ => formula.clone(),
            },
        }
    }

    /// A formula to set against `formula`: a fresh one, a variation, or two variations combined.
    pub fn rival(&mut self, formula: &Formula, depth: usize) -> Formula {
        match self.below(5) {
            0..2 => self.formula(depth),
            2 => self.variation(formula),
            3 => Formula::Or(vec![self.variation(formula), self.variation(formula)]),
            _ => Formula::And(vec![self.variation(formula), self.variation(formula)]),
        }
    }

    fn earlier(&mut self, depth: usize) -> Formula {
        let place = self.below(self.earlier.len().max(1));
        let found = self.earlier.iter().skip(place).find(|(its_depth, _)| *its_depth <= depth).cloned();
        let is_recursive =
            |formula: &Formula| formula.all().iter().any(|f| matches!(f, Formula::Recursion(_)));
        found
            .filter(|(_, formula)| self.recursion[0] || !is_recursive(formula))
            .map_or_else(|| self.atom(), |(_, formula)| formula)
    }

    fn several(&mut self, counts: &[usize], depth: usize) -> Vec<Formula> {
        (0..self.pick(counts)).map(|_| self.formula(depth - 1)).collect()
    }
}
