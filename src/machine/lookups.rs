//! The look-up cache: one table for every question that running code would otherwise put to Rust.
//!
//! | Subject | Keys | Answer |
//! |---|---|---|
//! | a predicate | a profile | whether it holds; or for `check-pred`, perhaps its checker |
//! | a generic | two profiles | the method |
//! | a field's name | a shape | the field's index, or `#f` if an object lacks it |
//!
//! It keeps nothing alive, so it is emptied by each collection, and whenever an answer may change.
//! It starts small, and doubles for as long as keys keep pushing each other out.

use crate::code::Pc;
use crate::heap::{Kinds, Tag, Value};

const FEWEST_ENTRIES: usize = 1 << 8;
/// The top bits of a hash, of which the table takes as many as it needs.
pub const INDEX_BITS: u32 = 15;
pub const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
pub const SECOND_ROTATION: u32 = 21;

#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub struct Key {
    pub subject: u64,
    pub first: u64,
    pub second: u64,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Lookup {
    pub key: Key,
    pub answer: Value,
}

/// No subject is 0.
const VACANT: Lookup = Lookup { key: Key { subject: 0, first: 0, second: 0 }, answer: Value::small(0) };

/// An inline cache: the last answer that native code had for a field at the word `pc`.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Site {
    pub shape: u64,
    pub pc: u32,
    pub answer: u32,
}

const SITES: usize = 512;

impl Site {
    /// Where the one for `pc` lies among the sites.
    #[allow(dead_code, reason = "only native code asks")]
    pub fn offset(pc: Pc) -> usize {
        pc.index() % SITES * size_of::<Site>()
    }
}

/// Where native code finds the tables, until the next `insert`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Tables {
    pub entries: *const Lookup,
    /// Leaves the offset of an entry, in bytes.
    pub mask: usize,
    pub sites: *mut Site,
}

pub struct Lookups {
    /// A power of two of them.
    entries: Vec<Lookup>,
    sites: Vec<Site>,
    filled: Vec<u16>,
    evictions: usize,
}

impl Key {
    /// The second key of a look-up for `check-pred`.
    pub const CHECKER: u64 = 1;

    #[inline(always)]
    pub fn of(subject: Value, first: u64) -> Key {
        Key { subject: subject.bits(), first, second: 0 }
    }

    /// A generic, and in place of its tag, how it is called.
    #[inline(always)]
    pub fn call(generic: Value, count: u8, first: u8, second: u8) -> u64 {
        generic.bits() & !0xff | u64::from(count << 4 | first << 2 | second)
    }
}

impl Lookups {
    pub fn new() -> Lookups {
        Lookups {
            entries: vec![VACANT; FEWEST_ENTRIES],
            sites: vec![Site::default(); SITES],
            filled: Vec::new(),
            evictions: 0,
        }
    }

    #[inline]
    pub fn tables(&mut self) -> Tables {
        let mask = (self.entries.len() - 1) * size_of::<Lookup>();
        Tables { entries: self.entries.as_ptr(), mask, sites: self.sites.as_mut_ptr() }
    }

    #[inline(always)]
    fn index(&self, Key { subject, first, second }: Key) -> usize {
        let hash =
            (first.wrapping_add(second.rotate_left(SECOND_ROTATION)) ^ subject).wrapping_mul(MULTIPLIER);
        (hash >> (u64::BITS - INDEX_BITS)) as usize & self.entries.len().wrapping_sub(1)
    }

    #[inline(always)]
    pub fn get(&self, key: Key) -> Option<Value> {
        self.entries.get(self.index(key)).filter(|entry| entry.key == key).map(|entry| entry.answer)
    }

    pub fn insert(&mut self, key: Key, answer: Value) {
        if self.evictions > self.entries.len() / 2 && self.entries.len() < 1 << INDEX_BITS {
            (self.entries, self.filled, self.evictions) =
                (vec![VACANT; 2 * self.entries.len()], Vec::new(), 0);
        }
        let index = self.index(key);
        match std::mem::replace(&mut self.entries[index], Lookup { key, answer }).key {
            evicted if evicted == VACANT.key => self.filled.push(index as u16),
            evicted => self.evictions += usize::from(evicted != key),
        }
    }

    pub fn clear(&mut self) {
        // A site is filled only from an entry.
        if !self.filled.is_empty() {
            self.sites.fill(Site::default());
        }
        self.filled.drain(..).for_each(|index| self.entries[usize::from(index)] = VACANT);
    }
}

/// What a value's low byte says, laid out so that code can use it without a branch.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Class {
    /// Masks that leave the place of a block, and of one that remembers checks. For any other value they
    /// leave 0, where the arena has a blank header.
    pub place: u32,
    pub remembering_place: u32,
    /// A *profile* is these bits of the header, and `profile`: a value's tag and marks, and a closure's function.
    pub header: u64,
    pub profile: u64,
    pub kind: Kinds,
}

pub static CLASSES: [Class; 256] = {
    let mut classes =
        [Class { place: 0, remembering_place: 0, header: 0, profile: 0, kind: Kinds::NONE }; 256];
    let mut byte = 0;
    while byte < 256 {
        let value = Value::with_low_byte(byte as u8);
        let is_closure = byte as u8 == Tag::CLOSURE.byte();
        let tag = if byte & 3 == 1 { byte } else { byte & (byte << 1 | 1) & 3 };
        classes[byte] = Class {
            place: if value.is_block() { u32::MAX } else { 0 },
            remembering_place: if value.remembers_checks() { u32::MAX } else { 0 },
            header: if is_closure { u64::MAX } else { u32::MAX as u64 },
            // No function lies so high in the arena.
            profile: if is_closure { 0 } else { (0xffff_ff00 | tag as u64) << 32 },
            kind: Kinds::of(value.kind()),
        };
        byte += 1;
    }
    classes
};

#[inline(always)]
pub fn class_of(value: Value) -> &'static Class {
    &CLASSES[usize::from(value.bits() as u8)]
}

/// Whether the profile of `value` shows all of its marks. Only a block has them in a header.
pub fn has_profile(value: Value, marked: Kinds) -> bool {
    value.is_block() || value.is_in(Kinds::NUMBER) || !value.is_in(marked)
}
