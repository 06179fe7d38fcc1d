//! Predicate terms. A predicate is a heap object, and all but value-preds and recursive ones are interned, so that
//! equality is a comparison of words.

mod index;
mod keys;
mod samples;
mod summary;
mod tags;

use std::sync::Arc;

pub use index::{UnionIndex, WIDE_UNION};
pub use keys::Keys;
pub use summary::{Ancestry, Summary, container_kinds, finite_kinds, structural_kinds};
pub use tags::{Discriminant, Place};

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
    /// Whatever is the same key of a dict as this plain value. An equal-pred of several values is an
    /// or-pred of these.
    Equal(Value),
    /// The integers or the floats between two plain numbers, neither of them NaN.
    Range {
        kind: Kind,
        low: Option<Value>,
        high: Option<Value>,
    },
    /// A list-pred; with `rest`, a list*-pred, which has at least one item.
    List {
        items: Box<[Pred]>,
        rest: Option<Pred>,
    },
    Elt(Pred),
    /// A dict shape. Each entry whose key no field names must satisfy `keys` and `values`. So a
    /// dict-pred has `<bottom>` for `values`, and only an entry-pred has anything but `<top>` for `keys`.
    Dict {
        fields: Box<[Field]>,
        keys: Pred,
        values: Pred,
    },
    /// `fields` is a list-pred with one item for each field.
    Record {
        shape: Value,
        fields: Pred,
    },
    Content(Pred),
    /// It has no body until its function has returned. Terms form cycles only through these.
    Recursive {
        name: Value,
        body: Option<Pred>,
    },
    Fun {
        args: Pred,
        result: Pred,
    },
    And(Box<[Pred]>),
    Or(Box<[Pred]>),
    Not(Pred),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// The equal-pred of the key.
    pub key: Pred,
    pub pred: Pred,
    pub is_optional: bool,
}

impl Field {
    pub fn key_value(self, heap: &Heap) -> Value {
        self.key.constant(heap)
    }
}

/// Whether implications of a predicate, which decide fun-preds and content-preds, are taken to last.
#[derive(Clone, Copy, PartialEq)]
pub enum Standing {
    Untried,
    Trusted,
    /// One of them has rested on applying a predicate to an eq-pred's value.
    Swayed,
}

pub struct Node {
    pub term: Term,
    /// What a value-pred has been declared to imply.
    pub declared: Vec<Pred>,
    /// For the mark of a record type, the list-pred that its fields were stated to pass.
    pub invariant: Option<Pred>,
    pub standing: Standing,
    pub summary: Summary,
    /// The era of declarations in which an and- or or-pred was last normalised.
    pub normal_in: u64,
    /// Whether it is a recursive predicate, or is built from one.
    pub is_recursive: bool,
    tags: Box<[Discriminant]>,
    /// For a wide or-pred, once it has been needed.
    pub index: Option<Arc<UnionIndex>>,
}

impl Managed for Node {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.term.parts());
        match self.term {
            Term::Opaque { function, label } => tracer.values(function.into_iter().chain([label])),
            Term::Eq(value)
            | Term::Equal(value)
            | Term::Record { shape: value, .. }
            | Term::Recursive { name: value, .. } => tracer.value(value),
            Term::Range { low, high, .. } => tracer.values(low.into_iter().chain(high)),
            Term::Dict { ref fields, .. } => tracer.values(fields.iter().map(|field| field.key)),
            _ => {}
        }
        tracer.values(self.declared.iter().chain(&self.invariant));
    }

    fn owned_bytes(&self) -> usize {
        let part = if let Term::Dict { .. } = self.term { size_of::<Field>() } else { size_of::<Pred>() };
        // The interning table holds a second copy of the term, and has room to spare.
        2 * (size_of::<(Term, Pred)>() + self.term.parts().size_hint().0 * part)
            + self.declared.capacity() * size_of::<Pred>()
            + self.tags.iter().map(|tag| size_of_val(tag) + tag.keys.bytes()).sum::<usize>()
            + self.index.as_deref().map_or(0, UnionIndex::bytes)
    }
}

impl Term {
    /// The predicates that this one is built from. Following them may lead round a cycle.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = Pred> {
        let (many, few): (&[Pred], _) = match *self {
            Term::Top | Term::Bottom | Term::Kind(_) | Term::Opaque { .. } => (&[], [None, None]),
            Term::Eq(_) | Term::Equal(_) | Term::Range { .. } => (&[], [None, None]),
            Term::List { ref items, rest } => (items, [rest, None]),
            Term::Elt(part) | Term::Not(part) | Term::Content(part) | Term::Record { fields: part, .. } => {
                (&[], [Some(part), None])
            }
            Term::Recursive { body, .. } => (&[], [body, None]),
            Term::Fun { args: first, result: second } | Term::Dict { keys: first, values: second, .. } => {
                (&[], [Some(first), Some(second)])
            }
            Term::And(ref parts) | Term::Or(ref parts) => (parts, [None, None]),
        };
        let fields: &[Field] = if let Term::Dict { fields, .. } = self { fields } else { &[] };
        many.iter().copied().chain(fields.iter().map(|field| field.pred)).chain(few.into_iter().flatten())
    }

    /// The kinds whose values it tells apart by their insides, if it does that by itself.
    pub fn structured_kinds(&self) -> Kinds {
        match *self {
            Term::Equal(value) => Kinds::of(value.kind()) & (Kinds::NUMBER | Kinds::of(Kind::String)),
            Term::Range { kind, .. } => Kinds::of(kind),
            Term::List { .. } | Term::Elt(_) => Kinds::of(Kind::List),
            Term::Dict { .. } => Kinds::of(Kind::Dict),
            Term::Record { .. } => Kinds::of(Kind::Record),
            Term::Content(_) => container_kinds(),
            Term::Fun { .. } => Kinds::CALLABLE,
            _ => Kinds::NONE,
        }
    }

    pub fn is_untied(&self) -> bool {
        matches!(self, Term::Recursive { body: None, .. })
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
            Term::Equal(_)
            | Term::Range { .. }
            | Term::Dict { .. }
            | Term::Record { .. }
            | Term::Content(_)
            | Term::Recursive { .. } => Kind::DataPred,
        }
    }
}

impl Pred {
    pub fn allocate(heap: &mut Heap, term: Term, declared: Vec<Pred>) -> Pred {
        let is_recursive = term.is_untied() || term.parts().any(|part| part.node(heap).is_recursive);
        let (tag, tags) = (Tag::of(term.kind()), tags::of_term(heap, &term));
        let summary = Summary::UNKNOWN;
        Pred(heap.manage(
            tag,
            Node {
                term,
                declared,
                invariant: None,
                standing: Standing::Untried,
                summary,
                normal_in: 0,
                is_recursive,
                tags,
                index: None,
            },
        ))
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

    /// The constants and ranges that it demands at fixed places.
    pub fn tags(self, heap: &Heap) -> &[Discriminant] {
        &self.node(heap).tags
    }

    /// Whether the two demand different things at one place, and so are disjoint.
    pub fn differs_in_a_tag(self, heap: &Heap, other: Pred) -> bool {
        let (own, others) = (self.tags(heap), other.tags(heap));
        own.iter().any(|a| others.iter().any(|b| a.rules_out(b)))
    }

    /// The fields, `keys` and `values` of a predicate that is known to be a dict shape.
    pub fn dict_parts(self, heap: &Heap) -> (&[Field], Pred, Pred) {
        let Term::Dict { ref fields, keys, values } = *self.term(heap) else {
            unreachable!("it is a dict shape")
        };
        (fields, keys, values)
    }

    /// The value of a predicate that is known to be an equal-pred or an eq-pred.
    pub fn constant(self, heap: &Heap) -> Value {
        let (Term::Equal(value) | Term::Eq(value)) = *self.term(heap) else {
            unreachable!("it names a value")
        };
        value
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
