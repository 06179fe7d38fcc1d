//! What the partial evaluator knows of values that it does not have.

use smallvec::SmallVec;

use super::shapes::entails;
use crate::code::Slot;
use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::{Combination, Function, Pred};
use crate::pred::Engine;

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
    pub origin: Origin,
}

/// How a value was made, where the code shows that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Unknown,
    Constant(Value),
    Pair(FactId, FactId),
    Closure(Function),
    /// By `curry` or `rcurry`, of this callee and so many arguments.
    Combination(Combination, Value, u8),
    /// A cell or a vector with this predicate.
    Cell(Pred),
}

/// An index into a [`FactTable`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FactId(u32);

impl Shape {
    pub const ANY: Shape = Shape { kinds: Kinds::ALL, pred: None };
    /// The shape of the empty list's elements.
    pub const NONE: Shape = Shape { kinds: Kinds::NONE, pred: None };

    pub fn proves(self, rt: &mut Engine, pred: Pred) -> bool {
        self.kinds.is_within(rt.accepted_kinds(pred))
            || self.pred.is_some_and(|passed| entails(rt, passed, pred))
    }

    /// What is true of a value of either shape.
    pub fn join(self, other: Shape, rt: &mut Engine) -> Shape {
        let pred = self
            .pred
            .filter(|&pred| other.proves(rt, pred))
            .or_else(|| other.pred.filter(|&pred| self.proves(rt, pred)));
        Shape { kinds: self.kinds | other.kinds, pred }
    }

    /// What is true of a value of both. Of two predicates, the newer is kept unless it says less.
    pub fn meet(self, newer: Shape, rt: &mut Engine) -> Shape {
        let says_more = |&new: &Pred| !self.pred.is_some_and(|old| entails(rt, old, new));
        Shape { kinds: self.kinds & newer.kinds, pred: newer.pred.filter(says_more).or(self.pred) }
    }
}

impl Fact {
    pub const ANY: Fact = Fact::shaped(Shape::ANY);

    pub const fn shaped(own: Shape) -> Fact {
        Fact { own, elements: Shape::ANY, origin: Origin::Unknown }
    }

    pub const fn of_kinds(kinds: Kinds) -> Fact {
        Fact::shaped(Shape { kinds, pred: None })
    }

    pub const fn of_kind(kind: Kind) -> Fact {
        Fact::of_kinds(Kinds::of(kind))
    }

    pub const fn list_of(elements: Shape) -> Fact {
        Fact { elements, ..Fact::of_kind(Kind::List) }
    }

    pub fn closure(heap: &Heap, function: Function) -> Fact {
        let pred = function.fun_pred(heap);
        Fact {
            origin: pred.map_or(Origin::Unknown, |_| Origin::Closure(function)),
            ..Fact::shaped(Shape { kinds: Kinds::of(Kind::Closure), pred })
        }
    }

    pub fn of_constant(heap: &Heap, value: Value) -> Fact {
        match Function::of(heap, value) {
            Some(function) => Fact::closure(heap, function),
            None => Fact {
                origin: Origin::Constant(value),
                elements: if value.is_empty_list() { Shape::NONE } else { Shape::ANY },
                ..Fact::of_kind(value.kind())
            },
        }
    }

    pub fn is_list(self) -> bool {
        self.own.kinds.is_within(Kinds::of(Kind::List))
    }

    pub fn function(self) -> Option<Function> {
        if let Origin::Closure(function) = self.origin { Some(function) } else { None }
    }

    pub fn constant(self) -> Option<Value> {
        if let Origin::Constant(value) = self.origin { Some(value) } else { None }
    }

    fn join(self, other: Fact, rt: &mut Engine) -> Fact {
        let origin = if self.origin == other.origin { self.origin } else { Origin::Unknown };
        Fact { own: self.own.join(other.own, rt), elements: self.elements.join(other.elements, rt), origin }
    }
}

/// The facts on one path, by slot. Only the latest are kept, so a copy is cheap.
#[derive(Clone, Default)]
pub struct Facts {
    slots: SmallVec<[(Slot, FactId); 6]>,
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
