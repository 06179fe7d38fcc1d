//! The predicates of data: making them, applying them, and finding whether some value could meet
//! demands about them.

use std::cell::RefCell;
use std::rc::Rc;

use super::implication::{Demand, Tense};
use super::library::compare;
use super::predicates::{Kind, Pred};
use super::primitives::{Primitive, preds, primitive};
use super::syntax::Place;
use super::value::{Data, Value};
use super::{Eval, Evaluator, fail, open};

pub enum Shape {
    Range(Kind, [Option<Value>; 2]),
    Equal(Value),
    /// The fields, and what the other keys and their values must satisfy.
    Dict(Vec<Field>, Pred, Pred),
    /// The shape, and the list-pred of the fields.
    Record(Value, Pred),
    Content(Pred),
    /// The evaluator takes the body out again at its end, to break the cycle.
    Recursive(String, RefCell<Option<Pred>>),
}

pub struct Field {
    pub key: Value,
    pub is_optional: bool,
    pub pred: Pred,
}

impl From<Shape> for Pred {
    fn from(shape: Shape) -> Pred {
        Pred::Data(Rc::new(shape))
    }
}

pub static SHAPES: &[Primitive] = &[
    primitive("range-pred", "<top> <top>", |_, a, _| range(Kind::Integer, a)),
    primitive("flrange-pred", "<top> <top>", |_, a, _| range(Kind::Float, a)),
    primitive("equal-pred", ". <top>", |e, a, _| {
        let constants: Vec<Value> = a.iter().map(|value| constant(value).into()).collect();
        match &constants[..] {
            _ if !a.iter().all(is_plain_data) => open("an equal-pred of something with an identity"),
            [only] => Ok(only.clone()),
            _ => Ok(e.combine(false, &constants)?.into()),
        }
    }),
    primitive("optional-key", "<top>", |e, a, _| Ok(e.store.object(Data::OptionalKey(a[0].clone().into())))),
    primitive("dict-pred", ". <top>", |e, a, _| e.dict_shape(a, Pred::Bottom)),
    primitive("dict*-pred", "<top> . <top>", |e, a, _| match a {
        [fields @ .., Value { data: Data::Pred(rest), .. }] => e.dict_shape(fields, rest.clone()),
        _ => open("a malformed dict shape"),
    }),
    primitive("entry-pred", "<pred> <pred>", |_, a, _| {
        Ok(Pred::from(Shape::Dict(Vec::new(), a[0].pred(), a[1].pred())).into())
    }),
    primitive("record-pred", "<list> . <pred>", |_, a, _| {
        Ok(Pred::from(Shape::Record(a[0].clone(), Pred::list(preds(&a[1..]), None))).into())
    }),
    primitive("content-pred", "<pred>", |_, a, _| Ok(Pred::from(Shape::Content(a[0].pred())).into())),
    primitive("recursive-pred", "<string> <callable>", |e, a, at| e.recursive_pred(&a[0], &a[1], at)),
    primitive("dict", ". <top>", |e, a, at| match a.as_chunks() {
        (pairs, []) => {
            let empty = e.store.object(Data::Dict(Rc::new([])));
            pairs.iter().try_fold(empty, |dict, [key, value]| e.dict_set(&dict, key, value))
        }
        _ => fail("arity", at),
    }),
    primitive("dict-set", "<dict> <top> <top>", |e, a, _| e.dict_set(&a[0], &a[1], &a[2])),
    primitive("dict-size", "<dict>", |_, a, _| Ok(a[0].entries().len().into())),
    primitive("dict-ref", "<dict> <top> . <top>", |e, a, at| match e.place_of(&a[1], &a[0])? {
        _ if a.len() > 3 => fail("arity", at),
        Some(place) => Ok(a[0].entries()[place].1.clone()),
        None => a.get(2).cloned().map_or_else(|| fail("range", at), Ok),
    }),
    primitive("make-record", "<list> <list>", |e, a, _| {
        Ok(e.store.object(Data::Record(Rc::new((a[0].clone(), a[1].elements())))))
    }),
];

fn range(kind: Kind, bounds: &[Value]) -> Eval {
    let [low, high] = [&bounds[0], &bounds[1]].map(|bound| bound.is_true().then(|| bound.clone()));
    if low.iter().chain(&high).any(|bound| bound.kind() != kind || compare(bound, bound).is_none()) {
        return open("a malformed range");
    }
    Ok(Pred::from(Shape::Range(kind, [low, high])).into())
}

fn constant(value: &Value) -> Pred {
    Shape::Equal(value.clone()).into()
}

fn is_plain_data(value: &Value) -> bool {
    match value.kind() {
        Kind::List => value.elements().iter().all(is_plain_data),
        Kind::Dict => value.entries().iter().all(|(key, value)| is_plain_data(key) && is_plain_data(value)),
        kind => matches!(kind, Kind::Integer | Kind::Float | Kind::String | Kind::Symbol | Kind::Boolean),
    }
}

impl Shape {
    /// Another predicate that means the same, for those that are not atoms of implication.
    pub fn meaning(&self) -> Option<Pred> {
        let Shape::Equal(value) = self else {
            return if let Shape::Recursive(_, body) = self { body.borrow().clone() } else { None };
        };
        let field = |(key, value): &(Value, Value)| Field {
            key: key.clone(),
            is_optional: false,
            pred: constant(value),
        };
        match value.kind() {
            Kind::Integer | Kind::Float | Kind::String => None,
            Kind::List => Some(Pred::list(value.elements().iter().map(constant).collect(), None)),
            Kind::Dict => {
                Some(Shape::Dict(value.entries().iter().map(field).collect(), Pred::Top, Pred::Bottom).into())
            }
            _ => Some(Pred::Eq(value.clone().into())),
        }
    }

    pub fn admits(&self, kind: Kind) -> bool {
        match self {
            Shape::Range(own, _) => kind == *own,
            Shape::Equal(value) => kind == value.kind(),
            Shape::Dict(..) => kind == Kind::Dict,
            Shape::Record(..) => kind == Kind::Record,
            Shape::Content(_) => matches!(kind, Kind::Cell | Kind::Vector | Kind::Channel),
            Shape::Recursive(..) => true,
        }
    }

    /// For a range or a constant, and a number or a string of its kind.
    fn holds_of_atom(&self, atom: &Value) -> bool {
        let is_ordered = |a: &Value, b: &Value| compare(a, b).is_some_and(|order| order.is_le());
        match self {
            Shape::Range(_, [low, high]) => {
                is_ordered(low.as_ref().unwrap_or(atom), atom)
                    && is_ordered(atom, high.as_ref().unwrap_or(atom))
            }
            _ => matches!(self, Shape::Equal(value) if value.is_same_atom(atom)),
        }
    }
}

/// Whether `sought` is reached from `pred`, through shapes or only through connectives.
pub fn mentions(pred: &Pred, through_shapes: bool, sought: &impl Fn(&Rc<Shape>) -> bool) -> bool {
    let any = |parts: &[Pred]| parts.iter().any(|part| mentions(part, through_shapes, sought));
    match pred {
        Pred::And(parts) | Pred::Or(parts) => any(parts),
        Pred::Not(part) => any(&[(**part).clone()]),
        Pred::List(first, rest) => through_shapes && (any(first) || any(rest.as_deref().cloned().as_slice())),
        Pred::Fun(parts) => through_shapes && any(&[parts.0.clone(), parts.1.clone()]),
        Pred::Data(shape) if sought(shape) => true,
        Pred::Data(shape) => match &**shape {
            Shape::Content(part) => any(std::slice::from_ref(part)),
            Shape::Recursive(_, body) => !through_shapes && any(body.borrow().as_slice()),
            Shape::Record(_, fields) => through_shapes && any(std::slice::from_ref(fields)),
            Shape::Dict(fields, keys, values) => {
                let parts = fields.iter().map(|field| &field.pred).chain([keys, values]);
                through_shapes && any(&parts.cloned().collect::<Vec<_>>())
            }
            _ => false,
        },
        _ => false,
    }
}

impl Drop for Evaluator {
    fn drop(&mut self) {
        for shape in &self.recursions {
            if let Shape::Recursive(_, body) = &**shape {
                body.take();
            }
        }
    }
}

impl Evaluator {
    fn dict_shape(&mut self, operands: &[Value], rest: Pred) -> Eval {
        let mut fields: Vec<Field> = Vec::new();
        for pair in operands.chunks(2) {
            let [written, Value { data: Data::Pred(pred), .. }] = pair else {
                return open("a malformed dict shape");
            };
            let (key, is_optional) = match &written.data {
                Data::OptionalKey(key) => ((**key).clone(), true),
                _ => (written.clone(), false),
            };
            if !is_plain_data(&key) || self.any(&fields, |this, field| this.is_equal(&field.key, &key))? {
                return open("a malformed dict shape");
            }
            fields.push(Field { key, is_optional, pred: pred.clone() });
        }
        Ok(Pred::from(Shape::Dict(fields, Pred::Top, rest)).into())
    }

    fn recursive_pred(&mut self, name: &Value, function: &Value, place: Place) -> Eval {
        let own = Rc::new(Shape::Recursive(name.text().to_owned(), RefCell::default()));
        self.recursions.push(own.clone());
        let Data::Pred(body) = self.call(function, vec![Pred::Data(own.clone()).into()], place)?.data else {
            return open("a recursive predicate that is no predicate");
        };
        if mentions(&body, false, &|shape| Rc::ptr_eq(shape, &own)) {
            return fail("range", place);
        }
        if let Shape::Recursive(_, cell) = &*own {
            cell.replace(Some(body));
        }
        Ok(Pred::Data(own).into())
    }

    fn place_of(&mut self, key: &Value, dict: &Value) -> Eval<Option<usize>> {
        if !is_plain_data(key) {
            return open("a key with an identity");
        }
        for (place, (known, _)) in dict.entries().iter().enumerate() {
            if self.nested(|this| this.is_equal(known, key))? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    fn dict_set(&mut self, dict: &Value, key: &Value, value: &Value) -> Eval {
        let mut entries = dict.entries().to_vec();
        match self.place_of(key, dict)? {
            Some(place) => entries[place].1 = value.clone(),
            None => entries.push((key.clone(), value.clone())),
        }
        Ok(self.store.object(Data::Dict(entries.into())))
    }

    pub(super) fn are_equal_dicts(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        Ok(a.entries().len() == b.entries().len()
            && self.all(a.entries(), |this, (key, value)| match this.place_of(key, b)? {
                Some(place) => this.is_equal(value, &b.entries()[place].1),
                None => Ok(false),
            })?)
    }

    /// `value` is of a kind that the shape admits.
    pub(super) fn has_shape(&mut self, shape: &Shape, value: &Value) -> Eval<bool> {
        match (shape, &value.data) {
            (Shape::Range(..), _) => Ok(shape.holds_of_atom(value)),
            (Shape::Equal(only), _) => self.is_equal(only, value),
            (Shape::Content(content), _) => {
                self.implies(&self.store.slot(value.location()).pred.clone(), content, Tense::Present)
            }
            (Shape::Recursive(..), _) => match shape.meaning() {
                Some(body) => self.holds(&body, value),
                None => open("a recursive predicate that is not yet defined"),
            },
            (Shape::Record(shape, fields), Data::Record(record)) => {
                let Some(preds) = fields.positions(record.1.len()).filter(|_| shape.is(&record.0)) else {
                    return Ok(false);
                };
                self.all(preds.iter().zip(&record.1), |this, (pred, field)| this.holds(pred, field))
            }
            (Shape::Dict(fields, keys, values), _) => {
                let (mut others, mut checks) = (Vec::from_iter(value.entries().iter().map(Some)), Vec::new());
                for field in fields {
                    match self.place_of(&field.key, value)?.and_then(|place| others[place].take()) {
                        Some((_, held)) => checks.push((&field.pred, held)),
                        None if field.is_optional => {}
                        None => return Ok(false),
                    }
                }
                checks.extend(
                    others.into_iter().flatten().flat_map(|(key, held)| [(keys, key), (values, held)]),
                );
                self.all(checks, |this, (pred, part)| this.holds(pred, part))
            }
            _ => Ok(false),
        }
    }

    /// Whether some value of this kind, which is no list and no callable, meets the demands on shapes.
    pub(super) fn some_datum_fits(&mut self, kind: Kind, atoms: &[Demand], tense: Tense) -> Eval<bool> {
        let shapes: Vec<(&Shape, bool)> = (atoms.iter())
            .filter_map(
                |(pred, wanted)| if let Pred::Data(shape) = pred { Some((&**shape, *wanted)) } else { None },
            )
            .filter(|(shape, _)| !matches!(shape, Shape::Recursive(..)))
            .collect();
        if shapes.is_empty() {
            return Ok(true);
        }
        match kind {
            Kind::Integer | Kind::Float | Kind::String => {
                let named = atoms
                    .iter()
                    .find_map(|atom| if let (Pred::Eq(only), true) = atom { Some(only) } else { None });
                let candidates = match named {
                    Some(only) if kind != Kind::String => vec![(**only).clone()],
                    Some(only) => {
                        return Ok(shapes
                            .iter()
                            .all(|&(shape, wanted)| wanted || !shape.holds_of_atom(only)));
                    }
                    None => telling_atoms(kind, &shapes),
                };
                Ok(candidates
                    .iter()
                    .any(|atom| shapes.iter().all(|&(shape, wanted)| shape.holds_of_atom(atom) == wanted)))
            }
            Kind::Dict => self.some_dict_fits(&shapes, tense),
            Kind::Record => {
                let Some((Shape::Record(own, _), _)) = shapes.iter().find(|(_, wanted)| *wanted) else {
                    return Ok(true);
                };
                let of_fields = shapes.iter().map(|&(shape, wanted)| match shape {
                    Shape::Record(other, fields) if other.is(own) => (fields.clone(), wanted),
                    _ => (Pred::list(vec![Pred::Bottom], None), wanted),
                });
                self.some_list_fits(&of_fields.collect::<Vec<_>>(), tense)
            }
            _ => {
                let contents = shapes.iter().filter_map(|&(shape, wanted)| match shape {
                    Shape::Content(content) => Some((content.clone(), wanted)),
                    _ => None,
                });
                let (implied, others): (Vec<Demand>, Vec<Demand>) = contents.partition(|(_, wanted)| *wanted);
                Ok((kind != Kind::Cell || self.possible(&implied, tense)?)
                    && self.all(others, |this, other| {
                        this.possible(&[&implied[..], &[other]].concat(), tense)
                    })?)
            }
        }
    }

    /// Tries each set of the named keys, with an entry besides for each shape that must fail.
    fn some_dict_fits(&mut self, shapes: &[(&Shape, bool)], tense: Tense) -> Eval<bool> {
        let dicts: Vec<(&Vec<Field>, &Pred, &Pred, bool)> = (shapes.iter())
            .filter_map(|&(shape, wanted)| match shape {
                Shape::Dict(fields, keys, values) => Some((fields, keys, values, wanted)),
                _ => None,
            })
            .collect();
        let mut names: Vec<&Value> = Vec::new();
        for field in dicts.iter().flat_map(|dict| dict.0) {
            if !self.any(&names, |this, name| this.is_equal(name, &field.key))? {
                names.push(&field.key);
            }
        }
        let refused = dicts.iter().filter(|dict| !dict.3).count();
        let is_plentiful =
            |keys: &Pred| matches!(keys, Pred::Top | Pred::Kinds("<string>" | "<symbol>" | "<integer>", _));
        if names.len() > 4 || refused > 1 && !dicts.iter().all(|dict| is_plentiful(dict.1)) {
            return open("dicts with many keys, or with few to choose from");
        }
        let unnamed = Pred::Not(Pred::Or(names.iter().map(|name| constant(name)).collect()).into());
        let choices =
            (0..1_usize << names.len()).flat_map(|set| (0..=refused).map(move |extra| (set, extra)));
        self.any(choices, |this, (set, extra)| {
            let present: Vec<&Value> =
                (0..names.len()).filter(|at| set >> at & 1 == 1).map(|at| names[at]).collect();
            let keys = present.iter().map(|name| constant(name)).chain(vec![unnamed.clone(); extra]);
            let mut lists = vec![(Pred::list(keys.flat_map(|key| [key, Pred::Top]).collect(), None), true)];
            for &(fields, keys, values, wanted) in &dicts {
                let mut parts = vec![[keys.clone(), values.clone()]; present.len() + extra];
                for field in fields {
                    let matches = present
                        .iter()
                        .map(|name| this.is_equal(name, &field.key))
                        .collect::<Eval<Vec<_>>>()?;
                    match matches.iter().position(|&is_same| is_same) {
                        Some(place) => parts[place] = [Pred::Top, field.pred.clone()],
                        None if field.is_optional => {}
                        // A list of another length cannot fit.
                        None => parts.push([Pred::Top, Pred::Top]),
                    }
                }
                lists.push((Pred::list(parts.concat(), None), wanted));
            }
            this.nested(|this| {
                this.elements_fit(&lists, vec![Vec::new(); 2 * (present.len() + extra)], tense)
            })
        })
    }
}

/// Atoms of a kind, among which is one from each region that the shapes mark out.
fn telling_atoms(kind: Kind, shapes: &[(&Shape, bool)]) -> Vec<Value> {
    let named = shapes.iter().flat_map(|(shape, _)| match shape {
        Shape::Range(_, bounds) => bounds.iter().flatten().collect(),
        Shape::Equal(value) => vec![value],
        _ => Vec::new(),
    });
    let around = |atom: &Value| -> Vec<Value> {
        match &atom.data {
            Data::Integer(n) => [-1, 0, 1].map(|step: i32| (n + step).into()).into(),
            Data::Float(x) => [x.next_down(), *x, -x, x.next_up()].map(Value::from).into(),
            _ => vec![atom.clone()],
        }
    };
    let others = match kind {
        Kind::Integer => vec![0.into()],
        Kind::Float => [0.0, f64::NAN].map(Value::from).into(),
        _ => vec![Value::plain(Data::String("none of the others".into()))],
    };
    named.flat_map(around).chain(others).collect()
}
