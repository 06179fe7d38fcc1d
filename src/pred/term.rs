//! Predicate terms. A predicate is a heap object, and all but value-preds are interned, so that
//! equality is a comparison of words.

use crate::heap::{Heap, Kinds, Managed, Tracer, Value};

/// A value that is known to be a predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pred(Value);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Top,
    Bottom,
    /// A built-in kind, or a named union of them such as `<number>`. A value-pred to programs.
    Kind(Kinds),
    /// A value-pred. A sub-pred has no function. `label` is how it prints: a name (a string), the
    /// datum of a `pred` form, or `*undefined*`.
    Opaque {
        function: Option<Value>,
        label: Value,
    },
    Eq(Value),
    /// A list-pred; with `rest`, a list*-pred, which has at least one item.
    List {
        items: Box<[Pred]>,
        rest: Option<Pred>,
    },
    Elt(Pred),
    Fun {
        args: Pred,
        result: Pred,
    },
    And(Box<[Pred]>),
    Or(Box<[Pred]>),
    Not(Pred),
}

pub(super) struct Node {
    pub term: Term,
}

impl Managed for Node {
    fn trace(&self, tracer: &mut Tracer) {
        todo!()
    }
}

impl Pred {
    #[inline]
    pub fn new(value: Value) -> Option<Pred> {
        value.is_in(Kinds::PRED).then_some(Pred(value))
    }

    /// For a value that has been checked already, such as a primop's argument.
    #[inline]
    pub fn known(value: Value) -> Pred {
        debug_assert!(value.is_in(Kinds::PRED));
        Pred(value)
    }

    #[inline]
    pub fn value(self) -> Value {
        self.0
    }

    #[inline]
    pub fn term(self, heap: &Heap) -> &Term {
        &heap.get::<Node>(self.0).term
    }

    /// The args-pred and result-pred of a fun-pred.
    pub fn fun_parts(self, heap: &Heap) -> Option<(Pred, Pred)> {
        match *self.term(heap) {
            Term::Fun { args, result } => Some((args, result)),
            _ => None,
        }
    }

    /// The positions and the rest of a list-, list*- or elt-pred.
    pub fn list_parts(self, heap: &Heap) -> Option<(&[Pred], Option<Pred>)> {
        match self.term(heap) {
            Term::List { items, rest } => Some((items, *rest)),
            Term::Elt(element) => Some((&[], Some(*element))),
            _ => None,
        }
    }

    /// The predicate of each of `count` values, if this is a list shape of fitting length.
    pub fn positions(self, heap: &Heap, count: usize) -> Option<impl Iterator<Item = Pred>> {
        let (items, rest) = self.list_parts(heap)?;
        let fits = count == items.len() || count > items.len() && rest.is_some();
        fits.then(|| items.iter().copied().chain(rest.into_iter().cycle()).take(count))
    }
}

impl From<Pred> for Value {
    fn from(pred: Pred) -> Value {
        pred.0
    }
}

impl From<&Pred> for Value {
    fn from(pred: &Pred) -> Value {
        pred.0
    }
}
