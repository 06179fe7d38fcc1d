//! Guesses at the predicate of a cell, a vector or a table that the code is only handed.
//!
//! It is most likely the one that a content-pred has named, or the one that stood there when the code was
//! first needed. The code compares, and then makes that predicate's own tests, so a wrong guess costs one branch.

use super::{Path, Specializer};
use crate::code::{Op, Slot};
use crate::compile::facts::{Fact, Origin};
use crate::compile::unit::Place;
use crate::heap::{CELL_CONTENT, Kind, Tag, Value};
use crate::model::{Function, Pred};

/// Whether a value has a predicate of its own, or parts that may.
fn is_telling(example: &Value) -> bool {
    [Tag::CELL, Tag::VECTOR, Tag::of(Kind::Table), Tag::RECORD, Tag::PAIR]
        .iter()
        .any(|&tag| example.has_tag(tag))
}

impl Specializer<'_> {
    /// Notes what so many slots after the closure hold in the frame that needs the code.
    pub(super) fn note_examples(&mut self, path: &mut Path, count: usize) {
        for (index, example) in self.examples.into_iter().enumerate().skip(1).take(count) {
            if is_telling(&example) {
                let fact = Fact { origin: Origin::Like(example), ..Fact::ANY };
                self.facts.set(&mut path.facts, Slot(0).plus(index), fact);
            }
        }
    }

    /// The closure whose call needs the code. A direct call does not say.
    pub(super) fn running_closure(&self) -> Option<Value> {
        let closure = self.examples[0];
        (Function::of(&self.rt.heap, closure) == Some(self.activations[0].function)).then_some(closure)
    }

    fn example_in(&self, path: &Path, slot: Slot) -> Option<Value> {
        match self.fact(path, Place::Slot(slot)).origin {
            Origin::Like(example) | Origin::Constant(example) => Some(example),
            _ => self.running_closure().filter(|_| slot == Slot(0)),
        }
    }

    /// What `op` reads out of an example is an example too.
    pub(super) fn origin_by_example(&self, path: &Path, op: Op) -> Origin {
        let heap = &self.rt.heap;
        let field = |a: Slot, tag: Tag, index: usize| {
            heap.fields(self.example_in(path, a).filter(|block| block.has_tag(tag))?).get(index).copied()
        };
        let example = match op {
            Op::Global { binding, .. } => Some(heap.field(binding, CELL_CONTENT)),
            Op::Field { a, tag, index, .. } => field(a, tag, index.into()),
            Op::CellRef { a, .. } => field(a, Tag::CELL, CELL_CONTENT),
            Op::Car { a, .. } => field(a, Tag::PAIR, 0),
            Op::Cdr { a, .. } => field(a, Tag::PAIR, 1),
            Op::Element { a, index, .. } => {
                self.example_in(path, a).and_then(|list| heap.items(list).nth(index.into()))
            }
            Op::VectorRef { a, .. } => {
                self.example_in(path, a).and_then(|vector| heap.vector(vector)?.first().copied())
            }
            _ => None,
        };
        example.filter(is_telling).map_or(Origin::Unknown, Origin::Like)
    }

    /// A guess at the predicate in a field of a block with this tag.
    pub(super) fn likely_pred(&self, holder: Fact, tag: Tag, index: usize) -> Option<Pred> {
        match holder.origin {
            Origin::Like(example) | Origin::Constant(example) if example.has_tag(tag) => {
                Pred::new(self.rt.heap.field(example, index))
            }
            Origin::Cell(pred) | Origin::LikeCell(pred) => Some(pred),
            _ => None,
        }
    }
}
