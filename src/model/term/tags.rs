//! A tag is a constant, a range, or a small union of these, that a predicate demands at a fixed place.
//!
//! `(list-pred (eq-pred 'box) <top>)` has the tag `box` at element 0. Only its [`Keys`] are kept. Two
//! predicates that share no key at one place are disjoint.

use super::keys::{KeySpan, Keys};
use super::{Pred, Term};
use crate::heap::{Heap, Kind, Kinds};

const MOST_TAGS: usize = 8;
/// A union of more constants and ranges is no tag.
const MOST_SPANS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Itself,
    /// Of a list or a record.
    Position(u32),
    /// Of a dict, by the equal-pred of the key.
    Key(Pred),
    RecordShape,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Discriminant {
    /// The kinds of the values that satisfy the predicate. At any place but `Itself`, there is just one.
    pub kinds: Kinds,
    pub place: Place,
    pub keys: Keys,
}

impl Discriminant {
    fn new(kind: Kind, place: Place, span: KeySpan) -> Discriminant {
        Discriminant { kinds: Kinds::of(kind), place, keys: Keys::union([span]) }
    }

    fn has_place_of(&self, other: &Discriminant) -> bool {
        self.place == other.place && (self.place == Place::Itself || self.kinds == other.kinds)
    }

    pub fn rules_out(&self, other: &Discriminant) -> bool {
        self.place == other.place && self.keys.shared_with(&other.keys).next().is_none()
    }
}

pub(super) fn of_term(heap: &Heap, term: &Term) -> Box<[Discriminant]> {
    let at = |kind, place, part: Pred| {
        let tag = part.tags(heap).iter().find(|tag| tag.place == Place::Itself)?;
        Some(Discriminant { kinds: Kinds::of(kind), place, keys: tag.keys.clone() })
    };
    match *term {
        Term::Eq(value) | Term::Equal(value) => {
            [Discriminant::new(value.kind(), Place::Itself, KeySpan::of_value(heap, value))].into()
        }
        Term::Range { kind, low, high } => {
            [Discriminant::new(kind, Place::Itself, KeySpan::of_range(heap, kind, low, high))].into()
        }
        Term::List { ref items, .. } => (items.iter().zip(0..))
            .filter_map(|(&item, index)| at(Kind::List, Place::Position(index), item))
            .take(MOST_TAGS)
            .collect(),
        Term::Dict { ref fields, .. } => (fields.iter().filter(|field| !field.is_optional))
            .filter_map(|field| at(Kind::Dict, Place::Key(field.key), field.pred))
            .take(MOST_TAGS)
            .collect(),
        Term::Record { shape, fields } => {
            let of_shape = Discriminant::new(Kind::Record, Place::RecordShape, KeySpan::of_identity(shape));
            let kinds = of_shape.kinds;
            let of_fields = fields.tags(heap).iter().map(|tag| Discriminant { kinds, ..tag.clone() });
            of_fields.chain([of_shape]).collect()
        }
        Term::And(ref parts) => of_intersection(heap, parts),
        Term::Or(ref parts) if (1..=MOST_SPANS).contains(&parts.len()) => {
            parts[0].tags(heap).iter().filter_map(|tag| of_union(heap, parts, tag)).collect()
        }
        _ => Box::default(),
    }
}

fn of_intersection(heap: &Heap, parts: &[Pred]) -> Box<[Discriminant]> {
    let mut tags: Vec<Discriminant> = Vec::new();
    for tag in parts.iter().flat_map(|part| part.tags(heap)).take(MOST_TAGS) {
        match tags.iter_mut().find(|known| known.has_place_of(tag)) {
            Some(known) => known.keys = Keys::union(known.keys.shared_with(&tag.keys).collect::<Vec<_>>()),
            None => tags.push(tag.clone()),
        }
    }
    tags.into()
}

/// The tag at the place of `sample`, if each part has one there.
fn of_union(heap: &Heap, parts: &[Pred], sample: &Discriminant) -> Option<Discriminant> {
    let (mut kinds, mut spans) = (Kinds::NONE, Vec::new());
    for part in parts {
        let tag = part.tags(heap).iter().find(|tag| tag.has_place_of(sample))?;
        kinds = kinds | tag.kinds;
        spans.extend_from_slice(tag.keys.spans());
        if spans.len() > MOST_SPANS {
            return None;
        }
    }
    Some(Discriminant { kinds, place: sample.place, keys: Keys::union(spans) })
}
