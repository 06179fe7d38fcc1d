//! Tables of answers that can be worked out again, and so may be dropped at any time.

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

/// The latest answers, one to each hash, for a look-up that must take a few instructions.
///
/// A key is a few words. The first is never zero, which marks a free place.
pub struct Recent<const WORDS: usize, V>(Box<[([u64; WORDS], V); RECENT]>);

const RECENT: usize = 512;

impl<const WORDS: usize, V: Copy + Default> Default for Recent<WORDS, V> {
    fn default() -> Self {
        Recent(Box::new([([0; WORDS], V::default()); RECENT]))
    }
}

impl<const WORDS: usize, V> Recent<WORDS, V> {
    #[inline(always)]
    fn place(key: [u64; WORDS]) -> usize {
        const ODD: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f, 0x1656_67b1_9e37_79f9];
        let sum = key
            .into_iter()
            .zip(ODD)
            .fold(0, |sum: u64, (word, odd)| sum.wrapping_add(word.wrapping_mul(odd)));
        (sum >> (u64::BITS - RECENT.ilog2())) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: [u64; WORDS]) -> Option<&V> {
        let (known, value) = &self.0[Self::place(key)];
        known.iter().zip(key).all(|(&known, word)| known == word).then_some(value)
    }

    pub fn insert(&mut self, key: [u64; WORDS], value: V) {
        self.0[Self::place(key)] = (key, value);
    }

    #[inline]
    pub fn has_room_for(&self, key: [u64; WORDS]) -> bool {
        self.0[Self::place(key)].0[0] == 0
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(|(key, _)| key[0] = 0);
    }
}
