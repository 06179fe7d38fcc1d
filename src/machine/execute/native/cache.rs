//! What native code knows at one point: which registers hold which slots, the slots' tags, and which
//! slots the frame has yet to be given.

use smallvec::SmallVec;

use crate::code::Slot;
use crate::heap::{Kind, Tag, Value};

/// A register's number in the processor's own encoding.
pub type Register = u8;

pub const GENERAL: [Register; 6] = [6, 7, 8, 9, 10, 11];
pub const FLOATING: [Register; 12] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13];
const MOST_TYPES: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Fixnum,
    Flonum,
    Tagged(Tag),
    /// A pair or the empty list.
    List,
    Constant(Value),
}

impl Type {
    pub fn implies(self, other: Type) -> bool {
        match (self, other) {
            (Type::Constant(value), Type::Fixnum) => value.is_fixnum(),
            (Type::Constant(value), Type::Flonum) => value.as_flonum().is_some(),
            (Type::Constant(value), Type::Tagged(tag)) => value.has_tag(tag),
            (Type::Constant(value), Type::List) => value.is_list(),
            (Type::Tagged(tag), Type::List) => tag == Tag::PAIR || tag == Tag::EMPTY,
            _ => self == other,
        }
    }
}

/// Slots and the registers that hold them, the most recently used last.
#[derive(Clone, Default)]
pub struct Bank(SmallVec<[(Slot, Register); 12]>);

impl Bank {
    pub fn find(&mut self, slot: Slot) -> Option<Register> {
        let held = self.0.remove(self.0.iter().position(|held| held.0 == slot)?);
        self.0.push(held);
        Some(held.1)
    }

    pub fn held(&self) -> impl DoubleEndedIterator<Item = (Slot, Register)> {
        self.0.iter().copied()
    }

    pub fn slots(&self) -> impl DoubleEndedIterator<Item = Slot> {
        self.held().map(|(slot, _)| slot)
    }

    pub fn register_of(&self, slot: Slot) -> Option<Register> {
        self.held().find(|held| held.0 == slot).map(|(_, register)| register)
    }

    pub fn has(&self, slot: Slot) -> bool {
        self.register_of(slot).is_some()
    }

    /// The one of `registers` that has gone unused for longest, and the slots that it holds.
    pub fn stalest(&self, registers: &[Register]) -> (Register, SmallVec<[Slot; 4]>) {
        let last_use = |register: &&Register| self.0.iter().rposition(|held| held.1 == **register);
        let register = *registers.iter().min_by_key(last_use).expect("a bank has registers");
        (register, self.0.iter().filter(|held| held.1 == register).map(|held| held.0).collect())
    }

    pub fn assign(&mut self, slot: Slot, register: Register) {
        self.0.retain(|held| held.1 != register);
        self.0.push((slot, register));
    }
}

#[derive(Clone, Default)]
pub struct Cache {
    pub general: Bank,
    /// These hold floats without their tags.
    pub floating: Bank,
    types: SmallVec<[(Slot, Type); 8]>,
    /// Each is a constant or in a register, and its word of the frame is out of date. The oldest is first.
    pub unwritten: SmallVec<[Slot; 16]>,
}

impl Cache {
    pub fn constant(&self, slot: Slot) -> Option<Value> {
        if let Type::Constant(value) = self.type_of(slot)? { Some(value) } else { None }
    }

    pub fn kind_of(&self, slot: Slot) -> Option<Kind> {
        Some(match self.type_of(slot) {
            None => self.floating.has(slot).then_some(Kind::Float)?,
            Some(Type::Fixnum) => Kind::Integer,
            Some(Type::Flonum) => Kind::Float,
            Some(Type::Tagged(tag)) => tag.kind(),
            Some(Type::List) => Kind::List,
            Some(Type::Constant(value)) => value.kind(),
        })
    }

    pub fn typed_slots(&self) -> impl Iterator<Item = Slot> {
        self.types.iter().map(|known| known.0)
    }

    /// Forgets the slots that are not `needed`.
    pub fn keep_only(&mut self, needed: impl Fn(Slot) -> bool) {
        self.unwritten.retain(|slot| needed(*slot));
        self.general.0.retain(|held| needed(held.0));
        self.floating.0.retain(|held| needed(held.0));
        self.types.retain(|known| needed(known.0));
    }

    pub fn type_of(&self, slot: Slot) -> Option<Type> {
        self.types.iter().find(|known| known.0 == slot).map(|known| known.1)
    }

    pub fn knows(&self, slot: Slot, wanted: Type) -> bool {
        self.type_of(slot).is_some_and(|known| known.implies(wanted))
    }

    pub fn learn(&mut self, slot: Slot, learned: Type) {
        if !self.knows(slot, learned) {
            self.types.retain(|known| known.0 != slot);
            let oldest = self.types.iter().position(|known| !self.unwritten.contains(&known.0));
            if let Some(oldest) = oldest.filter(|_| self.types.len() >= MOST_TYPES) {
                self.types.remove(oldest);
            }
            self.types.push((slot, learned));
        }
    }

    /// The slot has a new value, or will never be read.
    pub fn forget(&mut self, slot: Slot) {
        self.keep_only(|other| other != slot);
    }

    pub fn copy(&mut self, to: Slot, from: Slot) {
        if to == from {
            return;
        }
        self.forget(to);
        for bank in [&mut self.general, &mut self.floating] {
            if let Some(register) = bank.find(from) {
                bank.0.push((to, register));
            }
        }
        self.type_of(from).into_iter().for_each(|known| self.learn(to, known));
    }

    /// Rust has been called, and may have used any of the registers.
    pub fn forget_registers(&mut self) {
        (self.general, self.floating) = Default::default();
    }

    /// Keeps what is true on another way here as well.
    pub fn meet(&mut self, other: &Cache) {
        self.general.0.retain(|held| other.general.0.contains(held));
        self.floating.0.retain(|held| other.floating.0.contains(held));
        self.types.retain(|(slot, known)| {
            let common = [*known, Type::Fixnum, Type::Flonum, Type::List]
                .into_iter()
                .find(|&common| known.implies(common) && other.knows(*slot, common));
            common.map(|common| *known = common).is_some()
        });
    }
}
