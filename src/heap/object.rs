//! Objects are the values that own Rust memory. They live in a slotmap, and a value holds a key.

use std::any::Any;

use num_bigint::BigInt;
use slotmap::{DefaultKey, Key, KeyData, SlotMap};

use super::{Kinds, Tag, Tracer, Value};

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

pub struct Text {
    pub text: Box<str>,
    /// The number of Unicode scalars, which equals the length in bytes for ASCII.
    pub scalars: usize,
}

pub struct Vector {
    pub items: Vec<Value>,
    pub pred: Value,
    /// Kinds that `pred` holds of outright, so that most stores need no further check.
    pub accepted: Kinds,
}

pub(super) enum Object {
    BigInteger(BigInt),
    Float(f64),
    String(Text),
    Symbol(Box<str>),
    Vector(Vector),
    Managed(Box<dyn Managed>),
}

pub(super) struct Entry {
    pub object: Object,
    pub marks: u32,
    pub live: bool,
}

impl Object {
    pub fn bytes(&self) -> usize {
        const SLOT_AND_MALLOC: usize = size_of::<Entry>() + 24;
        SLOT_AND_MALLOC
            + match self {
                Object::BigInteger(n) => n.bits() as usize / 8,
                Object::Float(_) => 0,
                Object::String(Text { text, .. }) | Object::Symbol(text) => text.len(),
                Object::Vector(vector) => vector.items.capacity() * size_of::<Value>(),
                Object::Managed(object) => size_of_val(&**object) + object.owned_bytes(),
            }
    }
}

/// A value has 56 bits for a key: half for the index and half for the version.
const KEY_HALF: u32 = 28;

#[derive(Default)]
pub(super) struct Objects(pub SlotMap<DefaultKey, Entry>);

impl Objects {
    pub fn insert(&mut self, tag: Tag, object: Object) -> Value {
        let mut entry = Entry { object, marks: 0, live: false };
        loop {
            let key = self.0.insert(entry);
            let (version, index) = (key.data().as_ffi() >> 32, key.data().as_ffi() as u32);
            if version >> KEY_HALF == 0 {
                return Value::tagged(tag, version << KEY_HALF | u64::from(index));
            }
            // The version has outgrown its bits, so this slot is retired for good.
            entry = self.0.detach(key).expect("the entry was just inserted");
        }
    }

    #[inline]
    pub fn key(value: Value) -> DefaultKey {
        let payload = value.payload();
        KeyData::from_ffi(payload >> KEY_HALF << 32 | payload & ((1 << KEY_HALF) - 1)).into()
    }

    #[inline]
    pub fn get(&self, value: Value) -> &Entry {
        &self.0[Objects::key(value)]
    }

    #[inline]
    pub fn get_mut(&mut self, value: Value) -> &mut Entry {
        &mut self.0[Objects::key(value)]
    }
}
