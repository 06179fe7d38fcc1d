//! The nodes of a dict's hash trie. A change copies one path and shares the rest, and since the
//! nodes are the collector's own, it traces and counts each once, however many versions are alive.
//!
//! Every node has a dict's tag, so that it can remember checks. The count of fields tells them apart.
//!
//! | Node | Fields |
//! |---|---|
//! | branch | 16 nodes, picked by the next four bits of the hash, from the top |
//! | bucket | for each entry: its hash packed with its serial number, its key, its value |

use smallvec::SmallVec;

use super::Entry;
use crate::heap::{Heap, Tag, Value};
use crate::model::keys::{HASH_BITS, pack, unpack};

const BITS: u32 = 4;
const WIDTH: usize = 1 << BITS;
/// A bucket this deep has used up the hash, and grows without splitting.
pub const MOST_DEPTH: usize = (HASH_BITS / BITS) as usize;
pub const BUCKET_ENTRIES: usize = 8;
pub const ENTRY_WORDS: usize = 3;

/// A branch, a bucket, or nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct DictNode(pub(super) Value);

#[inline]
pub fn branch_of(hash: u32, depth: usize) -> usize {
    (hash >> (HASH_BITS - BITS * (depth as u32 + 1))) as usize % WIDTH
}

impl Entry {
    #[inline]
    fn from_words([packed, key, value]: [Value; ENTRY_WORDS]) -> Entry {
        let (hash, serial) = unpack(packed);
        Entry { hash, serial, key, value }
    }

    #[inline]
    pub(super) fn words(self) -> [Value; ENTRY_WORDS] {
        [pack(self.hash, self.serial), self.key, self.value]
    }
}

impl DictNode {
    pub(super) const VACANT: DictNode = DictNode(Value::FALSE);

    #[inline]
    pub(super) fn is_branch(self) -> bool {
        self.0.field_count() == WIDTH
    }

    pub fn block(self) -> Value {
        self.0
    }

    /// The nodes just below it. A bucket has none.
    pub fn children(self, heap: &Heap) -> impl Iterator<Item = DictNode> {
        let children = if self.is_branch() { heap.fields(self.0) } else { &[] };
        children.iter().map(|&child| DictNode(child)).filter(|&child| child != DictNode::VACANT)
    }

    /// The first of those that `is_wanted`, at or after an index, and its own index.
    #[inline]
    pub fn child_from(
        self,
        heap: &Heap,
        from: usize,
        is_wanted: impl Fn(DictNode) -> bool,
    ) -> Option<(usize, DictNode)> {
        let children = self.is_branch().then(|| heap.fields(self.0))?.iter().map(|&child| DictNode(child));
        children.enumerate().skip(from).find(|&(_, child)| child != DictNode::VACANT && is_wanted(child))
    }

    /// The entries in this very node. A branch has none.
    #[inline]
    pub fn entries(self, heap: &Heap) -> impl ExactSizeIterator<Item = Entry> {
        self.words(heap).as_chunks().0.iter().copied().map(Entry::from_words)
    }

    #[inline]
    pub fn entry(self, heap: &Heap, position: usize) -> Entry {
        Entry::from_words(self.words(heap).as_chunks().0[position])
    }

    #[inline]
    pub(super) fn words(self, heap: &Heap) -> &[Value] {
        if self.0.has_tag(Tag::DICT) && !self.is_branch() { heap.fields(self.0) } else { &[] }
    }

    /// The bucket for a hash, or nothing. `pass` is told of each branch on the way.
    #[inline]
    pub(super) fn descend(mut self, heap: &Heap, hash: u32, mut pass: impl FnMut(DictNode)) -> DictNode {
        let mut depth = 0;
        while self.is_branch() {
            pass(self);
            self = DictNode(heap.field(self.0, branch_of(hash, depth)));
            depth += 1;
        }
        self
    }

    /// A branch like this one but for one child. One that is left with no children vanishes.
    #[inline]
    pub(super) fn with_child(self, heap: &mut Heap, index: usize, child: DictNode) -> DictNode {
        if child == DictNode::VACANT && self.children(heap).nth(1).is_none() {
            return DictNode::VACANT;
        }
        let mut children = *heap.fields(self.0).first_chunk::<WIDTH>().expect("a branch is this wide");
        children[index] = child.0;
        DictNode(heap.new_block(Tag::DICT, 0, &children))
    }

    /// The node at a depth for entries with distinct keys, which it reorders if they are too many for a bucket.
    pub(super) fn build(heap: &mut Heap, entries: &mut [Entry], depth: usize) -> DictNode {
        if entries.len() <= BUCKET_ENTRIES || depth == MOST_DEPTH {
            let words: SmallVec<[Value; BUCKET_ENTRIES * ENTRY_WORDS]> =
                entries.iter().flat_map(|entry| entry.words()).collect();
            return DictNode(heap.new_block(Tag::DICT, 0, &words));
        }
        entries.sort_unstable_by_key(|entry| entry.hash);
        let mut children = [DictNode::VACANT.0; WIDTH];
        for group in entries.chunk_by_mut(|a, b| branch_of(a.hash, depth) == branch_of(b.hash, depth)) {
            let index = branch_of(group[0].hash, depth);
            children[index] = DictNode::build(heap, group, depth + 1).0;
        }
        DictNode(heap.new_block(Tag::DICT, 0, &children))
    }
}
