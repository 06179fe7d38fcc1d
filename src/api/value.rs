//! Handles: how a host keeps values across collections.
//!
//! A handle is a key into a table of roots. It may be dropped on any thread, while its machine
//! runs, so dropping only posts the key to the machine's [`Roots`], which frees it when next used.

use std::any::TypeId;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use slotmap::DefaultKey;

use crate::heap;
use crate::model::{Failure, FailureKind, Fallible, Host, Pred};

pub(super) const FOREIGN: &str = "this value belongs to another machine";

/// A handle on any value of one [`Machine`](crate::Machine).
///
/// The value lives until the last clone of the handle is dropped. Giving the handle to another
/// machine is an error.
#[derive(Clone)]
pub struct Value(Arc<Root>);

struct Root {
    key: DefaultKey,
    owner: Roots,
}

impl Drop for Root {
    fn drop(&mut self) {
        let mut dropped = lock(&self.owner.0.dropped);
        dropped.push(self.key);
        self.owner.0.has_dropped.store(true, Ordering::Relaxed);
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.0.key).finish()
    }
}

/// Issues one machine's handles. Its address is that machine's identity.
#[derive(Clone, Default)]
pub(super) struct Roots(Arc<Shared>);

#[derive(Default)]
struct Shared {
    dropped: Mutex<Vec<DefaultKey>>,
    /// Spares most calls the lock. It changes only while that is held.
    has_dropped: AtomicBool,
    /// The predicate of each host type.
    types: Mutex<Vec<(TypeId, Pred)>>,
}

impl Roots {
    pub fn hold(&self, host: &mut Host, value: heap::Value) -> Value {
        self.free_dropped(host);
        Value(Arc::new(Root { key: host.held.insert(value), owner: self.clone() }))
    }

    #[inline]
    pub fn resolve(&self, host: &Host, handle: &Value) -> Fallible<heap::Value> {
        if !Arc::ptr_eq(&self.0, &handle.0.owner.0) {
            return Err(Failure::new(FailureKind::Error, FOREIGN));
        }
        Ok(host.held[handle.0.key])
    }

    #[inline]
    pub fn free_dropped(&self, host: &mut Host) {
        if self.0.has_dropped.load(Ordering::Relaxed) {
            self.free_all_dropped(host);
        }
    }

    #[cold]
    fn free_all_dropped(&self, host: &mut Host) {
        let mut dropped = lock(&self.0.dropped);
        self.0.has_dropped.store(false, Ordering::Relaxed);
        for key in dropped.drain(..) {
            host.held.remove(key);
        }
    }

    pub fn types(&self) -> MutexGuard<'_, Vec<(TypeId, Pred)>> {
        lock(&self.0.types)
    }
}

/// Locks data that a panic cannot leave half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
