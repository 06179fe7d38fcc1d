//! A value is one word. Its low bits say how to read the rest:
//!
//! ```text
//! ......0   a fixnum: a 63-bit integer
//! .....11   a flonum: a float that is zero, not finite, or of a magnitude within about 1e±38
//! tttttt01  a tag, and above it an immediate, a place in the arena, or the key of an object
//! ```
//!
//! The tag alone gives the kind, so a kind check reads no memory but one small table.

use super::{Kind, Kinds};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Value(pub(super) u64);

/// How a value is represented. Each kind has a tag of its own, and some have more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(u8);

impl Tag {
    pub const BIG_INTEGER: Tag = Tag::of(Kind::Integer);
    pub const BOXED_FLOAT: Tag = Tag::of(Kind::Float);
    pub const PAIR: Tag = Tag::of(Kind::List);
    pub const CELL: Tag = Tag::of(Kind::Cell);
    pub const RECORD: Tag = Tag::of(Kind::Record);
    pub const DICT: Tag = Tag::of(Kind::Dict);
    pub const OBJECT: Tag = Tag::of(Kind::Object);
    pub const CLOSURE: Tag = Tag::of(Kind::Closure);
    pub const PRIMOP: Tag = Tag::of(Kind::Primop);
    pub const STRING: Tag = Tag::of(Kind::String);
    pub const VECTOR: Tag = Tag::of(Kind::Vector);
    /// The empty list, plain or a marked copy. No value has the kind whose number it takes, which
    /// is one bit away from a pair's.
    pub const EMPTY: Tag = Tag::of(Kind::Future);
    pub const MARKED_INTEGER: Tag = Tag::numbered(56);
    pub const MARKED_FLOAT: Tag = Tag::numbered(57);
    /// A closure made by `curry`, `compose` and the like, which has no code of its own.
    pub const COMBINATION: Tag = Tag::numbered(58);
    /// The elements of a vector.
    pub const ARRAY: Tag = Tag::numbered(59);
    /// An arena block that programs never see.
    pub const INTERNAL_BLOCK: Tag = Tag::numbered(60);
    /// An object that programs never see.
    pub const INTERNAL: Tag = Tag::numbered(61);
    /// An object that a binding holds for a macro or a keyword.
    pub const SYNTAX: Tag = Tag::numbered(62);
    const UNBOUND: Tag = Tag::numbered(63);

    pub const fn of(kind: Kind) -> Tag {
        Tag::numbered(kind as u8)
    }

    pub const fn kind(self) -> Kind {
        classify(self.0).0
    }

    /// The low byte of a value that has it.
    pub const fn byte(self) -> u8 {
        self.0
    }

    const fn numbered(number: u8) -> Tag {
        Tag(number << 2 | 1)
    }
}

const _: () = assert!((Tag::PAIR.0 ^ Tag::EMPTY.0).is_power_of_two() && Kind::ALL.len() <= 56);

/// Where the contents of a value lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Storage {
    Immediate,
    Arena,
    Object,
}

const fn classify(low_byte: u8) -> (Kind, Storage) {
    match Tag(low_byte) {
        _ if low_byte & 1 == 0 => (Kind::Integer, Storage::Immediate),
        _ if low_byte & 3 == 3 => (Kind::Float, Storage::Immediate),
        Tag::EMPTY => (Kind::List, Storage::Arena),
        Tag::BIG_INTEGER | Tag::MARKED_INTEGER => (Kind::Integer, Storage::Arena),
        Tag::MARKED_FLOAT => (Kind::Float, Storage::Arena),
        Tag::COMBINATION => (Kind::Closure, Storage::Arena),
        Tag::ARRAY | Tag::INTERNAL_BLOCK => (Kind::Future, Storage::Arena),
        Tag::INTERNAL | Tag::SYNTAX => (Kind::Future, Storage::Object),
        _ if low_byte as usize >> 2 >= Kind::ALL.len() => (Kind::Future, Storage::Immediate),
        _ => match Kind::ALL[low_byte as usize >> 2] {
            kind @ (Kind::Boolean | Kind::Undefined | Kind::Primop) => (kind, Storage::Immediate),
            kind @ (Kind::List
            | Kind::Cell
            | Kind::Dict
            | Kind::Table
            | Kind::Record
            | Kind::Closure
            | Kind::String
            | Kind::Vector) => (kind, Storage::Arena),
            kind if kind as u8 >= Kind::CondExp as u8 => (kind, Storage::Arena),
            Kind::Object => (Kind::Object, Storage::Arena),
            kind => (kind, Storage::Object),
        },
    }
}

static CLASSES: [(Kind, Storage); 256] = {
    let mut table = [(Kind::Future, Storage::Immediate); 256];
    let mut byte = 0;
    while byte < 256 {
        table[byte] = classify(byte as u8);
        byte += 1;
    }
    table
};

/// Adding this to a float's bits sets bits 60 and 61 exactly when it fits a flonum.
pub const FLONUM_BIAS: u64 = 7 << 59;

impl Value {
    pub const FALSE: Value = Value::tagged(Tag::of(Kind::Boolean), 0);
    pub const TRUE: Value = Value::tagged(Tag::of(Kind::Boolean), 1);
    pub const UNDEFINED: Value = Value::tagged(Tag::of(Kind::Undefined), 0);
    /// The plain empty list. `is_empty_list` also knows its marked copies.
    pub const NIL: Value = Value::tagged(Tag::EMPTY, 0);
    /// What a variable holds before it has a value.
    pub const UNBOUND: Value = Value::tagged(Tag::UNBOUND, 0);

    pub(super) const fn tagged(tag: Tag, payload: u64) -> Value {
        Value(payload << 8 | tag.0 as u64)
    }

    pub(super) fn payload(self) -> u64 {
        self.0 >> 8
    }

    /// The whole word. Equal words are the same value, for as long as that value is live.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// A stand-in for all values with this low byte, to ask of their kind and where they lie.
    pub const fn with_low_byte(byte: u8) -> Value {
        Value(byte as u64)
    }

    #[inline]
    pub const fn boolean(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    #[inline]
    pub const fn small(n: i32) -> Value {
        Value(((n as i64) << 1) as u64)
    }

    /// A length or an index, which always fits a fixnum.
    #[inline]
    pub const fn count(n: usize) -> Value {
        Value((n as u64) << 1)
    }

    #[inline]
    pub fn fixnum(n: i64) -> Option<Value> {
        n.checked_mul(2).map(Value::from_doubled)
    }

    /// The fixnum for half of the even number `doubled`. Sums and comparisons need no shift.
    #[inline]
    pub fn from_doubled(doubled: i64) -> Value {
        debug_assert!(doubled & 1 == 0);
        Value(doubled as u64)
    }

    #[inline]
    pub fn is_fixnum(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline]
    pub fn as_fixnum(self) -> Option<i64> {
        self.is_fixnum().then_some(self.0 as i64 >> 1)
    }

    #[inline]
    pub fn flonum(x: f64) -> Option<Value> {
        let word = x.to_bits().wrapping_add(FLONUM_BIAS).rotate_left(4);
        (word & 3 == 3).then_some(Value(word))
    }

    #[inline]
    pub fn as_flonum(self) -> Option<f64> {
        Value::flonums(self, self).map(|(x, _)| x)
    }

    /// Two flonums, for one test of their tags.
    #[inline(always)]
    pub fn flonums(a: Value, b: Value) -> Option<(f64, f64)> {
        let float = |value: Value| f64::from_bits(value.0.rotate_right(4).wrapping_sub(FLONUM_BIAS));
        (a.0 & b.0 & 3 == 3).then(|| (float(a), float(b)))
    }

    pub const fn primop(index: u32) -> Value {
        Value::tagged(Tag::PRIMOP, index as u64)
    }

    #[inline]
    pub fn as_primop(self) -> Option<u32> {
        self.has_tag(Tag::PRIMOP).then_some(self.payload() as u32)
    }

    #[inline]
    pub(super) fn tag(self) -> Tag {
        Tag(self.0 as u8)
    }

    #[inline]
    pub fn has_tag(self, tag: Tag) -> bool {
        self.0 as u8 == tag.0
    }

    #[inline]
    pub const fn kind(self) -> Kind {
        CLASSES[self.0 as u8 as usize].0
    }

    #[inline]
    pub fn is_in(self, kinds: Kinds) -> bool {
        kinds.contains(self.kind())
    }

    #[inline]
    pub(super) fn storage(self) -> Storage {
        CLASSES[self.0 as u8 as usize].1
    }

    /// Whether it lies in the arena, and so has a header.
    #[inline]
    pub const fn is_block(self) -> bool {
        matches!(CLASSES[self.0 as u8 as usize].1, Storage::Arena)
    }

    #[inline]
    pub fn is_true(self) -> bool {
        self != Value::FALSE
    }

    #[inline]
    pub fn is_pair(self) -> bool {
        self.has_tag(Tag::PAIR)
    }

    #[inline]
    pub fn is_empty_list(self) -> bool {
        self.has_tag(Tag::EMPTY)
    }

    #[inline]
    pub fn is_list(self) -> bool {
        self.0 as u8 & !(Tag::PAIR.0 ^ Tag::EMPTY.0) == Tag::PAIR.0
    }

    /// Whether a variable that holds this has no value: it is unbound, or names syntax.
    #[inline]
    pub fn is_absent(self) -> bool {
        self.0 as u8 | 4 == Tag::UNBOUND.0
    }

    /// Whether it is an immutable block, whose header's extra bits are for remembered checks.
    #[inline]
    pub const fn remembers_checks(self) -> bool {
        self.is_block() && (self.0 as u8 == Tag::PAIR.0 || matches!(self.kind(), Kind::Record | Kind::Dict))
    }

    /// Whether no other word is `equal?` to this one. A number is to its marked copies.
    #[inline]
    pub fn is_equal_only_to_itself(self) -> bool {
        self.is_in(Kinds::ONLY_EQUAL_TO_THEMSELVES)
    }

    /// Whether a different word may be `eq?` to this one.
    #[inline]
    pub fn is_boxed_number(self) -> bool {
        self.has_tag(Tag::BIG_INTEGER) || self.has_tag(Tag::BOXED_FLOAT)
    }

    #[inline]
    pub const fn block(tag: Tag, place: u32, fields: usize) -> Value {
        Value((place as u64) << 32 | (fields as u64) << 8 | tag.0 as u64)
    }

    /// Where a block's header lies in the arena. Its fields follow.
    #[inline]
    pub fn place(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline]
    pub fn field_count(self) -> usize {
        (self.0 as u32 >> 8) as usize
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.as_fixnum() {
            Some(n) => write!(f, "{n}"),
            None => write!(f, "{:?}@{:x}", self.kind(), self.payload()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_one_word() {
        assert_eq!(size_of::<Value>(), 8);
    }

    #[test]
    fn common_floats_are_immediate() {
        for x in [0.0, -0.0, 1.5, -2e30, 1e-30, f64::INFINITY] {
            let back = Value::flonum(x).and_then(Value::as_flonum);
            assert_eq!(back.map(f64::to_bits), Some(x.to_bits()));
        }
        assert_eq!(Value::flonum(1e100), None);
    }
}
