//! A summary is what a predicate's structure shows without a search: bounds on the kinds that it
//! can be true and false of, and its place in a hierarchy. Each is worked out on first use from
//! those of the parts, and is good until the next declaration.

use super::samples::{self, Samples};
use crate::heap::{Kind, Kinds};
use crate::model::Pred;

/// The kinds that have only a few values, all of which `Core::values_of` lists.
pub fn finite_kinds() -> Kinds {
    Kinds::of(Kind::Boolean)
        | Kinds::of(Kind::Undefined)
        | Kinds::of(Kind::TopPred)
        | Kinds::of(Kind::BottomPred)
}

/// The kinds that have a predicate for their contents.
pub fn container_kinds() -> Kinds {
    Kinds::of(Kind::Cell) | Kinds::of(Kind::Vector) | Kinds::of(Kind::Channel)
}

/// The kinds whose values can be `equal?` without being `eq?`, vectors apart.
pub fn structural_kinds() -> Kinds {
    Kinds::NUMBER | Kinds::of(Kind::String) | Kinds::of(Kind::List) | Kinds::of(Kind::Dict)
}

/// What is known of the values on one side of a predicate: those that satisfy it, or the rest.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// Each of these kinds has a value on this side, whatever applying a predicate might show.
    pub at_least: Kinds,
    /// No other kind has.
    pub at_most: Kinds,
    /// The kinds that have, once a search has been made for them.
    pub searched: Option<Kinds>,
    /// The samples that are known to be on this side.
    pub samples: Samples,
    /// Whether a value on this side could leave it by losing marks, or by being an eq-pred's.
    pub needs_marks: bool,
}

impl Side {
    const UNKNOWN: Side = Side { needs_marks: true, ..Side::between(Kinds::NONE, Kinds::ALL) };

    pub const fn between(at_least: Kinds, at_most: Kinds) -> Side {
        Side { at_least, at_most, searched: None, samples: 0, needs_marks: false }
    }

    pub fn exactly(kinds: Kinds) -> Side {
        Side { samples: samples::of_kinds(kinds), ..Side::between(kinds, kinds) }
    }

    pub fn or(self, other: Side) -> Side {
        Side {
            samples: self.samples | other.samples,
            needs_marks: self.needs_marks || other.needs_marks,
            ..Side::between(self.at_least | other.at_least, self.at_most | other.at_most)
        }
    }

    /// A side made of values of `kinds`, each built around one value from this side.
    pub fn wrapped_in(self, kinds: Kinds) -> Side {
        let wrap = |inner: Kinds| if inner.is_empty() { Kinds::NONE } else { kinds };
        Side::between(wrap(self.at_least), wrap(self.at_most))
    }

    /// Adds what the samples show, and takes out what a declaration on a kind could make untrue.
    pub fn finish(self, opposite: Side, singled_out: Kinds, declared: Kinds) -> Side {
        let samples = self.samples & samples::of_kinds(!declared);
        let shown = samples::kinds_of(samples);
        let alike = if shown.contains(Kind::Future) { !singled_out } else { Kinds::NONE };
        // No kind is empty, so one that is wholly on this side has a value here.
        let at_least = (self.at_least | shown | alike) & !declared | !opposite.at_most;
        Side { at_least, samples, searched: None, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Summary {
    /// The `Tables::era` in which it was worked out. No era is 0.
    pub era: u64,
    pub yes: Side,
    pub no: Side,
    /// Whether kind and identity alone decide it.
    pub is_transparent: bool,
    /// The kinds that it may treat otherwise than a kind that is yet to be added.
    pub singled_out: Kinds,
    /// Present if the only value-preds that it calls for are its ancestors.
    pub ancestry: Option<Ancestry>,
}

impl Summary {
    pub const UNKNOWN: Summary = Summary::new(Side::UNKNOWN, Side::UNKNOWN, Kinds::ALL);

    pub const fn new(yes: Side, no: Side, singled_out: Kinds) -> Summary {
        Summary { era: 0, yes, no, is_transparent: false, singled_out, ancestry: None }
    }

    pub fn of_kinds(kinds: Kinds) -> Summary {
        let singled_out = if kinds.contains(Kind::Future) { !kinds } else { kinds };
        Summary {
            is_transparent: true,
            ..Summary::new(Side::exactly(kinds), Side::exactly(!kinds), singled_out)
        }
    }

    pub fn of_eq(kind: Kinds) -> Summary {
        let others = Side { at_least: !(kind & finite_kinds()), ..Side::exactly(Kinds::ALL) };
        let [yes, no] = [Side::between(kind, kind), others].map(|side| Side { needs_marks: true, ..side });
        Summary { is_transparent: true, ..Summary::new(yes, no, kind) }
    }

    pub fn of_value_pred(pred: Pred, implied: Summary) -> Summary {
        let marked = implied.yes.samples & samples::offered(pred);
        let yes = Side { samples: marked, needs_marks: true, ..implied.yes };
        Summary::new(yes, Side { samples: !marked, ..Side::exactly(Kinds::ALL) }, implied.singled_out)
    }

    /// For a shape that needs a part for each of `items`, and that some value of its kind fails.
    pub fn of_product(kind: Kinds, items: impl Iterator<Item = Summary>) -> Summary {
        let yes = items.map(|item| item.yes.wrapped_in(kind)).fold(Side::exactly(kind), |all, item| {
            Side::between(all.at_least & item.at_least, all.at_most & item.at_most)
        });
        Summary::new(yes, Side { samples: !yes.samples, ..Side::exactly(Kinds::ALL) }, kind)
    }

    /// For a predicate that holds only within `kinds`. It surely holds of some value of each of
    /// `holds`, and fails of some value of each of `fails`. Where the samples of `kinds` lie is unknown.
    pub fn of_subset(kinds: Kinds, holds: Kinds, fails: Kinds) -> Summary {
        let others = Side::exactly(!kinds).or(Side::between(fails, kinds));
        Summary::new(Side::between(holds, kinds), others, kinds)
    }

    /// For a predicate that holds of all of `kinds` but the values built around one of `misfits`.
    pub fn of_all_but(kinds: Kinds, misfits: Side) -> Summary {
        Summary::new(Side::exactly(kinds), Side::exactly(!kinds).or(misfits.wrapped_in(kinds)), kinds)
    }

    pub fn side(&self, holds: bool) -> &Side {
        if holds { &self.yes } else { &self.no }
    }

    pub fn side_mut(&mut self, holds: bool) -> &mut Side {
        if holds { &mut self.yes } else { &mut self.no }
    }

    pub fn negated(self) -> Summary {
        Summary { yes: self.no, no: self.yes, ..self }
    }

    pub fn and(self, other: Summary) -> Summary {
        // A value of one satisfies both if the other holds of its whole kind.
        let at_least = self.yes.at_least & !other.no.at_most | other.yes.at_least & !self.no.at_most;
        let yes = Side {
            samples: self.yes.samples & other.yes.samples,
            needs_marks: self.yes.needs_marks || other.yes.needs_marks,
            ..Side::between(at_least, self.yes.at_most & other.yes.at_most)
        };
        let sides = Summary::new(yes, self.no.or(other.no), self.singled_out | other.singled_out);
        Summary { is_transparent: self.is_transparent && other.is_transparent, ..sides }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Ancestry {
    /// More than that of any ancestor. What needs no marks has height 0, and is no ancestor.
    pub height: u32,
    /// The only parent, and an ancestor further up the same chain. At a chain's end, itself.
    pub parent: Pred,
    pub jump: Pred,
    /// Whether it asks for nothing but marks and kinds, so that only kinds can clash.
    pub is_unconditional: bool,
}
