//! Constructors. They normalise, run no DPVML, and never fail.

use super::Pred;
use crate::heap::{Kinds, Value};
use crate::runtime::{Fallible, Runtime};

impl Runtime {
    /// The built-in predicate for one named kind, `Kinds::NUMBER`, `CALLABLE`, `PRED` or `EXP`.
    pub fn kind_pred(&self, kinds: Kinds) -> Pred {
        todo!()
    }
    /// The predicate that a built-in name such as `<top>`, `<integer>` or `<pred-list>` stands for.
    pub fn built_in_pred(&mut self, name: &str) -> Option<Pred> {
        todo!()
    }
    pub fn value_pred(&mut self, function: Value, label: Value) -> Pred {
        todo!()
    }
    pub fn sub_pred(&mut self, parents: &[Pred], label: Value) -> Pred {
        todo!()
    }
    pub fn eq_pred(&mut self, value: Value) -> Pred {
        todo!()
    }
    /// A list-pred, or with `rest` a list*-pred.
    pub fn list_pred(&mut self, items: &[Pred], rest: Option<Pred>) -> Pred {
        todo!()
    }
    pub fn elt_pred(&mut self, element: Pred) -> Pred {
        todo!()
    }
    pub fn fun_pred(&mut self, args: Pred, result: Pred) -> Pred {
        todo!()
    }
    pub fn and_pred(&mut self, parts: &[Pred]) -> Pred {
        todo!()
    }
    pub fn or_pred(&mut self, parts: &[Pred]) -> Pred {
        todo!()
    }
    pub fn not_pred(&mut self, part: Pred) -> Pred {
        todo!()
    }
    /// The predicate that a primop's signature spells, such as `(-> (list-pred <list>) <top>)`.
    pub fn parse_signature(&mut self, signature: &str) -> Pred {
        todo!()
    }
}

/// Every name that `built_in_pred` knows.
pub fn built_in_pred_names() -> impl Iterator<Item = &'static str> {
    std::iter::empty()
}
