//! Invariants: what is true of the fields of every record that bears a mark, so that reading one needs no check.
//!
//! A *guarded* mark has been put on nothing but new records whose fields passed its invariant, and an invariant
//! has only predicates that stayed true when it was stated. A reader must ask again, since marks may have begun to
//! vouch. All marks stop being guarded, for good, when one that could imply any of them goes on a value in another
//! way, or when answers are forgotten. Whoever causes that must undo the code.

use rustc_hash::FxHashSet;

use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::Pred;
use crate::pred::Engine;

#[derive(Default)]
pub(super) struct Guarded(FxHashSet<Pred>);

impl Guarded {
    pub fn forget_dead(&mut self, heap: &Heap) {
        self.0.retain(|&mark| heap.is_live(mark));
    }
}

impl Engine {
    /// A new sub-pred of `<record>`, which is guarded unless the host supervises marking.
    pub fn new_record_mark(&mut self, label: Value) -> Pred {
        let record = self.kind_pred(Kinds::of(Kind::Record));
        let mark = self.sub_pred(&[record], label);
        if self.may_name_newborns(mark, Kind::Record) {
            self.preds.application.guarded.0.insert(mark);
        }
        mark
    }

    /// Makes the invariant of a guarded mark out of those of `fields` that stay true, unless it has one.
    pub fn state_invariant(&mut self, mark: Pred, fields: &[Pred]) {
        if self.preds.application.guarded.0.contains(&mark) && self.invariant(mark).is_none() {
            let lasting = |&field| if self.stays_true(field) { field } else { self.preds.top };
            let fields: Vec<Pred> = fields.iter().map(lasting).collect();
            mark.node_mut(&mut self.heap).invariant = Some(self.list_pred(&fields, None));
        }
    }

    /// The list-pred that the fields of each record with this mark pass.
    pub fn invariant(&self, mark: Pred) -> Option<Pred> {
        mark.node(&self.heap).invariant.filter(|_| self.preds.application.guarded.0.contains(&mark))
    }

    pub fn has_guarded_marks(&self) -> bool {
        !self.preds.application.guarded.0.is_empty()
    }

    /// Whether a value with this mark might pass for one that has a guarded mark.
    pub(super) fn could_forge(&self, mark: Pred) -> bool {
        let guarded = &self.preds.application.guarded.0;
        !guarded.is_empty() && self.may_mention([mark], |pred, _| guarded.contains(&pred))
    }
}
