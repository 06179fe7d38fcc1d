//! A dict as a tree of one node.

use crate::heap::{Heap, Kind, Value};
use crate::model::{self, Entry};

#[derive(Clone, Copy)]
pub struct Dict(Value);

pub type DictNode = Dict;

impl Dict {
    pub fn of(value: Value) -> Option<Dict> {
        (value.kind() == Kind::Dict).then_some(Dict(value))
    }

    pub fn known(value: Value) -> Dict {
        Dict(value)
    }

    pub fn root(self, _: &Heap) -> DictNode {
        self
    }

    pub fn block(self) -> Value {
        self.0
    }

    pub fn children(self, _: &Heap) -> impl Iterator<Item = DictNode> + use<> {
        std::iter::empty()
    }

    pub fn size(self, heap: &Heap) -> usize {
        heap.get::<model::Dict>(self.0).size()
    }

    pub fn entries(self, heap: &Heap) -> impl Iterator<Item = Entry> + use<> {
        heap.get::<model::Dict>(self.0).entries(heap).collect::<Vec<_>>().into_iter()
    }

    pub fn unordered(self, heap: &Heap) -> impl Iterator<Item = Entry> + use<> {
        self.entries(heap)
    }
}
