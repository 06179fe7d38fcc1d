//! Marks that are mere names: putting one on a new block, testing for one, and what one says of a record.

use super::calls::Call;
use super::predicates::Subject;
use super::{Path, Specializer, Split};
use crate::code::{Op, Pc, Slot};
use crate::compile::facts::Fact;
use crate::compile::shapes::part_for;
use crate::compile::unit::Place;
use crate::heap::{Kind, Tag, Value};
use crate::model::{Pred, Term};

impl Specializer<'_> {
    /// `as`, on a block that no check can have seen. Otherwise it gives the path back.
    pub(super) fn mark_newborn(&mut self, call: Call, path: Path, mark: Pred, value: Place) -> Option<Path> {
        let Some((a, tag)) = path.newborn.filter(|&(slot, _)| value == Place::Slot(slot)) else {
            return Some(path);
        };
        if !self.may_assume_predicates() || !self.rt.may_name_newborns(mark, tag.kind()) {
            return Some(path);
        }
        self.put_mark(call, path, mark, a, tag);
        None
    }

    fn put_mark(&mut self, call: Call, mut path: Path, mark: Pred, a: Slot, tag: Tag) {
        let marks = self.rt.heap.set_of_one(mark.value()).block();
        self.emit(&mut path, Op::Mark { a, tag, marks });
        self.assume(&mut path, Place::Slot(a), mark);
        self.pass(call.id, call.next, path, Place::Slot(a));
    }

    /// A new record, whose constructor's checks mostly prove the invariant. If the engine must see the marking,
    /// it gives the path back.
    pub(super) fn new_record(&mut self, call: Call, path: Path, mark: Pred) -> Option<Path> {
        let (parts, fields) = (&call.args[1..], &call.args[2..]);
        let preds = match self.rt.invariant(mark) {
            Some(invariant) => self.positions(Place::Constant(invariant.value()), fields.len()),
            None => self.rt.may_name_newborns(mark, Kind::Record).then(Vec::new),
        };
        let Some(preds) = preds.filter(|_| self.may_assume_predicates()) else { return Some(path) };
        let mut path = self.guard_each(path, fields, &preds, call.spare())?;
        let to = self.result_slot(call.id, call.next, call.base);
        self.lay_out(&mut path, call.base, None, parts);
        let record = Op::Make { to, tag: Tag::RECORD, extra: 0, base: call.base, count: parts.len() as u16 };
        self.produce(&mut path, record, to, Fact::of_kind(Kind::Record));
        self.put_mark(call, path, mark, to, Tag::RECORD);
        None
    }

    /// The predicates that a record's fields pass, if it is known to bear a mark that has an invariant.
    pub(super) fn invariant_of(&mut self, record: Fact) -> Option<Vec<Pred>> {
        let passed =
            record.own.pred.filter(|_| self.are_honest(Kind::Record) && self.are_honest(Kind::List))?;
        let is_name = |term: &Term| matches!(term, Term::Opaque { function: None, .. });
        let mark = part_for(self.rt, passed, Kind::Record, is_name)?;
        Some(self.rt.invariant(mark)?.list_parts(&self.rt.heap)?.0.into())
    }

    /// `new-instance`, if the count of its values is known. Otherwise it gives the path back.
    pub(super) fn new_instance(
        &mut self,
        call: Call,
        mut path: Path,
        [mark, shape, preds]: [Value; 3],
        values: Place,
    ) -> Option<Path> {
        let (count, is_exact) = self.length_of(self.fact(&path, values));
        let is_formed = is_exact && shape.is_list() && preds.is_list();
        let preds = self.rt.heap.items(preds).take(count + 1).map(Pred::new).collect::<Option<Vec<Pred>>>();
        let (Some(preds), Some(mark)) =
            (preds.filter(|preds| is_formed && preds.len() == count), Pred::new(mark))
        else {
            return Some(path);
        };
        if !self.may_assume_predicates() || !self.rt.may_name_newborns(mark, Kind::Record) {
            return Some(path);
        }
        let (base, spare) = (call.spare(), call.spare().plus(count + 2));
        for (index, pred) in preds.into_iter().enumerate() {
            let to = base.plus(2 + index);
            let value = self.element(&mut path, values, index as u8, to, to);
            path = self.guard(path, value, pred, spare)?;
            let (accepted, pred) = (
                self.rt.accepted_kinds(pred).0 as u32,
                self.slot_of(&mut path, Place::Constant(pred.value()), spare),
            );
            self.produce(&mut path, Op::NewCell { to, a: to, pred, accepted }, to, Fact::ANY);
        }
        self.slot_of(&mut path, Place::Constant(shape), base.plus(1));
        let to = self.result_slot(call.id, call.next, call.base);
        let record = Op::Make { to, tag: Tag::RECORD, extra: 0, base, count: 1 + count as u16 };
        let record = self.produce(&mut path, record, to, Fact::of_kind(Kind::Record));
        self.mark_newborn(call, path, mark, record)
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
