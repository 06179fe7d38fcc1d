//! The constructors that have nothing to simplify; `implication::normalise` has `and`, `or` and
//! `not`. No constructor runs DPVML or fails.

use super::Engine;
use crate::heap::Value;
use crate::model::{Pred, Term};

impl Engine {
    pub(super) fn intern_pred(&mut self, term: Term) -> Pred {
        self.preds.interned.intern(&mut self.core.heap, term)
    }

    pub fn value_pred(&mut self, function: Value, label: Value) -> Pred {
        Pred::allocate(&mut self.core.heap, Term::Opaque { function: Some(function), label }, Vec::new())
    }

    pub fn sub_pred(&mut self, parents: &[Pred], label: Value) -> Pred {
        Pred::allocate(&mut self.core.heap, Term::Opaque { function: None, label }, parents.to_vec())
    }

    pub fn eq_pred(&mut self, value: Value) -> Pred {
        self.intern_pred(Term::Eq(value))
    }

    /// A list-pred, or with `rest` a list*-pred.
    pub fn list_pred(&mut self, items: &[Pred], rest: Option<Pred>) -> Pred {
        match rest {
            Some(element) if items.is_empty() => self.elt_pred(element),
            _ => self.intern_pred(Term::List { items: items.into(), rest }),
        }
    }

    pub fn elt_pred(&mut self, element: Pred) -> Pred {
        self.intern_pred(Term::Elt(element))
    }

    pub fn fun_pred(&mut self, args: Pred, result: Pred) -> Pred {
        self.intern_pred(Term::Fun { args, result })
    }
}
