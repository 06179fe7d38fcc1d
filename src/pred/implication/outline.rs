//! An outline is what a predicate's structure shows without a search: bounds on the kinds that it
//! can be true and false of, and its place in a hierarchy. Each is worked out on first use from
//! those of the parts, and is good until the next declaration.

use smallvec::{SmallVec, smallvec};

use super::lineage::Lineage;
use super::samples::{self, Samples};
use crate::heap::{Kind, Kinds, Value};
use crate::pred::{Pred, Term};
use crate::runtime::Runtime;

/// The kinds that have only a few values, all of which `Runtime::values_of` lists.
pub fn finite_kinds() -> Kinds {
    Kinds::of(Kind::Boolean)
        | Kinds::of(Kind::Undefined)
        | Kinds::of(Kind::TopPred)
        | Kinds::of(Kind::BottomPred)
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

    const fn between(at_least: Kinds, at_most: Kinds) -> Side {
        Side { at_least, at_most, searched: None, samples: 0, needs_marks: false }
    }

    fn exactly(kinds: Kinds) -> Side {
        Side { samples: samples::of_kinds(kinds), ..Side::between(kinds, kinds) }
    }

    fn or(self, other: Side) -> Side {
        Side {
            samples: self.samples | other.samples,
            needs_marks: self.needs_marks || other.needs_marks,
            ..Side::between(self.at_least | other.at_least, self.at_most | other.at_most)
        }
    }

    /// A side made of values of `kinds`, each built around one value from this side.
    fn wrapped_in(self, kinds: Kinds) -> Side {
        let wrap = |inner: Kinds| if inner.is_empty() { Kinds::NONE } else { kinds };
        Side::between(wrap(self.at_least), wrap(self.at_most))
    }

    /// Adds what the samples show, and takes out what a declaration on a kind could make untrue.
    fn finish(self, opposite: Side, singled_out: Kinds, declared: Kinds) -> Side {
        let samples = self.samples & samples::of_kinds(!declared);
        let shown = samples::kinds_of(samples);
        let alike = if shown.contains(Kind::Future) { !singled_out } else { Kinds::NONE };
        // No kind is empty, so one that is wholly on this side has a value here.
        let at_least = (self.at_least | shown | alike) & !declared | !opposite.at_most;
        Side { at_least, samples, searched: None, ..self }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Outline {
    /// The `Tables::era` in which it was worked out. No era is 0.
    era: u64,
    pub yes: Side,
    pub no: Side,
    /// Whether kind and identity alone decide it.
    pub is_transparent: bool,
    /// The kinds that it may treat otherwise than a kind that is yet to be added.
    singled_out: Kinds,
    /// Present if the only value-preds that it calls for are its ancestors.
    pub lineage: Option<Lineage>,
}

impl Outline {
    pub const UNKNOWN: Outline = Outline::new(Side::UNKNOWN, Side::UNKNOWN, Kinds::ALL);

    const fn new(yes: Side, no: Side, singled_out: Kinds) -> Outline {
        Outline { era: 0, yes, no, is_transparent: false, singled_out, lineage: None }
    }

    fn of_kinds(kinds: Kinds) -> Outline {
        let singled_out = if kinds.contains(Kind::Future) { !kinds } else { kinds };
        Outline {
            is_transparent: true,
            ..Outline::new(Side::exactly(kinds), Side::exactly(!kinds), singled_out)
        }
    }

    fn of_eq(kind: Kinds) -> Outline {
        let others = Side { at_least: !(kind & finite_kinds()), ..Side::exactly(Kinds::ALL) };
        let [yes, no] = [Side::between(kind, kind), others].map(|side| Side { needs_marks: true, ..side });
        Outline { is_transparent: true, ..Outline::new(yes, no, kind) }
    }

    fn of_value_pred(pred: Pred, implied: Outline) -> Outline {
        let marked = implied.yes.samples & samples::offered(pred);
        let yes = Side { samples: marked, needs_marks: true, ..implied.yes };
        Outline::new(yes, Side { samples: !marked, ..Side::exactly(Kinds::ALL) }, implied.singled_out)
    }

    /// For a list shape that names these positions, and is not an elt-pred.
    fn of_positions(items: impl Iterator<Item = Outline>) -> Outline {
        let list = Kinds::of(Kind::List);
        let yes = items.map(|item| item.yes.wrapped_in(list)).fold(Side::exactly(list), |all, item| {
            Side::between(all.at_least & item.at_least, all.at_most & item.at_most)
        });
        Outline::new(yes, Side { samples: !yes.samples, ..Side::exactly(Kinds::ALL) }, list)
    }

    /// For a predicate that holds of all of `kinds` but the values built around one of `misfits`.
    fn of_all_but(kinds: Kinds, misfits: Side) -> Outline {
        Outline::new(Side::exactly(kinds), Side::exactly(!kinds).or(misfits.wrapped_in(kinds)), kinds)
    }

    pub fn side(&self, holds: bool) -> &Side {
        if holds { &self.yes } else { &self.no }
    }

    pub fn side_mut(&mut self, holds: bool) -> &mut Side {
        if holds { &mut self.yes } else { &mut self.no }
    }

    fn negated(self) -> Outline {
        Outline { yes: self.no, no: self.yes, ..self }
    }

    fn and(self, other: Outline) -> Outline {
        // A value of one satisfies both if the other holds of its whole kind.
        let at_least = self.yes.at_least & !other.no.at_most | other.yes.at_least & !self.no.at_most;
        let yes = Side {
            samples: self.yes.samples & other.yes.samples,
            needs_marks: self.yes.needs_marks || other.yes.needs_marks,
            ..Side::between(at_least, self.yes.at_most & other.yes.at_most)
        };
        let sides = Outline::new(yes, self.no.or(other.no), self.singled_out | other.singled_out);
        Outline { is_transparent: self.is_transparent && other.is_transparent, ..sides }
    }
}

impl Runtime {
    /// Every value of a kind, if it is one of `finite_kinds`.
    pub(super) fn values_of(&self, kind: Kind) -> Option<Vec<Value>> {
        match kind {
            Kind::Boolean => Some(vec![Value::TRUE, Value::FALSE]),
            Kind::Undefined => Some(vec![Value::UNDEFINED]),
            Kind::TopPred => Some(vec![self.preds.top.value()]),
            Kind::BottomPred => Some(vec![self.preds.bottom.value()]),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn outline(&mut self, pred: Pred) -> &Outline {
        if self.is_stale(pred) {
            self.draw_outlines(pred);
        }
        self.last_outline(pred)
    }

    /// The outline as it stands, for the parts and ancestors of one that is up to date.
    #[inline]
    pub(super) fn last_outline(&self, pred: Pred) -> &Outline {
        &pred.node(&self.heap).outline
    }

    #[inline]
    fn is_stale(&self, pred: Pred) -> bool {
        self.last_outline(pred).era != self.preds.implication.era
    }

    /// What a predicate is built from, or for a value-pred what it has been declared to imply.
    pub(super) fn ingredients(&self, pred: Pred) -> impl Iterator<Item = Pred> {
        let node = pred.node(&self.heap);
        let declared = if matches!(node.term, Term::Kind(_)) { &[][..] } else { &node.declared };
        node.term.parts().chain(declared.iter().copied())
    }

    /// Works upwards from the leaves. While a predicate waits for its ingredients its outline says
    /// nothing, which is all that a cyclic declaration gets to see of it.
    #[cold]
    fn draw_outlines(&mut self, root: Pred) {
        let era = self.preds.implication.era;
        let mut pending: SmallVec<[_; 8]> = smallvec![(root, false)];
        while let Some((pred, is_ready)) = pending.pop() {
            if is_ready {
                pred.node_mut(&mut self.heap).outline = Outline { era, ..self.draw_outline(pred) };
            } else if self.is_stale(pred) {
                pred.node_mut(&mut self.heap).outline = Outline { era, ..Outline::UNKNOWN };
                pending.push((pred, true));
                pending.extend(
                    self.ingredients(pred).filter(|&part| self.is_stale(part)).map(|part| (part, false)),
                );
                self.count_work(self.ingredients(pred).count());
            }
        }
    }

    fn draw_outline(&self, pred: Pred) -> Outline {
        let of = |part: Pred| *self.last_outline(part);
        let parts = self.ingredients(pred).map(of);
        let everything = Outline::of_kinds(Kinds::ALL);
        let mut outline = match *pred.term(&self.heap) {
            Term::Top => everything,
            Term::Bottom => everything.negated(),
            Term::Kind(kinds) => Outline::of_kinds(kinds),
            Term::Not(part) => of(part).negated(),
            Term::And(_) => parts.fold(everything, Outline::and),
            Term::Or(_) => parts.map(Outline::negated).fold(everything, Outline::and).negated(),
            Term::Eq(value) => Outline::of_eq(Kinds::of(value.kind())),
            Term::Opaque { .. } => Outline::of_value_pred(pred, parts.fold(everything, Outline::and)),
            Term::List { ref items, .. } => Outline::of_positions(parts.take(items.len())),
            Term::Elt(element) => Outline::of_all_but(Kinds::of(Kind::List), of(element).no),
            Term::Fun { args, result } => {
                Outline::of_all_but(Kinds::CALLABLE, of(args).yes.or(of(result).no))
            }
        };
        outline.lineage = self.draw_lineage(pred, outline.yes.needs_marks);
        if outline.lineage.is_some_and(|lineage| lineage.is_unconditional) {
            outline.yes.at_least = outline.yes.at_most;
        }
        let Outline { yes, no, singled_out, .. } = outline;
        let declared = self.preds.implication.declared_kinds;
        (outline.yes, outline.no) =
            (yes.finish(no, singled_out, declared), no.finish(yes, singled_out, declared));
        outline
    }
}
