//! Conversions of sequences, tuples and maps.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};

use super::convert::{Get, Items, Put};
use super::port::Port;
use super::shape::Shape;
use super::{Arguments, ToValue};
use crate::heap::{self, Kind};
use crate::model::{FailureKind, Fallible, PAIR_BYTES};

impl<T: ToValue> Arguments for [T] {}
impl<T: ToValue, const N: usize> Arguments for [T; N] {}
impl<T: ToValue> Arguments for Vec<T> {}

impl<T: Put> Put for [T] {
    const GIVES: Shape = Shape::List(&T::GIVES);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        port.make_room(self.len().saturating_mul(PAIR_BYTES))?;
        self.iter().enumerate().try_rfold(heap::Value::NIL, |tail, (index, item)| {
            port.at_index(index, |port| item.put(port)).map(|item| port.rt.heap.cons(item, tail))
        })
    }
}

impl<T: Put, const N: usize> Put for [T; N] {
    const GIVES: Shape = <[T]>::GIVES;

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        self.as_slice().put(port)
    }
}

impl<T: Put> Put for Vec<T> {
    const GIVES: Shape = <[T]>::GIVES;

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        self.as_slice().put(port)
    }
}

impl<T: Get> Get for Vec<T> {
    const TAKES: Shape = Shape::List(&T::TAKES);

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Vec<T>> {
        port.elements(value).and_then(|elements| Self::get_items(port, &elements))
    }

    fn get_items(port: &mut Port<'_>, items: &[heap::Value]) -> Fallible<Vec<T>> {
        // `elements` has counted a word for each.
        port.count_copy(items.len() * size_of::<T>().saturating_sub(size_of::<heap::Value>()))?;
        items
            .iter()
            .enumerate()
            .map(|(index, &item)| port.at_index(index, |port| T::get(port, item)))
            .collect()
    }
}

macro_rules! convert_tuples {
    ($($count:literal: ($($type:ident $index:tt),*))*) => {$(
        impl<$($type: Put),*> Arguments for ($($type,)*) {}

        impl<$($type: Put),*> Put for ($($type,)*) {
            const GIVES: Shape = Shape::Tuple(&[$($type::GIVES),*]);

            fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
                let mut items = Items::new();
                self.put_items(port, &mut items).and_then(|()| port.new_list(&items))
            }

            #[inline]
            fn put_items(&self, port: &mut Port<'_>, items: &mut Items) -> Fallible<()> {
                $(items.push(port.at_index($index, |port| self.$index.put(port))?);)*
                Ok(())
            }
        }

        impl<$($type: Get),*> Get for ($($type,)*) {
            const TAKES: Shape = Shape::Tuple(&[$($type::TAKES),*]);

            fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Self> {
                let items = port.elements(value)?;
                port.expect((items.len() == $count).then_some(()), concat!("a list of ", $count), value)?;
                Self::get_items(port, &items)
            }

            #[inline]
            fn get_items(port: &mut Port<'_>, items: &[heap::Value]) -> Fallible<Self> {
                if items.len() != $count {
                    let list = port.rt.heap.list(items);
                    return Err(port.refuse(FailureKind::Predicate, concat!("a list of ", $count), list));
                }
                Ok(($(port.at_index($index, |port| $type::get(port, items[$index]))?,)*))
            }
        }
    )*};
}

convert_tuples! {
    1: (A 0)
    2: (A 0, B 1)
    3: (A 0, B 1, C 2)
    4: (A 0, B 1, C 2, D 3)
    5: (A 0, B 1, C 2, D 3, E 4)
    6: (A 0, B 1, C 2, D 3, E 4, F 5)
    7: (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    8: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

fn put_map<'a, K: Put + 'a, V: Put + 'a>(
    port: &mut Port<'_>,
    entries: impl Iterator<Item = (&'a K, &'a V)>,
) -> Fallible<heap::Value> {
    let mut items = Items::new();
    for (key, value) in entries {
        let key = key.put(port)?;
        items.extend([key, port.at_key(key, |port| value.put(port))?]);
    }
    port.new_dict(&items)
}

fn get_map<K: Get, V: Get, M: FromIterator<(K, V)>>(port: &mut Port<'_>, dict: heap::Value) -> Fallible<M> {
    let entries = port.entries(dict)?;
    port.count_copy(entries.len() * size_of::<(K, V)>())?;
    let entry = |(key, value)| port.at_key(key, |port| Ok((K::get(port, key)?, V::get(port, value)?)));
    entries.into_iter().map(entry).collect()
}

impl<K: Put, V: Put, S> Put for HashMap<K, V, S> {
    const GIVES: Shape = Shape::Kind(Kind::Dict);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        put_map(port, self.iter())
    }
}

impl<K: Get + Eq + Hash, V: Get, S: BuildHasher + Default> Get for HashMap<K, V, S> {
    const TAKES: Shape = Shape::Kind(Kind::Dict);

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Self> {
        get_map(port, value)
    }
}

impl<K: Put, V: Put> Put for BTreeMap<K, V> {
    const GIVES: Shape = Shape::Kind(Kind::Dict);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        put_map(port, self.iter())
    }
}

impl<K: Get + Ord, V: Get> Get for BTreeMap<K, V> {
    const TAKES: Shape = Shape::Kind(Kind::Dict);

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Self> {
        get_map(port, value)
    }
}
