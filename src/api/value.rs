//! Handles: how a host keeps values across collections.
//!
//! A handle is a key into a table of roots. It may be dropped on any thread, while its machine
//! runs, so dropping only posts the key to the machine's [`Roots`], which frees it when next used.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use slotmap::DefaultKey;

use crate::heap;
use crate::model::{Failure, FailureKind, Fallible, Host};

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
        lock(&self.owner.dropped).push(self.key);
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Value").field(&self.0.key).finish()
    }
}

/// Issues one machine's handles. Its address is that machine's identity.
#[derive(Clone, Default)]
pub(super) struct Roots {
    dropped: Arc<Mutex<Vec<DefaultKey>>>,
}

impl Roots {
    pub fn hold(&self, host: &mut Host, value: heap::Value) -> Value {
        self.free_dropped(host);
        Value(Arc::new(Root { key: host.held.insert(value), owner: self.clone() }))
    }

    pub fn resolve(&self, host: &Host, handle: &Value) -> Fallible<heap::Value> {
        if !Arc::ptr_eq(&self.dropped, &handle.0.owner.dropped) {
            return Err(Failure::new(FailureKind::Error, "this value belongs to another machine"));
        }
        Ok(host.held[handle.0.key])
    }

    pub fn free_dropped(&self, host: &mut Host) {
        for key in lock(&self.dropped).drain(..) {
            host.held.remove(key);
        }
    }
}

/// Locks data that a panic cannot leave half changed.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
