//! Finding the variants of a wide union that are worth trying on a value.

use std::sync::Arc;

use super::Engine;
use crate::heap::{Kind, MarkSet, Value};
use crate::model::{Fallible, Place, Pred, Term, UnionIndex, WIDE_UNION};

impl Engine {
    /// The index of `pred`, if it is a wide or-pred. It is built on first use.
    pub fn union_index(&mut self, pred: Pred) -> Option<Arc<UnionIndex>> {
        let node = pred.node(&self.heap);
        let Term::Or(variants) = &node.term else { return None };
        if node.index.is_some() || variants.len() < WIDE_UNION {
            return node.index.clone();
        }
        self.meter.count(variants.len() / 2);
        let index = Arc::new(UnionIndex::new(&self.heap, variants));
        self.heap.note_growth(index.bytes());
        pred.node_mut(&mut self.heap).index.insert(index).clone().into()
    }

    /// The first variant from `first` on that `index` does not rule out for `value`.
    pub(super) fn next_candidate(
        &self,
        index: &UnionIndex,
        value: Value,
        first: usize,
    ) -> Fallible<Option<usize>> {
        let tag = self.value_at(value, index.place(value.kind()))?;
        if tag.into_iter().chain([value]).any(|value| self.may_pass_for_a_constant(value)) {
            return Ok(Some(first));
        }
        Ok(index.next_candidate(&self.heap, value.kind(), tag, first))
    }

    /// What `value` has at a place that suits its kind.
    fn value_at(&self, value: Value, place: Place) -> Fallible<Option<Value>> {
        let heap = &self.heap;
        Ok(match place {
            Place::Itself => Some(value),
            Place::RecordShape => Some(heap.field(value, 0)),
            Place::Position(index) if value.kind() == Kind::Record => {
                heap.fields(value).get(1 + index as usize).copied()
            }
            Place::Position(index) => {
                self.meter.charge(index as usize / 8)?;
                heap.items(value).nth(index as usize)
            }
            Place::Key(key) => self.dict_ref(value, key.constant(heap))?,
        })
    }

    /// Whether a mark, or a declaration on its kind, could vouch for a tag that `value` lacks.
    fn may_pass_for_a_constant(&self, value: Value) -> bool {
        let marks = self.heap.mark_set(value);
        if marks == MarkSet::EMPTY && !value.is_in(self.declared_kinds()) {
            return false;
        }
        let known = self.heap.marks(marks).map(Pred::known).chain(self.declared_of_kind(value.kind()));
        self.may_mention(known, |pred, _| !pred.tags(&self.heap).is_empty())
    }
}
