//! Keys, which stand for values in tags.
//!
//! Values that are `equal?` have the same key, and numbers of one kind keep their order, so a range is
//! a span of keys. Any other key is a hash, and a collision merely costs a closer look.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use num_traits::Signed;
use rustc_hash::{FxBuildHasher, FxHasher};
use smallvec::SmallVec;

use crate::heap::{Heap, Integer, Kind, Value};

/// How many parts of a list, and how many bytes at each end of a string, go into a hash.
const HASHED: usize = 32;

/// The high half of a key.
#[derive(Clone, Copy)]
enum Band {
    HugeNegative,
    Integer,
    HugePositive,
    Float,
    Other,
}

impl Band {
    fn key(self, low_half: u64) -> u128 {
        (self as u128) << u64::BITS | u128::from(low_half)
    }
}

/// The keys from `first` to `last`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct KeySpan {
    pub first: u128,
    pub last: u128,
}

impl KeySpan {
    fn at(key: u128) -> KeySpan {
        KeySpan { first: key, last: key }
    }

    /// It takes constant time.
    pub fn of_value(heap: &Heap, value: Value) -> KeySpan {
        KeySpan::at(
            number_key(heap, value, || hash(heap, value))
                .unwrap_or_else(|| Band::Other.key(hash(heap, value))),
        )
    }

    /// For the shape of a record, which is compared as a word.
    pub fn of_identity(value: Value) -> KeySpan {
        KeySpan::at(Band::Other.key(value.bits()))
    }

    pub fn of_range(heap: &Heap, kind: Kind, low: Option<Value>, high: Option<Value>) -> KeySpan {
        let [least, most] =
            if kind == Kind::Float { [Band::Float; 2] } else { [Band::HugeNegative, Band::HugePositive] };
        let key = |end: Option<Value>, band: Band, extreme: u64| {
            end.and_then(|end| number_key(heap, end, || extreme)).unwrap_or(band.key(extreme))
        };
        KeySpan { first: key(low, least, 0), last: key(high, most, u64::MAX) }
    }
}

/// Huge integers have no order among themselves: `huge` places one within its band.
fn number_key(heap: &Heap, value: Value, huge: impl FnOnce() -> u64) -> Option<u128> {
    const SIGN: u64 = 1 << 63;
    if let Some(x) = heap.float(value) {
        // Adding zero makes the two zeros one, as they are to a range.
        let bits = if x.is_nan() { !SIGN } else { (x + 0.0).to_bits() };
        return Some(Band::Float.key(if bits & SIGN == 0 { bits | SIGN } else { !bits }));
    }
    let small = match heap.integer(value)? {
        Integer::Small(n) => n,
        Integer::Big(n) => match i64::try_from(&*n) {
            Ok(small) => small,
            Err(_) if n.is_negative() => return Some(Band::HugeNegative.key(huge())),
            Err(_) => return Some(Band::HugePositive.key(huge())),
        },
    };
    Some(Band::Integer.key(small as u64 ^ SIGN))
}

fn hash(heap: &Heap, value: Value) -> u64 {
    let mut hasher = FxHasher::default();
    let mut pending = SmallVec::<[Value; 8]>::from_slice(&[value]);
    for _ in 0..HASHED {
        let Some(part) = pending.pop() else { break };
        if let Some((first, rest)) = heap.pair(part) {
            pending.extend([rest, first]);
        } else if let Some(text) = heap.string(part).map(str::as_bytes) {
            let (head, tail) = text.split_at(text.len().min(HASHED));
            (head, &tail[tail.len().saturating_sub(HASHED)..], text.len()).hash(&mut hasher);
        } else if let Some(Integer::Big(n)) = heap.integer(part) {
            (n.bits(), n.iter_u64_digits().next()).hash(&mut hasher);
        } else if part.kind() != Kind::Dict {
            heap.float(part).map_or(heap.plain(part).bits(), f64::to_bits).hash(&mut hasher);
        }
    }
    FxBuildHasher.hash_one(hasher.finish())
}

/// A set of keys, as spans that are in order and do not overlap.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Keys(Arc<[KeySpan]>);

impl Keys {
    pub fn union(spans: impl IntoIterator<Item = KeySpan>) -> Keys {
        let mut spans: SmallVec<[KeySpan; 2]> = spans.into_iter().filter(|it| it.first <= it.last).collect();
        spans.sort_unstable();
        spans.dedup_by(|next, kept| {
            let overlaps = next.first <= kept.last;
            if overlaps {
                kept.last = kept.last.max(next.last);
            }
            overlaps
        });
        Keys(spans[..].into())
    }

    pub fn spans(&self) -> &[KeySpan] {
        &self.0
    }

    /// The spans that lie in both.
    pub fn shared_with<'a>(&'a self, other: &'a Keys) -> impl Iterator<Item = KeySpan> + 'a {
        let (mut own, mut others) = (self.spans(), other.spans());
        let overlaps = std::iter::from_fn(move || {
            let (&a, &b) = own.first().zip(others.first())?;
            if a.last < b.last { &mut own } else { &mut others }.split_off_first();
            Some(KeySpan { first: a.first.max(b.first), last: a.last.min(b.last) })
        });
        overlaps.filter(|it| it.first <= it.last)
    }

    pub fn count(&self) -> u128 {
        self.spans().iter().map(|it| it.last - it.first + 1).sum()
    }

    /// This holder's share.
    pub fn bytes(&self) -> usize {
        size_of_val(self.spans()) / Arc::strong_count(&self.0)
    }
}
