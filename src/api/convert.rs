//! Conversions between Rust's values and a machine's.
//!
//! The Rust type directs each conversion, so it goes only as deep as that type is written, however
//! deep the data is. Whatever lies below stays in the heap, behind a [`Value`].

use num_bigint::BigInt;
use smallvec::SmallVec;

use super::Value;
use super::port::Port;
use super::shape::Shape;
use crate::heap::{self, Integer, Kind};
use crate::model::{FailureKind, Fallible};

/// A Rust value that can be copied into a machine.
///
/// | Rust | DPVML |
/// |---|---|
/// | `bool`, the integer types, `f64` | a boolean, an integer, a float |
/// | `str`, `String`, [`Symbol`] | a string, a symbol |
/// | slices, arrays, `Vec<T>`, tuples of up to eight | a list |
/// | `HashMap<K, V>`, `BTreeMap<K, V>` | a dict |
/// | `Option<T>` | `#f` for `None` |
/// | `()` | `*undefined*` |
/// | `Serde<T>` | what `T` serialises as, with structs as dicts |
/// | [`Value`], [`Object<T>`](crate::Object) | the value itself |
///
/// This trait is sealed, and its workings are out of reach. So no value can be carried from one
/// machine's heap into another's:
///
/// ```compile_fail,E0308
/// use dpvm::{Context, FromValue, ToValue};
///
/// fn smuggle<A: ToValue, B: FromValue>(value: A, from: &mut Context<'_>, to: &mut Context<'_>) -> Option<B> {
///     B::get(to, value.put(from).ok()?).ok()
/// }
/// ```
pub trait ToValue: Put {}

/// A Rust value that can be copied out of a machine.
///
/// The table of [`ToValue`] holds in reverse. Besides, `Vec<T>` and tuples take a vector too, and `()`
/// takes any value and discards it. A value of another kind is a `predicate` error, and an integer that
/// does not fit is a `range` error. [`Error::path`](crate::Error::path) leads to the part at fault.
///
/// This trait is sealed, and a context gives no way to its workings either:
///
/// ```compile_fail,E0616
/// fn forge<T: dpvm::ToValue>(value: T, context: &mut dpvm::Context<'_>) {
///     let _ = value.put(&mut context.port);
/// }
/// ```
pub trait FromValue: Get {}

/// The arguments of a call: `()`, a tuple, or a slice, array or `Vec`.
///
/// This trait is sealed.
pub trait Arguments: ToValue {}

/// The name of a symbol.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub String);

pub type Items = SmallVec<[heap::Value; 8]>;

pub trait Put {
    const GIVES: Shape = Shape::Any;

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value>;

    /// Adds the elements of the list that `put` would make. A call needs no such list.
    fn put_items(&self, port: &mut Port<'_>, items: &mut Items) -> Fallible<()> {
        self.put(port).map(|list| items.extend(port.rt.heap.items(list)))
    }
}

pub trait Get: Sized {
    const TAKES: Shape = Shape::Any;

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Self>;

    /// The same, for the list of these values.
    fn get_items(port: &mut Port<'_>, items: &[heap::Value]) -> Fallible<Self> {
        let list = port.rt.heap.list(items);
        Self::get(port, list)
    }
}

impl<T: Put + ?Sized> ToValue for T {}
impl<T: Get> FromValue for T {}

impl Arguments for () {}
impl<T: Arguments + ?Sized> Arguments for &T {}

impl<T: Put + ?Sized> Put for &T {
    const GIVES: Shape = T::GIVES;

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        T::put(self, port)
    }

    fn put_items(&self, port: &mut Port<'_>, items: &mut Items) -> Fallible<()> {
        T::put_items(self, port, items)
    }
}

impl Put for Value {
    #[inline]
    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        port.resolve(self)
    }
}

impl Get for Value {
    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Value> {
        const HANDLE_BYTES: usize = 64;
        port.count_copy(HANDLE_BYTES).map(|()| port.hold(value))
    }
}

impl Put for () {
    const GIVES: Shape = Shape::Kind(Kind::Undefined);

    #[inline]
    fn put(&self, _: &mut Port<'_>) -> Fallible<heap::Value> {
        Ok(heap::Value::UNDEFINED)
    }
}

impl Get for () {
    #[inline]
    fn get(_: &mut Port<'_>, _: heap::Value) -> Fallible<()> {
        Ok(())
    }
}

impl Put for bool {
    const GIVES: Shape = Shape::Kind(Kind::Boolean);

    #[inline]
    fn put(&self, _: &mut Port<'_>) -> Fallible<heap::Value> {
        Ok(heap::Value::boolean(*self))
    }
}

impl Get for bool {
    const TAKES: Shape = bool::GIVES;

    #[inline]
    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<bool> {
        port.expect((value.kind() == Kind::Boolean).then(|| value.is_true()), "a boolean", value)
    }
}

#[cold]
fn fitted<T: TryFrom<i64> + for<'n> TryFrom<&'n BigInt>>(
    port: &mut Port<'_>,
    value: heap::Value,
    wanted: &str,
) -> Fallible<T> {
    let fitted = match port.expect(port.rt.heap.integer(value), "an integer", value)? {
        Integer::Small(n) => T::try_from(n).ok(),
        Integer::Big(n) => T::try_from(&*n).ok(),
    };
    fitted.ok_or_else(|| port.refuse(FailureKind::Range, wanted, value))
}

macro_rules! convert_integers {
    ($($type:ty)*) => {$(
        impl Put for $type {
            const GIVES: Shape = Shape::Kind(Kind::Integer);

            #[inline]
            fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
                let small = i64::try_from(*self).ok().and_then(heap::Value::fixnum);
                Ok(small.unwrap_or_else(|| port.rt.heap.new_big_integer(BigInt::from(*self))))
            }
        }

        impl Get for $type {
            const TAKES: Shape = <$type>::GIVES;

            #[inline]
            fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<$type> {
                let small = value.as_fixnum().and_then(|n| n.try_into().ok());
                small.map_or_else(|| fitted(port, value, concat!("an integer that fits ", stringify!($type))), Ok)
            }
        }
    )*};
}

convert_integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Put for f64 {
    const GIVES: Shape = Shape::Kind(Kind::Float);

    #[inline]
    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        Ok(port.rt.heap.new_float(*self))
    }
}

impl Get for f64 {
    const TAKES: Shape = f64::GIVES;

    #[inline]
    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<f64> {
        port.expect(port.rt.heap.float(value), "a float", value)
    }
}

impl Put for str {
    const GIVES: Shape = Shape::Kind(Kind::String);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        port.new_string(self)
    }
}

impl Put for String {
    const GIVES: Shape = str::GIVES;

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        port.new_string(self)
    }
}

impl Get for String {
    const TAKES: Shape = str::GIVES;

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<String> {
        let text = port.expect(port.rt.heap.string(value), "a string", value)?.to_owned();
        port.count_copy(text.len()).map(|()| text)
    }
}

impl Put for Symbol {
    const GIVES: Shape = Shape::Kind(Kind::Symbol);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        port.make_room(self.0.len()).map(|()| port.rt.heap.intern(&self.0))
    }
}

impl Get for Symbol {
    const TAKES: Shape = Symbol::GIVES;

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Symbol> {
        let name = port.expect(port.rt.heap.symbol_name(value), "a symbol", value)?.to_owned();
        port.count_copy(name.len()).map(|()| Symbol(name))
    }
}

impl<T: Put> Put for Option<T> {
    const GIVES: Shape = Shape::OrFalse(&T::GIVES);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        self.as_ref().map_or(Ok(heap::Value::FALSE), |value| value.put(port))
    }
}

impl<T: Get> Get for Option<T> {
    const TAKES: Shape = Shape::OrFalse(&T::TAKES);

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Option<T>> {
        value.is_true().then(|| T::get(port, value)).transpose()
    }
}
