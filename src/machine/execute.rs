//! The loop. This is the crate's only `unsafe` code, and it rests on these invariants:
//!
//! 1. The store has verified the code: `ip` stays on its words, no slot is beyond `widest_frame`,
//!    and a capture's index fits the closure in slot 0. Entries and return points are such words.
//! 2. `fp` is at most `last_fp`, which leaves `widest_frame` slots. Each call tests this.
//! 3. K has `Halt` at the bottom, and room for one more frame. Each push tests this.
//! 4. A value with a block's tag lies within the arena, since the arena never shrinks and the
//!    collector misses no root. Each access tests the tag first.
//! 5. `arena` is loaded again after anything that may allocate. Nothing called from here can reach
//!    the code or the stack, so those pointers stay good.
//!
//! Debug builds assert the bounds at each access.
#![allow(unsafe_code)]

use std::cmp::Ordering;
use std::slice;

use super::stack::Frame;
use super::{Vm, fast};
use crate::code::{Function, Op, Pc, Slot};
use crate::heap::arena::header;
use crate::heap::{CELL_CONTENT, CELL_PRED, Kind, Kinds, Tag, Value};
use crate::pred::Pred;
use crate::runtime::{Failure, Runtime};

/// Why the loop stopped.
pub enum Stop {
    /// The PRIM here has done nothing, and needs the driver.
    At(Pc),
    /// Fuel or room ran out as control went from one word to another.
    Poll { from: Pc, to: Pc },
    /// The primop that was called here has given a value or failed.
    Primop(Pc, Result<Value, Box<Failure>>),
    /// One PRIM has been done, for the trace.
    Stepped(Pc),
}

/// The hot state, which lives in registers.
struct Cpu<'a> {
    rt: &'a mut Runtime,
    code: *const Op,
    ip: *const Op,
    fp: *mut Value,
    /// The top frame of K.
    kp: *mut Frame,
    arena: *mut Value,
    fuel: i64,
    last_fp: *mut Value,
    last_kp: *mut Frame,
    call_site: *const Op,
    /// Fuel given up to bring on a collection.
    unspent: i64,
    #[cfg(debug_assertions)]
    limits: (usize, usize),
}

impl Vm {
    /// Runs from `pc` for at most `fuel` steps, and also gives the steps taken.
    pub(super) fn execute<const ONE_STEP: bool>(&mut self, pc: Pc, fuel: i64) -> (Stop, usize) {
        let (stack, words, widest) = (&mut self.stack, self.code.words(), self.code.widest_frame());
        stack.slots(widest);
        stack.frames.reserve(2);
        assert!(pc.index() < words.len() && self.call_site.index() < words.len() && !stack.frames.is_empty());
        let (values, frames, code) = (stack.values.as_mut_ptr(), stack.frames.as_mut_ptr(), words.as_ptr());
        // SAFETY: the lines above establish invariants 2 and 3, and the loop keeps them. Every frame
        // up to `kp` has been written.
        unsafe {
            let mut cpu = Cpu {
                arena: self.rt.heap.arena.words.as_mut_ptr(),
                rt: &mut self.rt,
                code,
                ip: code.add(pc.index()),
                fp: values.add(stack.base),
                kp: frames.add(stack.frames.len() - 1),
                fuel,
                last_fp: values.add(stack.values.len() - widest),
                last_kp: frames.add(stack.frames.capacity() - 2),
                call_site: code.add(self.call_site.index()),
                unspent: 0,
                #[cfg(debug_assertions)]
                limits: (words.len(), widest),
            };
            let stop = cpu.run::<ONE_STEP>();
            stack.base = cpu.fp.offset_from_unsigned(values);
            stack.frames.set_len(cpu.kp.offset_from_unsigned(frames) + 1);
            self.call_site = cpu.pc_of(cpu.call_site);
            (stop, (fuel - cpu.fuel - cpu.unspent) as usize)
        }
    }
}

/// Each method is sound only under the module's invariants, for operands of the PRIM at `ip`.
#[allow(unsafe_op_in_unsafe_fn)]
impl Cpu<'_> {
    #[inline(always)]
    unsafe fn run<const ONE_STEP: bool>(&mut self) -> Stop {
        let mut has_stepped = false;
        loop {
            if ONE_STEP && std::mem::replace(&mut has_stepped, true) {
                return Stop::Stepped(self.pc_of(self.ip));
            }
            #[cfg(debug_assertions)]
            assert!(self.pc_of(self.ip).index() < self.limits.0);

            // `or_stop!` leaves the PRIM to the driver. `poll!` ends the PRIM.
            macro_rules! or_stop {
                ($common_case:expr) => {
                    match $common_case {
                        Some(result) => result,
                        None => return self.stop_here(),
                    }
                };
            }
            macro_rules! set {
                ($to:expr, $value:expr) => {{
                    let value = or_stop!($value);
                    self.set($to, value)
                }};
            }
            macro_rules! branch {
                ($target:expr, $taken:expr) => {
                    if or_stop!($taken) {
                        self.ip = self.at($target);
                        continue;
                    }
                };
            }
            macro_rules! poll {
                ($to:expr, $has_room:expr) => {{
                    let from = self.ip;
                    self.ip = $to;
                    self.fuel -= 1;
                    if self.fuel <= 0 || !$has_room {
                        return self.stop_to_poll(from);
                    }
                    continue;
                }};
            }
            macro_rules! call {
                ($base:expr, $entry:expr) => {{
                    let entry = self.at($entry);
                    self.push(Frame::Return { pc: self.pc_of(self.ip.add(1)), below: $base.0.into() });
                    self.fp = self.fp.add($base.index());
                    poll!(entry, self.fp <= self.last_fp && self.kp <= self.last_kp)
                }};
            }
            macro_rules! call_primop {
                ($base:expr, $primop:expr, $count:expr) => {{
                    let args = self.after($base, $count);
                    let outcome = self.rt.call_plain($primop, args);
                    self.reload();
                    match or_stop!(outcome) {
                        Ok(value) if !self.rt.heap.collection_is_due() => self.set($base, value),
                        outcome => return Stop::Primop(self.pc_of(self.ip), outcome),
                    }
                }};
            }

            match *self.ip {
                Op::Quote { to, value } => self.set(to, value),
                Op::Move { to, from } => self.copy(to, from),
                Op::Move2 { to, from, to2, from2 } => {
                    self.copy(to, from);
                    self.copy(to2, from2);
                }
                Op::Move3 { to, from, to2, from2, to3, from3 } => {
                    self.copy(to, from);
                    self.copy(to2, from2);
                    self.copy(to3, from3);
                }
                Op::Captured { to, index } => self.load_captures([(to, index)]),
                Op::Captured2 { to, index, to2, index2 } => self.load_captures([(to, index), (to2, index2)]),
                Op::Captured3 { to, index, to2, index2, to3, index3 } => {
                    self.load_captures([(to, index), (to2, index2), (to3, index3)])
                }
                Op::Global { to, binding } => set!(to, self.content(binding)),

                Op::Add { to, a, b } => set!(to, fast::integers(self.get(a), self.get(b), i64::checked_add)),
                Op::AddSmall { to, a, n } => {
                    set!(to, fast::integers(self.get(a), Value::small(n), i64::checked_add))
                }
                Op::Subtract { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), i64::checked_sub))
                }
                Op::Multiply { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), fast::multiply))
                }
                Op::MultiplySmall { to, a, n } => {
                    set!(to, fast::integers(self.get(a), Value::small(n), fast::multiply))
                }
                Op::Quotient { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), fast::quotient))
                }
                Op::QuotientSmall { to, a, n } => {
                    set!(to, fast::integers(self.get(a), Value::small(n), fast::quotient))
                }
                Op::Modulo { to, a, b } => set!(to, fast::integers(self.get(a), self.get(b), fast::modulo)),
                Op::ModuloSmall { to, a, n } => {
                    set!(to, fast::integers(self.get(a), Value::small(n), fast::modulo))
                }
                Op::Remainder { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), i64::checked_rem))
                }
                Op::BitAnd { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), |a, b| Some(a & b)))
                }
                Op::BitOr { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), |a, b| Some(a | b)))
                }
                Op::BitXor { to, a, b } => {
                    set!(to, fast::integers(self.get(a), self.get(b), |a, b| Some(a ^ b)))
                }
                Op::BitShift { to, a, b } => set!(to, fast::integers(self.get(a), self.get(b), fast::shift)),
                Op::FloatAdd { to, a, b } => set!(to, fast::floats(self.get(a), self.get(b), |a, b| a + b)),
                Op::FloatSubtract { to, a, b } => {
                    set!(to, fast::floats(self.get(a), self.get(b), |a, b| a - b))
                }
                Op::FloatMultiply { to, a, b } => {
                    set!(to, fast::floats(self.get(a), self.get(b), |a, b| a * b))
                }
                Op::FloatDivide { to, a, b } => {
                    set!(to, fast::floats(self.get(a), self.get(b), |a, b| a / b))
                }

                Op::Car { to, a } => set!(to, self.pair_field(self.get(a), 0)),
                Op::Cdr { to, a } => set!(to, self.pair_field(self.get(a), 1)),
                Op::Cons { to, a, b } => {
                    let fields = [self.get(a), self.get(b)];
                    set!(
                        to,
                        (fields[1].is_pair() || fields[1].is_empty_list()).then(|| self.allocate(
                            Tag::PAIR,
                            0,
                            &fields
                        ))
                    )
                }
                Op::NewCell { to, a, accepted, pred } => {
                    set!(to, Some(self.allocate(Tag::CELL, accepted.into(), &[self.get(a), pred.value()])))
                }
                Op::CellRef { to, a } => set!(to, self.content(self.get(a))),
                Op::CellSet { cell, a } => or_stop!(self.store_in_cell(self.get(cell), self.get(a))),
                Op::VectorRef { to, a, b } => set!(to, vector_item(self.rt, self.get(a), self.get(b))),
                Op::VectorSet { vector, index, a } => {
                    or_stop!(self.store_in_vector(self.get(vector), self.get(index), self.get(a)))
                }
                Op::VectorLength { to, a } => {
                    set!(to, self.rt.heap.vector(self.get(a)).map(|vector| Value::count(vector.items.len())))
                }
                Op::RecordRef { to, a, b } => set!(to, self.record_field(self.get(a), self.get(b))),
                Op::Mark { to, a, pred } => {
                    let value = self.get(a);
                    let marked = self.rt.quick_mark(pred, value);
                    self.reload_after_allocating();
                    set!(to, marked)
                }
                Op::Close { to, function, count, a, b, c, d } => {
                    let (captures, place) =
                        ([self.get(a), self.get(b), self.get(c), self.get(d)], self.reserve(5));
                    set!(
                        to,
                        Some(self.fill(
                            place,
                            Tag::CLOSURE,
                            function.place(),
                            &captures,
                            usize::from(count).min(4)
                        ))
                    )
                }
                Op::CloseMany { to, function, base, count } => {
                    set!(to, Some(self.allocate(Tag::CLOSURE, function.place(), self.after(base, count))))
                }

                Op::IfLess { a, b, target } => {
                    branch!(target, fast::compare(self.get(a), self.get(b), Ordering::is_lt))
                }
                Op::IfAtMost { a, b, target } => {
                    branch!(target, fast::compare(self.get(a), self.get(b), Ordering::is_le))
                }
                Op::IfEqual { a, b, target } => {
                    branch!(target, fast::compare(self.get(a), self.get(b), Ordering::is_eq))
                }
                Op::IfUnequal { a, b, target } => {
                    branch!(target, fast::compare(self.get(a), self.get(b), Ordering::is_ne))
                }
                Op::IfBelow { a, n, target } => {
                    branch!(target, fast::word(self.get(a)).map(|a| a < 2 * i64::from(n)))
                }
                Op::IfAtLeast { a, n, target } => {
                    branch!(target, fast::word(self.get(a)).map(|a| a >= 2 * i64::from(n)))
                }
                Op::IfEqualSmall { a, n, target } => {
                    branch!(target, fast::word(self.get(a)).map(|a| a == 2 * i64::from(n)))
                }
                Op::IfUnequalSmall { a, n, target } => {
                    branch!(target, fast::word(self.get(a)).map(|a| a != 2 * i64::from(n)))
                }
                Op::IfEq { a, b, target } => branch!(target, fast::is_eq(self.get(a), self.get(b))),
                Op::IfNotEq { a, b, target } => {
                    branch!(target, fast::is_eq(self.get(a), self.get(b)).map(|is_eq| !is_eq))
                }
                Op::IfIs { a, value, target } => branch!(target, Some(self.get(a) == value)),
                Op::IfIsNot { a, value, target } => branch!(target, Some(self.get(a) != value)),
                Op::IfEmpty { a, target } => branch!(target, Some(self.get(a).is_empty_list())),
                Op::IfNotEmpty { a, target } => branch!(target, Some(!self.get(a).is_empty_list())),
                Op::IfKind { a, kinds, target } => branch!(target, Some(self.get(a).is_in(kinds))),
                Op::IfHolds { a, pred, target } => branch!(target, self.check(pred, self.get(a))),
                Op::IfFails { a, pred, target } => {
                    branch!(target, self.check(pred, self.get(a)).map(|holds| !holds))
                }

                Op::GuardInteger { a } => {
                    or_stop!((self.get(a).is_fixnum() || self.get(a).kind() == Kind::Integer).then_some(()))
                }
                Op::GuardKind { a, kinds } => or_stop!(self.get(a).is_in(kinds).then_some(())),
                Op::GuardHolds { a, pred } => or_stop!(self.pass(pred, self.get(a))),
                Op::CheckValues { base, count } => {
                    let values = self.after(base, count);
                    let passed = Pred::new(self.get(base))
                        .is_some_and(|pred| self.rt.quickly_passes_list(pred, values));
                    self.reload();
                    or_stop!(passed.then_some(()))
                }

                Op::Call { base, callee, count } => {
                    let callee = self.get(callee);
                    if callee.has_tag(Tag::PRIMOP) {
                        call_primop!(base, callee, count)
                    } else {
                        let entry = or_stop!(self.prepare_call(base, callee, count));
                        call!(base, entry)
                    }
                }
                Op::CallPrimop { base, primop, count } => call_primop!(base, primop, count),
                Op::CallKnown { base, function } => {
                    let entry = or_stop!(self.entry(function, Function::ENTRY));
                    call!(base, entry)
                }
                Op::CallSelf { base, target } | Op::Descend { base, target } => call!(base, target),
                Op::TailCall { count } => {
                    let entry = or_stop!(self.prepare_call(Slot(0), self.get(Slot(0)), count));
                    poll!(self.at(entry), true)
                }
                Op::TailCallKnown { function } => {
                    let entry = or_stop!(self.entry(function, Function::ENTRY));
                    poll!(self.at(entry), true)
                }
                Op::Wait { function, pred } => match *self.kp {
                    Frame::Check { pred: waiting, .. } if waiting == pred => {
                        *self.kp = Frame::Check { function, pred }
                    }
                    Frame::Check { .. } => return self.stop_here(),
                    _ if self.kp >= self.last_kp => return self.stop_here(),
                    _ => self.push(Frame::Check { function, pred }),
                },
                Op::Return { a } => {
                    or_stop!(self.give_back(self.get(a)));
                    continue;
                }
                Op::Jump { target } => branch!(target, Some(true)),
                Op::Loop { target } => poll!(self.at(target), true),
                Op::MoveLoop { to, from, target } => {
                    self.copy(to, from);
                    poll!(self.at(target), true)
                }
                Op::Move2Loop { to, from, to2, from2, target } => {
                    self.copy(to, from);
                    self.copy(to2, from2);
                    poll!(self.at(target), true)
                }
                Op::WaitOwn {} | Op::Exit {} | Op::Stale {} => return self.stop_here(),
            }
            self.ip = self.ip.add(1);
        }
    }

    #[inline(always)]
    unsafe fn stop_here(&self) -> Stop {
        rarely();
        Stop::At(self.pc_of(self.ip))
    }

    #[inline(always)]
    unsafe fn stop_to_poll(&self, from: *const Op) -> Stop {
        rarely();
        Stop::Poll { from: self.pc_of(from), to: self.pc_of(self.ip) }
    }

    #[inline(always)]
    unsafe fn at(&self, pc: Pc) -> *const Op {
        self.code.add(pc.index())
    }

    #[inline(always)]
    unsafe fn pc_of(&self, ip: *const Op) -> Pc {
        Pc(ip.offset_from_unsigned(self.code) as u32)
    }

    #[inline(always)]
    unsafe fn slot(&self, index: usize) -> *mut Value {
        #[cfg(debug_assertions)]
        assert!(index < self.limits.1 && self.fp <= self.last_fp);
        self.fp.add(index)
    }

    #[inline(always)]
    unsafe fn get(&self, slot: Slot) -> Value {
        *self.slot(slot.index())
    }

    #[inline(always)]
    unsafe fn set(&mut self, slot: Slot, value: Value) {
        *self.slot(slot.index()) = value;
    }

    #[inline(always)]
    unsafe fn copy(&mut self, to: Slot, from: Slot) {
        self.set(to, self.get(from));
    }

    /// The `count` slots after `base`. They must not be written while this is held.
    #[inline(always)]
    unsafe fn after<'s>(&self, base: Slot, count: u16) -> &'s [Value] {
        self.slot(base.index() + usize::from(count));
        slice::from_raw_parts(self.fp.add(base.index() + 1), count.into())
    }

    #[inline(always)]
    unsafe fn push(&mut self, frame: Frame) {
        debug_assert!(self.kp <= self.last_kp);
        self.kp = self.kp.add(1);
        self.kp.write(frame);
    }

    /// Returns to a caller's code, through any waiting checks that are quick to pass.
    #[inline(always)]
    unsafe fn give_back(&mut self, value: Value) -> Option<()> {
        let mut top = self.kp;
        loop {
            if let Frame::Return { pc, below } = *top {
                self.set(Slot(0), value);
                (self.kp, self.fp, self.ip) = (top.sub(1), self.fp.sub(below as usize), self.at(pc));
                return Some(());
            }
            rarely();
            let Frame::Check { pred, .. } = *top else { return None };
            self.pass(pred, value)?;
            top = top.sub(1);
        }
    }

    /// Puts a closure, or a generic's method, in `base`, and gives the entry to call.
    #[inline(always)]
    unsafe fn prepare_call(&mut self, base: Slot, mut callee: Value, count: u16) -> Option<Pc> {
        let mut which = Function::CHECKING_ENTRY;
        if !callee.has_tag(Tag::CLOSURE) {
            if !callee.has_tag(Tag::of(Kind::Generic)) {
                return None;
            }
            let method = self.rt.cached_method(callee, self.after(base, count));
            self.reload();
            (callee, which) = (method.filter(|method| method.has_tag(Tag::CLOSURE))?, Function::ENTRY);
        }
        let function = Function::at(self.extra(callee));
        if self.field(function.into(), Function::ARITY) != Value::count(count.into()) {
            return None;
        }
        let entry = self.entry(function, which)?;
        self.set(base, callee);
        self.call_site = self.ip;
        Some(entry)
    }

    #[inline(always)]
    unsafe fn entry(&self, function: Function, which: usize) -> Option<Pc> {
        let entry = Pc((self.field(function.into(), which).bits() >> 1) as u32);
        (entry != Pc::NONE).then_some(entry)
    }

    #[inline(always)]
    unsafe fn word(&self, place: usize) -> *mut Value {
        debug_assert!(
            place < self.rt.heap.arena.words.len()
                && self.arena.cast_const() == self.rt.heap.arena.words.as_ptr()
        );
        self.arena.add(place)
    }

    #[inline(always)]
    unsafe fn field(&self, block: Value, index: usize) -> Value {
        debug_assert!(index < block.field_count());
        *self.word(block.place() + 1 + index)
    }

    #[inline(always)]
    unsafe fn extra(&self, block: Value) -> u32 {
        ((*self.word(block.place())).bits() >> 32) as u32
    }

    #[inline(always)]
    unsafe fn load_captures<const N: usize>(&mut self, captures: [(Slot, u16); N]) {
        let closure = self.get(Slot(0));
        debug_assert!(closure.has_tag(Tag::CLOSURE));
        for (to, index) in captures {
            self.set(to, self.field(closure, index.into()));
        }
    }

    #[inline(always)]
    unsafe fn pair_field(&self, pair: Value, index: usize) -> Option<Value> {
        pair.is_pair().then(|| self.field(pair, index))
    }

    #[inline(always)]
    unsafe fn record_field(&self, record: Value, index: Value) -> Option<Value> {
        let index = usize::try_from(index.as_fixnum()?).ok()? + 1;
        (record.has_tag(Tag::RECORD) && index < record.field_count()).then(|| self.field(record, index))
    }

    #[inline(always)]
    unsafe fn content(&self, cell: Value) -> Option<Value> {
        cell.has_tag(Tag::CELL).then(|| self.field(cell, CELL_CONTENT)).filter(|content| !content.is_absent())
    }

    #[inline(always)]
    unsafe fn store_in_cell(&mut self, cell: Value, value: Value) -> Option<()> {
        if !cell.has_tag(Tag::CELL) {
            return None;
        }
        if !value.is_in(Kinds(self.extra(cell).into())) {
            rarely();
            self.pass(Pred::known(self.field(cell, CELL_PRED)), value)?;
        }
        *self.word(cell.place() + 1 + CELL_CONTENT) = value;
        Some(())
    }

    #[inline(always)]
    unsafe fn store_in_vector(&mut self, vector: Value, index: Value, value: Value) -> Option<()> {
        let (index, mut object) = (index.as_fixnum()? as usize, self.rt.heap.vector_mut(vector)?);
        if !value.is_in(object.accepted) {
            rarely();
            let pred = Pred::known(object.pred);
            self.pass(pred, value)?;
            object = self.rt.heap.vector_mut(vector)?;
        }
        *object.items.get_mut(index)? = value;
        Some(())
    }

    #[inline(always)]
    unsafe fn check(&mut self, pred: Pred, value: Value) -> Option<bool> {
        let answer = self.rt.quick_check(pred, value);
        self.reload();
        answer
    }

    #[inline(always)]
    unsafe fn pass(&mut self, pred: Pred, value: Value) -> Option<()> {
        self.check(pred, value)?.then_some(())
    }

    #[inline(always)]
    unsafe fn allocate(&mut self, tag: Tag, extra: u32, fields: &[Value]) -> Value {
        let place = self.reserve(fields.len() + 1);
        self.fill(place, tag, extra, fields, fields.len())
    }

    /// The place of at least `size` free words.
    #[inline(always)]
    unsafe fn reserve(&mut self, size: usize) -> usize {
        let arena = &mut self.rt.heap.arena;
        if arena.cursor + size > arena.end {
            arena.find_gap(size);
            self.reload_after_allocating();
        }
        self.rt.heap.arena.cursor
    }

    /// Writes all of `fields`, for which there must be room, and keeps `count` of them.
    #[inline(always)]
    unsafe fn fill(&mut self, place: usize, tag: Tag, extra: u32, fields: &[Value], count: usize) -> Value {
        self.rt.heap.arena.cursor = place + 1 + count;
        *self.word(place) = header(0, extra);
        for (index, &field) in fields.iter().enumerate() {
            *self.word(place + 1 + index) = field;
        }
        Value::block(tag, place as u32, count)
    }

    #[inline(always)]
    fn reload(&mut self) {
        self.arena = self.rt.heap.arena.words.as_mut_ptr();
    }

    #[inline(always)]
    fn reload_after_allocating(&mut self) {
        self.reload();
        if self.rt.heap.collection_is_due() {
            self.unspent += std::mem::take(&mut self.fuel);
        }
    }
}

#[inline(always)]
fn vector_item(rt: &Runtime, vector: Value, index: Value) -> Option<Value> {
    rt.heap.vector(vector)?.items.get(index.as_fixnum()? as usize).copied()
}

/// Tells the optimiser to keep this path out of the way.
#[cold]
#[inline(always)]
fn rarely() {}
