//! What the partial evaluator knows of values that it does not have.

use smallvec::SmallVec;

use super::interval::Interval;
use super::shapes::{covers, entails, entails_for};
use crate::code::Slot;
use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::{Combination, Function, Pred};
use crate::pred::Engine;

/// The kinds that a value may have, and a predicate that it is sure to pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub kinds: Kinds,
    pub pred: Option<Pred>,
    /// Its bounds, if it is an integer.
    pub bounds: Interval,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fact {
    pub own: Shape,
    /// What is true of each element, if the value is a list.
    pub elements: Shape,
    pub origin: Origin,
}

/// How a value was made, where the code shows that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Unknown,
    Constant(Value),
    Pair(FactId, FactId),
    /// With the first of the facts of its captures, if it was made here.
    Closure(Function, Option<FactId>),
    /// By `curry` or `rcurry`, of this callee and so many arguments.
    Combination(Combination, Value, u8),
    /// A cell or a vector with this predicate.
    Cell(Pred),
    /// A table with these predicates for its keys and its values.
    Table([Pred; 2]),
    /// Unknown, but this value stood in its place when the code was first needed. It serves only for guesses.
    Like(Value),
    /// Unknown, but if it is a cell or a vector, this is a guess at its predicate.
    LikeCell(Pred),
}

/// An index into a [`FactTable`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FactId(u32);

impl FactId {
    pub fn plus(self, count: u16) -> FactId {
        FactId(self.0 + u32::from(count))
    }
}

pub const INTEGER: Kinds = Kinds::of(Kind::Integer);

impl Shape {
    pub const ANY: Shape = Shape::of_kinds(Kinds::ALL);
    /// The shape of the empty list's elements.
    pub const NONE: Shape = Shape::of_kinds(Kinds::NONE);

    pub const fn of_kinds(kinds: Kinds) -> Shape {
        Shape { kinds, pred: None, bounds: Interval::ALL }
    }

    /// The integers that it may be.
    pub fn integers(self) -> Interval {
        if self.kinds.contains(Kind::Integer) { self.bounds } else { Interval::EMPTY }
    }

    pub fn proves(self, rt: &mut Engine, pred: Pred) -> bool {
        let doubtful = self.kinds & !rt.accepted_kinds(pred);
        doubtful.is_empty()
            || doubtful == INTEGER && self.bounds != Interval::ALL && covers(rt, pred, self.bounds)
            || self.pred.is_some_and(|passed| entails_for(rt, doubtful, passed, pred))
    }

    /// What is true of a value of either shape.
    pub fn join(self, other: Shape, rt: &mut Engine) -> Shape {
        let pred = self
            .pred
            .filter(|&pred| other.proves(rt, pred))
            .or_else(|| other.pred.filter(|&pred| self.proves(rt, pred)));
        let kinds = self.kinds | other.kinds;
        let bounds = if kinds.contains(Kind::Integer) {
            self.integers().join(other.integers())
        } else {
            Interval::ALL
        };
        Shape { kinds, pred, bounds }
    }

    /// What is true of a value of both. Of two predicates, the newer is kept unless it says less.
    pub fn meet(self, newer: Shape, rt: &mut Engine) -> Shape {
        let says_more = |&new: &Pred| !self.pred.is_some_and(|old| entails(rt, old, new));
        Shape {
            kinds: self.kinds & newer.kinds,
            pred: newer.pred.filter(says_more).or(self.pred),
            bounds: self.bounds.meet(newer.bounds),
        }
    }
}

impl Fact {
    pub const ANY: Fact = Fact::shaped(Shape::ANY);

    pub const fn shaped(own: Shape) -> Fact {
        Fact { own, elements: Shape::ANY, origin: Origin::Unknown }
    }

    pub const fn of_kinds(kinds: Kinds) -> Fact {
        Fact::shaped(Shape::of_kinds(kinds))
    }

    pub const fn integer(bounds: Interval) -> Fact {
        Fact::shaped(Shape { bounds, ..Shape::of_kinds(INTEGER) })
    }

    pub const fn of_kind(kind: Kind) -> Fact {
        Fact::of_kinds(Kinds::of(kind))
    }

    pub const fn list_of(elements: Shape) -> Fact {
        Fact { elements, ..Fact::of_kind(Kind::List) }
    }

    pub fn closure(heap: &Heap, function: Function, captures: Option<FactId>) -> Fact {
        let pred = function.fun_pred(heap);
        Fact {
            origin: pred.map_or(Origin::Unknown, |_| Origin::Closure(function, captures)),
            ..Fact::shaped(Shape { pred, ..Shape::of_kinds(Kinds::of(Kind::Closure)) })
        }
    }

    pub fn of_constant(heap: &Heap, value: Value) -> Fact {
        match Function::of(heap, value) {
            Some(function) => Fact::closure(heap, function, None),
            None => Fact {
                origin: Origin::Constant(value),
                elements: if value.is_empty_list() { Shape::NONE } else { Shape::ANY },
                own: Shape { bounds: Interval::around(value), ..Shape::of_kinds(Kinds::of(value.kind())) },
            },
        }
    }

    pub fn is_list(self) -> bool {
        self.own.kinds.is_within(Kinds::of(Kind::List))
    }

    pub fn function(self) -> Option<Function> {
        if let Origin::Closure(function, _) = self.origin { Some(function) } else { None }
    }

    pub fn constant(self) -> Option<Value> {
        if let Origin::Constant(value) = self.origin { Some(value) } else { None }
    }

    pub fn is_integer(self) -> bool {
        self.own.kinds.is_within(INTEGER)
    }

    /// What is true of a value of which either is.
    pub fn join(self, other: Fact, rt: &mut Engine) -> Fact {
        let origin = match (self.origin, other.origin) {
            (own, others) if own == others => own,
            (Origin::Closure(own, _), Origin::Closure(others, _)) if own == others => {
                Origin::Closure(own, None)
            }
            (guess @ (Origin::Like(_) | Origin::LikeCell(_)), _)
            | (_, guess @ (Origin::Like(_) | Origin::LikeCell(_))) => guess,
            (Origin::Cell(pred), _) | (_, Origin::Cell(pred)) => Origin::LikeCell(pred),
            _ => Origin::Unknown,
        };
        Fact { own: self.own.join(other.own, rt), elements: self.elements.join(other.elements, rt), origin }
    }
}

/// The facts on one path, by slot. Only the latest are kept, so a copy is cheap.
#[derive(Clone, Default)]
pub struct Facts {
    slots: SmallVec<[(Slot, FactId); 12]>,
    /// A slot, and the list whose first element it holds. A test of the one tells of the other.
    pub head: Option<(Slot, Slot)>,
}

/// Every fact of one compilation.
#[derive(Default)]
pub struct FactTable(Vec<Fact>);

impl FactTable {
    const MOST_ON_A_PATH: usize = 48;

    pub fn add(&mut self, fact: Fact) -> FactId {
        self.0.push(fact);
        FactId(self.0.len() as u32 - 1)
    }

    pub fn at(&self, id: FactId) -> Fact {
        self.0[id.0 as usize]
    }

    pub fn get(&self, facts: &Facts, slot: Slot) -> Fact {
        facts.slots.iter().find(|(known, _)| *known == slot).map_or(Fact::ANY, |&(_, id)| self.at(id))
    }

    /// Notes that `slot` has a new value.
    pub fn set(&mut self, facts: &mut Facts, slot: Slot, fact: Fact) {
        facts.head.take_if(|&mut (head, list)| slot == head || slot == list);
        self.refine(facts, slot, fact);
    }

    /// Notes more of the value that `slot` has.
    pub fn refine(&mut self, facts: &mut Facts, slot: Slot, fact: Fact) {
        facts.slots.retain(|(known, _)| *known != slot);
        if facts.slots.len() == FactTable::MOST_ON_A_PATH {
            facts.slots.remove(0);
        }
        if fact != Fact::ANY {
            facts.slots.push((slot, self.add(fact)));
        }
    }

    pub fn join(&mut self, facts: &mut Facts, other: &Facts, rt: &mut Engine) {
        facts.head.take_if(|head| other.head != Some(*head));
        facts.slots.retain(|(slot, id)| {
            let Some(&(_, theirs)) = other.slots.iter().find(|(known, _)| known == slot) else {
                return false;
            };
            if self.at(theirs) != self.at(*id) {
                *id = self.add(self.at(*id).join(self.at(theirs), rt));
            }
            true
        });
    }
}
