//! Works out the summary of each predicate, from the leaves upwards.
//!
//! In `(or-pred <string> (list-pred a))`, where `a` is a sub-pred of `<integer>`:
//!
//! | Predicate | Holds of some | Holds only of | Fails only of |
//! |---|---|---|---|
//! | `a` | integer | integers | any kind |
//! | `(list-pred a)` | list, as `a` has a value | lists | any kind |
//! | the whole | string, list | strings, lists | anything but strings |
//!
//! So the whole does not imply `<list>`, and `<string>` implies it, both without a search. Where the
//! first two columns differ, `admitted_kinds` searches for the kinds between them.

use smallvec::SmallVec;
use smallvec::smallvec;

use super::intervals::Interval;
use crate::heap::{Kind, Kinds, Value};
use crate::model::{Pred, Summary, Term, container_kinds, structural_kinds};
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
    pub(super) fn summary(&mut self, pred: Pred) -> &Summary {
        if self.is_stale(pred) {
            self.summarise_all(pred);
        }
        self.last_summary(pred)
    }

    /// The summary as it stands, for the parts and ancestors of one that is up to date.
    #[inline]
    pub(super) fn last_summary(&self, pred: Pred) -> &Summary {
        &pred.node(&self.heap).summary
    }

    #[inline]
    fn is_stale(&self, pred: Pred) -> bool {
        self.last_summary(pred).era != self.preds.implication.era
    }

    /// What a predicate is built from, or for a value-pred what it has been declared to imply.
    pub(super) fn ingredients(&self, pred: Pred) -> impl Iterator<Item = Pred> {
        let node = pred.node(&self.heap);
        let declared = if matches!(node.term, Term::Kind(_)) { &[][..] } else { &node.declared };
        node.term.parts().chain(declared.iter().copied())
    }

    /// Works upwards from the leaves. While a predicate waits for its ingredients its summary says
    /// nothing, which is all that a cycle gets to see of it.
    #[cold]
    fn summarise_all(&mut self, root: Pred) {
        let era = self.preds.implication.era;
        let mut pending: SmallVec<[_; 8]> = smallvec![(root, false)];
        while let Some((pred, is_ready)) = pending.pop() {
            if is_ready {
                pred.node_mut(&mut self.heap).summary = Summary { era, ..self.summarise(pred) };
            } else if self.is_stale(pred) {
                pred.node_mut(&mut self.heap).summary = Summary { era, ..Summary::UNKNOWN };
                pending.push((pred, true));
                pending.extend(
                    self.ingredients(pred).filter(|&part| self.is_stale(part)).map(|part| (part, false)),
                );
                self.count_work(self.ingredients(pred).count());
            }
        }
    }

    fn summarise(&self, pred: Pred) -> Summary {
        let of = |part: Pred| *self.last_summary(part);
        let parts = self.ingredients(pred).map(of);
        let everything = Summary::of_kinds(Kinds::ALL);
        let mut summary = match *pred.term(&self.heap) {
            Term::Top => everything,
            Term::Bottom => everything.negated(),
            Term::Kind(kinds) => Summary::of_kinds(kinds),
            Term::Not(part) => of(part).negated(),
            Term::And(_) => parts.fold(everything, Summary::and),
            Term::Or(_) => parts.map(Summary::negated).fold(everything, Summary::and).negated(),
            Term::Eq(value) => Summary::of_eq(Kinds::of(value.kind())),
            Term::Equal(value) if !value.is_in(structural_kinds()) => Summary::of_eq(Kinds::of(value.kind())),
            Term::Equal(value) => {
                let kind = Kinds::of(value.kind());
                Summary::of_subset(kind, kind, kind)
            }
            Term::Range { kind, low, high } => {
                let kinds = Kinds::of(kind);
                match Interval::between(&self.heap, kind, low, high) {
                    interval if interval.is_empty() => everything.negated(),
                    interval if interval == Interval::whole(kind) => Summary::of_kinds(kinds),
                    _ => Summary::of_subset(kinds, kinds, kinds),
                }
            }
            Term::Dict { ref fields, .. } if fields.iter().any(|field| !field.is_optional) => {
                let required = fields.iter().filter(|field| !field.is_optional);
                Summary::of_product(Kinds::of(Kind::Dict), required.map(|field| of(field.pred)))
            }
            Term::Dict { keys, values, .. } => {
                let (dict, misfits) = (Kinds::of(Kind::Dict), of(keys).no.or(of(values).no));
                Summary::of_subset(dict, dict, misfits.wrapped_in(dict).at_least)
            }
            Term::Record { .. } => Summary::of_product(Kinds::of(Kind::Record), parts),
            Term::Content(content) => {
                let (kinds, content) = (container_kinds(), of(content));
                let holds = !Kinds::of(Kind::Cell) & kinds | content.yes.wrapped_in(kinds).at_least;
                Summary::of_subset(kinds, holds, content.no.wrapped_in(kinds).at_least)
            }
            Term::Recursive { body, .. } => body.map_or(Summary::UNKNOWN, of),
            Term::Opaque { .. } => Summary::of_value_pred(pred, parts.fold(everything, Summary::and)),
            Term::List { ref items, .. } => {
                Summary::of_product(Kinds::of(Kind::List), parts.take(items.len()))
            }
            Term::Elt(element) => Summary::of_all_but(Kinds::of(Kind::List), of(element).no),
            Term::Fun { args, result } => {
                Summary::of_all_but(Kinds::CALLABLE, of(args).yes.or(of(result).no))
            }
        };
        summary.ancestry = self.place_in_hierarchy(pred, summary.yes.needs_marks);
        if summary.ancestry.is_some_and(|ancestry| ancestry.is_unconditional) {
            summary.yes.at_least = summary.yes.at_most;
        }
        let Summary { yes, no, singled_out, .. } = summary;
        let declared = self.preds.implication.declared_kinds;
        (summary.yes, summary.no) =
            (yes.finish(no, singled_out, declared), no.finish(yes, singled_out, declared));
        summary
    }
}
