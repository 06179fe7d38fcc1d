//! Moving slots between registers and the frame.
//!
//! A result stays in its register, a float without its tag, until control leaves straight code or the
//! register is needed. One that is overwritten first, or is dead by then, never reaches the frame.

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::cache::{FLOATING, GENERAL, Register, Type};
use super::helpers;
use super::translate::{RAX, RCX, Translator, place};
use crate::code::Slot;
use crate::heap::{Tag, Value};

/// Each way out of the code must write these, so they are kept few.
const MOST_UNWRITTEN: usize = 14;

impl Translator<'_> {
    /// The register that holds a slot. It stays good until five more have been asked for. It may use
    /// the scratch registers.
    pub fn load(&mut self, slot: Slot) -> Register {
        self.cache.general.find(slot).unwrap_or_else(|| {
            let register = self.take_general();
            self.fetch(register, slot);
            self.cache.general.assign(slot, register);
            register
        })
    }

    /// Puts a slot's value in a register that the cache does not use. Only a float uses the scratch ones.
    pub fn fetch(&mut self, to: Register, slot: Slot) {
        if let Some(from) = self.cache.general.find(slot) {
            emit!(self; mov Rq(to), Rq(from));
        } else if let Some(value) = self.cache.constant(slot) {
            self.set(to, value.bits() as i64);
        } else if let Some(float) =
            self.cache.floating.find(slot).filter(|_| self.cache.unwritten.contains(&slot))
        {
            self.tag_float(float);
            emit!(self; mov Rq(to), rax);
        } else {
            emit!(self; mov Rq(to), [fp + place(slot)]);
        }
    }

    /// The register of a slot, after a test that it is of this type. If it is not, the PRIM misses.
    pub fn load_as(&mut self, slot: Slot, wanted: Type) -> Register {
        let register = self.load(slot);
        if !self.cache.knows(slot, wanted) {
            let (was_promised, miss) = (self.is_promised, self.miss());
            self.test_type(register, wanted);
            emit!(self; jne =>miss);
            self.cache.learn(slot, wanted);
            self.is_promised = was_promised;
        }
        register
    }

    /// Puts in rcx the place of a block that must have this tag.
    pub fn locate_as(&mut self, slot: Slot, tag: Tag) {
        match self.cache.constant(slot).filter(|block| block.has_tag(tag)) {
            Some(block) => emit!(self; mov ecx, block.place() as i32),
            None => {
                let block = self.load_as(slot, Type::Tagged(tag));
                self.locate(block);
            }
        }
    }

    /// The floating register that holds a slot, without its tag. If it is no flonum, the PRIM misses.
    pub fn load_float(&mut self, slot: Slot) -> Register {
        self.cache.floating.find(slot).unwrap_or_else(|| {
            let constant = self.cache.constant(slot).and_then(Value::as_flonum);
            let word = constant.ok_or_else(|| self.load_as(slot, Type::Flonum));
            let register = self.take_floating();
            match word {
                Ok(x) => emit!(self; mov rax, QWORD x.to_bits() as i64; movq Rx(register), rax),
                Err(word) => self.untag(register, word),
            }
            self.cache.floating.assign(slot, register);
            register
        })
    }

    pub fn untag(&mut self, float: Register, word: Register) {
        emit!(self; mov rax, Rq(word); ror rax, 4; sub rax, [->flonum_bias]; movq Rx(float), rax);
    }

    /// Puts the value of a float in rax. It uses rcx and rdx.
    fn tag_float(&mut self, float: Register) {
        let done = self.code.new_dynamic_label();
        let boxed = self.aside(move |this| {
            emit!(this; movq rcx, Rx(float));
            this.call_helper(helpers::new_float as _);
            emit!(this; jmp =>done);
        });
        emit!(self; ucomisd Rx(float), Rx(float); jp =>boxed; movq rax, Rx(float); add rax, [->flonum_bias]; rol rax, 4);
        self.test_type(RAX, Type::Flonum);
        emit!(self; jne =>boxed; =>done);
    }

    fn take_general(&mut self) -> Register {
        self.vacate(self.cache.general.stalest(&GENERAL))
    }

    fn take_floating(&mut self) -> Register {
        self.vacate(self.cache.floating.stalest(&FLOATING))
    }

    fn vacate(&mut self, (register, slots): (Register, impl IntoIterator<Item = Slot>)) -> Register {
        assert!(!self.is_promised, "a template loads its operands before it asks for a way out");
        self.ways_out = [None; 2];
        for slot in slots {
            if self.cache.constant(slot).is_none() {
                self.write(slot);
            }
        }
        register
    }

    /// Gives a slot a new value, which `compute` puts in the register that it is given. No operand's
    /// register is good by then, and the PRIM can no longer miss.
    pub fn define_by(
        &mut self,
        slot: Slot,
        known: Option<Type>,
        compute: impl FnOnce(&mut Self, Register),
    ) -> Register {
        self.is_promised = false;
        self.cache.forget(slot);
        let register = self.take_general();
        compute(self, register);
        self.cache.general.assign(slot, register);
        known.into_iter().for_each(|known| self.cache.learn(slot, known));
        self.put_off_writing(slot);
        register
    }

    /// Gives a slot the value in rax.
    pub fn define(&mut self, slot: Slot, known: Option<Type>) -> Register {
        self.define_by(slot, known, |this, to| emit!(this; mov Rq(to), rax))
    }

    /// Gives a slot the word that lies so many bytes after the place in rcx.
    pub fn define_from(&mut self, slot: Slot, known: Option<Type>, offset: i32) {
        self.define_by(slot, known, |this, to| emit!(this; mov Rq(to), [words + rcx * 8 + offset]));
    }

    /// Gives a slot the float in xmm0.
    pub fn define_float(&mut self, slot: Slot) {
        self.is_promised = false;
        self.cache.forget(slot);
        let register = self.take_floating();
        emit!(self; movaps Rx(register), xmm0);
        self.cache.floating.assign(slot, register);
        self.put_off_writing(slot);
    }

    pub fn quote(&mut self, to: Slot, value: Value) {
        self.cache.forget(to);
        self.cache.learn(to, Type::Constant(value));
        self.put_off_writing(to);
    }

    pub fn moves(&mut self, moves: &[(Slot, Slot)]) {
        for &(to, from) in moves.iter().filter(|(to, from)| to != from) {
            if self.cache.constant(from).is_none() && !self.cache.floating.has(from) {
                self.load(from);
            }
            self.cache.copy(to, from);
            self.put_off_writing(to);
        }
    }

    fn put_off_writing(&mut self, slot: Slot) {
        self.cache.unwritten.push(slot);
        if self.cache.unwritten.len() > MOST_UNWRITTEN {
            self.write(self.cache.unwritten[0]);
        }
    }

    /// Brings a slot's word of the frame up to date. Unless it is in a general register, that uses the scratch ones.
    pub fn write(&mut self, slot: Slot) {
        if !self.cache.unwritten.contains(&slot) {
            return;
        }
        let small = self.cache.constant(slot).and_then(|value| i32::try_from(value.bits() as i64).ok());
        match (self.cache.general.find(slot), small) {
            (Some(register), _) => emit!(self; mov [fp + place(slot)], Rq(register)),
            (None, Some(word)) => emit!(self; mov QWORD [fp + place(slot)], word),
            (None, None) => {
                self.fetch(RCX, slot);
                emit!(self; mov [fp + place(slot)], rcx);
            }
        }
        self.cache.unwritten.retain(|other| *other != slot);
    }

    /// Sees that a slot can be fetched without the scratch registers.
    pub fn settle(&mut self, slot: Slot) {
        if self.cache.constant(slot).is_none() && !self.cache.general.has(slot) {
            self.write(slot);
            self.ways_out = [None; 2];
        }
    }

    pub fn write_all(&mut self) {
        while let Some(&slot) = self.cache.unwritten.first() {
            self.write(slot);
        }
    }
}
