//! The oracle: a finite world of values, in which implication is decided by trying them all.
//!
//! Values are grown one part at a time, until no new one can be told from those already there by any
//! of the formulas at hand. So whatever finite value could be a counterexample, one like it is here.

use std::collections::HashSet;
use std::rc::Rc;

use super::formula::{Atom, CONSTANTS, Formula, KEYS, Kind, LITERALS, RECORD_SHAPES};
use super::thing::{Bodies, Declaration, Thing};

/// A world with more sorts of anything than this is too slow to be worth building.
const MOST_SORTS: usize = 150;
/// The same, for the parts of values where there are data predicates.
const MOST_SORTS_OF_PART: usize = 24;

/// What the formulas at hand can tell of a value.
type Sort = Vec<bool>;

/// What holds for all the formulas of a trial.
#[derive(Default)]
pub struct Setting {
    pub declarations: Vec<Declaration>,
    /// Those of the recursive predicates.
    pub bodies: Vec<Formula>,
    pub marks: usize,
    pub has_data: bool,
}

pub struct World {
    pub things: Vec<Thing>,
    bodies: Vec<Formula>,
}

struct Builder<'a> {
    setting: &'a Setting,
    shapes: Vec<&'a Formula>,
    /// The formulas that are asked of parts.
    of_parts: Vec<&'a Formula>,
}

impl World {
    /// Every sort of value that obeys the declarations. The constants in `fixed` have just the marks
    /// given there, and every other value may have any.
    pub fn new(formulas: &[Formula], setting: &Setting, fixed: &[Thing]) -> Option<World> {
        let declared = setting.declarations.iter().map(|(_, implied)| implied);
        let roots = formulas.iter().chain(declared).chain(&setting.bodies);
        let shapes = distinct(roots.flat_map(Formula::all).filter(|formula| formula.is_shape()));
        let of_parts = distinct(shapes.iter().flat_map(|shape| shape.parts()));
        let builder = Builder { setting, shapes, of_parts };

        let (atoms, mut compounds, mut known) = (builder.atoms(fixed), Vec::new(), None);
        loop {
            let marked = compounds.iter().flat_map(|compound| builder.with_any_marks(compound));
            let is_obedient = |thing: &Thing| thing.obeys(&setting.declarations, &setting.bodies);
            let things: Vec<Thing> = atoms.iter().cloned().chain(marked).filter(is_obedient).collect();
            let parts = builder.one_of_each_sort(things.iter());
            // Lists and containers are left out at first, and so are keys of some sorts.
            let keys = builder.keys(&things);
            let counts = Some((parts.len(), keys.iter().map(Vec::len).sum::<usize>()));
            if std::mem::replace(&mut known, counts) == counts {
                return Some(World { things, bodies: setting.bodies.clone() });
            }
            compounds = builder.compounds(&parts, &keys)?;
        }
    }

    pub fn implies(&self, p: &Formula, q: &Formula) -> bool {
        self.things.iter().all(|thing| !thing.satisfies(p, &self.bodies) || thing.satisfies(q, &self.bodies))
    }
}

fn distinct<'a>(formulas: impl Iterator<Item = &'a Formula>) -> Vec<&'a Formula> {
    formulas.fold(Vec::new(), |mut all, formula| {
        all.extend((!all.contains(&formula)).then_some(formula));
        all
    })
}

/// `seeds`, and whatever new sorts `extend` leads to from them. With `once`, only in one step.
fn grow(
    mut all: Vec<Thing>,
    once: bool,
    sort: impl Fn(&Thing) -> Sort,
    extend: impl Fn(&Thing) -> Vec<Thing>,
) -> Option<Vec<Thing>> {
    let mut sorts: HashSet<Sort> = all.iter().map(&sort).collect();
    for next in 0..if once { all.len() } else { MOST_SORTS + 1 } {
        let Some(thing) = all.get(next) else { break };
        all.extend(extend(thing).into_iter().filter(|larger| sorts.insert(sort(larger))));
        (all.len() <= MOST_SORTS).then_some(())?;
    }
    Some(all)
}

fn with_element(thing: &Thing, element: &Rc<Thing>) -> Thing {
    Thing { elements: [std::slice::from_ref(element), &thing.elements].concat(), ..thing.clone() }
}

fn with_pair(thing: &Thing, first: Option<&Rc<Thing>>, second: &Rc<Thing>) -> Thing {
    Thing { pairs: [&thing.pairs[..], &[(first.cloned(), second.clone())]].concat(), ..thing.clone() }
}

impl Builder<'_> {
    fn with_any_marks(&self, thing: &Thing) -> Vec<Thing> {
        (0..1 << self.setting.marks).map(|marks| Thing { marks, ..thing.clone() }).collect()
    }

    fn atoms(&self, fixed: &[Thing]) -> Vec<Thing> {
        let mut bare = vec![Thing::copy_of(Atom::Integer(7)), Thing::of(Kind::String, vec![])];
        bare.extend([Thing::of(Kind::Symbol, vec![]), Thing::copy_of(Atom::Float("0.5"))]);
        if self.setting.has_data {
            let others =
                [Atom::Integer(-7), Atom::Float("-1.5"), Atom::Float("2.5"), CONSTANTS[0], CONSTANTS[1]];
            bare.extend(LITERALS.into_iter().chain(others).map(Thing::copy_of));
            bare.push(Thing::of(Kind::Other, vec![]));
        }
        let is_free = |constant: &usize| fixed.iter().all(|thing| thing.constant != Some(*constant));
        bare.extend((0..CONSTANTS.len()).filter(is_free).map(|constant| Thing::constant(constant, 0)));
        bare.iter().flat_map(|thing| self.with_any_marks(thing)).chain(fixed.iter().cloned()).collect()
    }

    fn sort_by(&self, formulas: &[&Formula], thing: &Thing) -> Sort {
        formulas.iter().map(|formula| thing.satisfies(formula, &self.setting.bodies)).collect()
    }

    fn one_of_each_sort<'t>(&self, things: impl Iterator<Item = &'t Thing>) -> Vec<Rc<Thing>> {
        let mut sorts = HashSet::new();
        things
            .filter(|thing| sorts.insert(self.sort_by(&self.of_parts, thing)))
            .cloned()
            .map(Rc::new)
            .collect()
    }

    /// For each atom that a dict can have only once, the sorts of key that are `equal?` to it. Last
    /// come the sorts of which there is no end.
    fn keys(&self, things: &[Thing]) -> Vec<Vec<Rc<Thing>>> {
        if !self.shapes.iter().any(|shape| matches!(shape, Formula::Dict(..) | Formula::Entries(_))) {
            return Vec::new();
        }
        let scarce: Vec<Atom> = LITERALS.into_iter().chain(CONSTANTS).collect();
        let class = |thing: &Thing| thing.atom.filter(|atom| scarce.contains(atom));
        let of_keys: Vec<&Formula> = (self.shapes.iter())
            .filter_map(|shape| if let Formula::Entries(parts) = shape { Some(&parts[0]) } else { None })
            .collect();
        let of_class = |wanted: Option<Atom>| {
            let mut sorts = HashSet::new();
            let is_new =
                |thing: &&Thing| class(thing) == wanted && sorts.insert(self.sort_by(&of_keys, thing));
            things.iter().filter(is_new).cloned().map(Rc::new).collect()
        };
        scarce.iter().copied().map(Some).chain([None]).map(of_class).collect()
    }

    fn compounds(&self, parts: &[Rc<Thing>], keys: &[Vec<Rc<Thing>>]) -> Option<Vec<Thing>> {
        let bodies = &self.setting.bodies;
        let empty = |kind| vec![Thing::of(kind, Vec::new())];
        let one_longer =
            |thing: &Thing| parts.iter().map(|part| with_element(thing, part)).collect::<Vec<_>>();
        let sort_of_list = |list: &Thing| {
            let suffixes = self.shapes.iter().flat_map(|&shape| match shape {
                Formula::Shape(items, _) => (0..items.len() + 1).zip(std::iter::repeat(shape)),
                _ => (0..0).zip(std::iter::repeat(shape)),
            });
            suffixes.map(|(skipped, shape)| list.fits(shape, skipped, &Bodies::new(bodies))).collect()
        };
        let mut all = grow(empty(Kind::List), false, sort_of_list, one_longer)?;
        if !self.setting.has_data {
            return Some(all);
        }
        (parts.len() <= MOST_SORTS_OF_PART).then_some(())?;
        let records = (0..RECORD_SHAPES.len()).flat_map(|shape| {
            all.iter().map(move |list| Thing { kind: Kind::Record, shape, ..list.clone() })
        });
        all.extend(records.collect::<Vec<_>>());

        let sort =
            |thing: &Thing| [self.sort_by(&self.shapes, thing), vec![thing.elements.is_empty()]].concat();
        let vectors = grow(empty(Kind::Vector), false, sort, one_longer)?;
        let cells = vectors.iter().filter(|vector| !vector.elements.is_empty());
        all.extend(cells.map(|vector| Thing { kind: Kind::Cell, ..vector.clone() }));
        all.extend(vectors);

        let has_functions = self.shapes.iter().any(|shape| matches!(shape, Formula::Fun(_)));
        all.extend(grow(empty(Kind::Callable), false, sort, |function| {
            let given = parts.iter().map(Some).chain([None]).filter(|_| has_functions);
            let calls = given.flat_map(|given| parts.iter().map(move |got| with_pair(function, given, got)));
            calls.chain(one_longer(function)).collect()
        })?);

        let sort_of_dict = |dict: &Thing| {
            let entries =
                self.shapes.iter().map(|shape| dict.has_only_entries_of(shape, &Bodies::new(bodies)));
            entries.chain(KEYS.map(|key| dict.has_key(key))).collect()
        };
        let mut dicts = empty(Kind::Dict);
        for (index, class) in keys.iter().enumerate() {
            dicts = grow(dicts, index + 1 < keys.len(), sort_of_dict, |dict| {
                class
                    .iter()
                    .flat_map(|key| parts.iter().map(move |value| with_pair(dict, Some(key), value)))
                    .collect()
            })?;
        }
        all.extend(dicts);
        Some(all)
    }
}
