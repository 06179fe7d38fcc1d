//! Weak interning: while a predicate lives, building its term again gives that same predicate.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;

use crate::heap::{Heap, Integer, Value};
use crate::model::{Pred, Term};

/// A boxed number by its value, since two boxes of one number are `eq?`.
#[derive(PartialEq, Eq, Hash)]
enum Number {
    Integer(BigInt),
    Float(u64),
}

impl Number {
    fn boxed_in(heap: &Heap, value: Value) -> Option<Number> {
        if !value.is_boxed_number() {
            return None;
        }
        match heap.integer(value) {
            Some(Integer::Big(n)) => Some(Number::Integer(n.clone())),
            _ => heap.float(value).map(|x| Number::Float(x.to_bits())),
        }
    }
}

#[derive(Default)]
pub(super) struct Interned {
    terms: FxHashMap<Term, Pred>,
    eq_numbers: FxHashMap<Number, Pred>,
}

impl Interned {
    pub fn intern(&mut self, heap: &mut Heap, term: Term) -> Pred {
        if let Term::Eq(value) = term
            && let Some(number) = Number::boxed_in(heap, value)
        {
            return *self.eq_numbers.entry(number).or_insert_with(|| Pred::allocate(heap, term, Vec::new()));
        }
        *self.terms.entry(term).or_insert_with_key(|term| Pred::allocate(heap, term.clone(), Vec::new()))
    }

    pub fn find(&self, term: &Term) -> Option<Pred> {
        self.terms.get(term).copied()
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.terms.retain(|_, pred| heap.is_live(*pred));
        self.eq_numbers.retain(|_, pred| heap.is_live(*pred));
    }
}
