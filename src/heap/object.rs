//! Objects are the values that own Rust memory. They live in a slotmap, and a value holds a key.

use std::any::Any;

use num_bigint::BigInt;
use slotmap::{DefaultKey, Key, KeyData, SlotMap};

use super::strings::Buffer;
use super::{Kind, Tag, Tracer, Value};

/// An object of a type that the heap does not know.
pub trait Managed: Any + Send {
    /// Names every value that this object keeps alive.
    fn trace(&self, tracer: &mut Tracer);

    /// The value that stands for this object in print, if one does.
    fn label(&self) -> Option<Value> {
        None
    }

    /// Roughly the bytes that this object owns beyond its own size.
    fn owned_bytes(&self) -> usize {
        0
    }
}

pub(super) enum Object {
    BigInteger(BigInt),
    Float(f64),
    Symbol(Box<str>),
    Buffer(Box<Buffer>),
    Managed(Box<dyn Managed>),
}

pub(super) struct Entry {
    pub object: Object,
    pub marks: u32,
    /// Reached by the present collection, or by an earlier one since the last major one began.
    pub live: bool,
    /// Old, and not changed since the last collection.
    is_watched: bool,
    /// Its size when it was last traced.
    bytes: usize,
}

impl Entry {
    fn trace(&mut self, tracer: &mut Tracer) {
        (self.live, self.is_watched, self.bytes) = (true, true, self.object.bytes());
        if let Object::Managed(object) = &self.object {
            object.trace(tracer);
        }
    }
}

impl Object {
    pub fn bytes(&self) -> usize {
        const SLOT_AND_MALLOC: usize = size_of::<Entry>() + 24;
        SLOT_AND_MALLOC
            + match self {
                Object::BigInteger(n) => n.bits() as usize / 8,
                Object::Float(_) => 0,
                // The table of symbols holds the name again.
                Object::Symbol(name) => 2 * name.len() + 64,
                Object::Buffer(buffer) => buffer.bytes(),
                Object::Managed(object) => size_of_val(&**object) + object.owned_bytes(),
            }
    }
}

/// A value has 56 bits for a key: half for the index and half for the version.
const KEY_HALF: u32 = 28;

#[derive(Default)]
pub(super) struct Objects {
    entries: SlotMap<DefaultKey, Entry>,
    young: Vec<DefaultKey>,
    /// The old ones that may have changed since the last collection.
    written: Vec<DefaultKey>,
    live_bytes: usize,
}

impl Objects {
    pub fn insert(&mut self, tag: Tag, object: Object) -> Value {
        let mut entry = Entry { object, marks: 0, live: false, is_watched: false, bytes: 0 };
        loop {
            let key = self.entries.insert(entry);
            if let Some(value) = Objects::value(tag, key) {
                self.young.push(key);
                return value;
            }
            // The version has outgrown its bits, so this slot is retired for good.
            entry = self.entries.detach(key).expect("the entry was just inserted");
        }
    }

    fn value(tag: Tag, key: DefaultKey) -> Option<Value> {
        let (version, index) = (key.data().as_ffi() >> 32, key.data().as_ffi() as u32);
        (version >> KEY_HALF == 0).then(|| Value::tagged(tag, version << KEY_HALF | u64::from(index)))
    }

    #[inline]
    fn key(value: Value) -> DefaultKey {
        let payload = value.payload();
        KeyData::from_ffi(payload >> KEY_HALF << 32 | payload & ((1 << KEY_HALF) - 1)).into()
    }

    #[inline]
    pub fn get(&self, value: Value) -> &Entry {
        &self.entries[Objects::key(value)]
    }

    /// This is the write barrier for objects.
    #[inline]
    pub fn get_mut(&mut self, value: Value) -> &mut Entry {
        let entry = &mut self.entries[Objects::key(value)];
        if std::mem::take(&mut entry.is_watched) {
            self.written.push(Objects::key(value));
        }
        entry
    }

    pub fn remove(&mut self, value: Value) -> Option<Object> {
        let entry = self.entries.remove(Objects::key(value))?;
        self.young.pop_if(|&mut key| key == Objects::key(value));
        self.live_bytes -= entry.bytes;
        Some(entry.object)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Gives the bytes of the old objects that it had to trace again.
    pub fn begin_collection(&mut self, tracer: &mut Tracer) -> usize {
        let mut retraced = 0;
        if tracer.is_major() {
            self.written.clear();
            self.entries
                .values_mut()
                .for_each(|entry| (entry.live, entry.is_watched, entry.bytes) = (false, false, 0));
            self.live_bytes = 0;
        }
        for key in self.written.drain(..) {
            if let Some(entry) = self.entries.get_mut(key) {
                self.live_bytes -= entry.bytes;
                entry.trace(tracer);
                self.live_bytes += entry.bytes;
                retraced += entry.bytes;
            }
        }
        retraced
    }

    /// Gives the place of the object's mark set, unless the object had been reached already.
    #[inline]
    pub fn trace(&mut self, value: Value, tracer: &mut Tracer) -> u32 {
        let entry = &mut self.entries[Objects::key(value)];
        if entry.live {
            return 0;
        }
        entry.trace(tracer);
        self.live_bytes += entry.bytes;
        entry.marks
    }

    /// Frees the dead, telling `forget` of each symbol among them, and gives the bytes of the rest.
    pub fn sweep(&mut self, is_major: bool, mut forget: impl FnMut(Value, &str)) -> usize {
        let mut survives = |key, entry: &Entry| {
            if let (false, Object::Symbol(name)) = (entry.live, &entry.object) {
                Objects::value(Tag::of(Kind::Symbol), key)
                    .into_iter()
                    .for_each(|symbol| forget(symbol, name));
            }
            entry.live
        };
        if is_major {
            self.young = Vec::new();
            self.entries.retain(|key, entry| survives(key, entry));
        }
        for key in self.young.drain(..) {
            if self.entries.get(key).is_some_and(|entry| !survives(key, entry)) {
                self.entries.remove(key);
            }
        }
        self.live_bytes
    }
}
