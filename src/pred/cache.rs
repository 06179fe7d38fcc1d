//! A table of answers that can be worked out again, and so may be dropped at any time.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Every collection visits each entry, and the memory limit does not see them, so they must be few.
const MOST_ENTRIES: usize = 1 << 15;

pub struct Cache<K, V>(FxHashMap<K, V>);

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(FxHashMap::default())
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    pub fn insert(&mut self, key: K, value: V) {
        if self.0.len() >= MOST_ENTRIES {
            self.0.clear();
        }
        self.0.insert(key, value);
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&K) -> bool) {
        self.0.retain(|key, _| keep(key));
        self.0.shrink_to(4 * self.0.len() + 256);
    }
}
