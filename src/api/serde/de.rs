//! From the heap into a Rust value.

use std::marker::PhantomData;
use std::vec::IntoIter;

use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer as _, Error, Visitor};

use super::{NULL, Refusal, descend};
use crate::api::convert::Get;
use crate::api::path::Step;
use crate::api::port::Port;
use crate::heap::{Integer, Kind, Value};
use crate::model::FailureKind;

pub(super) fn get<T: DeserializeOwned>(port: &mut Port<'_>, value: Value) -> Result<T, Refusal> {
    Deserializer { port, value, depth: 0 }.part(PhantomData, value)
}

struct Deserializer<'a, 'b> {
    port: &'a mut Port<'b>,
    value: Value,
    depth: usize,
}

impl<'b> Deserializer<'_, 'b> {
    fn within<T>(
        &mut self,
        value: Value,
        convert: impl FnOnce(Deserializer<'_, 'b>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.port.count_copy(size_of::<T>())?;
        let inner = Deserializer { port: self.port, value, depth: self.depth + 1 };
        descend(self.depth, || convert(inner)).map_err(|refusal| refusal.about(value))
    }

    fn part<'de, S: DeserializeSeed<'de>>(&mut self, seed: S, value: Value) -> Result<S::Value, Refusal> {
        self.within(value, |inner| seed.deserialize(inner))
    }

    fn under(&self, key: Value, refusal: Refusal) -> Refusal {
        refusal.at(Step::of_key(self.port.rt, key))
    }

    fn is_null(&self) -> bool {
        self.value == Value::UNDEFINED || self.port.rt.heap.symbol_name(self.value) == Some(NULL)
    }

    fn text(&self) -> Option<&str> {
        let heap = &self.port.rt.heap;
        heap.string(self.value).or_else(|| heap.symbol_name(self.value))
    }

    fn refuse(&self, kind: FailureKind, wanted: &dyn de::Expected) -> Refusal {
        self.port.refuse(kind, &wanted.to_string(), self.value).into()
    }

    fn integer<'de, V: Visitor<'de>>(&self, integer: Integer<'_>, visitor: V) -> Result<V::Value, Refusal> {
        let big = match integer {
            Integer::Small(n) => return visitor.visit_i64(n),
            Integer::Big(big) => big,
        };
        let big = &*big;
        match (i64::try_from(big), u64::try_from(big), i128::try_from(big), u128::try_from(big)) {
            (Ok(n), ..) => visitor.visit_i64(n),
            (_, Ok(n), ..) => visitor.visit_u64(n),
            (_, _, Ok(n), _) => visitor.visit_i128(n),
            (.., Ok(n)) => visitor.visit_u128(n),
            _ => Err(self.refuse(FailureKind::Range, &visitor)),
        }
    }

    fn sequence<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        let items = self.port.elements(self.value)?;
        let mut sequence = Sequence { outer: self, length: items.len(), items: items.into_iter() };
        let made = visitor.visit_seq(&mut sequence)?;
        match sequence.items.len() {
            0 => Ok(made),
            left => {
                let wanted = format!("a list of {}", sequence.length - left);
                Err(sequence.outer.refuse(FailureKind::Predicate, &wanted.as_str()))
            }
        }
    }
}

macro_rules! forward {
    ($to:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
            self.$to(visitor)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Deserializer<'_, '_> {
    type Error = Refusal;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        if let Some(integer) = self.port.rt.heap.integer(self.value) {
            return self.integer(integer, visitor);
        }
        match self.value.kind() {
            Kind::Boolean => visitor.visit_bool(self.value.is_true()),
            Kind::Float => visitor.visit_f64(f64::get(self.port, self.value)?),
            _ if self.is_null() => visitor.visit_unit(),
            Kind::String | Kind::Symbol => self.deserialize_str(visitor),
            Kind::List | Kind::Vector => self.sequence(visitor),
            Kind::Dict => {
                let entries = self.port.entries(self.value)?.into_iter();
                visitor.visit_map(Map { outer: self, entries, entry: (Value::UNDEFINED, Value::UNDEFINED) })
            }
            _ => Err(self.refuse(FailureKind::Predicate, &visitor)),
        }
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        self.port.count_copy(self.text().map_or(0, str::len))?;
        match self.text() {
            Some(text) => visitor.visit_str(text),
            None => Err(self.refuse(FailureKind::Predicate, &visitor)),
        }
    }

    /// A flattened map's keys come here, and may be of any kind. Serde would take an integer for a
    /// field's number.
    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        if self.text().is_some() { self.deserialize_str(visitor) } else { self.deserialize_any(visitor) }
    }

    fn deserialize_option<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value, Refusal> {
        if self.is_null() {
            visitor.visit_none()
        } else {
            self.within(self.value, |inner| visitor.visit_some(inner))
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        mut self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        self.within(self.value, |inner| visitor.visit_newtype_struct(inner))
    }

    fn deserialize_enum<V: Visitor<'de>>(self, _: &str, _: &[&str], visitor: V) -> Result<V::Value, Refusal> {
        let (name, data) = match self.value.kind() {
            Kind::String | Kind::Symbol => (self.value, Value::UNDEFINED),
            Kind::Dict => match self.port.entries(self.value)?[..] {
                [only] => only,
                _ => return Err(self.refuse(FailureKind::Predicate, &"a dict of one variant")),
            },
            _ => return Err(self.refuse(FailureKind::Predicate, &visitor)),
        };
        visitor.visit_enum(Variant { outer: self, name, data })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Refusal> {
        visitor.visit_unit()
    }

    forward!(deserialize_str: deserialize_string deserialize_char);

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 bytes byte_buf unit unit_struct seq tuple
        tuple_struct map struct
    }
}

struct Sequence<'a, 'b> {
    outer: Deserializer<'a, 'b>,
    items: IntoIter<Value>,
    length: usize,
}

impl<'de> de::SeqAccess<'de> for Sequence<'_, '_> {
    type Error = Refusal;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Refusal> {
        let index = self.length - self.items.len();
        let element = self.items.next().map(|item| self.outer.part(seed, item));
        element.transpose().map_err(|refusal| refusal.at(Step::Index(index)))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.items.len())
    }
}

struct Map<'a, 'b> {
    outer: Deserializer<'a, 'b>,
    entries: IntoIter<(Value, Value)>,
    /// The one whose key was given last.
    entry: (Value, Value),
}

impl<'de> de::MapAccess<'de> for Map<'_, '_> {
    type Error = Refusal;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Refusal> {
        let Some(entry @ (key, _)) = self.entries.next() else { return Ok(None) };
        self.entry = entry;
        self.outer.part(seed, key).map(Some).map_err(|refusal| self.outer.under(key, refusal))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Refusal> {
        let (key, value) = self.entry;
        self.outer.part(seed, value).map_err(|refusal| self.outer.under(key, refusal))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}

struct Variant<'a, 'b> {
    outer: Deserializer<'a, 'b>,
    name: Value,
    data: Value,
}

impl<'b> Variant<'_, 'b> {
    fn data<T>(
        mut self,
        convert: impl FnOnce(Deserializer<'_, 'b>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        self.outer.within(self.data, convert).map_err(|refusal| self.outer.under(self.name, refusal))
    }
}

impl<'de> de::EnumAccess<'de> for Variant<'_, '_> {
    type Error = Refusal;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Result<(S::Value, Self), Refusal> {
        self.outer.part(seed, self.name).map(|name| (name, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant<'_, '_> {
    type Error = Refusal;

    fn unit_variant(self) -> Result<(), Refusal> {
        self.data(|data| {
            data.is_null().then_some(()).ok_or_else(|| Refusal::custom("this variant has no data"))
        })
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Refusal> {
        self.data(|data| seed.deserialize(data))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Refusal> {
        self.data(|data| data.deserialize_any(visitor))
    }

    fn struct_variant<V: Visitor<'de>>(self, _: &[&str], visitor: V) -> Result<V::Value, Refusal> {
        self.data(|data| data.deserialize_any(visitor))
    }
}
