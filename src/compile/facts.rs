//! What the partial evaluator knows of values that it does not have.

use crate::code::Slot;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Function, Pred, Term};
use crate::syntax::Runtime;

/// The kinds that a value may have, and a predicate that it is sure to pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub kinds: Kinds,
    pub pred: Option<Pred>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub own: Shape,
    /// What is true of each element, if the value is a list.
    pub elements: Shape,
    /// For a pair: what is true of each element after the first.
    pub rest: Option<Shape>,
    /// For a short list that was made here.
    pub length: Option<u8>,
    pub function: Option<Function>,
}

impl Shape {
    pub const ANY: Shape = Shape { kinds: Kinds::ALL, pred: None };
    /// The shape of the empty list's elements.
    pub const NONE: Shape = Shape { kinds: Kinds::NONE, pred: None };

    pub fn proves(self, rt: &mut Runtime, pred: Pred) -> bool {
        self.kinds.is_within(rt.accepted_kinds(pred))
            || self.pred.is_some_and(|passed| entails(rt, passed, pred))
    }

    /// What is true of a value of either shape.
    pub fn join(self, other: Shape, rt: &mut Runtime) -> Shape {
        let pred = self
            .pred
            .filter(|&pred| other.proves(rt, pred))
            .or_else(|| other.pred.filter(|&pred| self.proves(rt, pred)));
        Shape { kinds: self.kinds | other.kinds, pred }
    }
}

impl Fact {
    pub const ANY: Fact = Fact::shaped(Shape::ANY);
    pub const EMPTY_LIST: Fact = Fact { length: Some(0), ..Fact::list_of(Shape::NONE) };

    pub const fn shaped(own: Shape) -> Fact {
        Fact { own, elements: Shape::ANY, rest: None, length: None, function: None }
    }

    pub const fn of_kinds(kinds: Kinds) -> Fact {
        Fact::shaped(Shape { kinds, pred: None })
    }

    pub const fn list_of(elements: Shape) -> Fact {
        Fact { elements, ..Fact::of_kinds(Kinds::of(Kind::List)) }
    }

    pub fn closure(rt: &Runtime, function: Function) -> Fact {
        let pred = function.fun_pred(&rt.heap);
        Fact {
            function: pred.map(|_| function),
            ..Fact::shaped(Shape { kinds: Kinds::of(Kind::Closure), pred })
        }
    }

    pub fn of_constant(rt: &Runtime, value: Value) -> Fact {
        match Function::of(&rt.heap, value) {
            Some(function) => Fact::closure(rt, function),
            None if value.is_empty_list() => Fact::EMPTY_LIST,
            None => Fact::of_kinds(Kinds::of(value.kind())),
        }
    }

    pub fn is_list(self) -> bool {
        self.own.kinds.is_within(Kinds::of(Kind::List))
    }

    pub fn proves(self, rt: &mut Runtime, pred: Pred) -> bool {
        let of_elements = match pred.term(&rt.heap) {
            &Term::Elt(element) if self.is_list() => Some(vec![element]),
            Term::List { items, rest: None } if self.length.map(usize::from) == Some(items.len()) => {
                Some(items.to_vec())
            }
            _ => None,
        };
        of_elements.is_some_and(|preds| preds.into_iter().all(|pred| self.elements.proves(rt, pred)))
            || self.own.proves(rt, pred)
    }

    pub fn join(self, other: Fact, rt: &mut Runtime) -> Fact {
        Fact {
            own: self.own.join(other.own, rt),
            elements: self.elements.join(other.elements, rt),
            rest: self.rest.zip(other.rest).map(|(ours, theirs)| ours.join(theirs, rt)),
            length: self.length.filter(|_| self.length == other.length),
            function: self.function.filter(|_| self.function == other.function),
        }
    }
}

/// Whether a value that has passed a check of `passed` would pass one of `wanted`.
///
/// This is less than implication. Passing a value-pred's function confers nothing that was declared
/// of that predicate, and a check that is skipped must not be one that could have failed otherwise.
pub fn entails(rt: &mut Runtime, passed: Pred, wanted: Pred) -> bool {
    entails_within(rt, passed, wanted, &mut 64)
}

fn entails_within(rt: &mut Runtime, passed: Pred, wanted: Pred, effort: &mut usize) -> bool {
    if passed == wanted || rt.admitted_kinds(passed).is_within(rt.accepted_kinds(wanted)) {
        return true;
    }
    let width = |pred: Pred| match pred.term(&rt.heap) {
        Term::And(parts) | Term::Or(parts) | Term::List { items: parts, .. } => parts.len() + 1,
        _ => 1,
    };
    let Some(left) = effort.checked_sub(width(passed) + width(wanted)) else { return false };
    *effort = left;
    match (passed.term(&rt.heap).clone(), wanted.term(&rt.heap).clone()) {
        // Only a mark or a callable's own fun-pred can pass these, and rule 3 applies to that again.
        (Term::Opaque { function: None, .. } | Term::Fun { .. }, _) => rt.surely_implies(passed, wanted),
        (_, Term::And(parts)) => parts.iter().all(|&part| entails_within(rt, passed, part, effort)),
        (Term::And(parts), _) => parts.iter().any(|&part| entails_within(rt, part, wanted, effort)),
        (Term::Elt(passed), Term::Elt(wanted)) => entails_within(rt, passed, wanted, effort),
        _ => false,
    }
}

/// The facts on one path, by slot. Only the latest few are kept, so a copy is cheap.
#[derive(Clone, Default)]
pub struct Facts(Vec<(Slot, Fact)>);

impl Facts {
    const MOST: usize = 24;

    pub fn get(&self, slot: Slot) -> Fact {
        self.0.iter().find(|(known, _)| *known == slot).map_or(Fact::ANY, |&(_, fact)| fact)
    }

    pub fn set(&mut self, slot: Slot, fact: Fact) {
        self.0.retain(|(known, _)| *known != slot);
        if self.0.len() == Facts::MOST {
            self.0.remove(0);
        }
        self.0.extend((fact != Fact::ANY).then_some((slot, fact)));
    }

    pub fn join(&mut self, other: &Facts, rt: &mut Runtime) {
        for (slot, fact) in &mut self.0 {
            let theirs = other.get(*slot);
            if theirs != *fact {
                *fact = fact.join(theirs, rt);
            }
        }
    }
}
