//! Marks that are mere names: putting one on a new block, and testing for one.

use super::calls::Call;
use super::predicates::Subject;
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc};
use crate::compile::unit::Place;
use crate::heap::{Kind, Tag};
use crate::model::{Pred, Term};

impl Specializer<'_> {
    /// `as`, on a block that no check can have seen. Otherwise it gives the path back.
    pub(super) fn mark_newborn(
        &mut self,
        call: Call,
        mut path: Path,
        mark: Pred,
        value: Place,
    ) -> Option<Path> {
        let Some((a, tag)) = path.newborn.filter(|&(slot, _)| value == Place::Slot(slot)) else {
            return Some(path);
        };
        if !self.may_assume_predicates() || !self.rt.may_name_newborns(mark, tag.kind()) {
            return Some(path);
        }
        let marks = self.rt.heap.set_of_one(mark.value()).block();
        self.emit(&mut path, Op::Mark { a, tag, marks });
        self.assume(&mut path, value, mark);
        self.pass(call.id, call.next, path, value);
        None
    }

    /// A sub-pred or a fun-pred. What passes a sub-pred most often bears that mark alone.
    pub(super) fn test_by_profile(&mut self, mut path: Path, subject: Subject, pred: Pred) -> Split {
        let ((a, _), target) = (self.held(&mut path, subject), Pc::NONE);
        let kinds = self.rt.admitted_kinds(pred);
        let kind = [Kind::Record, Kind::List, Kind::Vector, Kind::Dict]
            .into_iter()
            .find(|&kind| kinds.contains(kind));
        let is_sub_pred = matches!(pred.term(&self.rt.heap), Term::Opaque { .. });
        let bears_it = match kind.filter(|_| is_sub_pred && self.may_assume_predicates()) {
            Some(kind) => {
                let marks = self.rt.heap.set_of_one(pred.value());
                self.kept.push(marks.block());
                self.split(path, Op::IfBears { a, tag: Tag::of(kind), marks: marks.0, when: true, target })
            }
            None => (None, Some(path)),
        };
        self.or_else(bears_it, |this, path| this.split(path, Op::IfHolds { a, pred, when: true, target }))
    }
}
