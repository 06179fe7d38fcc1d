//! Rust values that live in a machine's heap.

use std::any::{TypeId, type_name};
use std::fmt;
use std::marker::PhantomData;

use super::convert::{Get, Put};
use super::function::Guarded;
use super::port::Port;
use super::shape::Shape;
use super::{Context, Error, Machine, Value};
use crate::heap::{self, Kind, Managed, Tag, Tracer};
use crate::model::{Failure, FailureKind, Fallible, Pred};

/// A Rust type whose values a machine can hold, once it is [registered](Machine::register_type).
///
/// ```
/// use dpvm::{HostType, Machine, Object};
///
/// struct Counter(i64);
/// impl HostType for Counter {}
///
/// let mut machine = Machine::new();
/// machine.register_type::<Counter>("<counter>")?;
/// machine.register_method("bump!", "(-> (list-pred <counter>) <integer>)", |context, (it,): (Object<Counter>,)| {
///     context.update(&it, |counter| {
///         counter.0 += 1;
///         counter.0
///     })
/// })?;
/// let visits = machine.object(Counter(0))?;
/// machine.define("visits", &visits)?;
/// machine.eval::<()>("(bump! visits) (bump! visits)")?;
/// assert_eq!(machine.borrow(&visits)?.0, 2);
/// # Ok::<(), dpvm::Error>(())
/// ```
pub trait HostType: Send + 'static {
    /// Roughly the bytes that it owns beyond its own size. They count towards the memory limit, and
    /// are asked for when it is made and after each update.
    fn owned_bytes(&self) -> usize {
        0
    }
}

/// A handle on a `T` in one [`Machine`]. The `T` is dropped by the first collection that finds no
/// handle on it and no program that can reach it, or else with the machine.
///
/// A handle inside a `T` counts too, so a cycle through one lasts as long as the machine.
pub struct Object<T>(Value, PhantomData<fn() -> T>);

struct Held<T> {
    inner: Guarded<T>,
    pred: Pred,
    /// As last measured, so that a collection runs none of the host's code but `drop`.
    bytes: usize,
}

impl<T: HostType> Managed for Held<T> {
    /// The machine holds its type.
    fn trace(&self, _: &mut Tracer) {}

    fn label(&self) -> Option<heap::Value> {
        Some(self.pred.value())
    }

    fn owned_bytes(&self) -> usize {
        self.bytes
    }
}

impl Machine {
    /// Binds a name to a predicate that holds of the objects of the type `T`, and of nothing else.
    ///
    /// No program can forge it: `as` checks a host object and never marks it, and `add-implies!`
    /// refuses whatever mentions the predicate.
    pub fn register_type<T: HostType>(&mut self, name: &str) -> Result<(), Error> {
        let pred = self.port().type_of::<T>().or_else(|_| {
            let pred = self.vm.new_host_type(name).map_err(|failure| self.error(failure))?;
            self.roots.types().push((TypeId::of::<T>(), pred));
            Ok(pred)
        })?;
        self.bind(name, pred.value())
    }

    /// Moves a Rust value into the machine.
    pub fn object<T: HostType>(&mut self, value: T) -> Result<Object<T>, Error> {
        self.tidy();
        self.context().object(value)
    }

    /// Looks at an object.
    pub fn borrow<T: HostType>(&mut self, object: &Object<T>) -> Result<&T, Error> {
        let held = self.port().attempt(|port| port.resolve(&object.0))?;
        Ok(self.vm.rt.heap.get::<Held<T>>(held).inner.get())
    }

    /// Changes an object, and gives what `change` gives.
    pub fn update<T: HostType, R>(
        &mut self,
        object: &Object<T>,
        change: impl FnOnce(&mut T) -> R,
    ) -> Result<R, Error> {
        self.context().update(object, change)
    }
}

impl Context<'_> {
    /// As [`Machine::object`].
    pub fn object<T: HostType>(&mut self, value: T) -> Result<Object<T>, Error> {
        self.port.attempt(|port| {
            let (pred, bytes) = (port.type_of::<T>()?, value.owned_bytes());
            port.rt.reserve(bytes.saturating_add(size_of::<T>()))?;
            let held =
                port.rt.heap.manage(Tag::of(Kind::Host), Held { inner: Guarded::new(value), pred, bytes });
            port.rt.heap.add_mark(held, pred.value());
            Ok(Object(port.hold(held), PhantomData))
        })
    }

    /// As [`Machine::borrow`]. Several objects can be looked at together.
    pub fn borrow<T: HostType>(&self, object: &Object<T>) -> Result<&T, Error> {
        let held = self.port.resolve(&object.0).map_err(|_| Error::new(super::value::FOREIGN))?;
        Ok(self.port.rt.heap.get::<Held<T>>(held).inner.get())
    }

    /// As [`Machine::update`].
    pub fn update<T: HostType, R>(
        &mut self,
        object: &Object<T>,
        change: impl FnOnce(&mut T) -> R,
    ) -> Result<R, Error> {
        self.port.attempt(|port| {
            let (held, most) = (port.resolve(&object.0)?, port.rt.meter.memory_limit() + 1);
            let held: &mut Held<T> = port.rt.heap.get_mut(held);
            let result = change(held.inner.get_mut());
            let bytes = held.inner.get().owned_bytes().min(most);
            let growth = bytes.saturating_sub(std::mem::replace(&mut held.bytes, bytes));
            port.rt.heap.note_growth(growth);
            Ok(result)
        })
    }
}

impl Port<'_> {
    fn type_of<T: HostType>(&self) -> Fallible<Pred> {
        let found = self.roots.types().iter().find(|it| it.0 == TypeId::of::<T>()).map(|it| it.1);
        found.ok_or_else(|| {
            Failure::new(FailureKind::Error, format!("the type {} is not registered", type_name::<T>()))
                .with_help("call `register_type` first")
        })
    }
}

impl<T: HostType> Put for Object<T> {
    const GIVES: Shape = Shape::Object(TypeId::of::<T>);

    fn put(&self, port: &mut Port<'_>) -> Fallible<heap::Value> {
        port.resolve(&self.0)
    }
}

impl<T: HostType> Get for Object<T> {
    const TAKES: Shape = Self::GIVES;

    fn get(port: &mut Port<'_>, value: heap::Value) -> Fallible<Object<T>> {
        if port.rt.heap.try_get::<Held<T>>(value).is_none() {
            let wanted = port.rt.brief(port.type_of::<T>()?, 60);
            return Err(port.refuse(FailureKind::Predicate, &wanted, value));
        }
        Value::get(port, value).map(|handle| Object(handle, PhantomData))
    }
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Object<T> {
        Object(self.0.clone(), PhantomData)
    }
}

impl<T> From<Object<T>> for Value {
    fn from(object: Object<T>) -> Value {
        object.0
    }
}

impl<T> fmt::Debug for Object<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Object").field(&type_name::<T>()).field(&self.0).finish()
    }
}
