//! The environment and the store. Everything that a program can change lives in the store.

use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::predicates::Pred;
use super::value::{Data, Value};

type Map<K, V> = im::HashMap<K, V, FxBuildHasher>;

/// A place in the store. It also serves as the identity of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Location(usize);

impl Location {
    /// Stands for the host, where a failure continuation is grabbed outside any `with-failure`.
    pub const HOST: Location = Location(0);
}

pub type Environment = Map<Rc<str>, Location>;

/// Some values, and the predicate that guards them. A variable holds one, or none before its init;
/// a cell holds one, a vector its elements, and a generic function its methods.
#[derive(Clone)]
pub struct Slot {
    pub pred: Pred,
    pub values: Vec<Value>,
}

#[derive(Default)]
pub struct Store {
    slots: Map<Location, Slot>,
    marks: Map<Location, Vec<Pred>>,
    issued: usize,
}

impl Store {
    pub fn fresh(&mut self) -> Location {
        self.issued += 1;
        Location(self.issued)
    }

    pub fn allocate(&mut self, pred: Pred, values: Vec<Value>) -> Location {
        let location = self.fresh();
        self.put(location, pred, values);
        location
    }

    pub fn slot(&self, location: Location) -> &Slot {
        self.slots.get(&location).expect("slots are never removed")
    }

    pub fn put(&mut self, location: Location, pred: Pred, values: Vec<Value>) {
        self.slots.insert(location, Slot { pred, values });
    }

    pub fn update<T>(&mut self, location: Location, change: impl FnOnce(&mut Vec<Value>) -> T) -> T {
        let Slot { pred, mut values } = self.slot(location).clone();
        let result = change(&mut values);
        self.put(location, pred, values);
        result
    }

    /// A value with an identity that no other has.
    pub fn object(&mut self, data: Data) -> Value {
        Value { identity: Some(self.fresh()), data }
    }

    /// A cell, vector or generic function, whose identity is the location of its slot.
    pub fn container(&mut self, data: Data, pred: Pred, values: Vec<Value>) -> Value {
        Value { identity: Some(self.allocate(pred, values)), data }
    }

    pub fn cons(&mut self, head: Value, tail: Value) -> Value {
        self.object(Data::Pair(Rc::new((head, tail))))
    }

    pub fn list(&mut self, elements: &[Value]) -> Value {
        elements.iter().rfold(Value::plain(Data::Empty), |tail, head| self.cons(head.clone(), tail))
    }

    pub fn marks(&self, value: &Value) -> Vec<Pred> {
        value.identity.and_then(|identity| self.marks.get(&identity)).cloned().unwrap_or_default()
    }

    /// Marks `value` in place, or a copy if it has no identity.
    pub fn mark(&mut self, value: &Value, pred: Pred) -> Value {
        let identity = value.identity.unwrap_or_else(|| self.fresh());
        self.marks.insert(identity, [self.marks(value), vec![pred]].concat());
        Value { identity: Some(identity), data: value.data.clone() }
    }
}
