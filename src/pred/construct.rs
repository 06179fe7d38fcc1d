//! The constructors that have nothing to simplify; `implication::normalise` has `and`, `or` and
//! `not`. No constructor runs DPVML.

use super::Engine;
use crate::heap::{Kind, Value};
use crate::model::{Fallible, Field, Pred, Term};

impl Engine {
    pub(super) fn intern_pred(&mut self, term: Term) -> Pred {
        self.preds.interned.intern(&mut self.core, term)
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

    /// It compares vectors by identity, as the keys of a dict do. It fails only at a limit.
    pub fn equal_pred(&mut self, value: Value) -> Fallible<Pred> {
        self.preds.interned.constant(&mut self.core, value)
    }

    pub fn range_pred(&mut self, kind: Kind, low: Option<Value>, high: Option<Value>) -> Pred {
        self.intern_pred(Term::Range { kind, low, high })
    }

    /// No two fields may have the same key.
    pub fn dict_pred(&mut self, fields: Box<[Field]>, keys: Pred, values: Pred) -> Pred {
        self.intern_pred(Term::Dict { fields, keys, values })
    }

    /// The shape of the records that `optional-key` gives.
    pub fn optional_key_shape(&mut self) -> Value {
        let heap = &mut self.core.heap;
        *self.preds.optional_key_shape.get_or_insert_with(|| {
            let names = ["optional-key", "key"].map(|name| heap.intern(name));
            heap.list(&names)
        })
    }

    pub fn record_pred(&mut self, shape: Value, fields: &[Pred]) -> Pred {
        let fields = self.list_pred(fields, None);
        self.intern_pred(Term::Record { shape, fields })
    }

    pub fn content_pred(&mut self, content: Pred) -> Pred {
        self.intern_pred(Term::Content(content))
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
