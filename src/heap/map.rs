//! The persistent map behind dicts and reified scopes.
//!
//! This is the only module that names `im`, and it offers only the operations that are sound
//! there. The hasher is fixed, so that entries come in the same order on every run.

use std::hash::{BuildHasherDefault, Hash};

use rustc_hash::FxHasher;

/// A clone takes constant time, and shares what neither side changes.
#[derive(Clone)]
pub struct Map<K, V>(im::HashMap<K, V, BuildHasherDefault<FxHasher>>);

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(im::HashMap::default())
    }
}

impl<K: Hash + Eq + Clone, V: Clone> Map<K, V> {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    /// Gives the value that was replaced.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.0.insert(key, value)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.0.iter()
    }
}
