//! Values and the collector.
//!
//! Nothing moves, and allocation never collects: the machine collects at safe points, between
//! primitives. So Rust code may hold values in locals freely, and only what outlasts a primitive
//! needs tracing. A table keyed by values either traces them or drops the dead ones in
//! each collection, since their places are used again.

pub mod arena;
mod blocks;
mod collect;
mod kind;
mod map;
mod marks;
mod numbers;
mod object;
mod pages;
mod strings;
mod value;
mod vectors;

use std::any::Any;

use rustc_hash::FxHashMap;

pub use blocks::{CELL_CONTENT, CELL_PRED, EXP_DATUM, FUNCTION_FIELDS};
pub use collect::Tracer;
pub use kind::{Kind, Kinds};
pub use map::Map;
pub use marks::MarkSet;
pub use numbers::{Integer, Wide};
pub use object::Managed;

pub use strings::{LONGEST_SHORT, STRING_BYTES, STRING_SCALARS, STRING_TEXT};
pub use value::{FLONUM_BIAS, Tag, Value};
pub use vectors::{VECTOR_ITEMS, VECTOR_LENGTH, VECTOR_PRED};

use arena::Arena;
use object::{Object, Objects};
use value::Storage;

pub struct Heap {
    pub arena: Arena,
    objects: Objects,
    symbols: FxHashMap<Box<str>, Value>,
    marks: marks::Tables,
    /// Roots for the next minor collection: mark sets that old values have got, and marked symbols.
    late_marks: Vec<Value>,
    pacing: collect::Pacing,
}

impl Heap {
    pub fn new() -> Heap {
        Heap {
            arena: Arena::new(),
            objects: Objects::default(),
            symbols: FxHashMap::default(),
            marks: marks::Tables::default(),
            late_marks: Vec::new(),
            pacing: collect::Pacing::default(),
        }
    }

    fn insert(&mut self, tag: Tag, object: Object) -> Value {
        self.note_growth(object.bytes());
        self.objects.insert(tag, object)
    }

    #[inline]
    fn object(&self, value: Value) -> Option<&Object> {
        (value.storage() == Storage::Object).then(|| &self.objects.get(value).object)
    }

    #[inline]
    fn object_mut(&mut self, value: Value) -> Option<&mut Object> {
        (value.storage() == Storage::Object).then(|| &mut self.objects.get_mut(value).object)
    }

    pub fn manage(&mut self, tag: Tag, object: impl Managed) -> Value {
        self.manage_boxed(tag, Box::new(object))
    }

    pub fn manage_boxed(&mut self, tag: Tag, object: Box<dyn Managed>) -> Value {
        self.insert(tag, Object::Managed(object))
    }

    #[inline]
    pub fn try_get<T: Managed>(&self, value: Value) -> Option<&T> {
        match self.object(value)? {
            Object::Managed(object) => (&**object as &dyn Any).downcast_ref(),
            _ => None,
        }
    }

    /// An expression's datum, or else see [`Managed::label`].
    pub fn label(&self, value: Value) -> Option<Value> {
        if value.is_in(Kinds::EXP) {
            return Some(self.field(value, EXP_DATUM));
        }
        if let Object::Managed(object) = self.object(value)? { object.label() } else { None }
    }

    /// The object behind a value that is known to be a `T`.
    #[inline]
    #[track_caller]
    pub fn get<T: Managed>(&self, value: Value) -> &T {
        self.try_get(value).expect("the value's kind was checked")
    }

    #[inline]
    pub fn try_get_mut<T: Managed>(&mut self, value: Value) -> Option<&mut T> {
        match self.object_mut(value)? {
            Object::Managed(object) => (&mut **object as &mut dyn Any).downcast_mut(),
            _ => None,
        }
    }

    #[inline]
    #[track_caller]
    pub fn get_mut<T: Managed>(&mut self, value: Value) -> &mut T {
        self.try_get_mut(value).expect("the value's kind was checked")
    }

    /// Puts another object in the place of one that is known to be a `T`, and gives that.
    #[inline]
    pub fn replace<T: Managed>(&mut self, value: Value, other: impl Managed) -> Box<T> {
        match self.object_mut(value) {
            Some(Object::Managed(object)) => {
                (std::mem::replace(object, Box::new(other)) as Box<dyn Any>).downcast().ok()
            }
            _ => None,
        }
        .expect("the value's kind was checked")
    }

    /// Frees at once an object that has a single owner, and gives its contents.
    pub fn take<T: Managed>(&mut self, value: Value) -> Box<T> {
        let object = self.objects.remove(value);
        self.note_release(object.as_ref().map_or(0, Object::bytes));
        match object {
            Some(Object::Managed(object)) => (object as Box<dyn Any>).downcast().ok(),
            _ => None,
        }
        .expect("the value's kind was checked")
    }

    pub fn intern(&mut self, name: &str) -> Value {
        if let Some(&symbol) = self.symbols.get(name) {
            return symbol;
        }
        let symbol = self.new_uninterned_symbol(name);
        self.symbols.insert(name.into(), symbol);
        symbol
    }

    pub fn new_uninterned_symbol(&mut self, name: &str) -> Value {
        self.insert(Tag::of(Kind::Symbol), Object::Symbol(name.into()))
    }

    /// The name of a symbol, if reading that name gives this very symbol.
    pub fn interned_name(&self, value: Value) -> Option<&str> {
        self.symbol_name(value).filter(|&name| self.symbols.get(name) == Some(&value))
    }

    pub fn symbol_name(&self, value: Value) -> Option<&str> {
        match self.object(value)? {
            Object::Symbol(name) => Some(name),
            _ => None,
        }
    }
}
