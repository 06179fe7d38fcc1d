//! The keys of dicts and tables: their hash, which agrees with `equal?` but takes vectors by identity.
//!
//! A key is hashed in one of three ways: as an atom, as a short list of atoms, or by a walk. Equal
//! keys are of the same sort, so the three need not agree with each other.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::{BYTES_PER_STEP, Core, Dict, Fallible, Vectors, words};
use crate::heap::{Heap, Integer, Kind, Kinds, STRING_BYTES, Value};

/// A hash and a count of this many bits each fit one fixnum.
pub const HASH_BITS: u32 = 31;

/// 2^64 over the golden ratio. Multiplying by it spreads consecutive numbers evenly over the top bits.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;
const LONGEST_SHORT_LIST: usize = 8;
/// Keys that unfold to more parts than this all have one hash.
const MOST_HASHED_PARTS: usize = 1 << 18;
const HASHED_BY_PARTS: Kinds = Kinds(Kinds::of(Kind::List).0 | Kinds::of(Kind::Dict).0);

#[inline]
pub fn pack(high: u32, low: u32) -> Value {
    Value::from_doubled((i64::from(high) << 32) | (i64::from(low) << 1))
}

#[inline]
pub fn unpack(packed: Value) -> (u32, u32) {
    ((packed.bits() >> 32) as u32, packed.bits() as u32 >> 1)
}

impl Core {
    #[inline(always)]
    pub fn is_same_key(&self, a: Value, b: Value) -> Fallible<bool> {
        if a == b { Ok(true) } else { self.is_equal(a, b, Vectors::ByIdentity) }
    }

    #[inline(always)]
    pub fn key_hash(&self, key: Value) -> Fallible<u32> {
        let bits = if key.is_in(HASHED_BY_PARTS) { self.hash_of_parts(key)? } else { self.hash_of_atom(key) };
        Ok((bits.wrapping_mul(SPREAD) >> (u64::BITS - HASH_BITS)) as u32)
    }

    #[inline(always)]
    fn hash_of_atom(&self, atom: Value) -> u64 {
        if let Some(n) = atom.as_fixnum() {
            n as u64
        } else if atom.is_equal_only_to_itself() {
            fold(atom.bits())
        } else {
            self.hash_of_contents(atom)
        }
    }

    fn hash_of_contents(&self, atom: Value) -> u64 {
        if let Some(fields) = self.heap.short_text(atom) {
            fields[STRING_BYTES..].iter().fold(SPREAD, |bits, word| fold(bits ^ word.bits()))
        } else if let Some(text) = self.heap.string(atom) {
            self.meter.count(text.len() / BYTES_PER_STEP);
            FxBuildHasher.hash_one(text.as_bytes())
        } else if atom.is_in(Kinds::NUMBER) {
            self.hash_of_number(atom)
        } else {
            fold(self.heap.plain(atom).bits())
        }
    }

    #[inline(never)]
    fn hash_of_number(&self, number: Value) -> u64 {
        self.meter.count(atom_bytes(&self.heap, number) / BYTES_PER_STEP);
        match self.heap.integer(number) {
            Some(Integer::Small(n)) => n as u64,
            Some(Integer::Big(n)) => FxBuildHasher.hash_one(n),
            None => fold(self.heap.float(number).map_or(0, f64::to_bits)),
        }
    }

    #[inline(never)]
    fn hash_of_parts(&self, key: Value) -> Fallible<u64> {
        let (mut rest, mut bits) = (key, SPREAD);
        for _ in 0..=LONGEST_SHORT_LIST {
            match self.heap.pair(rest) {
                Some((item, later)) if !item.is_in(HASHED_BY_PARTS) => {
                    (rest, bits) = (later, fold(bits ^ self.hash_of_atom(item)));
                }
                None if rest.is_empty_list() => return Ok(bits),
                _ => break,
            }
        }
        self.hash_by_walking(key)
    }

    /// A sum over the atoms, each mixed with its path, so the order of a dict does not count.
    #[inline(never)]
    fn hash_by_walking(&self, key: Value) -> Fallible<u64> {
        let heap = &self.heap;
        let mut pending: SmallVec<[(Value, u64); 8]> = smallvec![(key, 0)];
        let (mut sum, mut parts) = (0_u64, 1);
        while let Some((value, path)) = pending.pop() {
            let waiting = pending.len();
            if let Some((first, rest)) = heap.pair(value) {
                pending.extend([(rest, mix(path, 1)), (first, mix(path, 2))]);
            } else if let Some(dict) = Dict::of(value) {
                let entries = dict.unordered(heap).take(MOST_HASHED_PARTS);
                pending.extend(entries.map(|entry| (entry.value, mix(path, entry.hash.into()))));
            } else {
                sum = sum.wrapping_add(mix(path, self.hash_of_atom(value)));
                self.meter.charge(0)?;
            }
            parts += pending.len() - waiting;
            if parts > MOST_HASHED_PARTS {
                sum = 0;
                break;
            }
        }
        self.meter.charge(parts / 2)?;
        Ok(sum)
    }
}

/// Lets every bit of a word bear on every bit of the result, for one multiplication.
#[inline]
fn fold(bits: u64) -> u64 {
    let product = u128::from(bits) * u128::from(SPREAD);
    product as u64 ^ (product >> 64) as u64
}

/// The finaliser of SplitMix64, so that sums of its results do not cancel.
fn mix(path: u64, part: u64) -> u64 {
    let mut bits = path.wrapping_add(1).wrapping_mul(SPREAD) ^ part;
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// How much must be read to hash or compare an atom.
#[inline]
pub(super) fn atom_bytes(heap: &Heap, atom: Value) -> usize {
    heap.string(atom).map_or_else(|| words(heap, atom) * size_of::<u64>(), str::len)
}
