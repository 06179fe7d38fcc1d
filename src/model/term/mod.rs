//! Predicate terms. A predicate is a heap object, and all but value-preds are interned, so that
//! equality is a comparison of words.

mod outline;
mod samples;

pub use outline::{Lineage, Outline, finite_kinds};

use crate::heap::{Heap, Kind, Kinds, Managed, Tag, Tracer, Value};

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

pub struct Node {
    pub term: Term,
    /// What a value-pred has been declared to imply.
    pub declared: Vec<Pred>,
    pub outline: Outline,
    /// The era of declarations in which an and- or or-pred was last normalised.
    pub normal_in: u64,
}

impl Managed for Node {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.term.parts());
        match self.term {
            Term::Opaque { function, label } => tracer.values(function.into_iter().chain([label])),
            Term::Eq(value) => tracer.value(value),
            _ => {}
        }
        tracer.values(&self.declared);
    }

    fn owned_bytes(&self) -> usize {
        // The interning table holds a second copy of the term.
        size_of::<(Term, Pred)>()
            + (2 * self.term.parts().count() + self.declared.capacity()) * size_of::<Pred>()
    }
}

impl Term {
    /// The predicates that this one is built from.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = Pred> {
        let (many, few): (&[Pred], _) = match *self {
            Term::Top | Term::Bottom | Term::Kind(_) | Term::Opaque { .. } | Term::Eq(_) => {
                (&[], [None, None])
            }
            Term::List { ref items, rest } => (items, [rest, None]),
            Term::Elt(part) | Term::Not(part) => (&[], [Some(part), None]),
            Term::Fun { args, result } => (&[], [Some(args), Some(result)]),
            Term::And(ref parts) | Term::Or(ref parts) => (parts, [None, None]),
        };
        many.iter().copied().chain(few.into_iter().flatten())
    }

    /// The kind of the predicate itself, as a value.
    fn kind(&self) -> Kind {
        match self {
            Term::Top => Kind::TopPred,
            Term::Bottom => Kind::BottomPred,
            Term::Kind(_) | Term::Opaque { .. } => Kind::ValuePred,
            Term::Eq(_) => Kind::EqPred,
            Term::List { .. } => Kind::ListPred,
            Term::Elt(_) => Kind::EltPred,
            Term::Fun { .. } => Kind::FunPred,
            Term::And(_) => Kind::AndPred,
            Term::Or(_) => Kind::OrPred,
            Term::Not(_) => Kind::NotPred,
        }
    }
}

impl Pred {
    pub fn allocate(heap: &mut Heap, term: Term, declared: Vec<Pred>) -> Pred {
        Pred(
            heap.manage(
                Tag::of(term.kind()),
                Node { term, declared, outline: Outline::UNKNOWN, normal_in: 0 },
            ),
        )
    }

    #[inline]
    pub fn node(self, heap: &Heap) -> &Node {
        heap.get(self.0)
    }

    pub fn node_mut(self, heap: &mut Heap) -> &mut Node {
        heap.get_mut(self.0)
    }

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
        &self.node(heap).term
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

const UNIONS: [(&str, Kinds); 4] = [
    ("<number>", Kinds::NUMBER),
    ("<callable>", Kinds::CALLABLE),
    ("<pred>", Kinds::PRED),
    ("<exp>", Kinds::EXP),
];

/// Each set of kinds that has a name, the single kinds first.
pub fn named_kinds() -> impl Iterator<Item = (&'static str, Kinds)> {
    Kind::ALL.iter().filter_map(|&kind| Some((kind.name()?, Kinds::of(kind)))).chain(UNIONS)
}
