//! Weak interning: while a predicate lives, building its term again gives that same predicate.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::heap::{Heap, Integer, Kind, Value};
use crate::model::{Core, Fallible, Pred, Term, Vectors, words};

/// A number by its value, since two boxes of one number are `eq?`.
#[derive(PartialEq, Eq, Hash)]
enum Number {
    Immediate(Value),
    Integer(BigInt),
    Float(u64),
}

impl Number {
    fn of(core: &Core, value: Value) -> Number {
        core.meter.count(words(&core.heap, value) / 8);
        match (core.heap.integer(value), core.heap.float(value)) {
            (Some(Integer::Big(n)), _) => Number::Integer(n.into_owned()),
            (_, Some(x)) => Number::Float(x.to_bits()),
            _ => Number::Immediate(value),
        }
    }
}

/// What tells a term from all others.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Term(Term),
    Numbers(Box<(Option<Kind>, [Option<Number>; 2])>),
}

impl Key {
    fn of(core: &Core, term: &Term) -> Key {
        let numbers = |kind, values: [Option<Value>; 2]| {
            Key::Numbers(Box::new((kind, values.map(|value| Some(Number::of(core, value?))))))
        };
        match *term {
            Term::Eq(value) if value.is_boxed_number() => numbers(None, [Some(value), None]),
            Term::Range { kind, low, high } => numbers(Some(kind), [low, high]),
            Term::Dict { ref fields, keys, values } => {
                let mut fields = fields.clone();
                fields.sort_unstable_by_key(|field| field.key);
                Key::Term(Term::Dict { fields, keys, values })
            }
            _ => Key::Term(term.clone()),
        }
    }
}

#[derive(Default)]
pub(super) struct Interned {
    terms: FxHashMap<Key, Pred>,
    /// The equal-preds, by the hashes of their values.
    constants: FxHashMap<u64, SmallVec<[Pred; 2]>>,
}

impl Interned {
    pub fn intern(&mut self, core: &mut Core, term: Term) -> Pred {
        let key = Key::of(core, &term);
        *self.terms.entry(key).or_insert_with(|| Pred::allocate(&mut core.heap, term, Vec::new()))
    }

    /// For an and-pred or an or-pred.
    pub fn find(&self, term: Term) -> Option<Pred> {
        self.terms.get(&Key::Term(term)).copied()
    }

    /// The one equal-pred of all the values that are the same key of a dict as this one.
    pub fn constant(&mut self, core: &mut Core, value: Value) -> Fallible<Pred> {
        let hash = u64::from(core.key_hash(value)?);
        if let Some(known) = self.find_constant(core, hash, value)? {
            return Ok(known);
        }
        let term = Term::Equal(core.heap.plain(value));
        let pred = Pred::allocate(&mut core.heap, term, Vec::new());
        self.constants.entry(hash).or_default().push(pred);
        Ok(pred)
    }

    /// The same, if there is one already. `hash` is the value's hash as a key.
    pub fn find_constant(&self, core: &Core, hash: u64, value: Value) -> Fallible<Option<Pred>> {
        for &pred in self.constants.get(&hash).into_iter().flatten() {
            core.meter.charge(1)?;
            if let Term::Equal(other) = *pred.term(&core.heap)
                && core.is_equal(value, other, Vectors::ByIdentity)?
            {
                return Ok(Some(pred));
            }
        }
        Ok(None)
    }

    pub fn forget_dead(&mut self, heap: &Heap) {
        self.terms.retain(|_, pred| heap.is_live(*pred));
        self.constants.retain(|_, preds| {
            preds.retain(|pred| heap.is_live(*pred));
            !preds.is_empty()
        });
    }
}
