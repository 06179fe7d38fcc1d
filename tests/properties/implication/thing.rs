//! Values as the oracles see them, and what it is for one to satisfy a formula.

use std::cell::RefCell;
use std::rc::Rc;

use super::formula::{Atom, CONSTANTS, Formula, Kind, MARKS, RECORD_SHAPES};

/// That a kind or a mark implies a formula.
pub type Declaration = (Formula, Formula);

#[derive(Clone, Debug)]
pub struct Thing {
    pub kind: Kind,
    pub atom: Option<Atom>,
    /// Which of `CONSTANTS` it is, and not merely a copy of.
    pub constant: Option<usize>,
    /// One bit for each mark.
    pub marks: usize,
    /// For a record, one of `RECORD_SHAPES`.
    pub shape: usize,
    /// The elements of a list, the fields of a record, the values that a container's own predicate
    /// holds of, or the arguments that a function refuses.
    pub elements: Vec<Rc<Thing>>,
    /// The entries of a dict, or a function's calls: the arguments and the result. A call without
    /// arguments counts under every fun-pred.
    pub pairs: Vec<(Option<Rc<Thing>>, Rc<Thing>)>,
}

/// A value, by its address, and one of the recursive predicates.
type Question = (*const Thing, usize);

/// The bodies of the recursive predicates, and their answers so far for the parts of one value. Without
/// those, each variant of a union would look at a part again.
pub struct Bodies<'a> {
    formulas: &'a [Formula],
    answers: RefCell<Vec<(Question, bool)>>,
}

impl Bodies<'_> {
    pub fn new(formulas: &[Formula]) -> Bodies<'_> {
        Bodies { formulas, answers: RefCell::default() }
    }

    fn hold_of(&self, thing: &Thing, which: usize) -> bool {
        let question = (std::ptr::from_ref(thing), which);
        if let Some(&(_, answer)) = self.answers.borrow().iter().find(|(asked, _)| *asked == question) {
            return answer;
        }
        let answer = thing.meets(&self.formulas[which], self);
        self.answers.borrow_mut().push((question, answer));
        answer
    }
}

impl Thing {
    pub fn of(kind: Kind, elements: Vec<Rc<Thing>>) -> Thing {
        Thing { kind, atom: None, constant: None, marks: 0, shape: 0, elements, pairs: Vec::new() }
    }

    pub fn copy_of(atom: Atom) -> Thing {
        Thing { atom: Some(atom), ..Thing::of(atom.kind(), Vec::new()) }
    }

    pub fn constant(constant: usize, marks: usize) -> Thing {
        Thing { constant: Some(constant), marks, ..Thing::copy_of(CONSTANTS[constant]) }
    }

    /// What writing the atom gives.
    pub fn plain(atom: Atom) -> Thing {
        Thing { constant: CONSTANTS.iter().position(|&known| known == atom), ..Thing::copy_of(atom) }
    }

    /// `bodies` are those of the recursive predicates.
    pub fn satisfies(&self, formula: &Formula, bodies: &[Formula]) -> bool {
        self.meets(formula, &Bodies::new(bodies))
    }

    fn meets(&self, formula: &Formula, bodies: &Bodies) -> bool {
        let holds = |part: &Formula| self.meets(part, bodies);
        match formula {
            Formula::Kind(kind) => self.kind == *kind,
            Formula::Mark(mark) => self.marks >> mark & 1 == 1,
            Formula::Eq(constant) => self.constant == Some(*constant),
            Formula::Equal(atom) => self.atom == Some(*atom),
            Formula::Not(part) => !holds(part),
            Formula::And(parts) => parts.iter().all(holds),
            Formula::Or(parts) => parts.iter().any(holds),
            Formula::Compound(_, meaning) => holds(meaning),
            Formula::Recursion(which) => bodies.hold_of(self, *which),
            Formula::Range(kind, [low, high]) => {
                self.atom.filter(|_| self.kind == *kind).is_some_and(|number| {
                    let [low, x, high] =
                        [low.unwrap_or(number), number, high.unwrap_or(number)].map(Atom::magnitude);
                    low <= x && x <= high
                })
            }
            Formula::Shape(..) => self.kind == Kind::List && self.fits(formula, 0, bodies),
            Formula::Record(shape, fields) => {
                self.kind == Kind::Record && self.shape == *shape && self.fits(fields, 0, bodies)
            }
            Formula::Dict(fields, _) => {
                let is_present = fields.iter().all(|field| field.is_optional || self.has_key(field.key));
                self.kind == Kind::Dict && is_present && self.has_only_entries_of(formula, bodies)
            }
            Formula::Entries(_) => self.kind == Kind::Dict && self.has_only_entries_of(formula, bodies),
            Formula::Content(content) => {
                matches!(self.kind, Kind::Cell | Kind::Vector)
                    && self.elements.iter().all(|allowed| allowed.meets(content, bodies))
            }
            Formula::Fun(parts) => {
                let [args, result] = &**parts;
                let is_kept = |(given, got): &(Option<Rc<Thing>>, Rc<Thing>)| {
                    given.as_ref().is_some_and(|given| !given.meets(args, bodies))
                        || got.meets(result, bodies)
                };
                self.kind == Kind::Callable
                    && !self.elements.iter().any(|refused| refused.meets(args, bodies))
                    && self.pairs.iter().all(is_kept)
            }
        }
    }

    /// Whether its elements fit a list shape whose first `skipped` positions are left out.
    pub fn fits(&self, shape: &Formula, skipped: usize, bodies: &Bodies) -> bool {
        let Formula::Shape(items, rest) = shape else { return false };
        let wanted = |index| items.get(skipped + index).or(rest.as_deref());
        let is_right =
            |(index, element): (usize, &Rc<Thing>)| wanted(index).is_some_and(|f| element.meets(f, bodies));
        skipped + self.elements.len() >= items.len() && self.elements.iter().enumerate().all(is_right)
    }

    pub fn has_key(&self, key: Atom) -> bool {
        self.pairs.iter().any(|(known, _)| known.as_ref().is_some_and(|known| known.atom == Some(key)))
    }

    pub fn has_only_entries_of(&self, shape: &Formula, bodies: &Bodies) -> bool {
        let mut entries = self.pairs.iter().filter_map(|(key, value)| Some((key.as_ref()?, value)));
        entries.all(|(key, value)| match shape {
            Formula::Dict(fields, rest) => {
                let field = fields.iter().find(|field| key.atom == Some(field.key));
                field.map(|field| &field.value).or(rest.as_deref()).is_some_and(|f| value.meets(f, bodies))
            }
            Formula::Entries(parts) => key.meets(&parts[0], bodies) && value.meets(&parts[1], bodies),
            _ => true,
        })
    }

    pub fn obeys(&self, declarations: &[Declaration], bodies: &[Formula]) -> bool {
        declarations
            .iter()
            .all(|(subject, implied)| !self.satisfies(subject, bodies) || self.satisfies(implied, bodies))
    }

    /// Code for a value like this one, if there can be any. `marks_of` gives the marks that a constant
    /// really has, unless it must not be used.
    pub fn code(&self, marks_of: &impl Fn(usize) -> Option<usize>) -> Option<String> {
        let codes = |things: &mut dyn Iterator<Item = &Rc<Thing>>| {
            things.map(|thing| Some(format!(" {}", thing.code(marks_of)?))).collect::<Option<String>>()
        };
        let bare = match (self.constant, self.atom, self.kind) {
            (Some(constant), ..) => {
                return (marks_of(constant)? == self.marks).then(|| format!("'{}", CONSTANTS[constant]));
            }
            (_, Some(Atom::String(text)), _) => format!("(symbol->string '{text})"),
            (_, Some(atom), _) if self.marks == 0 && CONSTANTS.contains(&atom) => {
                format!("(as <top> {atom})")
            }
            (_, Some(atom), _) => atom.to_string(),
            (.., Kind::String) => "(symbol->string 'other)".into(),
            (.., Kind::Symbol) => "(gensym)".into(),
            (.., Kind::Other) => "(sub-pred (list))".into(),
            (.., Kind::List) => format!("(list{})", codes(&mut self.elements.iter())?),
            (.., Kind::Record) => {
                format!(
                    "(make-record {} (list{}))",
                    RECORD_SHAPES[self.shape],
                    codes(&mut self.elements.iter())?
                )
            }
            (.., Kind::Dict) => {
                let keys: Vec<Atom> =
                    self.pairs.iter().map(|(key, _)| key.as_ref()?.atom).collect::<Option<_>>()?;
                (0..keys.len()).all(|index| !keys[..index].contains(&keys[index])).then_some(())?;
                format!(
                    "(dict{})",
                    codes(&mut self.pairs.iter().flat_map(|(key, value)| key.iter().chain([value])))?
                )
            }
            (.., Kind::Cell | Kind::Vector) => {
                let allowed = |thing: &Rc<Thing>| {
                    Some(format!(" (eq-pred {})", thing.constant.and(thing.code(marks_of))?))
                };
                let pred = self.elements.iter().map(allowed).collect::<Option<String>>()?;
                let constructor = if self.kind == Kind::Cell { "new-cell" } else { "new-vector" };
                let (length, content) =
                    (if self.kind == Kind::Cell { "" } else { " 1" }, self.elements.first()?);
                format!("({constructor} (or-pred{pred}){length} {})", content.code(marks_of)?)
            }
            _ => return None,
        };
        Some(with_marks(bare, self.marks))
    }
}

pub fn with_marks(code: String, marks: usize) -> String {
    let names = MARKS.iter().enumerate().filter(|(mark, _)| marks >> mark & 1 == 1);
    names.fold(code, |code, (_, name)| format!("(as {name} {code})"))
}
