//! The pass over a unit's words, and what all the templates share.

use std::mem::offset_of;

use dynasmrt::x64::X64Relocation;
use dynasmrt::{DynamicLabel, DynasmApi, DynasmLabelApi, VecAssembler};
use rustc_hash::FxHashMap;

use super::cache::{Cache, Register, Type};
use super::helpers::keeping_registers;
use super::loops::Head;
use crate::code::{Op, Pc, Slot};
use crate::compile::Unit;
use crate::heap::{FLONUM_BIAS, Heap, Tag};
use crate::machine::Primitives;
use crate::machine::execute::{Cpu, Routine};
use crate::machine::lookups::{CLASSES, MULTIPLIER};

pub const RAX: Register = 0;
pub const RCX: Register = 1;
pub const RDX: Register = 2;

/// Where `Cpu::saved` has `ip`, `fp` and `kp`.
const SAVED: [i32; 3] =
    [offset_of!(Cpu, saved.0) as i32, offset_of!(Cpu, saved.1) as i32, offset_of!(Cpu, saved.2) as i32];

pub struct Source<'a> {
    pub start: Pc,
    pub ops: &'a [Op],
    pub fallbacks: &'a [Option<Pc>],
    pub primitives: &'a Primitives,
    /// The offsets of the words that are reached from elsewhere.
    pub labels: Vec<usize>,
    pub unit: &'a Unit,
    pub heap: &'a Heap,
}

pub struct Translation {
    pub bytes: Vec<u8>,
    /// The offset of each word that can be entered with nothing in the registers, and of its code.
    pub entries: Vec<(usize, usize)>,
    /// Where the code of each word starts, and then where the last ends.
    pub starts: Vec<usize>,
}

/// A condition of the processor's flags.
#[derive(Clone, Copy)]
pub enum Flags {
    Equal,
    Unequal,
    Less,
    AtLeast,
    AtMost,
    Greater,
    Below,
    NotBelow,
    Above,
    NotAbove,
}

impl Flags {
    pub fn unless(self, when: bool) -> Flags {
        use Flags::*;
        match self {
            _ if when => self,
            Equal => Unequal,
            Unequal => Equal,
            Less => AtLeast,
            AtLeast => Less,
            AtMost => Greater,
            Greater => AtMost,
            Below => NotBelow,
            NotBelow => Below,
            Above => NotAbove,
            NotAbove => Above,
        }
    }
}

/// What all the turns to the head of each loop have in the cache.
type Turns = FxHashMap<Pc, Cache>;

type Aside<'a> = Box<dyn FnOnce(&mut Translator<'a>) + 'a>;

pub struct Translator<'a> {
    pub code: VecAssembler<X64Relocation>,
    pub cache: Cache,
    pub source: &'a Source<'a>,
    /// The offset of the word that is being translated.
    offset: usize,
    labels: Vec<DynamicLabel>,
    /// What is known on the links that lead to each later word.
    arrivals: Vec<Option<Cache>>,
    /// Whether each word can be reached in more than one way, so that the frame must be up to date there.
    is_join: Vec<bool>,
    /// Where the present word goes to be interpreted, and to miss, for the cache as it now is.
    pub ways_out: [Option<DynamicLabel>; 2],
    /// Whether the template holds a label that counts on the registers staying as they are.
    pub is_promised: bool,
    pub turns: Turns,
    pub heads: FxHashMap<Pc, Head>,
    /// Rare ways, which are put after all the rest.
    asides: Vec<Aside<'a>>,
}

pub fn place(slot: Slot) -> i32 {
    slot.index() as i32 * 8
}

/// The offset of a block's field from its header.
pub fn field(index: usize) -> i32 {
    (1 + index as i32) * 8
}

impl<'a> Translator<'a> {
    pub fn translate(source: &'a Source<'a>) -> Translation {
        let has_loop = source.ops.iter().any(|op| op.is_loop());
        let turns =
            if has_loop { Translator::pass(source, &Turns::default()).0.turns } else { Turns::default() };
        let (mut this, entries, starts) = Translator::pass(source, &turns);
        while let Some(aside) = this.asides.pop() {
            aside(&mut this);
        }
        this.shared_code();
        Translation { bytes: this.code.finalize().expect("every label has been placed"), entries, starts }
    }

    /// Writes each word's template. It also gives the `entries` and `starts` of a `Translation`.
    fn pass(source: &'a Source<'a>, turns: &Turns) -> (Self, Vec<(usize, usize)>, Vec<usize>) {
        let mut code = VecAssembler::new(0);
        let labels = source.ops.iter().map(|_| code.new_dynamic_label()).collect();
        let mut this = Translator {
            code,
            cache: Cache::default(),
            source,
            offset: 0,
            labels,
            arrivals: vec![None; source.ops.len() + 1],
            is_join: Vec::new(),
            ways_out: [None; 2],
            is_promised: false,
            turns: Turns::default(),
            heads: FxHashMap::default(),
            asides: Vec::new(),
        };
        let mut is_entry = vec![false; source.ops.len() + 1];
        source.labels.iter().for_each(|&offset| is_entry[offset] = true);
        for (offset, mut op) in source.ops.iter().copied().enumerate() {
            is_entry[offset + 1] |= op.is_call() && !matches!(op, Op::CallPrimop { .. });
            let target = op.target().and_then(|&mut target| this.offset_of(target));
            target.into_iter().filter(|&target| target <= offset).for_each(|target| is_entry[target] = true);
        }
        let mut links = vec![0; source.ops.len() + 1];
        for (offset, mut op) in source.ops.iter().copied().enumerate() {
            links[offset + 1] += u32::from(!op.is_final());
            op.target()
                .and_then(|&mut target| this.offset_of(target))
                .into_iter()
                .for_each(|target| links[target] += 1);
        }
        this.is_join = links.iter().zip(&is_entry).map(|(&links, &is_entry)| is_entry || links > 1).collect();
        let (mut entries, mut starts) = (Vec::new(), Vec::new());
        for (offset, &op) in source.ops.iter().enumerate() {
            if is_entry[offset]
                && (offset == 0 || source.ops[offset - 1].is_final() || source.ops[offset - 1].is_call())
            {
                emit!(this; .align 16);
            }
            starts.push(this.code.offset().0);
            entries.extend(
                (is_entry[offset] && !this.leaves_at(offset)).then_some((offset, this.code.offset().0)),
            );
            (this.offset, this.ways_out, this.is_promised) = (offset, [None; 2], false);
            this.cache = this.arrivals[offset].take().filter(|_| !is_entry[offset]).unwrap_or_default();
            let label = this.labels[offset];
            emit!(this; =>label);
            this.enter_loop(turns.get(&this.pc()));
            this.prepare_for(op);
            this.template(op);
            if !op.is_final() {
                if this.is_join[offset + 1] {
                    this.write_all();
                }
                this.arrive(offset + 1);
            }
        }
        starts.push(this.code.offset().0);
        (this, entries, starts)
    }

    /// Writes the slots that must be in the frame wherever `op` commonly leads.
    fn prepare_for(&mut self, mut op: Op) {
        let target = op.target().and_then(|&mut target| self.offset_of(target));
        match op {
            Op::Return { a } => self.cache.keep_only(|slot| slot == a),
            _ if op.is_loop() => {}
            _ if op.is_call() || op.is_final() && target.is_none() => {
                if !self.cache.unwritten.is_empty() {
                    self.give_up_dead();
                }
                self.write_all();
            }
            _ if target.is_some_and(|target| self.is_join[target] && !self.source.ops[target].is_cold()) => {
                self.write_all()
            }
            _ => {}
        }
    }

    /// Forgets what the present call or turn of a loop will never read, if that is known.
    pub fn give_up_dead(&mut self) -> bool {
        let Source { unit, heap, ops, .. } = *self.source;
        let needed = unit.read_by(heap, ops[self.offset], self.pc());
        needed.map(|needed| self.cache.keep_only(|slot| needed.contains(&slot))).is_some()
    }

    fn template(&mut self, op: Op) {
        match op {
            Op::Quote { to, value } => self.quote(to, value),
            Op::Move { to, from } => self.moves(&[(to, from)]),
            Op::Move2 { to, from, to2, from2 } => self.moves(&[(to, from), (to2, from2)]),
            Op::Move3 { to, from, to2, from2, to3, from3 } => {
                self.moves(&[(to, from), (to2, from2), (to3, from3)])
            }
            Op::Loop { target } => self.turn(&[], target),
            Op::MoveLoop { to, from, target } => self.turn(&[(to, from)], target),
            Op::Move2Loop { to, from, to2, from2, target } => self.turn(&[(to, from), (to2, from2)], target),
            Op::Charge {} => emit!(self; dec fuel),
            _ if self.leaves_at(self.offset) => {
                let pc = self.pc();
                emit!(self; mov esi, pc.0 as i32; add rsi, [cpu + offset_of!(Cpu, code) as i32]; jmp ->way_out);
            }
            Op::Jump { target } => {
                let label = self.link(target);
                emit!(self; jmp =>label);
            }
            Op::Exit {} => {
                let miss = self.miss();
                emit!(self; jmp =>miss);
            }
            _ => {
                if !(self.number(op) || self.block(op) || self.check(op) || self.call(op)) {
                    self.interpret(op);
                }
            }
        }
    }

    /// Whether a word is left to its own routine, since the machine may redirect it or has done so.
    fn leaves_at(&self, offset: usize) -> bool {
        match self.source.ops[offset] {
            Op::Exit {} => self.source.fallbacks[offset].is_none(),
            Op::Jump { target } => self.offset_of(target).is_none(),
            _ => false,
        }
    }

    pub fn pc(&self) -> Pc {
        self.source.start.plus(self.offset)
    }

    fn offset_of(&self, pc: Pc) -> Option<usize> {
        pc.index().checked_sub(self.source.start.index()).filter(|&offset| offset < self.source.ops.len())
    }

    fn arrive(&mut self, offset: usize) {
        match &mut self.arrivals[offset] {
            Some(known) => known.meet(&self.cache),
            none => *none = Some(self.cache.clone()),
        }
    }

    /// Where to jump to reach a word, with the cache as it now is.
    pub fn link(&mut self, target: Pc) -> DynamicLabel {
        let offset = self.offset_of(target).expect("the store has verified the links");
        let (label, unwritten) = (self.labels[offset], self.cache.unwritten.clone());
        self.is_promised = true;
        if !self.is_join[offset] || unwritten.is_empty() {
            self.arrive(offset);
            return label;
        }
        let writing = self.writing_aside(move |this| emit!(this; jmp =>label));
        self.cache.unwritten.clear();
        self.arrive(offset);
        self.cache.unwritten = unwritten;
        writing
    }

    /// An aside that first brings the frame up to date.
    fn writing_aside(&mut self, go_on: impl FnOnce(&mut Translator<'a>) + 'a) -> DynamicLabel {
        let cache = self.cache.clone();
        self.is_promised = true;
        self.aside(move |this| {
            this.cache = cache;
            this.write_all();
            go_on(this);
        })
    }

    /// The same, where the jump shows more of a slot.
    pub fn link_knowing(&mut self, target: Pc, slot: Slot, known: Type) -> DynamicLabel {
        let before = self.cache.clone();
        self.cache.learn(slot, known);
        let label = self.link(target);
        self.cache = before;
        label
    }

    pub fn jump_if(&mut self, flags: Flags, label: DynamicLabel) {
        match flags {
            Flags::Equal => emit!(self; je =>label),
            Flags::Unequal => emit!(self; jne =>label),
            Flags::Less => emit!(self; jl =>label),
            Flags::AtLeast => emit!(self; jge =>label),
            Flags::AtMost => emit!(self; jle =>label),
            Flags::Greater => emit!(self; jg =>label),
            Flags::Below => emit!(self; jb =>label),
            Flags::NotBelow => emit!(self; jae =>label),
            Flags::Above => emit!(self; ja =>label),
            Flags::NotAbove => emit!(self; jbe =>label),
        }
    }

    pub fn branch(&mut self, flags: Flags, target: Pc) {
        let label = self.link(target);
        self.jump_if(flags, label);
    }

    /// Branches on a test which, where it gives `Equal`, shows that `slot` is of the type `shown`.
    pub fn branch_showing(&mut self, when: bool, target: Pc, slot: Slot, shown: Type) {
        let label = if when { self.link_knowing(target, slot, shown) } else { self.link(target) };
        self.jump_if(Flags::Equal.unless(when), label);
        if !when {
            self.cache.learn(slot, shown);
        }
    }

    pub fn aside(&mut self, write: impl FnOnce(&mut Translator<'a>) + 'a) -> DynamicLabel {
        let label = self.code.new_dynamic_label();
        self.asides.push(Box::new(move |this| {
            emit!(this; =>label);
            write(this);
        }));
        label
    }

    /// Where to go to have the interpreter do this PRIM from its start.
    pub fn slow(&mut self) -> DynamicLabel {
        self.is_promised = true;
        let slow =
            self.ways_out[0].unwrap_or_else(|| self.by_routine(Routine::alone(self.source.ops[self.offset])));
        *self.ways_out[0].insert(slow)
    }

    /// The same, where its common case is known not to apply.
    pub fn slower(&mut self) -> DynamicLabel {
        self.by_routine(Routine::slower(self.source.ops[self.offset]))
    }

    /// Where to go to run `routine` on this word, and go on wherever that leads.
    pub fn by_routine(&mut self, routine: Routine) -> DynamicLabel {
        let (pc, run) = (self.pc(), routine.run as usize as i64);
        self.writing_aside(move |this| emit!(this; mov esi, pc.0 as i32; mov rax, QWORD run; jmp ->interpret))
    }

    /// Calls one of `helpers` on rcx and rdx, for rax. It sets `Equal` if the low byte is 0, and uses rdx.
    pub fn call_helper(&mut self, helper: *const ()) {
        emit!(self; mov rax, QWORD helper as i64; call QWORD [->keeping_registers]; test al, al);
    }

    /// Where to go when the interpreter would miss as well.
    pub fn miss(&mut self) -> DynamicLabel {
        let Some(fallback) = self.source.fallbacks[self.offset] else { return self.slow() };
        self.is_promised = true;
        let miss = self.ways_out[1].unwrap_or_else(|| self.link(fallback));
        *self.ways_out[1].insert(miss)
    }

    /// Has the interpreter do a PRIM that has no template, and goes on here if that leads to the next word.
    /// Such a PRIM writes no slot but a call's.
    fn interpret(&mut self, mut op: Op) {
        if op.is_final() {
            let slow = self.slow();
            return emit!(self; jmp =>slow);
        }
        let (pc, run) = (self.pc(), Routine::alone(op).run);
        self.write_all();
        emit!(self; mov esi, pc.0 as i32; mov rax, QWORD run as usize as i64);
        self.call_routine();
        emit!(self; mov rax, rsi; sub rax, [cpu + offset_of!(Cpu, code) as i32]);
        self.cache.forget_registers();
        match op {
            Op::CallPrimop { base, count, .. } => {
                (0..=count).for_each(|index| self.cache.forget(base.plus(index.into())))
            }
            _ => self.cache = Cache::default(),
        }
        if let Some(&mut target) = op.target() {
            emit!(self; cmp eax, target.0 as i32);
            self.branch(Flags::Equal, target);
        }
        emit!(self; cmp eax, pc.following().0 as i32; jne ->go_on);
    }

    /// Calls the routine in rax for the one word whose place is in esi. Unless that stops the loop, it
    /// leaves the next word in rsi.
    fn call_routine(&mut self) {
        emit!(self
            ; add rsi, [cpu + offset_of!(Cpu, code) as i32]
            ; mov [cpu + offset_of!(Cpu, fuel) as i32], fuel
            ; mov rdi, cpu; mov rdx, fp; mov rcx, kp; mov r8d, 1
            ; call rax
            ; cmp BYTE [cpu + offset_of!(Cpu, has_stopped) as i32], 0; jne ->stop
            ; mov rsi, [cpu + SAVED[0]]; mov fp, [cpu + SAVED[1]]; mov kp, [cpu + SAVED[2]]
            ; mov fuel, [cpu + offset_of!(Cpu, fuel) as i32]; mov words, [cpu + offset_of!(Cpu, arena) as i32]
        );
    }

    /// What every unit ends with.
    fn shared_code(&mut self) {
        emit!(self; ->interpret:);
        self.call_routine();
        emit!(self
            ; ->go_on:; jmp QWORD [rsi + 8]
            ; ->way_out:; mov rax, QWORD super::way_out() as i64; jmp rax
            ; ->stop:; pop r8; pop r15; pop r14; pop r13; pop r12; pop rbp; pop rbx; ret
            ; .align 8
            ; ->flonum_bias:; .u64 FLONUM_BIAS
            ; ->keeping_registers:; .u64 keeping_registers as *const u8 as u64
            ; ->multiplier:; .u64 MULTIPLIER
            ; ->classes:; .u64 CLASSES.as_ptr() as u64
        );
    }

    /// Sets `Equal` if the value is of this type. It may use rcx.
    pub fn test_type(&mut self, register: Register, wanted: Type) {
        match wanted {
            Type::Fixnum => emit!(self; test Rb(register), 1),
            Type::Flonum => emit!(self; lea ecx, [Rq(register) + 1]; test cl, 3),
            Type::Tagged(tag) => emit!(self; cmp Rb(register), tag.byte() as i8),
            Type::List => {
                emit!(self; mov ecx, Rd(register); and cl, !(Tag::PAIR.byte() ^ Tag::EMPTY.byte()) as i8; cmp cl, Tag::PAIR.byte() as i8)
            }
            Type::Constant(value) => self.compare_with(register, value.bits() as i64),
        }
    }

    /// It may use rcx.
    pub fn compare_with(&mut self, register: Register, word: i64) {
        match i32::try_from(word) {
            Ok(word) => emit!(self; cmp Rq(register), word),
            Err(_) => emit!(self; mov rcx, QWORD word; cmp Rq(register), rcx),
        }
    }

    pub fn set(&mut self, register: Register, word: i64) {
        match i32::try_from(word) {
            Ok(word) => emit!(self; mov Rq(register), word),
            Err(_) => emit!(self; mov Rq(register), QWORD word),
        }
    }

    /// Counts a step. The interpreter takes the last one, and polls.
    pub fn count_step(&mut self) {
        let slow = self.slow();
        let refund = self.aside(move |this| emit!(this; inc fuel; jmp =>slow));
        emit!(self; dec fuel; jle =>refund);
    }
}
