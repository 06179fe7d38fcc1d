//! From a Rust value into the heap.

use serde::ser::{self, Error, Serialize};
use smallvec::SmallVec;

use super::{NULL, Refusal, descend};
use crate::api::convert::Put;
use crate::api::path::Step;
use crate::api::port::Port;
use crate::heap::Value;

type Made = Result<Value, Refusal>;

pub(super) fn put(port: &mut Port<'_>, value: &impl Serialize) -> Made {
    value.serialize(Serializer { port, depth: 0 })
}

struct Serializer<'a, 'b> {
    port: &'a mut Port<'b>,
    depth: usize,
}

/// A list or a dict in the making.
struct Compound<'a, 'b> {
    outer: Serializer<'a, 'b>,
    /// For a dict, keys and values in turn.
    items: SmallVec<[Value; 16]>,
    variant: Option<&'static str>,
}

impl<'a, 'b> Serializer<'a, 'b> {
    fn plain(self, value: impl Put) -> Made {
        Ok(value.put(self.port)?)
    }

    fn part(&mut self, part: &(impl Serialize + ?Sized)) -> Made {
        descend(self.depth, || part.serialize(Serializer { port: self.port, depth: self.depth + 1 }))
    }

    fn compound(self, variant: Option<&'static str>) -> Result<Compound<'a, 'b>, Refusal> {
        Ok(Compound { outer: self, items: SmallVec::new(), variant })
    }

    fn tagged(self, variant: Option<&str>, data: Value) -> Made {
        let Some(variant) = variant else { return Ok(data) };
        let name = self.port.new_string(variant)?;
        Ok(self.port.new_dict(&[name, data])?)
    }
}

impl Compound<'_, '_> {
    fn push(
        &mut self,
        part: &(impl Serialize + ?Sized),
        step: impl FnOnce(&Self) -> Option<Step>,
    ) -> Result<(), Refusal> {
        let part = self.outer.part(part).map_err(|refusal| {
            let variant = self.variant.map(|variant| Step::Key(variant.into()));
            step(self).into_iter().chain(variant).fold(refusal, Refusal::at)
        })?;
        self.items.push(part);
        // A sequence need not know its length, or have an end.
        Ok(self.outer.port.rt.reserve(size_of_val(&*self.items))?)
    }

    fn element(&mut self, element: &(impl Serialize + ?Sized)) -> Result<(), Refusal> {
        self.push(element, |list| Some(Step::Index(list.items.len())))
    }

    fn field(&mut self, name: &str, value: &(impl Serialize + ?Sized)) -> Result<(), Refusal> {
        self.items.push(self.outer.port.new_string(name)?);
        self.push(value, |_| Some(Step::Key(name.into())))
    }

    fn into_list(self) -> Made {
        let list = self.outer.port.new_list(&self.items)?;
        self.outer.tagged(self.variant, list)
    }

    fn into_dict(self) -> Made {
        if !self.items.len().is_multiple_of(2) {
            return Err(Refusal::custom("a map's key was serialised without its value"));
        }
        let dict = self.outer.port.new_dict(&self.items)?;
        self.outer.tagged(self.variant, dict)
    }
}

macro_rules! plain {
    ($($method:ident $type:ty,)*) => {$(
        fn $method(self, value: $type) -> Made {
            self.plain(value)
        }
    )*};
}

impl<'a, 'b> ser::Serializer for Serializer<'a, 'b> {
    type Ok = Value;
    type Error = Refusal;
    type SerializeSeq = Compound<'a, 'b>;
    type SerializeTuple = Compound<'a, 'b>;
    type SerializeTupleStruct = Compound<'a, 'b>;
    type SerializeTupleVariant = Compound<'a, 'b>;
    type SerializeMap = Compound<'a, 'b>;
    type SerializeStruct = Compound<'a, 'b>;
    type SerializeStructVariant = Compound<'a, 'b>;

    plain! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128,
        serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128,
        serialize_bool bool, serialize_f64 f64, serialize_str &str, serialize_bytes &[u8],
    }

    fn serialize_f32(self, value: f32) -> Made {
        self.plain(f64::from(value))
    }

    fn serialize_char(self, value: char) -> Made {
        self.plain(&*value.encode_utf8(&mut [0; 4]))
    }

    fn serialize_none(self) -> Made {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Made {
        self.part(value)
    }

    fn serialize_unit(self) -> Made {
        Ok(self.port.rt.heap.intern(NULL))
    }

    fn serialize_unit_struct(self, _: &str) -> Made {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Made {
        self.plain(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(mut self, _: &str, value: &T) -> Made {
        self.part(value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        mut self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Made {
        let data = self.part(value).map_err(|refusal| refusal.at(Step::Key(variant.into())))?;
        self.tagged(Some(variant), data)
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(None)
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(None)
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(None)
    }

    fn serialize_struct_variant(
        self,
        _: &str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<Compound<'a, 'b>, Refusal> {
        self.compound(Some(variant))
    }
}

macro_rules! compounds {
    ($($trait:ident $method:ident($($name:ident)?) $add:ident $end:ident,)*) => {$(
        impl ser::$trait for Compound<'_, '_> {
            type Ok = Value;
            type Error = Refusal;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? part: &T) -> Result<(), Refusal> {
                self.$add($($name,)? part)
            }

            fn end(self) -> Made {
                self.$end()
            }
        }
    )*};
}

compounds! {
    SerializeSeq serialize_element() element into_list,
    SerializeTuple serialize_element() element into_list,
    SerializeTupleStruct serialize_field() element into_list,
    SerializeTupleVariant serialize_field() element into_list,
    SerializeStruct serialize_field(name) field into_dict,
    SerializeStructVariant serialize_field(name) field into_dict,
}

impl ser::SerializeMap for Compound<'_, '_> {
    type Ok = Value;
    type Error = Refusal;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Refusal> {
        self.push(key, |_| None)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Refusal> {
        self.push(value, |dict| dict.items.last().map(|&key| Step::of_key(dict.outer.port.rt, key)))
    }

    fn end(self) -> Made {
        self.into_dict()
    }
}
