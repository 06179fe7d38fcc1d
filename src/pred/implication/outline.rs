//! An outline is what a predicate's structure shows without a search: bounds on the kinds that it
//! can be true and false of, and its place in a hierarchy. Each is worked out on first use from
//! those of the parts, and is good until the next declaration.

use super::lineage::Lineage;
use crate::heap::{Kind, Kinds};
use crate::pred::{Pred, Term};
use crate::runtime::Runtime;

/// The kinds that have only a few values, all of which `Runtime::values_of` lists.
pub const FINITE_KINDS: Kinds = Kinds(
    Kinds::of(Kind::Boolean).0
        | Kinds::of(Kind::Undefined).0
        | Kinds::of(Kind::TopPred).0
        | Kinds::of(Kind::BottomPred).0,
);

/// What is known of the values on one side of a predicate: those that satisfy it, or the rest.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// Each of these kinds has a value on this side, whatever applying a predicate might show.
    pub at_least: Kinds,
    /// No other kind has.
    pub at_most: Kinds,
    /// The kinds that have, once a search has been made for them.
    pub searched: Option<Kinds>,
    /// Whether the *stranger* is known to be here: an unmarked value of a kind yet to be invented.
    pub has_stranger: bool,
}

impl Side {
    const UNKNOWN: Side = Side::between(Kinds::NONE, Kinds::ALL, false);

    const fn between(at_least: Kinds, at_most: Kinds, has_stranger: bool) -> Side {
        Side { at_least, at_most, searched: None, has_stranger }
    }

    fn exactly(kinds: Kinds) -> Side {
        Side::between(kinds, kinds, kinds.contains(Kind::Future))
    }

    fn or(self, other: Side) -> Side {
        let has_stranger = self.has_stranger || other.has_stranger;
        Side::between(self.at_least | other.at_least, self.at_most | other.at_most, has_stranger)
    }

    /// A side made of values of `kinds`, each built around one value from this side.
    fn wrapped_in(self, kinds: Kinds) -> Side {
        let wrap = |inner: Kinds| if inner.is_empty() { Kinds::NONE } else { kinds };
        Side::between(wrap(self.at_least), wrap(self.at_most), false)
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
    /// Present if it is just an `and` of kinds and value-preds, and all that those imply is too.
    pub lineage: Option<Lineage>,
}

impl Outline {
    pub const UNKNOWN: Outline = Outline::new(Side::UNKNOWN, Side::UNKNOWN);

    const fn new(yes: Side, no: Side) -> Outline {
        Outline { era: 0, yes, no, is_transparent: false, lineage: None }
    }

    fn of_kinds(kinds: Kinds) -> Outline {
        let sides = Outline::new(Side::exactly(kinds), Side::exactly(!kinds));
        Outline { is_transparent: true, ..sides }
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
        let has_stranger = self.yes.has_stranger && other.yes.has_stranger;
        let yes = Side::between(at_least, self.yes.at_most & other.yes.at_most, has_stranger);
        let is_transparent = self.is_transparent && other.is_transparent;
        Outline { is_transparent, ..Outline::new(yes, self.no.or(other.no)) }
    }
}

impl Runtime {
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
        let mut pending = smallvec::SmallVec::<[(Pred, bool); 8]>::from_slice(&[(root, false)]);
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
        let list = Kinds::of(Kind::List);
        let mut outline = match *pred.term(&self.heap) {
            Term::Top => everything,
            Term::Bottom => everything.negated(),
            Term::Kind(kinds) => Outline::of_kinds(kinds),
            Term::Not(part) => of(part).negated(),
            Term::And(_) => parts.fold(everything, Outline::and),
            Term::Or(_) => parts.map(Outline::negated).fold(everything, Outline::and).negated(),
            Term::Eq(value) => {
                let kind = Kinds::of(value.kind());
                let others = Side::between(!(kind & FINITE_KINDS), Kinds::ALL, true);
                Outline { is_transparent: true, ..Outline::new(Side::between(kind, kind, false), others) }
            }
            Term::Opaque { .. } => {
                let implied = parts.fold(everything, Outline::and).yes;
                Outline::new(Side { has_stranger: false, ..implied }, everything.yes)
            }
            Term::List { ref items, .. } => {
                let yes = items.iter().map(|&item| of(item).yes.wrapped_in(list)).fold(
                    Side::exactly(list),
                    |all, item| {
                        Side::between(all.at_least & item.at_least, all.at_most & item.at_most, false)
                    },
                );
                Outline::new(yes, everything.yes)
            }
            Term::Elt(element) => {
                Outline::new(Side::exactly(list), Side::exactly(!list).or(of(element).no.wrapped_in(list)))
            }
            Term::Fun { args, result } => {
                let misfits = of(args).yes.or(of(result).no).wrapped_in(Kinds::CALLABLE);
                Outline::new(Side::exactly(Kinds::CALLABLE), Side::exactly(!Kinds::CALLABLE).or(misfits))
            }
        };
        outline.lineage = self.draw_lineage(pred);
        if outline.lineage.is_some() {
            // Nothing in a hierarchy is negated, so only kinds can clash.
            outline.yes.at_least = outline.yes.at_most;
        }
        // A declaration on a kind may bear on anything. Yet no kind is empty, so one that is wholly
        // on one side has a value there.
        let undeclared = !self.preds.implication.declared_kinds;
        outline.yes.at_least = outline.yes.at_least & undeclared | !outline.no.at_most;
        outline.no.at_least = outline.no.at_least & undeclared | !outline.yes.at_most;
        (outline.yes.searched, outline.no.searched) = (None, None);
        outline
    }
}
