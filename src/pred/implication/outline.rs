//! Works out the outline of each predicate, from the leaves upwards.

use smallvec::SmallVec;
use smallvec::smallvec;

use crate::heap::{Kind, Kinds, Value};
use crate::model::{Outline, Pred, Term};
use crate::pred::Engine;

impl Engine {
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
