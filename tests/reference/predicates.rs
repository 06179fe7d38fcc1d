//! Predicates as plain trees: applying one to a value, and building one in normal form.

use std::rc::Rc;

use super::checks::{Catcher, Check};
use super::implication::Tense;
use super::shapes::Shape;
use super::store::Location;
use super::syntax::Place;
use super::value::{Data, Value};
use super::{Eval, Evaluator, Stop, open};

/// The narrowest kinds. No value has two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Undefined,
    Boolean,
    Integer,
    Float,
    String,
    Symbol,
    List,
    Cell,
    Vector,
    Channel,
    Dict,
    Record,
    Pred,
    Failure,
    Closure,
    Primop,
    Generic,
    Continuation,
    /// Those that a host may add, which keep any union of kinds from being everything.
    OtherCallable,
    Other,
}

pub const CALLABLE: &[Kind] =
    &[Kind::Closure, Kind::Primop, Kind::Generic, Kind::Continuation, Kind::OtherCallable];

pub const KINDS: &[(&str, &[Kind])] = &[
    ("<undefined>", &[Kind::Undefined]),
    ("<boolean>", &[Kind::Boolean]),
    ("<integer>", &[Kind::Integer]),
    ("<float>", &[Kind::Float]),
    ("<string>", &[Kind::String]),
    ("<symbol>", &[Kind::Symbol]),
    ("<list>", &[Kind::List]),
    ("<cell>", &[Kind::Cell]),
    ("<vector>", &[Kind::Vector]),
    ("<channel>", &[Kind::Channel]),
    ("<dict>", &[Kind::Dict]),
    ("<record>", &[Kind::Record]),
    ("<pred>", &[Kind::Pred]),
    ("<failure>", &[Kind::Failure]),
    ("<closure>", &[Kind::Closure]),
    ("<primop>", &[Kind::Primop]),
    ("<generic>", &[Kind::Generic]),
    ("<continuation>", &[Kind::Continuation]),
    ("<number>", &[Kind::Integer, Kind::Float]),
    ("<callable>", CALLABLE),
];

#[derive(Clone)]
pub enum Pred {
    Top,
    Bottom,
    Kinds(&'static str, &'static [Kind]),
    Opaque(Rc<Opaque>),
    Eq(Rc<Value>),
    And(Rc<[Pred]>),
    Or(Rc<[Pred]>),
    Not(Rc<Pred>),
    /// A predicate for each of the first positions, and perhaps one for any number of later ones.
    List(Rc<[Pred]>, Option<Rc<Pred>>),
    Fun(Rc<(Pred, Pred)>),
    Data(Rc<Shape>),
}

/// A value-pred. A sub-pred has no function.
pub struct Opaque {
    pub identity: Location,
    pub written: String,
    function: Option<Value>,
}

impl Pred {
    pub fn list(first: Vec<Pred>, rest: Option<Pred>) -> Pred {
        Pred::List(first.into(), rest.map(Rc::new))
    }

    pub fn named(name: &str) -> Pred {
        KINDS.iter().find(|kind| kind.0 == name).map_or(Pred::Top, |(name, kinds)| Pred::Kinds(name, kinds))
    }

    fn kind_of(value: &Value) -> Pred {
        let (name, kinds) = KINDS.iter().find(|kind| kind.1 == [value.kind()]).expect("each kind has a name");
        Pred::Kinds(name, kinds)
    }

    /// The predicate of each position, if this is a list shape that fits `length`.
    pub fn positions(&self, length: usize) -> Option<Vec<Pred>> {
        let Pred::List(first, rest) = self else { return None };
        let at = |index| first.get(index).or(rest.as_deref()).cloned();
        (length >= first.len()).then(|| (0..length).map(at).collect())?
    }

    /// Whether it is made without value-preds and fun-preds. `entered` are the recursions around it.
    fn is_structural(&self, entered: &[&Rc<Shape>]) -> bool {
        let is_so = |part: &Pred| part.is_structural(entered);
        match self {
            Pred::Top | Pred::Bottom | Pred::Kinds(..) | Pred::Eq(_) => true,
            Pred::Opaque(_) | Pred::Fun(_) => false,
            Pred::And(parts) | Pred::Or(parts) => parts.iter().all(is_so),
            Pred::Not(part) => is_so(part),
            Pred::List(first, rest) => first.iter().chain(rest.as_deref()).all(is_so),
            Pred::Data(shape) => match &**shape {
                Shape::Range(..) | Shape::Equal(_) => true,
                Shape::Content(_) => false,
                Shape::Record(_, fields) => is_so(fields),
                Shape::Dict(fields, keys, values) => {
                    fields.iter().map(|field| &field.pred).chain([keys, values]).all(is_so)
                }
                Shape::Recursive(..) => {
                    entered.iter().any(|outer| Rc::ptr_eq(outer, shape))
                        || shape
                            .meaning()
                            .is_some_and(|body| body.is_structural(&[entered, &[shape]].concat()))
                }
            },
        }
    }

    /// What `set!` checks for one of `count` variables that were bound under this predicate.
    pub fn guard(&self, index: usize, count: usize) -> Pred {
        self.positions(count).map_or(Pred::Top, |preds| preds[index].clone())
    }
}

impl Evaluator {
    /// The language's `check-pred`.
    pub(super) fn holds(&mut self, pred: &Pred, value: &Value) -> Eval<bool> {
        self.nested(|this| {
            match pred {
                Pred::Top => return Ok(true),
                // No mark or declaration can give a value another kind.
                Pred::Kinds(_, kinds) => return Ok(kinds.contains(&value.kind())),
                _ => {}
            }
            // Without a mark, a declaration or a function to bring in, the first rules add nothing.
            let is_bare = this.value_preds(value).len() == 1
                && !this.declarations.iter().any(|(subject, _)| matches!(subject, Pred::Kinds(..)));
            if is_bare && pred.is_structural(&[]) {
                return this.holds_by_its_shape(pred, value);
            }
            if !this.could_hold(value.kind(), pred)? {
                return Ok(false);
            }
            let mut known = this.value_preds(value);
            // Fun-preds add up.
            let together = Pred::And(known[1..].into());
            if matches!(pred, Pred::Fun(_)) && known.len() > 2 && this.could_hold(value.kind(), &together)? {
                known.push(together);
            }
            for (index, known) in known.iter().enumerate() {
                // What a kind implies never changes.
                if this.implies(known, pred, if index == 0 { Tense::Lasting } else { Tense::Present })? {
                    // The machine applies a whole mark to an eq-pred's value, and this applies its atoms.
                    if index > 0 && !this.implies(known, pred, Tense::Lasting)? {
                        return open("an answer that rests on applying a mark to the value of an eq-pred");
                    }
                    return Ok(true);
                }
            }
            this.holds_by_its_shape(pred, value)
        })
    }

    fn holds_by_its_shape(&mut self, pred: &Pred, value: &Value) -> Eval<bool> {
        match pred {
            Pred::Top | Pred::Bottom | Pred::Kinds(..) => Ok(false),
            Pred::Eq(only) => Ok(only.is(value)),
            Pred::Data(shape) => Ok(shape.admits(value.kind()) && self.has_shape(shape, value)?),
            Pred::Not(part) => Ok(!self.holds(part, value)?),
            Pred::And(parts) => self.all(parts.iter(), |this, part| this.holds(part, value)),
            Pred::Or(parts) => self.any(parts.iter(), |this, part| this.holds(part, value)),
            Pred::List(..) if value.kind() != Kind::List => Ok(false),
            Pred::List(..) => {
                let elements = value.elements();
                let Some(preds) = pred.positions(elements.len()) else { return Ok(false) };
                self.all(preds.iter().zip(&elements), |this, (pred, element)| this.holds(pred, element))
            }
            Pred::Fun(_) => match fun_pred(value) {
                Some(own) => self.implies(&own, pred, Tense::Present),
                None => open("the exact fun-pred of a callable that no `lambda` made"),
            },
            Pred::Opaque(opaque) => {
                let Some(function @ Value { data: Data::Closure(closure), .. }) = &opaque.function else {
                    return Ok(false);
                };
                match self.call_under(Catcher::ValuePred, function, vec![value.clone()], closure.place) {
                    Err(Stop::Fail(failure)) if failure.kind == "predicate" => Ok(false),
                    answer => Ok(answer?.is_true()),
                }
            }
        }
    }

    fn value_preds(&self, value: &Value) -> Vec<Pred> {
        [Pred::kind_of(value)].into_iter().chain(fun_pred(value)).chain(self.store.marks(value)).collect()
    }

    /// The language's `as`.
    pub(super) fn mark(&mut self, pred: Pred, value: &Value, place: Place) -> Eval {
        if !self.could_hold(value.kind(), &pred)? {
            return Err(Stop::Fail(Check { pred, blame: "value", place }.failure(value.clone())));
        }
        if value.identity.is_none() && !matches!(value.kind(), Kind::Integer | Kind::Float | Kind::List) {
            return open("marking a value that the reference gives no identity");
        }
        Ok(self.store.mark(value, pred))
    }

    pub(super) fn value_pred(&mut self, written: String, function: Option<Value>) -> Pred {
        Pred::Opaque(Opaque { identity: self.store.fresh(), written, function }.into())
    }

    /// The language's `add-implies!`.
    pub(super) fn declare(&mut self, pred: Pred, implied: &Value) -> Eval {
        if !matches!(pred, Pred::Opaque(_) | Pred::Kinds(_, [_])) {
            return open("a declaration about something other than a value-pred");
        }
        for consequence in implied.elements() {
            let Data::Pred(consequence) = consequence.data else { return open("a list of non-predicates") };
            self.declarations.push((pred.clone(), consequence));
        }
        if !self.all(KINDS, |this, (_, kinds)| this.could_hold(kinds[0], &Pred::Top))? {
            return open("the parts of the failure for a declaration that empties a kind");
        }
        Ok(pred.into())
    }

    pub(super) fn negate(&mut self, pred: Pred) -> Eval<Pred> {
        match pred {
            Pred::Not(part) => Ok((*part).clone()),
            _ => self.collapse(Pred::Not(pred.into())),
        }
    }

    /// An and-pred or an or-pred: flat, and without the parts that another makes needless.
    pub(super) fn combine(&mut self, is_and: bool, operands: &[Value]) -> Eval<Pred> {
        let flatten = |operand: &Value| match (operand.pred(), is_and) {
            (Pred::And(parts), true) | (Pred::Or(parts), false) => parts.to_vec(),
            (other, _) => vec![other],
        };
        let parts: Vec<Pred> = operands.iter().flat_map(flatten).collect();
        let covers = |this: &mut Self, a: usize, b: usize| {
            let (stronger, weaker) = if is_and { (a, b) } else { (b, a) };
            this.implies(&parts[stronger], &parts[weaker], Tense::Lasting)
        };
        let mut kept = Vec::new();
        for (part, pred) in parts.iter().enumerate() {
            let displaces = |this: &mut Self, other| {
                Ok(covers(this, other, part)? && (other < part || !covers(this, part, other)?))
            };
            if !self.any(0..parts.len(), displaces)? {
                kept.push(pred.clone());
            }
        }
        self.collapse(match &*kept {
            [only] => only.clone(),
            _ if is_and => Pred::And(kept.into()),
            _ => Pred::Or(kept.into()),
        })
    }

    fn collapse(&mut self, pred: Pred) -> Eval<Pred> {
        Ok(if self.implies(&pred, &Pred::Bottom, Tense::Lasting)? {
            Pred::Bottom
        } else if self.implies(&Pred::Top, &pred, Tense::Lasting)? {
            Pred::Top
        } else {
            pred
        })
    }

    /// `Iterator::any`, for a test that needs the evaluator and can stop it.
    pub(super) fn any<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Eval<bool>,
    ) -> Eval<bool> {
        for item in items {
            if test(self, item)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn all<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        test: impl Fn(&mut Self, T) -> Eval<bool>,
    ) -> Eval<bool> {
        Ok(!self.any(items, |this, item| Ok(!test(this, item)?))?)
    }
}

fn fun_pred(value: &Value) -> Option<Pred> {
    if let Data::Closure(closure) = &value.data { Some(closure.fun_pred()) } else { None }
}
