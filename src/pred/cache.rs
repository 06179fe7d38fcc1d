//! Tables of answers that can be worked out again, and so may be dropped at any time.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Every collection visits each entry, so they must be few.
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

    pub fn bytes(&self) -> usize {
        self.0.capacity() * size_of::<(K, V)>()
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
/// A key is a few words. All zeros mark a free place.
pub struct Recent<const WORDS: usize, V> {
    places: Vec<([u64; WORDS], V)>,
    /// Leaves the top bits of a hash, as many as index `places`.
    shift: u32,
    evictions: usize,
}

const FEWEST_RECENT: usize = 64;
const MOST_RECENT: usize = 1 << 13;

impl<const WORDS: usize, V: Copy + Default> Default for Recent<WORDS, V> {
    fn default() -> Self {
        Recent::with_places(FEWEST_RECENT)
    }
}

impl<const WORDS: usize, V: Copy + Default> Recent<WORDS, V> {
    fn with_places(count: usize) -> Self {
        Recent {
            places: vec![([0; WORDS], V::default()); count],
            shift: u64::BITS - count.ilog2(),
            evictions: 0,
        }
    }

    #[inline(always)]
    fn place(&self, key: [u64; WORDS]) -> usize {
        const ODD: [u64; 3] = [0x9e37_79b9_7f4a_7c15, 0xc2b2_ae3d_27d4_eb4f, 0x1656_67b1_9e37_79f9];
        let sum = key
            .into_iter()
            .zip(ODD)
            .fold(0, |sum: u64, (word, odd)| sum.wrapping_add(word.wrapping_mul(odd)));
        (sum >> self.shift) as usize
    }

    #[inline(always)]
    pub fn get(&self, key: [u64; WORDS]) -> Option<&V> {
        let (known, value) = self.places.get(self.place(key))?;
        known.iter().zip(key).all(|(&known, word)| known == word).then_some(value)
    }

    /// Keeps an answer, if there is one. Keys that share a place take turns only now and then, and
    /// if they keep colliding the table grows.
    pub fn offer(&mut self, key: [u64; WORDS], answer: impl FnOnce() -> Option<V>) {
        let (place, count) = (self.place(key), self.places.len());
        if ![[0; WORDS], key].contains(&self.places[place].0) {
            self.evictions += 1;
            if count < MOST_RECENT && self.evictions > 4 * count {
                return *self = Recent::with_places(2 * count);
            }
            if !self.evictions.is_multiple_of(FEWEST_RECENT) {
                return;
            }
        }
        self.places[place] = answer().map_or(self.places[place], |answer| (key, answer));
    }

    pub fn clear(&mut self) {
        self.places.iter_mut().for_each(|(key, _)| *key = [0; WORDS]);
    }
}
