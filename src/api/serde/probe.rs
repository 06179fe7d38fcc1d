//! Finds out which kinds of value a type can be made from, by seeing what it asks for first.

use std::cell::Cell;

use serde::de::value::Error as Stop;
use serde::de::{DeserializeOwned, Deserializer, Error, Visitor};

use crate::heap::{Kind, Kinds};

pub(super) fn kinds_taken<T: DeserializeOwned>() -> Kinds {
    let kinds = Cell::new(Kinds::ALL);
    drop(T::deserialize(Probe(&kinds)));
    kinds.get()
}

struct Probe<'a>(&'a Cell<Kinds>);

impl<'de> Deserializer<'de> for Probe<'_> {
    type Error = Stop;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Stop> {
        Err(Stop::custom("this is only a probe"))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.0.set(Kinds::of(Kind::List) | Kinds::of(Kind::Vector));
        self.deserialize_any(visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Stop> {
        self.0.set(Kinds::of(Kind::Dict));
        self.deserialize_any(visitor)
    }

    /// A struct can be made from its fields in order, too.
    fn deserialize_struct<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Stop> {
        self.0.set(Kinds::of(Kind::Dict) | Kinds::of(Kind::List) | Kinds::of(Kind::Vector));
        self.deserialize_any(visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct tuple tuple_struct enum identifier ignored_any
    }
}
