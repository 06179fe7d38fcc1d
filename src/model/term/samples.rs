//! Sixty-four imaginary values, on which a predicate is evaluated all at once, one bit for each.
//!
//! They bear marks at random, within what is declared, and no eq-pred names any of them. One that
//! satisfies `p` and not `q` settles a question at once, however deep the predicates are. Chance
//! thus decides only how soon an answer is found.

use crate::heap::{Kind, Kinds};
use crate::model::Pred;

pub type Samples = u64;

/// The samples of each kind that has any. The lists are all empty.
const BY_KIND: [(Kind, Samples); 4] = [
    (Kind::Future, 0xFFFF_FFFF),
    (Kind::Integer, 0xFF << 32),
    (Kind::String, 0xFF << 40),
    (Kind::List, 0xFFFF << 48),
];

/// Of each kind, one sample has no mark and one has every mark that it can.
const UNMARKED: Samples = 1 | 1 << 32 | 1 << 40 | 1 << 48;
const FULLY_MARKED: Samples = UNMARKED << 1;

pub fn of_kinds(kinds: Kinds) -> Samples {
    BY_KIND.iter().filter(|&&(kind, _)| kinds.contains(kind)).fold(0, |all, (_, samples)| all | samples)
}

/// The kinds that these samples have.
pub fn kinds_of(samples: Samples) -> Kinds {
    let present = BY_KIND.iter().filter(|&&(_, of_kind)| samples & of_kind != 0);
    present.fold(Kinds::NONE, |all, &(kind, _)| all | Kinds::of(kind))
}

/// The samples that bear a value-pred's mark if they satisfy all that it implies.
pub fn offered(mark: Pred) -> Samples {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    let stir = |bits: u64| (bits ^ bits >> 32).wrapping_mul(GOLDEN_RATIO);
    stir(stir(stir(mark.value().bits()))) & !UNMARKED | FULLY_MARKED
}
