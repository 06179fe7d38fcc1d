//! What each PRIM does in the common case. `code/op.rs` says what they mean.

use std::cmp::Ordering;

use super::numbers::{self, compare, floats, integers, with_small, word};
use super::registers::{Flow, Registers, Turn, common, require};
use super::{Pause, Routine};
use crate::code::{Op, Pc, Slot};
use crate::compile::PlainCalls;
use crate::heap::{
    CELL_CONTENT, CELL_PRED, Kind, Kinds, Tag, VECTOR_ITEMS, VECTOR_LENGTH, VECTOR_PRED, Value,
};
use crate::machine::stack::Frame;
use crate::machine::waiting::{bring_forward, is_due_for_sweep};
use crate::model::{Function, Pred};

/// A short list is quicker to walk than to look up among those that have passed.
const SHORT_LIST: usize = 24;

pub(super) trait Prim {
    /// `ip` must be at a word of this PRIM.
    unsafe fn run(r: &mut Registers) -> Flow;
}

/// Makes a type for each PRIM, and for each slower routine of one.
macro_rules! prims {
    ($r:ident; $($name:ident { $($field:ident),* } => $body:expr,)* ; $($slower:ident = $of:ident { $($its:ident),* } => $rest:expr,)*) => {
        $(prims!(@one $r $name $name { $($field),* } $body);)*
        $(prims!(@one $r $slower $of { $($its),* } $rest);)*

        impl Routine {
            /// The routine that does just `op`.
            pub(super) fn alone(op: Op) -> Routine {
                match op { $(Op::$name { .. } => Routine::of::<$name>(),)* }
            }

            #[inline(always)]
            pub(super) fn slower(op: Op) -> Routine {
                match op { $(Op::$of { .. } => Routine::of::<$slower>(),)* _ => Routine::of::<Exit>() }
            }
        }
    };
    (@one $r:ident $type:ident $op:ident { $($field:ident),* } $body:expr) => {
        pub(super) struct $type;

        impl Prim for $type {
            #[inline(always)]
            #[allow(unused_variables)]
            unsafe fn run($r: &mut Registers) -> Flow {
                let Op::$op { $($field),* } = (*$r.ip).op else { std::hint::unreachable_unchecked() };
                $body
            }
        }
    };
}

prims! { r;
    Quote { to, value } => r.give(to, Some(value)),
    Move { to, from } => r.copy([(to, from)]).next(),
    Move2 { to, from, to2, from2 } => r.copy([(to, from), (to2, from2)]).next(),
    Move3 { to, from, to2, from2, to3, from3 } => r.copy([(to, from), (to2, from2), (to3, from3)]).next(),
    Captured { to, index } => r.load_captures([(to, index)]),
    Captured2 { to, index, to2, index2 } => r.load_captures([(to, index), (to2, index2)]),
    Captured3 { to, index, to2, index2, to3, index3 } => r.load_captures([(to, index), (to2, index2), (to3, index3)]),
    CapturedBy { to, closure, index } => {
        let (closure, index) = (r.get(closure), usize::from(index));
        r.give(to, (closure.has_tag(Tag::CLOSURE) && index < closure.field_count()).then(|| r.field(closure, index)))
    },
    Global { to, binding } => r.give(to, r.content(binding)),

    Add { to, a, b } => r.give(to, integers(r.get(a), r.get(b), i64::checked_add)),
    AddSmall { to, a, n } => r.give(to, with_small(r.get(a), n, i64::checked_add)),
    Subtract { to, a, b } => r.give(to, integers(r.get(a), r.get(b), i64::checked_sub)),
    Multiply { to, a, b } => r.give(to, integers(r.get(a), r.get(b), numbers::multiply)),
    MultiplySmall { to, a, n } => r.give(to, with_small(r.get(a), n, numbers::multiply)),
    Quotient { to, a, b } => r.give(to, integers(r.get(a), r.get(b), numbers::quotient)),
    QuotientSmall { to, a, n } => r.give(to, with_small(r.get(a), n, numbers::quotient)),
    Modulo { to, a, b } => r.give(to, integers(r.get(a), r.get(b), numbers::modulo)),
    ModuloSmall { to, a, n } => r.give(to, with_small(r.get(a), n, numbers::modulo)),
    Remainder { to, a, b } => r.give(to, integers(r.get(a), r.get(b), i64::checked_rem)),
    BitAnd { to, a, b } => r.give(to, integers(r.get(a), r.get(b), |a, b| Some(a & b))),
    BitOr { to, a, b } => r.give(to, integers(r.get(a), r.get(b), |a, b| Some(a | b))),
    BitXor { to, a, b } => r.give(to, integers(r.get(a), r.get(b), |a, b| Some(a ^ b))),
    BitShift { to, a, b } => r.give(to, integers(r.get(a), r.get(b), numbers::shift)),
    FloatAdd { to, a, b } => r.give(to, floats(r.get(a), r.get(b), |a, b| a + b)),
    FloatSubtract { to, a, b } => r.give(to, floats(r.get(a), r.get(b), |a, b| a - b)),
    FloatMultiply { to, a, b } => r.give(to, floats(r.get(a), r.get(b), |a, b| a * b)),
    FloatDivide { to, a, b } => r.give(to, floats(r.get(a), r.get(b), |a, b| a / b)),
    ToFloat { to, a } => r.give(to, r.get(a).as_fixnum().and_then(|n| Value::flonum(n as f64))),

    Car { to, a } => r.give(to, r.pair_field(r.get(a), 0)),
    Cdr { to, a } => r.give(to, r.pair_field(r.get(a), 1)),
    Cons { to, a, b } => {
        require(r.get(b).is_list())?;
        r.make(to, Tag::PAIR, 0, &[r.get(a), r.get(b)], 2)
    },
    NewCell { to, a, accepted, pred } => r.make(to, Tag::CELL, accepted.into(), &[r.get(a), pred.value()], 2),
    CellRef { to, a } => r.give(to, r.content(r.get(a))),
    CellSet { cell, a } => {
        let (cell, value) = (r.get(cell), r.get(a));
        require(cell.has_tag(Tag::CELL))?;
        if !value.is_in(Kinds(r.extra(cell).into())) {
            return Err(Turn::Slower);
        }
        r.set_field(cell, CELL_CONTENT, value);
        r.next()
    },
    VectorRef { to, a, b } => r.give(to, r.vector_place(a, b).map(|place| *r.word(place))),
    VectorSet { vector, index, a } => {
        let place = common(r.vector_place(vector, index))?;
        if !r.get(a).is_in(Kinds(r.extra(r.get(vector)).into())) {
            return Err(Turn::Slower);
        }
        r.store(place, r.get(a));
        r.next()
    },
    VectorLength { to, a } => r.give(to, r.get(a).has_tag(Tag::VECTOR).then(|| r.field(r.get(a), VECTOR_LENGTH))),
    RecordRef { to, a, b } => {
        let (record, index) = (r.get(a), common(r.get(b).as_fixnum())? as usize);
        require(record.has_tag(Tag::RECORD) && index < record.field_count().saturating_sub(1))?;
        r.give(to, Some(r.field(record, index + 1)))
    },
    RecordField { to, a, name } => {
        let record = r.get(a);
        require(record.has_tag(Tag::RECORD))?;
        let mut names = r.field(record, 0);
        for index in 1..record.field_count().min(SHORT_LIST) {
            names = common(r.pair_field(names, 1))?;
            if common(r.pair_field(names, 0))? == name {
                return r.give(to, Some(r.field(record, index)));
            }
        }
        Err(Turn::Stop)
    },
    Close { to, function, count, a, b, c, d } => {
        r.make(to, Tag::CLOSURE, function.place(), &[r.get(a), r.get(b), r.get(c), r.get(d)], usize::from(count).min(4))
    },
    CloseMany { to, function, base, count } => r.make(to, Tag::CLOSURE, function.place(), r.after(base, count), count.into()),

    IfLess { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_lt)),
    IfAtMost { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_le)),
    IfEqual { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_eq)),
    IfUnequal { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_ne)),
    IfBelow { a, n, target } => r.branch(target, word(r.get(a)).map(|a| a < n.word())),
    IfAtLeast { a, n, target } => r.branch(target, word(r.get(a)).map(|a| a >= n.word())),
    IfEqualSmall { a, n, target } => r.branch(target, word(r.get(a)).map(|a| a == n.word())),
    IfUnequalSmall { a, n, target } => r.branch(target, word(r.get(a)).map(|a| a != n.word())),
    IfEq { a, b, target } => r.branch(target, numbers::is_eq(r.get(a), r.get(b))),
    IfNotEq { a, b, target } => r.branch(target, numbers::is_eq(r.get(a), r.get(b)).map(|is_eq| !is_eq)),
    IfIs { a, value, target } => r.branch(target, Some(r.get(a) == value)),
    IfIsNot { a, value, target } => r.branch(target, Some(r.get(a) != value)),
    IfEmpty { a, target } => r.branch(target, Some(r.get(a).is_empty_list())),
    IfNotEmpty { a, target } => r.branch(target, Some(!r.get(a).is_empty_list())),
    IfKind { a, kinds, target } => r.branch(target, Some(r.get(a).is_in(kinds))),
    IfHolds { a, pred, target } => {
        let holds = r.check(pred, r.get(a));
        r.branch(target, holds)
    },
    IfFails { a, pred, target } => {
        let holds = r.check(pred, r.get(a));
        r.branch(target, holds.map(|holds| !holds))
    },

    GuardInteger { a } => match r.get(a).is_fixnum() {
        true => r.next(),
        false => Err(Turn::Slower),
    },
    GuardKind { a, kinds } => require(r.get(a).is_in(kinds)).and_then(|()| r.next()),
    GuardHolds { a, pred } => r.pass(pred, r.get(a)).and_then(|()| r.next()),
    GuardElements { a, accepted, pred } => {
        let mut list = r.get(a);
        for _ in 0..SHORT_LIST {
            if list.is_empty_list() {
                return r.next();
            }
            if !list.is_pair() || r.extra(list) != 0 || !r.field(list, 0).is_in(Kinds(accepted.into())) {
                break;
            }
            list = r.field(list, 1);
        }
        Err(Turn::Slower)
    },
    CheckValues { base, count } => {
        let (pred, values) = (common(Pred::new(r.get(base)))?, r.after(base, count));
        require(r.with_runtime(|rt| rt.quickly_passes_list(pred, values))).and_then(|()| r.next())
    },

    Call { base, callee, count } => {
        if !r.get(callee).has_tag(Tag::CLOSURE) {
            return Err(Turn::Slower);
        }
        let entry = r.prepare_call(base, r.get(callee), count, Function::CHECKING_ENTRY)?;
        r.call(base, entry)
    },
    CallGeneric { base, generic, count } => {
        let entry = r.prepare_method(base, generic, count)?;
        r.call(base, entry)
    },
    CallPrimop { base, primop, count } => r.call_primop(base, primop, count),
    CallKnown { base, function } => r.call(base, r.entry(function, Function::ENTRY)?),
    CallSelf { base, target } => r.call(base, target),
    Descend { base, target } => r.call(base, target),
    TailCall { count } => {
        if !r.get(Slot(0)).has_tag(Tag::CLOSURE) {
            return Err(Turn::Slower);
        }
        let entry = r.prepare_call(Slot(0), r.get(Slot(0)), count, Function::CHECKING_ENTRY)?;
        r.step_to(entry, |_| true)
    },
    TailCallKnown { function } => r.step_to(r.entry(function, Function::ENTRY)?, |_| true),
    Wait { function, pred } => {
        match *r.kp {
            Frame::Check { pred: waiting, .. } if waiting == pred => r.kp = r.kp.sub(1),
            Frame::Check { .. } => return Err(Turn::Slower),
            _ => require(r.kp < r.cpu.last_kp)?,
        }
        r.push(Frame::Check { function, pred });
        r.next()
    },
    Return { a } => match r.return_to(r.kp, r.get(a)) {
        Some(turn) => Err(turn),
        None => Err(Turn::Slower),
    },
    Jump { target } => {
        r.go_to(target);
        Ok(())
    },
    Loop { target } => r.step_to(target, |_| true),
    MoveLoop { to, from, target } => r.copy([(to, from)]).step_to(target, |_| true),
    Move2Loop { to, from, to2, from2, target } => r.copy([(to, from), (to2, from2)]).step_to(target, |_| true),
    WaitOwn {} => require(false),
    Exit {} => require(false),
    Stale {} => require(false),
    ;
    CheckedCellSet = CellSet { cell, a } => {
        r.pass(Pred::known(r.field(r.get(cell), CELL_PRED)), r.get(a))?;
        r.set_field(r.get(cell), CELL_CONTENT, r.get(a));
        r.next()
    },
    CheckedVectorSet = VectorSet { vector, index, a } => {
        r.pass(Pred::known(r.field(r.get(vector), VECTOR_PRED)), r.get(a))?;
        r.store(common(r.vector_place(vector, index))?, r.get(a));
        r.next()
    },
    GuardAnyInteger = GuardInteger { a } => require(r.get(a).kind() == Kind::Integer).and_then(|()| r.next()),
    GuardAnyElements = GuardElements { a, accepted, pred } => r.pass(pred, r.get(a)).and_then(|()| r.next()),
    CallOther = Call { base, callee, count } => {
        if r.get(callee).has_tag(Tag::PRIMOP) {
            return r.call_primop(base, r.get(callee), count);
        }
        let entry = r.prepare_method(base, r.get(callee), count)?;
        r.call(base, entry)
    },
    TailCallOther = TailCall { count } => {
        let entry = r.prepare_method(Slot(0), r.get(Slot(0)), count)?;
        r.step_to(entry, |_| true)
    },
    WaitAmongOthers = Wait { function, pred } => {
        if !bring_forward(r.frames(), function, pred) {
            require(r.kp < r.cpu.last_kp && !is_due_for_sweep(r.frames()))?;
            r.push(Frame::Check { function, pred });
        }
        r.next()
    },
    CheckedReturn = Return { a } => {
        let (mut top, value) = (r.kp, r.get(a));
        while let Frame::Check { pred, .. } = *top {
            r.pass(pred, value)?;
            top = top.sub(1);
        }
        Err(common(r.return_to(top, value))?)
    },
}

impl Registers<'_, '_> {
    #[inline(always)]
    unsafe fn copy<const N: usize>(&mut self, moves: [(Slot, Slot); N]) -> &mut Self {
        for (to, from) in moves {
            self.set(to, self.get(from));
        }
        self
    }

    #[inline(always)]
    unsafe fn load_captures<const N: usize>(&mut self, captures: [(Slot, u16); N]) -> Flow {
        let closure = self.get(Slot(0));
        debug_assert!(closure.has_tag(Tag::CLOSURE));
        for (to, index) in captures {
            self.set(to, self.field(closure, index.into()));
        }
        self.next()
    }

    #[inline(always)]
    unsafe fn make(&mut self, to: Slot, tag: Tag, extra: u32, fields: &[Value], count: usize) -> Flow {
        let block = self.allocate(tag, extra, fields, count)?;
        self.give(to, Some(block))
    }

    #[inline(always)]
    unsafe fn pair_field(&self, pair: Value, index: usize) -> Option<Value> {
        pair.is_pair().then(|| self.field(pair, index))
    }

    #[inline(always)]
    unsafe fn content(&self, cell: Value) -> Option<Value> {
        cell.has_tag(Tag::CELL).then(|| self.field(cell, CELL_CONTENT)).filter(|content| !content.is_absent())
    }

    /// The place of one of a vector's elements.
    #[inline(always)]
    unsafe fn vector_place(&self, vector: Slot, index: Slot) -> Option<usize> {
        let (vector, index) = (self.get(vector), self.get(index));
        (vector.has_tag(Tag::VECTOR)
            && index.is_fixnum()
            && index.bits() < self.field(vector, VECTOR_LENGTH).bits())
        .then(|| self.field(vector, VECTOR_ITEMS).place() + 1 + (index.bits() >> 1) as usize)
    }

    #[inline(always)]
    fn check(&mut self, pred: Pred, value: Value) -> Option<bool> {
        self.with_runtime(|rt| rt.quick_check(pred, value))
    }

    #[inline(always)]
    fn pass(&mut self, pred: Pred, value: Value) -> Flow {
        require(self.check(pred, value) == Some(true))
    }

    #[inline(always)]
    unsafe fn prepare_method(&mut self, base: Slot, generic: Value, count: u16) -> Flow<Pc> {
        require(generic.has_tag(Tag::of(Kind::Generic)))?;
        let args = self.after(base, count);
        let method = self.cpu.rt.cached_method(generic, args);
        self.cpu.reload();
        self.prepare_call(base, common(method)?, count, Function::ENTRY)
    }

    #[inline(always)]
    unsafe fn call_primop(&mut self, base: Slot, primop: Value, count: u16) -> Flow {
        let args = self.after(base, count);
        let primitives = self.cpu.primitives;
        match common(self.with_runtime(|rt| primitives.call_plain(rt, primop, args)))? {
            Ok(value) if !self.cpu.rt.heap.collection_is_due() => self.give(base, Some(value)),
            outcome => {
                self.cpu.outcome = outcome;
                self.pause(Pause::Primop)
            }
        }
    }
}
