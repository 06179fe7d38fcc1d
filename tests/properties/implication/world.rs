//! The oracle: a finite world of values, in which implication is decided by trying them all.
//!
//! Lists are added by `cons` until no new one can be told from those already there by any of the
//! formulas at hand. So whatever finite value could be a counterexample, one like it is here.

use std::collections::HashSet;
use std::rc::Rc;

use super::formula::{CONSTANTS, Formula, Kind, MARKS};

/// A world with more sorts of list than this is too slow to be worth building.
const MOST_LISTS: usize = 150;

/// That a kind or a mark implies a formula.
pub type Declaration = (Formula, Formula);

#[derive(Clone, Debug)]
pub struct Thing {
    pub kind: Kind,
    pub constant: Option<usize>,
    /// One bit for each mark.
    pub marks: usize,
    pub elements: Vec<Rc<Thing>>,
}

impl Thing {
    pub fn constant(constant: usize, marks: usize) -> Thing {
        Thing { constant: Some(constant), marks, ..Thing::of(CONSTANTS[constant].1, Vec::new()) }
    }

    fn of(kind: Kind, elements: Vec<Rc<Thing>>) -> Thing {
        Thing { kind, constant: None, marks: 0, elements }
    }

    pub fn satisfies(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Kind(kind) => self.kind == *kind,
            Formula::Mark(mark) => self.marks >> mark & 1 == 1,
            Formula::Eq(constant) => self.constant == Some(*constant),
            Formula::Not(part) => !self.satisfies(part),
            Formula::And(parts) => parts.iter().all(|part| self.satisfies(part)),
            Formula::Or(parts) => parts.iter().any(|part| self.satisfies(part)),
            Formula::Shape(items, rest) => self.kind == Kind::List && fits(&self.elements, items, rest),
        }
    }

    pub fn obeys(&self, declarations: &[Declaration]) -> bool {
        declarations.iter().all(|(subject, implied)| !self.satisfies(subject) || self.satisfies(implied))
    }

    fn with_any_marks(self) -> impl Iterator<Item = Thing> {
        (0..1 << MARKS.len()).map(move |marks| Thing { marks, ..self.clone() })
    }
}

fn fits(elements: &[Rc<Thing>], items: &[Formula], rest: &Option<Box<Formula>>) -> bool {
    let wanted = |index| items.get(index).or(rest.as_deref());
    elements.len() >= items.len()
        && elements
            .iter()
            .enumerate()
            .all(|(index, element)| wanted(index).is_some_and(|f| element.satisfies(f)))
}

pub struct World(pub Vec<Thing>);

impl World {
    /// Every sort of value that obeys the declarations. The constants in `fixed` have just the marks
    /// given there, and every other value may have any.
    pub fn new(formulas: &[Formula], declarations: &[Declaration], fixed: &[Thing]) -> Option<World> {
        let roots = formulas.iter().chain(declarations.iter().map(|(_, implied)| implied));
        let shapes: Vec<&Formula> =
            roots.flat_map(Formula::all).filter(|formula| formula.is_shape()).collect();
        let of_elements: Vec<&Formula> = shapes.iter().flat_map(|shape| shape.parts()).collect();
        let sort_of_element =
            |thing: &Thing| of_elements.iter().map(|f| thing.satisfies(f)).collect::<Vec<_>>();
        let sort_of_list = |elements: &[Rc<Thing>]| {
            let mut sort = Vec::new();
            for shape in &shapes {
                let Formula::Shape(items, rest) = shape else { continue };
                sort.extend((0..=items.len()).map(|from| fits(elements, &items[from..], rest)));
            }
            sort
        };

        let is_free = |constant: &usize| fixed.iter().all(|thing| thing.constant != Some(*constant));
        let unnamed =
            [Kind::Integer, Kind::String, Kind::Symbol, Kind::Float].map(|kind| Thing::of(kind, vec![]));
        let constants = (0..CONSTANTS.len()).filter(is_free).map(|constant| Thing::constant(constant, 0));
        let mut atoms: Vec<Thing> =
            unnamed.into_iter().chain(constants).flat_map(Thing::with_any_marks).collect();
        atoms.extend(fixed.iter().cloned());

        let mut lists = vec![Vec::new()];
        let mut list_sorts = HashSet::from([sort_of_list(&[])]);
        while lists.len() <= MOST_LISTS {
            let marked = lists.iter().flat_map(|list| Thing::of(Kind::List, list.clone()).with_any_marks());
            let things: Vec<Thing> =
                atoms.iter().cloned().chain(marked).filter(|t| t.obeys(declarations)).collect();
            let (mut element_sorts, known) = (HashSet::new(), lists.len());
            for element in things.iter().filter(|thing| element_sorts.insert(sort_of_element(thing))) {
                let element = Rc::new(element.clone());
                for tail in 0..known {
                    let list = [std::slice::from_ref(&element), &lists[tail]].concat();
                    if list_sorts.insert(sort_of_list(&list)) {
                        lists.push(list);
                    }
                }
            }
            if lists.len() == known {
                return Some(World(things));
            }
        }
        None
    }

    pub fn implies(&self, p: &Formula, q: &Formula) -> bool {
        self.0.iter().all(|thing| !thing.satisfies(p) || thing.satisfies(q))
    }
}
