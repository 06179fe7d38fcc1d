//! Calls of known primops: folded, turned into PRIMs of their own, or left to their Rust bodies.

use super::calls::{Call, Target};
use super::{Path, Specializer};
use crate::code::{Op, Pc, Slot};
use crate::compile::facts::{Fact, Shape};
use crate::compile::unit::{Place, Point, Site};
use crate::compile::{function_given, parameter_pred};
use crate::heap::{CELL_CONTENT, Kind, Kinds, Tag, Value};
use crate::model::{Intrinsic, Pred};

const LIST: Kinds = Kinds::of(Kind::List);
/// A `list` of more elements than this is left to the primop.
const LONGEST_LIST: usize = 6;

impl Specializer<'_> {
    pub(super) fn call_primop(&mut self, call: Call, mut path: Path, primop: Value, speculates: bool) {
        let name = Intrinsic::of(primop);
        if speculates && let Some(value) = self.fold(primop, call.args) {
            return self.pass(call.id, call.next, path, Place::Constant(value));
        }
        if speculates && let Some(name) = name {
            if let (Intrinsic::NewCell, &[Place::Constant(pred), value]) = (name, call.args)
                && let Some(pred) = Pred::new(pred)
            {
                let Some(mut path) = self.guard(path, value, pred, call.spare()) else { return };
                let cell = self.new_cell(call, &mut path, value, pred);
                return self.pass(call.id, call.next, path, cell);
            }
            let value = self
                .arithmetic(name, call, &mut path)
                .or_else(|| self.list_operation(name, call, &mut path))
                .or_else(|| self.read_or_make(name, call, &mut path))
                .or_else(|| self.effect(name, call, &mut path));
            if let Some(value) = value {
                return self.pass(call.id, call.next, path, value);
            }
            path = match self.test(name, call, path) {
                Ok((yes, no)) => return self.pass_truth(call.id, call.next, yes, no),
                Err(untouched) => untouched,
            };
        }
        match self.primitives.may_be_plain(primop) {
            true if !self.is_in_check() => self.call_plain(call, path, primop, name),
            _ => self.transfer(call, path, Target::Unknown(Place::Constant(primop)), None),
        }
    }

    fn fold(&mut self, primop: Value, args: &[Place]) -> Option<Value> {
        let args: Vec<Value> = args.iter().map(|arg| arg.constant()).collect::<Option<_>>()?;
        let normalises = matches!(
            Intrinsic::of(primop),
            Some(Intrinsic::AndPred | Intrinsic::OrPred | Intrinsic::NotPred)
        );
        // Folding a branch that never runs must not be what reaches a limit.
        let is_costly = args.iter().any(|arg| arg.has_tag(Tag::BIG_INTEGER));
        if !self.rt.primops.description(primop)?.effect.folds()
            || is_costly
            || normalises && !self.may_assume_predicates()
        {
            return None;
        }
        self.primitives.call_plain(self.rt, primop, &args)?.ok()
    }

    fn call_plain(&mut self, call: Call, mut path: Path, primop: Value, name: Option<Intrinsic>) {
        let mut fact = Fact::ANY;
        if self.optimize {
            let facts: Vec<Fact> = call.args.iter().map(|&arg| self.fact(&path, arg)).collect();
            let (_, result) = self.rt.preds_of(primop);
            fact.own.kinds = self.rt.admitted_kinds(result);
            if matches!(name, Some(Intrinsic::Append | Intrinsic::Reverse))
                && facts.iter().all(|fact| fact.is_list())
            {
                fact.elements = facts.iter().fold(Shape::NONE, |all, list| all.join(list.elements, self.rt));
            }
        }
        let base = call.base;
        self.lay_out(&mut path, base, None, call.args);
        self.set_site(Site {
            after: Some(Point::Passing(call.id, call.next, Place::Slot(base))),
            ..self.site()
        });
        let result = self.produce(
            &mut path,
            Op::CallPrimop { base, primop, count: call.args.len() as u16 },
            base,
            fact,
        );
        if let (Some(Intrinsic::As), &[Place::Constant(mark), _]) = (name, call.args) {
            Pred::new(mark).into_iter().for_each(|mark| self.assume(&mut path, result, mark));
        }
        self.pass(call.id, call.next, path, result);
    }

    fn list_operation(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Place> {
        let to = self.result_slot(call.id, call.next, call.base);
        Some(match (name, call.args) {
            (Intrinsic::Car, &[list]) => self.element(path, list, 0, call.base, to),
            (Intrinsic::Cadr, &[list]) => self.element(path, list, 1, call.base, to),
            (Intrinsic::Caddr, &[list]) => self.element(path, list, 2, call.base, to),
            (Intrinsic::Cdr, &[list]) => self.cdr(path, list, call.base, to),
            (Intrinsic::Cddr, &[list]) => {
                let rest = self.cdr(path, list, call.base, call.base);
                self.cdr(path, rest, call.base, to)
            }
            (Intrinsic::Cons, &[item, list]) => self.cons(path, item, list, call, to),
            (Intrinsic::List, items) if items.len() <= LONGEST_LIST => {
                items.iter().enumerate().rev().fold(Place::Constant(Value::NIL), |list, (index, &item)| {
                    self.cons(path, item, list, call, if index == 0 { to } else { call.base })
                })
            }
            _ => return None,
        })
    }

    fn cdr(&mut self, path: &mut Path, list: Place, spare: Slot, to: Slot) -> Place {
        let (elements, a) = (self.fact(path, list).elements, self.slot_of(path, list, spare));
        self.assume_kinds(path, list, LIST);
        self.produce(path, Op::Cdr { to, a }, to, Fact::list_of(elements))
    }

    fn element(&mut self, path: &mut Path, list: Place, index: usize, spare: Slot, to: Slot) -> Place {
        let fact = self.fact(path, list);
        let declared = fact.own.pred.and_then(|pred| pred.list_parts(&self.rt.heap)?.0.get(index).copied());
        let rest = (0..index).fold(list, |rest, _| self.cdr(path, rest, spare, spare));
        let a = self.slot_of(path, rest, spare);
        self.assume_kinds(path, rest, LIST);
        let item = self.produce(path, Op::Car { to, a }, to, Fact::shaped(fact.elements));
        if let Some(pred) = declared.or(fact.elements.pred).filter(|_| self.may_assume_honest_lists()) {
            self.assume(path, item, pred);
        }
        item
    }

    fn cons(&mut self, path: &mut Path, item: Place, list: Place, call: Call, to: Slot) -> Place {
        let tail = self.fact(path, list);
        let mut elements = tail.elements;
        let kept = elements.pred.filter(|&pred| self.proves(path, item, pred));
        elements = elements.join(self.fact(path, item).own, self.rt);
        elements.pred = kept.or(elements.pred);
        let (a, b) = (self.slot_of(path, item, call.spare()), self.slot_of(path, list, call.base));
        self.assume_kinds(path, list, LIST);
        self.produce(
            path,
            Op::Cons { to, a, b },
            to,
            Fact {
                rest: Some(tail.elements),
                length: tail.length.and_then(|length| length.checked_add(1)),
                ..Fact::list_of(elements)
            },
        )
    }

    fn new_cell(&mut self, call: Call, path: &mut Path, content: Place, pred: Pred) -> Place {
        let (to, a) =
            (self.result_slot(call.id, call.next, call.base), self.slot_of(path, content, call.base));
        let accepted = self.rt.accepted_kinds(pred).0 as u16;
        self.produce(path, Op::NewCell { to, a, accepted, pred }, to, Fact::of_kinds(Kinds::of(Kind::Cell)))
    }

    fn read_or_make(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Place> {
        let to = self.result_slot(call.id, call.next, call.base);
        let mut slot = |index: usize| self.slot_of(path, call.args[index], call.base.plus(index + 1));
        let (op, read_kind, made) = match (name, call.args) {
            (Intrinsic::DerefCell, [_]) | (Intrinsic::Unbox, [_, _]) => {
                (Op::CellRef { to, a: slot(0) }, Kind::Cell, Kinds::ALL)
            }
            (Intrinsic::VectorRef, [_, _]) => {
                (Op::VectorRef { to, a: slot(0), b: slot(1) }, Kind::Vector, Kinds::ALL)
            }
            (Intrinsic::VectorLength, [_]) => {
                (Op::VectorLength { to, a: slot(0) }, Kind::Vector, Kinds::of(Kind::Integer))
            }
            (Intrinsic::RecordRef, [_, _]) => {
                (Op::RecordRef { to, a: slot(0), b: slot(1) }, Kind::Record, Kinds::ALL)
            }
            (Intrinsic::RecordField, &[_, Place::Constant(name)]) if name.kind() == Kind::Symbol => {
                (Op::RecordField { to, a: slot(0), name }, Kind::Record, Kinds::ALL)
            }
            (Intrinsic::ToFloat, [_]) => {
                (Op::ToFloat { to, a: slot(0) }, Kind::Integer, Kinds::of(Kind::Float))
            }
            (Intrinsic::Box, &[content, pred]) => {
                return Some(self.new_cell(call, path, content, Pred::new(pred.constant()?)?));
            }
            (Intrinsic::EmptyBox, []) => {
                return Some(self.new_cell(call, path, Place::Constant(Value::UNBOUND), self.rt.preds.top));
            }
            (Intrinsic::Close, &[lambda, pred, ..]) => {
                return self.close(call, path, lambda.constant()?, pred.constant()?, to);
            }
            (Intrinsic::ParameterPred, &[closure, index]) => {
                let (function, index) = (self.fact(path, closure).function?, index.constant()?.as_fixnum()?);
                return Some(Place::Constant(parameter_pred(self.rt, function, index as usize).value()));
            }
            _ => return None,
        };
        self.assume_kinds(path, call.args[0], Kinds::of(read_kind));
        Some(self.produce(path, op, to, Fact::of_kinds(made)))
    }

    fn close(&mut self, call: Call, path: &mut Path, lambda: Value, pred: Value, to: Slot) -> Option<Place> {
        let (function, captures) = (function_given(self.rt, lambda, pred)?, &call.args[2..]);
        let op = match captures.len() {
            // A fun-pred may use local variables, and then each closure must be a new one.
            0 if pred == Value::UNBOUND => {
                return Some(Place::Constant(function.close(&mut self.rt.heap, &[])));
            }
            count @ 0..=4 => {
                let slot = |index: usize| {
                    captures
                        .get(index)
                        .map_or(Slot(0), |&value| self.slot_of(path, value, call.base.plus(index + 3)))
                };
                let [a, b, c, d] = std::array::from_fn(slot);
                Op::Close { to, function, count: count as u8, a, b, c, d }
            }
            count => {
                let base = call.base.plus(2);
                self.lay_out(path, base, None, captures);
                Op::CloseMany { to, function, base, count: count as u16 }
            }
        };
        Some(self.produce(path, op, to, Fact::closure(self.rt, function)))
    }

    fn effect(&mut self, name: Intrinsic, call: Call, path: &mut Path) -> Option<Place> {
        if self.is_in_check() {
            return None;
        }
        if let (Intrinsic::SetGlobal, &[Place::Constant(binding), ..]) = (name, call.args) {
            // Until the variable is known to vary, each assignment must undo what relies on it.
            if self.may_assume_unchanged(binding) || self.rt.heap.field(binding, CELL_CONTENT).is_absent() {
                return None;
            }
        }
        let mut slot = |index: usize| self.slot_of(path, call.args[index], call.base.plus(index + 1));
        let (op, stored) = match (name, call.args) {
            (Intrinsic::SetCell | Intrinsic::InitBox, &[_, value])
            | (Intrinsic::SetGlobal, &[_, value, _])
            | (Intrinsic::SetBox, &[_, value, _]) => (Op::CellSet { cell: slot(0), a: slot(1) }, value),
            (Intrinsic::VectorSet, &[_, _, value]) => {
                (Op::VectorSet { vector: slot(0), index: slot(1), a: slot(2) }, value)
            }
            _ => return None,
        };
        self.emit(path, op);
        Some(stored)
    }

    /// The paths on which a test is true and false, or the path as it was if this is no known test.
    fn test(
        &mut self,
        name: Intrinsic,
        call: Call,
        mut path: Path,
    ) -> Result<(Option<Path>, Option<Path>), Path> {
        let target = Pc::NONE;
        let condition = match (name, call.args) {
            (Intrinsic::Not, &[value]) => {
                let (if_true, if_false) = self.split_on_truth(path, value);
                return Ok((if_false, if_true));
            }
            (Intrinsic::IsList, &[value]) => return Ok(self.split_on_kinds(path, value, LIST, call.base)),
            (Intrinsic::CheckPred, &[Place::Constant(pred), value]) => {
                return match Pred::new(pred) {
                    Some(pred) => Ok(self.split_on_pred(path, value, pred, call.base)),
                    None => Err(path),
                };
            }
            (Intrinsic::IsNull, &[value]) => {
                let a = self.slot_of(&mut path, value, call.base);
                let (mut yes, no) = self.fork(path, Op::IfEmpty { a, target });
                let own = Shape { kinds: LIST, ..self.fact(&yes, value).own };
                yes.facts.set(a, Fact { own, ..Fact::EMPTY_LIST });
                return Ok((Some(yes), Some(no)));
            }
            (
                Intrinsic::IsEq,
                &[Place::Slot(a), Place::Constant(value)] | &[Place::Constant(value), Place::Slot(a)],
            ) if !value.is_boxed_number() => Op::IfIs { a, value, target },
            (Intrinsic::IsEq, &[a, b]) => Op::IfEq {
                a: self.slot_of(&mut path, a, call.base),
                b: self.slot_of(&mut path, b, call.spare()),
                target,
            },
            _ => match self.comparison(name, call, &mut path) {
                Some(condition) => condition,
                None => return Err(path),
            },
        };
        let (yes, no) = self.fork(path, condition);
        Ok((Some(yes), Some(no)))
    }

    fn split_on_kinds(
        &mut self,
        mut path: Path,
        value: Place,
        kinds: Kinds,
        spare: Slot,
    ) -> (Option<Path>, Option<Path>) {
        match self.fact(&path, value).own.kinds {
            possible if possible.is_within(kinds) => (Some(path), None),
            possible if possible.is_within(!kinds) => (None, Some(path)),
            _ => {
                let a = self.slot_of(&mut path, value, spare);
                let (mut yes, mut no) = self.fork(path, Op::IfKind { a, kinds, target: Pc::NONE });
                self.assume_kinds(&mut yes, value, kinds);
                self.assume_kinds(&mut no, value, !kinds);
                (Some(yes), Some(no))
            }
        }
    }

    fn split_on_pred(
        &mut self,
        mut path: Path,
        value: Place,
        pred: Pred,
        spare: Slot,
    ) -> (Option<Path>, Option<Path>) {
        let accepted = self.rt.accepted_kinds(pred);
        if self.rt.admitted_kinds(pred) == accepted {
            return self.split_on_kinds(path, value, accepted, spare);
        }
        if self.proves(&path, value, pred) {
            return (Some(path), None);
        }
        let a = self.slot_of(&mut path, value, spare);
        let (mut yes, no) = self.fork(path, Op::IfHolds { a, pred, target: Pc::NONE });
        self.assume(&mut yes, value, pred);
        (Some(yes), Some(no))
    }
}
