//! The templates that read, write and make blocks.

use std::mem::offset_of;

use dynasmrt::{DynasmApi, DynasmLabelApi};

use super::cache::{Register, Type};
use super::helpers;
use super::translate::{Flags, RCX, RDX, Translator, field};
use crate::code::{Op, Pc, Slot};
use crate::heap::arena::{Arena, header};
use crate::heap::{
    CELL_CONTENT, Kind, LONGEST_SHORT, STRING_BYTES, STRING_SCALARS, STRING_TEXT, Tag, VECTOR_ITEMS,
    VECTOR_LENGTH, VECTOR_PRED, Value,
};
use crate::machine::execute::Cpu;
use crate::machine::lookups::{Lookup, Site};
use crate::model::{Dict, OBJECT_SHAPE, OBJECT_SLOTS};

/// A larger block is made by the interpreter.
const MOST_FIELDS: u16 = 64;

impl Translator<'_> {
    /// Says whether it has a template for `op`.
    pub fn block(&mut self, op: Op) -> bool {
        match op {
            Op::Car { to, a } => self.read(to, a, Tag::PAIR, 0, None),
            Op::Cdr { to, a } => self.read(to, a, Tag::PAIR, 1, Some(Type::List)),
            Op::Element { to, a, index } => {
                let (list, miss) = (self.load_as(a, Type::Tagged(Tag::PAIR)), self.miss());
                self.locate(list);
                for _ in 0..index {
                    emit!(self; mov rcx, [words + rcx * 8 + field(1)]; cmp cl, Tag::PAIR.byte() as i8; jne =>miss; shr rcx, 32);
                }
                self.define_from(to, None, field(0));
            }
            Op::Field { to, a, tag, index } => {
                let index = usize::from(index);
                let is_length = (tag, index) == (Tag::VECTOR, VECTOR_LENGTH) || tag == Tag::STRING;
                if !is_length {
                    let (block, miss) = (self.load_as(a, Type::Tagged(tag)), self.miss());
                    emit!(self; cmp Rd(block), (index as i32 + 1) << 8; jb =>miss);
                }
                self.read(to, a, tag, index, is_length.then_some(Type::Fixnum));
            }
            Op::Global { to, binding } => {
                emit!(self; mov ecx, binding.place() as i32);
                self.content(to);
            }
            Op::CellRef { to, a } => {
                self.locate_as(a, Tag::CELL);
                self.content(to);
            }
            Op::CellSet { cell, a } => {
                let value = self.load(a);
                self.locate_as(cell, Tag::CELL);
                emit!(self; add ecx, 1 + CELL_CONTENT as i32);
                self.store(a, value);
            }
            Op::VectorRef { to, a, b } => {
                self.locate_element(a, b);
                self.define_from(to, None, 0);
            }
            Op::VectorSet { vector, index, a } => {
                let value = self.load(a);
                self.locate_element(vector, index);
                self.store(a, value);
            }
            Op::StringRef { to, a, b } => self.read_scalar(to, a, b),
            Op::RecordRef { to, a, b } => {
                let (record, index, miss) =
                    (self.load_as(a, Type::Tagged(Tag::RECORD)), self.load_as(b, Type::Fixnum), self.miss());
                emit!(self; mov rax, Rq(index); shr rax, 1; inc rax);
                self.read_at(to, record, miss);
            }
            Op::RecordField { to, a, name } => {
                self.settle(name);
                let (record, miss) = (self.load_as(a, Type::Tagged(Tag::RECORD)), self.miss());
                self.look_up_field(record, 0, name);
                emit!(self; shr rax, 1);
                self.read_at(to, record, miss);
            }
            Op::ObjectRef { to, a, name, target } => {
                self.locate_field(a, name, target);
                self.define_from(to, None, 0);
            }
            Op::ObjectSet { object, name, a, target } => {
                let value = self.load(a);
                self.locate_field(object, name, target);
                self.store(a, value);
            }
            Op::QuickDictRef { to, a, key, target } => self.find_key(to, a, key, target),
            Op::Mark { a, tag, marks } => {
                let (block, miss) = (self.load_as(a, Type::Tagged(tag)), self.miss());
                self.locate(block);
                self.if_watched(miss);
                emit!(self; mov DWORD [words + rcx * 8], marks.place() as i32);
            }
            Op::Cons { to, a, b } => {
                if !self.cache.knows(b, Type::List) {
                    self.load_as(b, Type::List);
                }
                self.make(to, Tag::PAIR, 0, [a, b].into_iter());
            }
            Op::NewCell { to, a, pred, accepted } => {
                self.make(to, Tag::CELL, accepted, [a, pred].into_iter())
            }
            Op::Close { to, function, count, a, b, c, d } => {
                self.make(to, Tag::CLOSURE, function.place(), [a, b, c, d].into_iter().take(count.into()))
            }
            Op::CloseMany { to, function, base, count: count @ ..=MOST_FIELDS } => self.make(
                to,
                Tag::CLOSURE,
                function.place(),
                (0..count).map(|index| base.plus(1 + usize::from(index))),
            ),
            Op::NewVector { to, base, count: count @ ..=MOST_FIELDS, top } => {
                self.new_vector(to, base, count.into(), top.value())
            }
            Op::Make { to, tag, extra, base, count: count @ ..=MOST_FIELDS } => {
                self.make(to, tag, extra, (0..count).map(|index| base.plus(1 + usize::from(index))))
            }
            _ => return false,
        }
        true
    }

    /// Puts a block's place in rcx.
    pub fn locate(&mut self, block: Register) {
        emit!(self; mov rcx, Rq(block); shr rcx, 32);
    }

    fn read(&mut self, to: Slot, a: Slot, tag: Tag, index: usize, known: Option<Type>) {
        self.locate_as(a, tag);
        self.define_from(to, known, field(index));
    }

    /// Reads the field whose index is in rax, if the block has it.
    fn read_at(&mut self, to: Slot, block: Register, miss: dynasmrt::DynamicLabel) {
        emit!(self; mov edx, Rd(block); shr edx, 8; cmp rax, rdx; jae =>miss);
        self.locate(block);
        emit!(self; add rcx, rax);
        self.define_from(to, None, field(0));
    }

    /// Reads the cell whose place is in rcx.
    fn content(&mut self, to: Slot) {
        let miss = self.miss();
        emit!(self; mov rax, [words + rcx * 8 + field(CELL_CONTENT)]; mov ecx, eax; or cl, 4; cmp cl, Value::UNBOUND.bits() as i8; je =>miss);
        self.define(to, None);
    }

    /// Puts the place of one of a vector's elements in rcx.
    fn locate_element(&mut self, vector: Slot, index: Slot) {
        let index = self.load_as(index, Type::Fixnum);
        self.locate_as(vector, Tag::VECTOR);
        let miss = self.miss();
        emit!(self
            ; cmp Rq(index), [words + rcx * 8 + field(VECTOR_LENGTH)]; jae =>miss
            ; mov ecx, [words + rcx * 8 + field(VECTOR_ITEMS) + 4]
            ; mov rax, Rq(index); shr rax, 1; lea rcx, [rcx + rax + 1]
        );
    }

    /// Only ASCII is read in line.
    fn read_scalar(&mut self, to: Slot, string: Slot, index: Slot) {
        let (index, string) =
            (self.load_as(index, Type::Fixnum), self.load_as(string, Type::Tagged(Tag::STRING)));
        let (miss, done) = (self.miss(), self.code.new_dynamic_label());
        let search = self.aside(move |this| {
            emit!(this; mov rcx, Rq(string); mov rdx, Rq(index));
            this.call_helper(helpers::scalar_at as _);
            emit!(this; jmp =>done);
        });
        self.locate(string);
        emit!(self
            ; lea rcx, [words + rcx * 8]; mov rax, [rcx + field(STRING_SCALARS)]
            ; cmp Rq(index), rax; jae =>miss; cmp rax, [rcx + field(STRING_BYTES)]; jne =>search
            ; add rcx, field(STRING_TEXT); cmp rax, 2 * LONGEST_SHORT as i32; cmova rcx, [rcx]
            ; mov rax, Rq(index); shr rax, 1; movzx eax, BYTE [rcx + rax]; add eax, eax
            ; =>done
        );
        self.define(to, Some(Type::Fixnum));
    }

    /// A constant string is looked for by its text, and any other key by its word.
    fn find_key(&mut self, to: Slot, a: Slot, key: Slot, target: Pc) {
        const ENTRY: i32 = Dict::ENTRY_WORDS as i32;
        let text = self.cache.constant(key).and_then(|key| Some((key, self.source.heap.short_text(key)?)));
        let (dict, key) = (self.load_as(a, Type::Tagged(Tag::DICT)), text.ok_or_else(|| self.load(key)));
        let absent = self.link(target);
        self.locate(dict);
        emit!(self; mov edx, Rd(dict); shr edx, 8; next:; sub edx, ENTRY; jb =>absent; add rcx, ENTRY);
        match key {
            Err(word) => emit!(self; cmp Rq(word), [words + rcx * 8 - 8]; jne <next),
            Ok((string, fields)) => {
                emit!(self; mov rax, [words + rcx * 8 - 8]; cmp eax, string.bits() as i32; jne <next; shr rax, 32);
                let halves = fields.iter().flat_map(|word| [word.bits() as i32, (word.bits() >> 32) as i32]);
                for (index, half) in halves.enumerate().skip(2 * STRING_BYTES) {
                    emit!(self; cmp DWORD [words + rax * 8 + field(0) + 4 * index as i32], half; jne <next);
                }
            }
        }
        self.define_from(to, None, 0);
    }

    /// Puts in rax what the look-up cache has for a field's name and the shape in a block's field.
    fn look_up_field(&mut self, block: Register, shape: usize, name: Slot) {
        let (slow, is_constant) = (self.slow(), self.cache.constant(name).is_some());
        self.locate(block);
        emit!(self; mov rax, [words + rcx * 8 + field(shape)]);
        if !is_constant {
            self.fetch(RDX, name);
            return self.look_up(None, 0);
        }
        let (pc, name, done) = (self.pc(), self.cache.constant(name), self.code.new_dynamic_label());
        let [shape, owner, answer] =
            [offset_of!(Site, shape), offset_of!(Site, pc), offset_of!(Site, answer)]
                .map(|field| (Site::offset(pc) + field) as i32);
        let refill = self.aside(move |this| {
            this.set(RDX, name.map_or(0, Value::bits) as i64);
            this.look_up_or(slow, None, 0);
            emit!(this
                ; mov rcx, [rcx + offset_of!(Lookup, key.first) as i32]; mov rdx, [cpu + offset_of!(Cpu, lookup_tables.sites) as i32]
                ; mov [rdx + shape], rcx; mov DWORD [rdx + owner], pc.0 as i32; mov [rdx + answer], eax; jmp =>done
            );
        });
        emit!(self
            ; mov rdx, [cpu + offset_of!(Cpu, lookup_tables.sites) as i32]
            ; cmp [rdx + shape], rax; jne =>refill; cmp DWORD [rdx + owner], pc.0 as i32; jne =>refill
            ; mov eax, [rdx + answer]; =>done
        );
    }

    /// Puts the place of an object's field in rcx, or goes to `absent`.
    fn locate_field(&mut self, object: Slot, name: Slot, absent: Pc) {
        if !self.cache.knows(name, Type::Tagged(Tag::of(Kind::Symbol))) {
            self.load_as(name, Type::Tagged(Tag::of(Kind::Symbol)));
        }
        let object = self.load_as(object, Type::Tagged(Tag::OBJECT));
        self.look_up_field(object, OBJECT_SHAPE, name);
        emit!(self; shr rax, 1);
        self.branch(Flags::Below, absent);
        self.locate(object);
        emit!(self; mov ecx, [words + rcx * 8 + field(OBJECT_SLOTS) + 4]; lea rcx, [rcx + rax + 1]);
    }

    /// Writes the word whose place is in rcx. It tells the collector, if that must be told.
    fn store(&mut self, slot: Slot, value: Register) {
        if !self.cache.knows(slot, Type::Fixnum) && !self.cache.knows(slot, Type::Flonum) {
            let unwatched = self.code.new_dynamic_label();
            let watched = self.aside(move |this| {
                this.call_helper(helpers::log_write as _);
                emit!(this; jmp =>unwatched);
            });
            if self.cache.kind_of(slot) == Some(Kind::Float) {
                emit!(self; lea eax, [Rq(value) + 1]; test al, 3; je =>unwatched);
            } else if self.cache.kind_of(slot).is_none() {
                emit!(self; test Rb(value), 1; je =>unwatched);
            }
            self.if_watched(watched);
            emit!(self; =>unwatched);
        }
        emit!(self; mov [words + rcx * 8], Rq(value));
    }

    /// Branches if the word whose place is in rcx is watched.
    fn if_watched(&mut self, label: dynasmrt::DynamicLabel) {
        emit!(self
            ; mov rax, rcx; shr rax, 6; mov rdx, [cpu + offset_of!(Cpu, watched) as i32]
            ; mov rax, [rdx + rax * 8]; bt rax, rcx; jc =>label
        );
    }

    /// Puts the place of so many new words in rax.
    fn allocate(&mut self, size: usize) {
        let (slow, again) = (self.slow(), self.code.new_dynamic_label());
        let full = self.aside(move |this| {
            emit!(this; mov ecx, size as i32);
            this.call_helper(helpers::find_gap as _);
            emit!(this; jne =>again; jmp =>slow);
        });
        emit!(self
            ; =>again
            ; mov rax, [arena + offset_of!(Arena, cursor) as i32]; lea rcx, [rax + size as i32]
            ; cmp rcx, [arena + offset_of!(Arena, end) as i32]; ja =>full
            ; mov [arena + offset_of!(Arena, cursor) as i32], rcx
        );
    }

    /// Writes a constant, so many words after the place in rax.
    fn write_constant(&mut self, offset: usize, value: Value) {
        match i32::try_from(value.bits() as i64) {
            Ok(word) => emit!(self; mov QWORD [words + rax * 8 + 8 * offset as i32], word),
            Err(_) => {
                emit!(self; mov rcx, QWORD value.bits() as i64; mov [words + rax * 8 + 8 * offset as i32], rcx)
            }
        }
    }

    fn write_slots(&mut self, offset: usize, slots: impl Iterator<Item = Slot>) {
        for (slot, offset) in slots.zip(offset..) {
            let register = self.cache.general.find(slot).unwrap_or_else(|| {
                self.fetch(RCX, slot);
                RCX
            });
            emit!(self; mov [words + rax * 8 + 8 * offset as i32], Rq(register));
        }
    }

    fn define_block(&mut self, to: Slot, tag: Tag, count: usize) {
        emit!(self; shl rax, 32; or rax, Value::block(tag, 0, count).bits() as i32);
        self.define(to, Some(Type::Tagged(tag)));
    }

    fn make(&mut self, to: Slot, tag: Tag, extra: u32, fields: impl ExactSizeIterator<Item = Slot> + Clone) {
        let count = fields.len();
        fields.clone().for_each(|slot| self.settle(slot));
        self.allocate(1 + count);
        self.write_constant(0, header(0, extra));
        self.write_slots(1, fields);
        self.define_block(to, tag, count);
    }

    /// The vector's own block, and then its array.
    fn new_vector(&mut self, to: Slot, base: Slot, count: usize, top: Value) {
        const FIELDS: usize = 3;
        (1..=count).for_each(|index| self.settle(base.plus(index)));
        self.allocate(1 + FIELDS + 1 + count);
        self.write_constant(0, header(0, u32::MAX));
        self.write_constant(1 + VECTOR_LENGTH, Value::count(count));
        self.write_constant(1 + VECTOR_PRED, top);
        emit!(self
            ; lea rcx, [rax + 1 + FIELDS as i32]; shl rcx, 32; or rcx, Value::block(Tag::ARRAY, 0, 0).bits() as i32
            ; mov [words + rax * 8 + field(VECTOR_ITEMS)], rcx
        );
        self.write_constant(1 + FIELDS, header(0, count as u32));
        self.write_slots(2 + FIELDS, (1..=count).map(|index| base.plus(index)));
        self.define_block(to, Tag::VECTOR, FIELDS);
    }
}
