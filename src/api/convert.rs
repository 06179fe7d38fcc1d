//! Conversions between Rust's values and a machine's.
//!
//! The Rust type directs each conversion, so it goes only as deep as that type is written, however
//! deep the data is. Whatever lies below stays in the heap, behind a [`Value`].

use num_bigint::BigInt;

use super::{Context, Value};
use crate::heap::{self, Integer, Kind};
use crate::model::{Failure, FailureKind, Fallible};

/// A Rust value that can be copied into a machine.
///
/// | Rust | DPVML |
/// |---|---|
/// | `bool`, the integer types, `f64` | a boolean, an integer, a float |
/// | `str`, `String`, [`Symbol`] | a string, a symbol |
/// | slices, arrays, `Vec<T>`, tuples of up to eight | a list |
/// | `Option<T>` | `#f` for `None` |
/// | `()` | `*undefined*` |
/// | [`Value`] | the value itself |
///
/// This trait is sealed.
pub trait ToValue: Put {}

/// A Rust value that can be copied out of a machine.
///
/// The table of [`ToValue`] holds in reverse. Besides, `Vec<T>` and tuples take a vector too, and `()`
/// takes any value and discards it. A value of another kind is a `predicate` error, and an integer that
/// does not fit is a `range` error.
///
/// This trait is sealed.
pub trait FromValue: Get {}

/// The arguments of a call: `()`, a tuple, or a slice, array or `Vec`.
///
/// This trait is sealed.
pub trait Arguments: ToValue {}

/// The name of a symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub String);

pub trait Put {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value>;
}

pub trait Get: Sized {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<Self>;
}

impl<T: Put + ?Sized> ToValue for T {}
impl<T: Get> FromValue for T {}

impl Arguments for () {}
impl<T: ToValue> Arguments for [T] {}
impl<T: ToValue, const N: usize> Arguments for [T; N] {}
impl<T: ToValue> Arguments for Vec<T> {}
impl<T: Arguments + ?Sized> Arguments for &T {}

impl Context<'_> {
    fn refuse(&self, kind: FailureKind, wanted: &str, value: heap::Value) -> Box<Failure> {
        Failure::new(kind, format!("the host expects {wanted}, but got {}", self.rt.brief(value, 60)))
            .about(value)
    }

    fn expect<T>(&self, found: Option<T>, wanted: &str, value: heap::Value) -> Fallible<T> {
        found.ok_or_else(|| self.refuse(FailureKind::Predicate, wanted, value))
    }

    fn elements(&self, value: heap::Value) -> Fallible<Vec<heap::Value>> {
        let listed = (value.kind() == Kind::List).then(|| self.rt.heap.items(value).collect());
        let elements = listed.or_else(|| self.rt.heap.vector(value).map(<[_]>::to_vec));
        self.expect(elements, "a list", value)
    }
}

impl<T: Put + ?Sized> Put for &T {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        T::put(self, context)
    }
}

impl Put for Value {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        context.resolve(self)
    }
}

impl Get for Value {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<Value> {
        Ok(context.roots.hold(&mut context.rt.host, value))
    }
}

impl Put for () {
    fn put(&self, _: &mut Context<'_>) -> Fallible<heap::Value> {
        Ok(heap::Value::UNDEFINED)
    }
}

impl Get for () {
    fn get(_: &mut Context<'_>, _: heap::Value) -> Fallible<()> {
        Ok(())
    }
}

impl Put for bool {
    fn put(&self, _: &mut Context<'_>) -> Fallible<heap::Value> {
        Ok(heap::Value::boolean(*self))
    }
}

impl Get for bool {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<bool> {
        context.expect((value.kind() == Kind::Boolean).then(|| value.is_true()), "a boolean", value)
    }
}

macro_rules! convert_integers {
    ($($type:ty)*) => {$(
        impl Put for $type {
            fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
                let small = i64::try_from(*self).ok().and_then(heap::Value::fixnum);
                Ok(small.unwrap_or_else(|| context.rt.heap.new_big_integer(BigInt::from(*self))))
            }
        }

        impl Get for $type {
            fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<$type> {
                let fitted = match context.expect(context.rt.heap.integer(value), "an integer", value)? {
                    Integer::Small(n) => <$type>::try_from(n).ok(),
                    Integer::Big(n) => <$type>::try_from(n).ok(),
                };
                let wanted = concat!("an integer that fits ", stringify!($type));
                fitted.ok_or_else(|| context.refuse(FailureKind::Range, wanted, value))
            }
        }
    )*};
}

convert_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Put for f64 {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        Ok(context.rt.heap.new_float(*self))
    }
}

impl Get for f64 {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<f64> {
        context.expect(context.rt.heap.float(value), "a float", value)
    }
}

impl Put for str {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        context.rt.reserve(self.len())?;
        Ok(context.rt.heap.new_string(self))
    }
}

impl Put for String {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        self.as_str().put(context)
    }
}

impl Get for String {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<String> {
        let text = context.expect(context.rt.heap.string(value), "a string", value)?.to_owned();
        context.count_copy(text.len()).map(|()| text)
    }
}

impl Put for Symbol {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        Ok(context.rt.heap.intern(&self.0))
    }
}

impl Get for Symbol {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<Symbol> {
        let name = context.expect(context.rt.heap.symbol_name(value), "a symbol", value)?.to_owned();
        context.count_copy(name.len()).map(|()| Symbol(name))
    }
}

impl<T: Put> Put for Option<T> {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        self.as_ref().map_or(Ok(heap::Value::FALSE), |value| value.put(context))
    }
}

impl<T: Get> Get for Option<T> {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<Option<T>> {
        value.is_true().then(|| T::get(context, value)).transpose()
    }
}

impl<T: Put> Put for [T] {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        const PAIR_BYTES: usize = 3 * size_of::<heap::Value>();
        context.rt.reserve(self.len().saturating_mul(PAIR_BYTES))?;
        self.iter().try_rfold(heap::Value::NIL, |tail, item| {
            item.put(context).map(|item| context.rt.heap.cons(item, tail))
        })
    }
}

impl<T: Put, const N: usize> Put for [T; N] {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        self.as_slice().put(context)
    }
}

impl<T: Put> Put for Vec<T> {
    fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
        self.as_slice().put(context)
    }
}

impl<T: Get> Get for Vec<T> {
    fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<Vec<T>> {
        let elements = context.elements(value)?;
        context.count_copy(elements.len() * size_of::<T>().max(1))?;
        elements.into_iter().map(|element| T::get(context, element)).collect()
    }
}

macro_rules! convert_tuples {
    ($($count:literal: ($($type:ident $item:ident),*))*) => {$(
        impl<$($type: Put),*> Arguments for ($($type,)*) {}

        impl<$($type: Put),*> Put for ($($type,)*) {
            fn put(&self, context: &mut Context<'_>) -> Fallible<heap::Value> {
                let ($($item,)*) = self;
                let items = [$($item.put(context)?),*];
                Ok(context.rt.heap.list(&items))
            }
        }

        impl<$($type: Get),*> Get for ($($type,)*) {
            fn get(context: &mut Context<'_>, value: heap::Value) -> Fallible<Self> {
                let items = <[heap::Value; $count]>::try_from(context.elements(value)?).ok();
                let [$($item),*] = context.expect(items, concat!("a list of ", $count), value)?;
                Ok(($($type::get(context, $item)?,)*))
            }
        }
    )*};
}

convert_tuples! {
    1: (A a)
    2: (A a, B b)
    3: (A a, B b, C c)
    4: (A a, B b, C c, D d)
    5: (A a, B b, C c, D d, E e)
    6: (A a, B b, C c, D d, E e, F f)
    7: (A a, B b, C c, D d, E e, F f, G g)
    8: (A a, B b, C c, D d, E e, F f, G g, H h)
}
