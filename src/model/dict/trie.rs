//! A persistent sparse array of values, made of arena blocks.
//!
//! A change copies one path and shares the rest. Since the nodes are the collector's own, it traces
//! and counts each of them once, however many versions are alive.

use smallvec::{SmallVec, smallvec};

use crate::heap::{Heap, Tag, Value};

const BITS: u32 = 3;
const WIDTH: usize = 1 << BITS;
/// An absent element, or a subtree that has none.
const VACANT: Value = Value::UNBOUND;

#[derive(Clone, Copy)]
pub struct Trie {
    pub root: Value,
    /// The number of levels of blocks. With none, the root is the element at index 0.
    height: u32,
}

impl Trie {
    pub const EMPTY: Trie = Trie { root: VACANT, height: 0 };

    /// The element at an index that has one.
    pub fn get(self, heap: &Heap, index: u64) -> Value {
        (0..self.height).rev().fold(self.root, |node, level| heap.field(node, branch(index, level)))
    }

    pub fn with(mut self, heap: &mut Heap, index: u64, element: Value) -> Trie {
        while index >> (BITS * self.height) != 0 {
            self = Trie { root: copy_with(heap, VACANT, 0, self.root), height: self.height + 1 };
        }
        let mut path = SmallVec::<[Value; 16]>::new();
        let mut node = self.root;
        for level in (0..self.height).rev() {
            path.push(node);
            node = if node == VACANT { VACANT } else { heap.field(node, branch(index, level)) };
        }
        let upwards = path.iter().rev().zip(0..);
        let root =
            upwards.fold(element, |child, (&node, level)| copy_with(heap, node, branch(index, level), child));
        Trie { root, ..self }
    }

    pub fn without(self, heap: &mut Heap, index: u64) -> Trie {
        self.with(heap, index, VACANT)
    }

    /// The elements, in order of index.
    pub fn elements(self, heap: &Heap) -> impl Iterator<Item = Value> {
        let mut pending: SmallVec<[(Value, u32); 16]> = smallvec![(self.root, self.height)];
        std::iter::from_fn(move || {
            loop {
                match pending.pop()? {
                    (VACANT, _) => {}
                    (element, 0) => return Some(element),
                    (node, height) => {
                        pending.extend(heap.fields(node).iter().rev().map(|&child| (child, height - 1)))
                    }
                }
            }
        })
    }
}

fn branch(index: u64, level: u32) -> usize {
    (index >> (BITS * level)) as usize % WIDTH
}

/// A node like `node` but for one child. A node left with no children vanishes.
fn copy_with(heap: &mut Heap, node: Value, branch: usize, child: Value) -> Value {
    let mut children = [VACANT; WIDTH];
    if node != VACANT {
        children.copy_from_slice(heap.fields(node));
    }
    children[branch] = child;
    if children == [VACANT; WIDTH] { VACANT } else { heap.new_block(Tag::INTERNAL_BLOCK, 0, &children) }
}
