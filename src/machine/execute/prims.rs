//! What each PRIM does in the common case. `code/op.rs` says what they mean.

use std::cmp::Ordering;

use super::Routine;
use super::numbers::{self, compare, floats, integers, with_small, word};
use super::registers::{Flow, Registers, Turn, common, require};
use crate::code::{Op, Slot, Small};
use crate::heap::arena::header;
use crate::heap::{CELL_CONTENT, Kind, Kinds, MarkSet, Tag, VECTOR_ITEMS, VECTOR_LENGTH, Value};
use crate::machine::lookups::Key;
use crate::machine::stack::Frame;
use crate::machine::waiting::{bring_forward, is_due_for_sweep};
use crate::model::{Dict, Function, OBJECT_SHAPE, OBJECT_SLOTS, Pred, slot_in};

/// A record with more fields than this is searched by the primop, which counts the work.
const LONGEST_SHAPE: usize = 64;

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
                let Op::$op { $($field,)* .. } = (*$r.ip).op else { std::hint::unreachable_unchecked() };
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
    Field { to, a, tag, index } => {
        let (block, index) = (r.get(a), usize::from(index));
        r.give(to, (block.has_tag(tag) && index < block.field_count()).then(|| r.field(block, index)))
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
    FloatSqrt { to, a } => r.give(to, floats(r.get(a), r.get(a), |a, _| a.sqrt())),
    ToInteger { to, a } => r.give(to, numbers::truncate(r.get(a))),
    ToFloat { to, a } => r.give(to, r.get(a).as_fixnum().and_then(|n| Value::flonum(n as f64))),

    Element { to, a, index } => {
        let rest = (0..index).try_fold(r.get(a), |list, _| r.pair_field(list, 1));
        r.give(to, r.pair_field(common(rest)?, 0))
    },
    Car { to, a } => r.give(to, r.pair_field(r.get(a), 0)),
    Cdr { to, a } => r.give(to, r.pair_field(r.get(a), 1)),
    Cons { to, a, b } => {
        require(r.get(b).is_list())?;
        r.make(to, Tag::PAIR, 0, &[r.get(a), r.get(b)], 2)
    },
    NewCell { to, a, pred, accepted } => r.make(to, Tag::CELL, accepted, &[r.get(a), r.get(pred)], 2),
    CellRef { to, a } => r.give(to, r.content(r.get(a))),
    CellSet { cell, a } => {
        require(r.get(cell).has_tag(Tag::CELL))?;
        r.store(r.get(cell).place() + 1 + CELL_CONTENT, r.get(a))
    },
    VectorRef { to, a, b } => r.give(to, r.vector_place(a, b).map(|place| *r.word(place))),
    VectorSet { vector, index, a } => r.store(common(r.vector_place(vector, index))?, r.get(a)),
    StringRef { to, a, b } => {
        let (string, index) = (r.get(a), common(r.get(b).as_fixnum())?);
        require(string.has_tag(Tag::STRING))?;
        r.give(to, r.cpu.rt.heap.scalar_at(string, index as usize).map(|scalar| Value::count(scalar as usize)))
    },
    RecordRef { to, a, b } => {
        let (record, index) = (r.get(a), common(r.get(b).as_fixnum())? as usize);
        require(record.has_tag(Tag::RECORD) && index < record.field_count().saturating_sub(1))?;
        r.give(to, Some(r.field(record, index + 1)))
    },
    RecordField { to, a, name } => {
        let record = r.get(a);
        require(record.has_tag(Tag::RECORD))?;
        let index = r.cpu.lookups.get(Key::of(r.get(name), r.field(record, 0).bits())).ok_or(Turn::Slower)?;
        let index = common(index.as_fixnum())? as usize;
        r.give(to, (index < record.field_count()).then(|| r.field(record, index)))
    },
    ObjectRef { to, a, name, target } => match r.object_place(a, name)? {
        Some(place) => r.give(to, Some(*r.word(place))),
        None => r.branch(target, Some(true)),
    },
    ObjectSet { object, name, a, target } => match r.object_place(object, name)? {
        Some(place) => r.store(place, r.get(a)),
        None => r.branch(target, Some(true)),
    },
    QuickDictRef { to, a, key, target } => match common(Dict::of(r.get(a)))?.quick_ref(&r.cpu.rt.heap, r.get(key)) {
        None => r.branch(target, Some(true)),
        found => r.give(to, found),
    },
    Mark { a, tag, marks } => {
        let block = r.get(a);
        require(block.has_tag(tag) && !r.is_watched(block.place()))?;
        *r.word(block.place()) = header(marks.place() as u32, r.extra(block));
        r.next()
    },
    Make { to, tag, extra, base, count } => r.make(to, tag, extra, r.after(base, count), count.into()),
    NewVector { to, base, count, top } => {
        let items = r.allocate(Tag::ARRAY, count.into(), r.after(base, count), count.into())?;
        r.make(to, Tag::VECTOR, u32::MAX, &[Value::count(count.into()), items, top.value()], 3)
    },
    Close { to, function, count, a, b, c, d } => {
        r.make(to, Tag::CLOSURE, function.place(), &[r.get(a), r.get(b), r.get(c), r.get(d)], usize::from(count).min(4))
    },
    CloseMany { to, function, base, count } => r.make(to, Tag::CLOSURE, function.place(), r.after(base, count), count.into()),

    IfLess { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_lt)),
    IfAtMost { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_le)),
    IfEqual { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_eq)),
    IfUnequal { a, b, target } => r.branch(target, compare(r.get(a), r.get(b), Ordering::is_ne)),
    IfWithin { a, low, high, when, target } => {
        r.branch(target, Some((Small::of(low).word()..=Small::of(high).word()).contains(&r.fixnum(a)?) == when))
    },
    IfBelow { a, n, target } => r.branch(target, Some(r.fixnum(a)? < n.word())),
    IfAtLeast { a, n, target } => r.branch(target, Some(r.fixnum(a)? >= n.word())),
    IfEqualSmall { a, n, target } => r.branch(target, Some(r.fixnum(a)? == n.word())),
    IfUnequalSmall { a, n, target } => r.branch(target, Some(r.fixnum(a)? != n.word())),
    IfBelowFloat { a, x, when, target } => {
        r.branch(target, r.get(a).as_flonum().and_then(|a| a.partial_cmp(&x)).map(|order| order.is_lt() == when))
    },
    IfEq { a, b, target } => r.branch(target, numbers::is_eq(r.get(a), r.get(b))),
    IfNotEq { a, b, target } => r.branch(target, numbers::is_eq(r.get(a), r.get(b)).map(|is_eq| !is_eq)),
    IfAlike { a, b, when, target } => r.branch(target, r.cpu.are_alike(r.get(a), r.get(b)).map(|is_so| is_so == when)),
    IfIs { a, value, target } => r.branch(target, Some(r.get(a) == value)),
    IfIsNot { a, value, target } => r.branch(target, Some(r.get(a) != value)),
    IfEmpty { a, target } => r.branch(target, Some(r.get(a).is_empty_list())),
    IfNotEmpty { a, target } => r.branch(target, Some(!r.get(a).is_empty_list())),
    IfKind { a, kinds, target } => r.branch(target, Some(r.get(a).is_in(kinds))),
    IfLength { a, count, or_more, when, target } => r.branch(target, Some(r.has_length(r.get(a), count, or_more) == when)),
    IfRecord { a, count, when, target } => {
        r.branch(target, Some((r.get(a).has_tag(Tag::RECORD) && r.get(a).field_count() == 1 + usize::from(count)) == when))
    },
    IfHolds { a, pred, when, target } => {
        let holds = r.cpu.lookups.get(Key::of(pred.value(), r.profile(r.get(a)))).ok_or(Turn::Slower)?;
        r.branch(target, Some(holds.is_true() == when))
    },
    IfMarked { a, when, target } => {
        let is_marked = r.cpu.rt.heap.mark_set(r.get(a)) != MarkSet::EMPTY || r.get(a).is_in(Kinds::CALLABLE);
        r.branch(target, Some(is_marked == when))
    },
    IfBears { a, tag, marks, when, target } => {
        let block = r.get(a);
        r.branch(target, Some((block.has_tag(tag) && (*r.word(block.place())).bits() as u32 == marks) == when))
    },
    IfAccepts { holder, tag, a, when, target } => {
        require(r.get(holder).has_tag(tag))?;
        r.branch(target, Some(r.get(a).is_in(Kinds(r.extra(r.get(holder)).into())) == when))
    },
    IfRemembered { a, bits, when, target } => r.branch(target, Some((r.remembered(r.get(a)) & bits != 0) == when)),
    Remember { a, bits } => {
        r.remember(r.get(a), bits);
        r.next()
    },
    RememberUntil { a, end, bits } => {
        r.remember_until(r.get(a), r.get(end), bits);
        r.next()
    },
    Scan { a, accepted, bits, target } => r.scan(a, Kinds(accepted.into()), bits, target),
    CheckValues { base, count } => {
        let (pred, values) = (common(Pred::new(r.get(base)))?, r.after(base, count));
        require(r.with_runtime(|rt| rt.quickly_passes_list(pred, values))).and_then(|()| r.next())
    },

    Call { base, callee, count } => {
        let entry = r.prepare_call(base, r.get(callee), count, Function::CHECKING_ENTRY).or(Err(Turn::Slower))?;
        r.call(base, entry)
    },
    CallGeneric { base, generic, count, first, second } => {
        let method = r.cpu.lookups.get(r.method_key(base, generic, (count, first, second))).ok_or(Turn::Slower)?;
        let entry = r.prepare_call(base, method, count.into(), Function::ENTRY).or(Err(Turn::Slower))?;
        r.call(base, entry)
    },
    CallPrimop { base, primop, count, is_checked } => r.call_primop(base, primop, count, is_checked),
    CallHost { base, primop, count } => r.call_host(base, primop, count),
    CallChecker { base } => r.check_by(base, r.cpu.lookups.get(r.checker_key(base)).ok_or(Turn::Slower)?),
    CallKnown { base, function } => r.call(base, r.entry(function, Function::ENTRY)?),
    CallSelf { base, target } => r.call(base, target),
    Descend { base, target } => r.call(base, target),
    TailCall { count } => {
        let entry = r.prepare_call(Slot(0), r.get(Slot(0)), count, Function::CHECKING_ENTRY).or(Err(Turn::Slower))?;
        r.step_to(entry, |_| true)
    },
    TailCallGeneric { generic, count, first, second } => {
        let method = r.cpu.lookups.get(r.method_key(Slot(0), generic, (count, first, second))).ok_or(Turn::Slower)?;
        let entry = r.prepare_call(Slot(0), method, count.into(), Function::ENTRY).or(Err(Turn::Slower))?;
        r.step_to(entry, |_| true)
    },
    Push { context } => r.push_context(context),
    PopPlace {} => {
        if let Frame::Place { site } = *r.kp {
            (r.kp, r.cpu.call_site) = (r.kp.sub(1), site);
        }
        r.next()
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
    EnforceResult { a } => {
        let (mut top, value) = (r.kp, r.get(a));
        while let Frame::Check { pred, .. } = *top {
            require(r.holds(pred, value) == Some(true))?;
            top = top.sub(1);
        }
        r.kp = top;
        r.give_back(value)
    },
    Charge {} => {
        r.cpu.fuel -= 1;
        r.next()
    },
    Jump { target } => {
        r.go_to(target);
        Ok(())
    },
    Loop { target } => r.step_to(target, |_| true),
    MoveLoop { to, from, target } => r.copy([(to, from)]).step_to(target, |_| true),
    Move2Loop { to, from, to2, from2, target } => r.copy([(to, from), (to2, from2)]).step_to(target, |_| true),
    Refuse { a, pred } => require(false),
    Enforce { count } => require(false),
    WaitOwn {} => require(false),
    Exit {} => require(false),
    Stale {} => require(false),
    ;
    IfBigWithin = IfWithin { a, when, target } => r.branch(target, r.is_big_and_negative(a).map(|_| !when)),
    IfBigBelow = IfBelow { a, target } => r.branch(target, r.is_big_and_negative(a)),
    IfBigAtLeast = IfAtLeast { a, target } => r.branch(target, r.is_big_and_negative(a).map(|is_so| !is_so)),
    IfBigEqual = IfEqualSmall { a, target } => r.branch(target, r.is_big_and_negative(a).and(Some(false))),
    IfBigUnequal = IfUnequalSmall { a, target } => r.branch(target, r.is_big_and_negative(a).and(Some(true))),
    WatchedCellSet = CellSet { cell, a } => r.store_watched(r.get(cell).place() + 1 + CELL_CONTENT, r.get(a)),
    WatchedVectorSet = VectorSet { vector, index, a } => r.store_watched(common(r.vector_place(vector, index))?, r.get(a)),
    SearchedField = RecordField { to, a, name } => {
        let (heap, record, name) = (&r.cpu.rt.heap, r.get(a), r.get(name));
        let shape = r.field(record, 0);
        let mut labels = heap.items(shape).take(record.field_count().min(LONGEST_SHAPE)).skip(1);
        let index = 1 + common(labels.position(|label| label == name).filter(|_| name.kind() == Kind::Symbol))?;
        drop(labels);
        r.cpu.cache(Key::of(name, shape.bits()), Value::count(index));
        r.give(to, Some(r.field(record, index)))
    },
    SearchedObjectRef = ObjectRef { to, a, name, target } => r.learn_slot(a, name).and_then(|()| ObjectRef::run(r)),
    SearchedObjectSet = ObjectSet { object, name, a, target } => {
        match r.learn_slot(object, name).and_then(|()| r.object_place(object, name))? {
            Some(place) => r.store_watched(place, r.get(a)),
            None => r.branch(target, Some(true)),
        }
    },
    IfAnyHolds = IfHolds { a, pred, when, target } => {
        let holds = r.holds(pred, r.get(a));
        r.branch(target, holds.map(|holds| holds == when))
    },
    CallOther = Call { base, callee, count } => r.call_other(base, r.get(callee), count),
    CallAnyMethod = CallGeneric { base, generic, count, first, second } => {
        r.learn_method(base, generic, (count, first, second));
        r.call_other(base, generic, count.into())
    },
    TailCallAnyMethod = TailCallGeneric { generic, count, first, second } => {
        r.learn_method(Slot(0), generic, (count, first, second));
        r.set(Slot(0), generic);
        r.apply(count.into())
    },
    CallAnyChecker = CallChecker { base } => r.check_and_learn(base),
    TailCallOther = TailCall { count } => r.apply(count.into()),
    WaitAmongOthers = Wait { function, pred } => {
        if !bring_forward(r.frames(), function, pred) {
            require(r.kp < r.cpu.last_kp && !is_due_for_sweep(r.frames()))?;
            r.push(Frame::Check { function, pred });
        }
        r.next()
    },
    ReturnToOther = Return { a } => {
        // The driver must see which checks the value has passed, in case a repairer replaces it.
        require(r.cpu.checks_results_by_code || !matches!(*r.kp, Frame::Check { .. }))?;
        r.give_back(r.get(a))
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

    /// The word of a fixnum. Any other value is for a slower routine.
    #[inline(always)]
    unsafe fn fixnum(&self, a: Slot) -> Flow<i64> {
        word(self.get(a)).ok_or(Turn::Slower)
    }

    /// `None` unless it is a plain integer beyond the fixnums.
    #[inline(always)]
    unsafe fn is_big_and_negative(&self, a: Slot) -> Option<bool> {
        let n = self.get(a);
        n.has_tag(Tag::BIG_INTEGER).then(|| self.cpu.rt.heap.is_negative(n))
    }

    #[inline(always)]
    unsafe fn make(&mut self, to: Slot, tag: Tag, extra: u32, fields: &[Value], count: usize) -> Flow {
        let block = self.allocate(tag, extra, fields, count)?;
        self.give(to, Some(block))
    }

    #[inline(always)]
    unsafe fn content(&self, cell: Value) -> Option<Value> {
        cell.has_tag(Tag::CELL).then(|| self.field(cell, CELL_CONTENT)).filter(|content| !content.is_absent())
    }

    /// The place of an object's field, or `None` if the look-up cache says that it has none.
    #[inline(always)]
    unsafe fn object_place(&self, object: Slot, name: Slot) -> Flow<Option<usize>> {
        let object = self.get(object);
        require(object.has_tag(Tag::OBJECT))?;
        let key = Key::of(self.get(name), self.field(object, OBJECT_SHAPE).bits());
        let slot = self
            .cpu
            .lookups
            .get(key)
            .filter(|_| self.get(name).kind() == Kind::Symbol)
            .ok_or(Turn::Slower)?
            .as_fixnum();
        Ok(slot.map(|slot| self.field(object, OBJECT_SLOTS).place() + 1 + slot as usize))
    }

    #[inline(always)]
    unsafe fn learn_slot(&mut self, object: Slot, name: Slot) -> Flow {
        let (shape, name) = (self.field(self.get(object), OBJECT_SHAPE), self.get(name));
        require(name.kind() == Kind::Symbol)?;
        let slot = slot_in(&self.cpu.rt.heap, shape, name).map_or(Value::FALSE, Value::count);
        self.cpu.cache(Key::of(name, shape.bits()), slot);
        Ok(())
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
}
