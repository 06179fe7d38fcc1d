//! How a dict is held: a persistent hash trie of arena blocks, with a few entries in each leaf.
//!
//! Each key gets a serial number when it is added, which gives the order. A small dict is a lone
//! bucket, with its entries in that order. A large one is a block of two fields: its size packed with
//! its next serial number, and its root.

mod node;

use smallvec::{SmallVec, smallvec};

pub use node::DictNode;

use super::keys::{HASH_BITS, pack, unpack};
use super::{Core, Failure, FailureKind, Fallible};
use crate::heap::arena::MAX_FIELDS;
use crate::heap::{Heap, Tag, Value};
use node::{BUCKET_ENTRIES, ENTRY_WORDS, MOST_DEPTH, branch_of};

const LARGE_FIELDS: usize = 2;
const LAST_SERIAL: u32 = (1 << HASH_BITS) - 1;
/// About what an entry takes in a large dict, with its share of the branches and of the making.
const BYTES_PER_ENTRY: usize = 80;

#[derive(Clone, Copy)]
pub struct Dict(Value);

#[derive(Clone, Copy)]
pub struct Entry {
    pub hash: u32,
    serial: u32,
    pub key: Value,
    pub value: Value,
}

/// The way from a dict's root to the bucket for a key.
struct Path {
    hash: u32,
    branches: [DictNode; MOST_DEPTH],
    depth: usize,
    bucket: DictNode,
    /// Where the key is in the bucket, if it is.
    position: Option<usize>,
}

impl Dict {
    /// A small dict has at most so many entries, each of so many fields, of which the last is its value.
    pub const MOST_IF_SMALL: usize = BUCKET_ENTRIES;
    pub const ENTRY_WORDS: usize = ENTRY_WORDS;

    #[inline]
    pub fn of(value: Value) -> Option<Dict> {
        value.has_tag(Tag::DICT).then_some(Dict(value))
    }

    #[inline]
    pub fn known(value: Value) -> Dict {
        debug_assert!(value.has_tag(Tag::DICT));
        Dict(value)
    }

    #[inline]
    fn is_large(self) -> bool {
        self.0.field_count() == LARGE_FIELDS
    }

    #[inline]
    pub fn root(self, heap: &Heap) -> DictNode {
        DictNode(if self.is_large() { heap.field(self.0, 1) } else { self.0 })
    }

    #[inline]
    pub fn size(self, heap: &Heap) -> usize {
        self.size_and_next_serial(heap).0 as usize
    }

    #[inline]
    fn size_and_next_serial(self, heap: &Heap) -> (u32, u32) {
        match self.0.field_count() {
            0 => (0, 0),
            LARGE_FIELDS => unpack(heap.field(self.0, 0)),
            words => ((words / ENTRY_WORDS) as u32, unpack(heap.field(self.0, words - ENTRY_WORDS)).1 + 1),
        }
    }

    /// The entries, in the order that their keys were added. Even the first costs a look at them all.
    pub fn entries(self, heap: &Heap) -> impl ExactSizeIterator<Item = Entry> + DoubleEndedIterator + use<> {
        let mut entries = SmallVec::<[Entry; BUCKET_ENTRIES]>::with_capacity(self.size(heap));
        if self.is_large() {
            entries.extend(self.unordered(heap));
            entries.sort_unstable_by_key(|entry| entry.serial);
        } else {
            entries.extend(DictNode(self.0).entries(heap));
        }
        entries.into_iter()
    }

    /// The entries in no order that a program may see, each for a constant cost.
    pub fn unordered(self, heap: &Heap) -> impl Iterator<Item = Entry> {
        let mut pending: SmallVec<[DictNode; 32]> = smallvec![self.root(heap)];
        let nodes =
            std::iter::from_fn(move || pending.pop().inspect(|node| pending.extend(node.children(heap))));
        nodes.flat_map(|node| node.entries(heap))
    }

    /// The entries among which are all that have this hash.
    #[inline]
    pub fn bucket(self, heap: &Heap, hash: u32) -> impl ExactSizeIterator<Item = Entry> {
        self.root(heap).descend(heap, hash, drop).entries(heap)
    }

    /// The value for the very word `key`, or for a short string's text, if this dict is small. Native code knows this layout.
    #[inline(always)]
    pub fn quick_ref(self, heap: &Heap, key: Value) -> Option<Value> {
        let (entries, _) = heap.fields(self.0).as_chunks::<ENTRY_WORDS>();
        let has_its_text = |other: Value| other.has_tag(Tag::STRING) && heap.same_text(key, other);
        let is_text = heap.short_text(key).is_some();
        entries
            .iter()
            .take(BUCKET_ENTRIES)
            .find(|entry| entry[1] == key || is_text && has_its_text(entry[1]))
            .map(|entry| entry[2])
    }

    /// The dict of the entries under a root that no other dict is.
    #[inline]
    fn around(heap: &mut Heap, root: DictNode, size: u32, next_serial: u32) -> Value {
        if root.is_branch() {
            heap.new_block(Tag::DICT, 0, &[pack(size, next_serial), root.0])
        } else if root == DictNode::VACANT {
            heap.new_block(Tag::DICT, 0, &[])
        } else {
            root.0
        }
    }
}

impl Path {
    /// The root that has `node` in place of the bucket.
    #[inline]
    fn root_with(&self, heap: &mut Heap, mut node: DictNode) -> DictNode {
        for depth in (0..self.depth).rev() {
            node = self.branches[depth].with_child(heap, branch_of(self.hash, depth), node);
        }
        node
    }
}

impl Core {
    /// A dict of alternating keys and values.
    pub fn new_dict(&mut self, keys_and_values: &[Value]) -> Fallible<Value> {
        let (pairs, rest) = keys_and_values.as_chunks::<2>();
        if let [key] = *rest {
            let text =
                format!("`dict` takes keys and values in turn, but {} has no value", self.brief(key, 60));
            return Err(Failure::new(FailureKind::Arity, text));
        }
        self.reserve(pairs.len() * BYTES_PER_ENTRY)?;
        self.meter.charge(pairs.len())?;
        let mut entries = SmallVec::<[Entry; BUCKET_ENTRIES]>::with_capacity(pairs.len());
        for (&[key, value], serial) in pairs.iter().zip(0..) {
            entries.push(Entry { hash: self.key_hash(key)?, serial, key, value });
        }
        let size = self.merge_repeated_keys(&mut entries)?;
        let root = DictNode::build(&mut self.heap, &mut entries[..size], 0);
        Ok(Dict::around(&mut self.heap, root, size as u32, pairs.len() as u32))
    }

    /// Moves the first entry of each key to the front, with the key's last value, and counts those.
    /// If they fit a bucket, they are left in order.
    fn merge_repeated_keys(&self, entries: &mut [Entry]) -> Fallible<usize> {
        let is_sorted = entries.len() > BUCKET_ENTRIES;
        if is_sorted {
            entries.sort_unstable_by_key(|entry| (entry.hash, entry.serial));
        }
        let (mut size, mut rivals) = (0, 0);
        for index in 0..entries.len() {
            let entry = entries[index];
            if is_sorted && entries[rivals].hash != entry.hash {
                rivals = size;
            }
            match self.position_among(entries[rivals..size].iter().copied(), entry.hash, entry.key)? {
                Some(position) => entries[rivals + position].value = entry.value,
                None => (entries[size], size) = (entry, size + 1),
            }
        }
        if is_sorted && size <= BUCKET_ENTRIES {
            entries[..size].sort_unstable_by_key(|entry| entry.serial);
        }
        Ok(size)
    }

    #[inline]
    pub fn dict_ref(&self, dict: Value, key: Value) -> Fallible<Option<Value>> {
        let (heap, hash) = (&self.heap, self.key_hash(key)?);
        let bucket = Dict::known(dict).root(heap).descend(heap, hash, drop);
        let position = self.position_among(bucket.entries(heap), hash, key)?;
        Ok(position.map(|position| heap.field(bucket.0, position * ENTRY_WORDS + 2)))
    }

    pub fn dict_set(&mut self, dict: Value, key: Value, value: Value) -> Fallible<Value> {
        let path = self.path_to(Dict::known(dict), key)?;
        let (heap, bucket) = (&mut self.heap, path.bucket);
        let (mut size, mut serial) = Dict::known(dict).size_and_next_serial(heap);
        let node = if let Some(position) = path.position {
            let word = position * ENTRY_WORDS + 2;
            DictNode(heap.spliced(bucket.0, word..word + 1, &[value]))
        } else if serial == LAST_SERIAL {
            return self.renumbered_with(Dict::known(dict), key, value);
        } else {
            let (entry, end) = (Entry { hash: path.hash, serial, key, value }, bucket.words(heap).len());
            (size, serial) = (size + 1, serial + 1);
            if end == 0 {
                DictNode(heap.new_block(Tag::DICT, 0, &entry.words()))
            } else if end < BUCKET_ENTRIES * ENTRY_WORDS {
                DictNode(heap.spliced(bucket.0, end..end, &entry.words()))
            } else {
                let mut entries: SmallVec<[Entry; 16]> = bucket.entries(heap).chain([entry]).collect();
                DictNode::build(heap, &mut entries, path.depth)
            }
        };
        let root = path.root_with(heap, node);
        Ok(Dict::around(heap, root, size, serial))
    }

    /// Gives a new dict even if the key is absent, since the old one may have marks.
    pub fn dict_remove(&mut self, dict: Value, key: Value) -> Fallible<Value> {
        let path = self.path_to(Dict::known(dict), key)?;
        let heap = &mut self.heap;
        let Some(position) = path.position else { return Ok(heap.spliced(dict, 0..0, &[])) };
        let (size, serial) = Dict::known(dict).size_and_next_serial(heap);
        let node = match path.bucket.words(heap).len() {
            ENTRY_WORDS => DictNode::VACANT,
            _ => DictNode(heap.spliced(
                path.bucket.0,
                position * ENTRY_WORDS..(position + 1) * ENTRY_WORDS,
                &[],
            )),
        };
        let root = path.root_with(heap, node);
        Ok(Dict::around(heap, root, size - 1, serial))
    }

    #[cold]
    fn renumbered_with(&mut self, dict: Dict, key: Value, value: Value) -> Fallible<Value> {
        let old = dict.entries(&self.heap).flat_map(|entry| [entry.key, entry.value]);
        self.new_dict(&old.chain([key, value]).collect::<Vec<_>>())
    }

    #[inline(always)]
    fn path_to(&self, dict: Dict, key: Value) -> Fallible<Path> {
        let (heap, hash) = (&self.heap, self.key_hash(key)?);
        let (mut branches, mut depth) = ([DictNode::VACANT; MOST_DEPTH], 0);
        let bucket =
            dict.root(heap).descend(heap, hash, |branch| (branches[depth], depth) = (branch, depth + 1));
        let position = self.position_among(bucket.entries(heap), hash, key)?;
        Ok(Path { hash, branches, depth, bucket, position })
    }

    #[inline(always)]
    fn position_among(
        &self,
        entries: impl ExactSizeIterator<Item = Entry>,
        hash: u32,
        key: Value,
    ) -> Fallible<Option<usize>> {
        if entries.len() > BUCKET_ENTRIES {
            self.afford_collisions(entries.len())?;
        }
        for (position, entry) in entries.enumerate() {
            if entry.hash == hash && self.is_same_key(key, entry.key)? {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    #[cold]
    fn afford_collisions(&self, entries: usize) -> Fallible<()> {
        if (entries + 1) * ENTRY_WORDS > MAX_FIELDS {
            return Err(Failure::new(FailureKind::Limit, "too many keys of a dict have the same hash"));
        }
        self.meter.charge(entries / 4)
    }
}
