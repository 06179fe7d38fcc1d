//! `as`, and what a new mark means for the answers that are kept.
//!
//! Verdicts and dispatch are keyed by marks, so they need no telling. What lists remember does, and
//! so does compiled code that trusts list shapes. Both are told once for each predicate and kind.

use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::{Failure, Fallible, Pred, Subject, Term};
use crate::pred::Engine;
use crate::pred::cache::Cache;

#[derive(Default)]
pub(super) struct Marking {
    /// The markings that are allowed, and that nothing needs to be told of.
    routine: Cache<(Pred, Kind), ()>,
    /// How many declarations there were when a list was first marked.
    declarations_at_first_list: Option<u64>,
    /// Whether a list has been given a mark that may vouch for its elements.
    has_vouched: bool,
}

impl Marking {
    pub fn forget_dead(&mut self, heap: &Heap) {
        self.routine.retain(|&(pred, _)| heap.is_live(pred));
    }

    pub fn forget(&mut self) {
        self.routine = Cache::default();
    }
}

impl Engine {
    /// `as`, when it is known to be allowed and to disturb nothing. The machine's loop calls this.
    #[inline]
    pub fn quick_mark(&mut self, pred: Pred, value: Value) -> Option<Value> {
        self.preds.application.marking.routine.get(&(pred, value.kind()))?;
        Some(self.heap.add_mark(value, pred.value()))
    }

    /// Whether no mark or declaration so far could make a list pass a list shape that its elements
    /// do not bear out. Once false it stays false, and `Vm::predicates_changed` is called then.
    pub fn list_shapes_are_honest(&self) -> bool {
        let marking = &self.preds.application.marking;
        !marking.has_vouched
            && marking.declarations_at_first_list.is_none_or(|count| count == self.preds.declarations)
            && self.declared_implications(self.kind_pred(Kinds::of(Kind::List))).is_empty()
    }

    /// `as`: gives the marked value.
    pub fn mark(&mut self, pred: Pred, value: Value) -> Fallible<Value> {
        if let Some(marked) = self.quick_mark(pred, value) {
            return Ok(marked);
        }
        if !value.is_in(self.admitted_kinds(pred)) {
            return Err(Failure::check(Subject::Value("the value to mark"), pred, value).with_help(
                "a mark cannot change a value's kind, and no value of this kind could satisfy it",
            ));
        }
        self.withdraw_stamps(pred, value);
        if value.kind() == Kind::List && self.list_shapes_are_honest() {
            self.note_marked_list(pred);
        }
        self.preds.application.marking.routine.insert((pred, value.kind()), ());
        Ok(self.heap.add_mark(value, pred.value()))
    }

    fn note_marked_list(&mut self, mark: Pred) {
        let vouches = self
            .may_mention([mark], |_, term| matches!(term, Term::List { .. } | Term::Elt(_) | Term::Eq(_)));
        let marking = &mut self.preds.application.marking;
        marking.declarations_at_first_list = Some(self.preds.declarations);
        marking.has_vouched = vouches;
    }
}
