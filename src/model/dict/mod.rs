//! How a dict is held.
//!
//! Each key gets a serial number when it is added. A trie holds the entries by that number, which
//! keeps them in order, and a persistent hash map finds the number from the key's hash. The map
//! holds no values, so the collector never walks it, and giving a key a new value leaves it alone.

mod trie;

use trie::Trie;

use crate::heap::{Heap, Kind, Managed, Map, Tag, Tracer, Value};
use crate::model::{Core, Failure, FailureKind, Fallible, Vectors};

#[derive(Clone)]
pub struct Dict {
    entries: Trie,
    serials: Map<Slot, u64>,
    size: usize,
    next_serial: u64,
    /// About how much of `serials` was copied to make this version.
    unshared_bytes: usize,
}

/// A hash, and a rank from 0 among the keys that have it.
type Slot = (u32, u32);

#[derive(Clone, Copy)]
pub struct Entry {
    pub hash: u64,
    pub key: Value,
    pub value: Value,
}

/// The size of a node of the hash map, which has room for 32 keys.
const NODE_BYTES: usize = 800;

impl Managed for Dict {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.entries.root);
    }

    fn owned_bytes(&self) -> usize {
        self.unshared_bytes
    }
}

impl Managed for Entry {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.key, self.value]);
    }

    /// Its share of the hash map, which is thereby counted once for all the versions that have it.
    fn owned_bytes(&self) -> usize {
        NODE_BYTES / 5
    }
}

impl Dict {
    pub fn size(&self) -> usize {
        self.size
    }

    /// The entries, in the order that their keys were added.
    pub fn entries<'a>(&self, heap: &'a Heap) -> impl Iterator<Item = Entry> + use<'a> {
        self.entries.elements(heap).map(|entry| *heap.get(entry))
    }

    pub fn entries_with_hash(&self, heap: &Heap, hash: u64) -> impl Iterator<Item = Entry> {
        let ranked = (0..).map_while(move |rank| self.at(heap, (hash as u32, rank)));
        ranked.map(|(_, entry)| entry).filter(move |entry| entry.hash == hash)
    }

    fn at(&self, heap: &Heap, slot: Slot) -> Option<(u64, Entry)> {
        let &serial = self.serials.get(&slot)?;
        Some((serial, *heap.get(self.entries.get(heap, serial))))
    }

    /// A copy to change, which shares everything so far.
    fn next_version(&self) -> Dict {
        Dict { unshared_bytes: 0, ..self.clone() }
    }

    fn note_copied_path(&mut self) {
        self.unshared_bytes = NODE_BYTES * (1 + self.size.max(1).ilog(32) as usize);
    }

    fn store(&mut self, heap: &mut Heap, place: Place, key: Value, value: Value) {
        let (serial, entry) = place.found.unwrap_or_else(|| {
            self.serials.insert(place.slot, self.next_serial);
            self.note_copied_path();
            self.size += 1;
            self.next_serial += 1;
            (self.next_serial - 1, Entry { hash: place.hash, key, value })
        });
        let entry = heap.manage(Tag::INTERNAL, Entry { value, ..entry });
        self.entries = self.entries.with(heap, serial, entry);
    }

    fn remove(&mut self, heap: &mut Heap, (hash, mut rank): Slot, serial: u64) {
        while let Some(&later) = self.serials.get(&(hash, rank + 1)) {
            self.serials.insert((hash, rank), later);
            rank += 1;
        }
        self.serials.remove(&(hash, rank));
        self.note_copied_path();
        self.size -= 1;
        self.entries = self.entries.without(heap, serial);
    }
}

/// Where a key is in a dict, or where it would go.
struct Place {
    hash: u64,
    slot: Slot,
    found: Option<(u64, Entry)>,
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
        self.reserve(pairs.len() * NODE_BYTES)?;
        let mut dict = Dict {
            entries: Trie::EMPTY,
            serials: Map::default(),
            size: 0,
            next_serial: 0,
            unshared_bytes: 0,
        };
        for &[key, value] in pairs {
            let place = self.locate(key, |heap, slot| dict.at(heap, slot))?;
            dict.store(&mut self.heap, place, key, value);
        }
        Ok(self.heap.manage(Tag::of(Kind::Dict), Dict { unshared_bytes: NODE_BYTES, ..dict }))
    }

    pub fn dict_ref(&self, dict: Value, key: Value) -> Fallible<Option<Value>> {
        Ok(self.locate_in(dict, key)?.found.map(|(_, entry)| entry.value))
    }

    pub fn dict_set(&mut self, dict: Value, key: Value, value: Value) -> Fallible<Value> {
        let place = self.locate_in(dict, key)?;
        let mut changed = self.heap.get::<Dict>(dict).next_version();
        changed.store(&mut self.heap, place, key, value);
        Ok(self.heap.manage(Tag::of(Kind::Dict), changed))
    }

    pub fn dict_remove(&mut self, dict: Value, key: Value) -> Fallible<Value> {
        let place = self.locate_in(dict, key)?;
        let mut changed = self.heap.get::<Dict>(dict).next_version();
        if let Some((serial, _)) = place.found {
            changed.remove(&mut self.heap, place.slot, serial);
        }
        Ok(self.heap.manage(Tag::of(Kind::Dict), changed))
    }

    fn locate_in(&self, dict: Value, key: Value) -> Fallible<Place> {
        self.locate(key, |heap, slot| heap.get::<Dict>(dict).at(heap, slot))
    }

    fn locate(&self, key: Value, at: impl Fn(&Heap, Slot) -> Option<(u64, Entry)>) -> Fallible<Place> {
        let hash = self.key_hash(key)?;
        let mut slot = (hash as u32, 0);
        loop {
            self.meter.charge(1)?;
            match at(&self.heap, slot) {
                Some((_, entry))
                    if entry.hash != hash || !self.is_equal(key, entry.key, Vectors::ByIdentity)? =>
                {
                    slot.1 += 1;
                }
                found => return Ok(Place { hash, slot, found }),
            }
        }
    }
}
