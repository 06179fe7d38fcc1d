//! `as`, and what a new mark means for the answers that are kept.
//!
//! Verdicts and dispatch are keyed by marks, so they need no telling. What lists remember does, and
//! so does compiled code that looks at values and not at their marks. Both are told once for each predicate and kind.

use super::Tables;
use super::stability::is_more_than_a_name;
use crate::heap::{Heap, Kind, Kinds, Value};
use crate::model::{Failure, Fallible, Pred, Subject, Term};
use crate::pred::Engine;
use crate::pred::cache::Cache;

#[derive(Default)]
pub(super) struct Marking {
    /// The markings that are allowed, and that nothing needs to be told of.
    routine: Cache<(Pred, Kind), ()>,
    /// The kinds of which some value has been marked.
    marked: Kinds,
    vouching: Kinds,
    /// Whether a declaration has left a mark on a kind that it no longer admits.
    is_any_belied: bool,
    is_supervised: bool,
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

    /// Whether compiled code may put `mark` on new blocks of this kind, and tell nobody.
    pub fn may_name_newborns(&mut self, mark: Pred, kind: Kind) -> bool {
        let may = !self.preds.application.marking.is_supervised
            && self.admitted_kinds(mark).contains(kind)
            && !self.may_mention([mark], is_more_than_a_name)
            && !self.could_forge(mark);
        let marking = &mut self.preds.application.marking;
        marking.marked = if may { marking.marked | Kinds::of(kind) } else { marking.marked };
        may
    }

    /// From now on, the machine is asked before a mark first goes on a kind.
    pub fn supervise_marking(&mut self) {
        self.preds.application.marking.is_supervised = true;
    }

    pub fn marked_kinds(&self) -> Kinds {
        self.preds.application.marking.marked
    }

    /// The kinds of which some value may bear a mark that *vouches*: one that is more than a name, and
    /// so may make it pass what it would otherwise fail. They only grow.
    pub fn vouching_kinds(&self) -> Kinds {
        self.preds.application.marking.vouching
    }

    /// Whether no mark or declaration so far could make a list pass a list shape that its elements
    /// do not bear out.
    pub fn list_shapes_are_honest(&self) -> bool {
        !self.vouching_kinds().contains(Kind::List)
    }

    /// Whether each value that has ever passed a sub-pred still does.
    pub fn sub_preds_have_lasted(&self) -> bool {
        !self.preds.application.marking.is_any_belied
    }

    /// The kinds of which some value may bear a mark that implies `pred`.
    pub(in crate::pred) fn marked_kinds_admitted_by(&mut self, pred: Pred) -> Kinds {
        let marked = self.marked_kinds();
        if marked.is_empty() { marked } else { marked & self.admitted_kinds(pred) }
    }

    /// A declaration can make a mark that was a mere name vouch, and even a kind. `at_risk` are the
    /// marked kinds that `pred` admitted before it: a name that is left on the wrong kind implies shapes.
    pub(in crate::pred) fn note_declaration(&mut self, pred: Pred, at_risk: Kinds) {
        let belied = at_risk & !self.marked_kinds_admitted_by(pred);
        self.preds.application.marking.vouching = self.vouching_kinds() | belied;
        self.preds.application.marking.is_any_belied |= !belied.is_empty();
        if self.may_mention([pred], is_more_than_a_name) {
            let kinds = if let Term::Kind(kinds) = *pred.term(&self.heap) { kinds } else { Kinds::NONE };
            let marking = &mut self.preds.application.marking;
            marking.vouching = marking.vouching | marking.marked | kinds;
        }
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
        if self.could_forge(pred) {
            self.preds.application.guarded = Default::default();
        }
        let (kinds, vouches) = (Kinds::of(value.kind()), self.may_mention([pred], is_more_than_a_name));
        let Tables { marking, compiled, .. } = &mut self.preds.application;
        marking.marked = marking.marked | kinds;
        if vouches && !kinds.is_within(marking.vouching) {
            marking.vouching = marking.vouching | kinds;
            compiled.forget();
        }
        self.preds.application.marking.routine.insert((pred, value.kind()), ());
        Ok(self.heap.add_mark(value, pred.value()))
    }
}
