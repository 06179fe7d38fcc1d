//! The machine's registers, and every raw access that PRIMs make through them.
//!
//! Each method is sound only under the module's invariants, for operands of the PRIM at `ip`.

use super::{Cpu, Ip, Stop};
use crate::code::{Pc, Slot};
use crate::heap::arena::header;
use crate::heap::{Tag, Value};
use crate::machine::lookups::class_of;
use crate::machine::stack::Frame;
use crate::model::Function;
use crate::syntax::Runtime;

pub(super) struct Registers<'a, 'vm> {
    pub cpu: &'a mut Cpu<'vm>,
    pub ip: Ip,
    /// The running frame's slot 0.
    pub fp: *mut Value,
    /// The top frame of K.
    pub kp: *mut Frame,
}

/// How a PRIM ended, unless by going on to the one word that it always leads to.
pub(super) enum Turn {
    /// `ip` is somewhere else.
    Jumped,
    /// A slower routine must do this PRIM. Kept apart, it costs the common case no registers.
    Slower,
    /// The driver must, unless the word has a fallback.
    Miss,
    /// The chain must end, for the reason in `stop`.
    Stopped,
}

pub(super) type Flow<T = ()> = Result<T, Turn>;

/// Leaves the PRIM to the driver unless this is the common case.
#[inline(always)]
pub(super) fn common<T>(case: Option<T>) -> Flow<T> {
    case.ok_or(Turn::Miss)
}

#[inline(always)]
pub(super) fn require(is_common: bool) -> Flow {
    common(is_common.then_some(()))
}

impl Registers<'_, '_> {
    #[inline(always)]
    pub fn stop<T>(&mut self, reason: Stop) -> Flow<T> {
        // What it replaces has been taken, so there is nothing to drop.
        std::mem::forget(std::mem::replace(&mut self.cpu.stop, reason));
        self.cpu.has_stopped = true;
        Err(Turn::Stopped)
    }

    #[inline(always)]
    unsafe fn slot(&self, slot: Slot) -> *mut Value {
        #[cfg(debug_assertions)]
        assert!(slot.index() < self.cpu.widest_frame && self.fp <= self.cpu.last_fp);
        self.fp.add(slot.index())
    }

    #[inline(always)]
    pub unsafe fn get(&self, slot: Slot) -> Value {
        *self.slot(slot)
    }

    #[inline(always)]
    pub unsafe fn set(&mut self, slot: Slot, value: Value) {
        *self.slot(slot) = value;
    }

    /// The `count` slots after `base`. They must not be written while this is held.
    #[inline(always)]
    pub unsafe fn after<'s>(&self, base: Slot, count: u16) -> &'s [Value] {
        std::slice::from_raw_parts(self.slot(base.plus(count.into())).sub(count.into()).add(1), count.into())
    }

    #[inline(always)]
    pub unsafe fn next(&mut self) -> Flow {
        self.ip = self.ip.add(1);
        Ok(())
    }

    /// Ends a PRIM that gives a value.
    #[inline(always)]
    pub unsafe fn give(&mut self, to: Slot, value: Option<Value>) -> Flow {
        self.set(to, common(value)?);
        self.next()
    }

    #[inline(always)]
    pub unsafe fn go_to(&mut self, pc: Pc) {
        self.ip = self.cpu.code.byte_add(pc.0 as usize);
    }

    #[inline(always)]
    pub unsafe fn branch(&mut self, target: Pc, is_taken: Option<bool>) -> Flow {
        if !common(is_taken)? {
            return self.next();
        }
        // Keeps this a branch, which can be predicted, and not a conditional move.
        std::hint::black_box(());
        self.go_to(target);
        Err(Turn::Jumped)
    }

    /// Goes to an entry or the head of a loop, and counts a step.
    #[inline(always)]
    pub unsafe fn step_to(&mut self, target: Pc, has_room: impl Fn(&Self) -> bool) -> Flow {
        let from = self.ip;
        self.go_to(target);
        self.cpu.fuel -= 1;
        if self.cpu.fuel <= 0 || !has_room(self) {
            self.stop(Stop::Poll(self.cpu.pc_of(from)))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub unsafe fn frames(&mut self) -> &mut [Frame] {
        std::slice::from_raw_parts_mut(self.cpu.first_kp, self.kp.offset_from_unsigned(self.cpu.first_kp) + 1)
    }

    #[inline(always)]
    pub unsafe fn push(&mut self, frame: Frame) {
        debug_assert!(self.kp <= self.cpu.last_kp);
        self.kp = self.kp.add(1);
        self.kp.write(frame);
    }

    /// Pushes the return point of the call at `ip`, and starts the callee's frame at `base`.
    #[inline(always)]
    pub unsafe fn descend(&mut self, base: Slot) {
        self.push(Frame::Return { below: base.0, pc: self.cpu.pc_of(self.ip.add(1)) });
        self.fp = self.fp.add(base.index());
    }

    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.fp <= self.cpu.last_fp && self.kp <= self.cpu.last_kp
    }

    #[inline(always)]
    pub unsafe fn call(&mut self, base: Slot, entry: Pc) -> Flow {
        self.descend(base);
        self.step_to(entry, Self::has_room)
    }

    /// Returns to the frame `top` of K, if that is a return point.
    #[inline(always)]
    pub unsafe fn return_to(&mut self, top: *mut Frame, value: Value) -> Option<Turn> {
        let Frame::Return { pc, below } = *top else { return None };
        self.set(Slot(0), value);
        (self.kp, self.fp) = (top.sub(1), self.fp.sub(below as usize));
        self.go_to(pc);
        Some(Turn::Jumped)
    }

    /// `which` is one of the entries that `Function` names.
    #[inline(always)]
    pub unsafe fn entry(&self, function: Function, which: usize) -> Flow<Pc> {
        let entry = Pc((self.field(function.into(), which).bits() >> 1) as u32);
        require(entry != Pc::NONE).map(|()| entry)
    }

    /// Puts a closure in `base` for a call, and gives the entry.
    #[inline(always)]
    pub unsafe fn prepare_call(&mut self, base: Slot, closure: Value, count: u16, which: usize) -> Flow<Pc> {
        require(closure.has_tag(Tag::CLOSURE))?;
        let function = Function::at(self.extra(closure));
        require(self.field(function.into(), Function::ARITY) == Value::count(count.into()))?;
        let entry = self.entry(function, which)?;
        self.set(base, closure);
        self.note_call_site();
        Ok(entry)
    }

    #[inline(always)]
    pub unsafe fn note_call_site(&mut self) {
        self.cpu.call_site = self.cpu.pc_of(self.ip);
    }

    /// See [`Class`](crate::machine::lookups::Class).
    #[inline(always)]
    pub unsafe fn profile(&self, value: Value) -> u64 {
        let class = class_of(value);
        (*self.word(value.place() & class.place as usize)).bits() & class.header | class.profile
    }

    #[inline(always)]
    pub fn with_runtime<T>(&mut self, work: impl FnOnce(&mut Runtime) -> T) -> T {
        let result = work(self.cpu.rt);
        self.cpu.reload();
        result
    }

    #[inline(always)]
    pub unsafe fn word(&self, place: usize) -> *mut Value {
        let words = &self.cpu.rt.heap.arena.words;
        debug_assert!(place < words.len() && self.cpu.arena.cast_const() == words.as_ptr());
        self.cpu.arena.add(place)
    }

    #[inline(always)]
    pub unsafe fn field(&self, block: Value, index: usize) -> Value {
        debug_assert!(index < block.field_count());
        *self.word(block.place() + 1 + index)
    }

    #[inline(always)]
    pub unsafe fn is_watched(&self, place: usize) -> bool {
        *self.cpu.watched.add(place / 64) >> (place % 64) & 1 != 0
    }

    /// Ends a PRIM that writes a word of a block, unless the collector must be told of that.
    #[inline(always)]
    pub unsafe fn store(&mut self, place: usize, value: Value) -> Flow {
        if !value.is_fixnum() && self.is_watched(place) {
            return Err(Turn::Slower);
        }
        *self.word(place) = value;
        self.next()
    }

    /// Tells the collector of a store, and makes it.
    #[inline(always)]
    pub unsafe fn store_watched(&mut self, place: usize, value: Value) -> Flow {
        if self.is_watched(place) {
            self.cpu.rt.heap.arena.log_write(place);
            self.cpu.reload();
        }
        self.store(place, value)
    }

    #[inline(always)]
    pub unsafe fn pair_field(&self, pair: Value, index: usize) -> Option<Value> {
        pair.is_pair().then(|| self.field(pair, index))
    }

    #[inline(always)]
    pub unsafe fn extra(&self, block: Value) -> u32 {
        ((*self.word(block.place())).bits() >> 32) as u32
    }

    /// Makes a block of the first `count` of `fields`. Writing them all is quicker than choosing.
    #[inline(always)]
    pub unsafe fn allocate(&mut self, tag: Tag, extra: u32, fields: &[Value], count: usize) -> Flow<Value> {
        let arena = &mut self.cpu.rt.heap.arena;
        let (place, size) = (arena.cursor, 1 + fields.len());
        if place + size > arena.end {
            return self.stop(Stop::Gap(size as u32));
        }
        debug_assert!(count <= fields.len());
        arena.cursor = place + 1 + count;
        self.word(place + fields.len());
        let block = self.word(place);
        *block = header(0, extra);
        for (index, &field) in fields.iter().enumerate() {
            *block.add(1 + index) = field;
        }
        Ok(Value::block(tag, place as u32, count))
    }
}
