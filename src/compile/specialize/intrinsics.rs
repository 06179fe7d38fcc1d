//! Calls of known primops: folded, turned into PRIMs, inlined, or left to their Rust bodies.

use super::calls::{Call, MOST_ARGUMENTS, Target};
use super::predicates::Subject;
use super::{Path, Specializer, Split};
use crate::code::{Context, Op, Pc};
use crate::compile::facts::{Fact, Origin};
use crate::compile::unit::Place;
use crate::compile::{Point, parameter_pred};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::model::{Combination, Intrinsic, Pred};

impl Specializer<'_> {
    pub(super) fn call_primop(&mut self, call: Call, path: Path, primop: Value) {
        if let Some(value) = self.fold(primop, call.args) {
            return self.pass(call.id, call.next, path, Place::Constant(value));
        }
        let Some(path) = (match Intrinsic::of(primop) {
            Some(name) => self.intrinsic(name, call, path),
            None => Some(path),
        }) else {
            return;
        };
        let (is_plain, count) = (self.primitives.may_be_plain(primop), call.args.len());
        let is_hosts = self.rt.primops.host_index(primop).is_some();
        let has_body = count <= MOST_ARGUMENTS
            && (is_plain || is_hosts || self.primitives.written_body(primop).is_some());
        let args_pred = has_body.then(|| self.rt.primop_args_pred(primop, count)).flatten();
        let Some(preds) = args_pred.and_then(|pred| self.positions(Place::Constant(pred.value()), count))
        else {
            return if is_plain {
                self.call_plain(call, path, primop, false)
            } else {
                self.transfer(call, path, Target::Unknown(Place::Constant(primop)), None)
            };
        };
        let Some(mut path) = self.guard_each(path, call.args, &preds, call.spare()) else { return };
        if is_plain {
            self.call_plain(call, path, primop, true);
        } else if is_hosts {
            let (op, fact) =
                (Op::CallHost { base: call.base, primop, count: count as u16 }, self.result_of(primop, &[]));
            let result = self.call_in_place(call, &mut path, op, fact);
            self.pass(call.id, call.next, path, result);
        } else if let Some(path) = self.inline_written(call, path, primop) {
            self.transfer(call, path, Target::Unknown(Place::Constant(primop)), None);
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

    /// Compiles the call by the rule for this primitive, or gives the path back if none fits.
    fn intrinsic(&mut self, name: Intrinsic, call: Call, mut path: Path) -> Option<Path> {
        let (top, is_small) = (self.rt.preds.top, call.args.len() <= MOST_ARGUMENTS);
        let consumer = (name == Intrinsic::List && is_small).then(|| self.consumer(call)).flatten();
        if let Some((Intrinsic::NextMethod, operands)) = &consumer {
            path = self.call_next_method(call, path, operands)?;
        }
        match (name, call.args) {
            (Intrinsic::Close, [_, _, ..]) => return self.close(call, path),
            (Intrinsic::ValuePred | Intrinsic::RangePred, _) => {
                return self.check_by_recipe(name, call, path);
            }
            (Intrinsic::TableSet, [_, _, _]) => self.store_in_table(call, path),
            (Intrinsic::As, &[Place::Constant(mark), value]) if mark.is_in(Kinds::PRED) => {
                return self.mark_newborn(call, path, Pred::known(mark), value);
            }
            (
                Intrinsic::NewInstance,
                &[Place::Constant(mark), Place::Constant(shape), Place::Constant(preds), values],
            ) => {
                return self.new_instance(call, path, [mark, shape, preds], values);
            }
            (Intrinsic::NewRecord, &[Place::Constant(mark), Place::Constant(shape), ..])
                if is_small && mark.is_in(Kinds::PRED) && shape.is_list() =>
            {
                return self.new_record(call, path, Pred::known(mark));
            }
            (Intrinsic::NewDict, _) => return self.new_dict(call, path),
            (Intrinsic::DictRef | Intrinsic::DictHas, [_, _]) | (Intrinsic::DictRef, [_, _, _]) => {
                self.read_dict(name, call, path)
            }
            (Intrinsic::Apply, _) => return self.apply(call, path),
            (Intrinsic::Member, &[wanted, Place::Constant(list)]) => {
                return self.member(call, path, wanted, list);
            }
            (Intrinsic::List, items) if matches!(consumer, Some((Intrinsic::MakeRecord, ref others)) if others.len() == 1) =>
            {
                let shape = consumer?.1[0];
                let (fields, path) = (
                    [&[shape], items].concat(),
                    self.guard_kinds(path, shape, Kinds::of(Kind::List), call.spare())?,
                );
                let call = Call { base: call.base, ..self.consuming(call, &[]) };
                self.make(call, path, (Tag::RECORD, 0), &fields, Fact::of_kind(Kind::Record));
            }
            (Intrinsic::Curry, [_, ..]) if is_small => self.curry(call, path, Combination::Curried),
            (Intrinsic::RightCurry, [_, ..]) if is_small => self.curry(call, path, Combination::RightCurried),
            (Intrinsic::WithFailure, &[handler, thunk]) => {
                self.call_under(call, path, Context::Handler, thunk, &[handler])
            }
            (Intrinsic::Protect, &[thunk, cleanup]) => {
                self.call_under(call, path, Context::Cleanup, thunk, &[cleanup])
            }
            (Intrinsic::Reset, &[thunk]) => self.call_under(call, path, Context::Reset, thunk, &[]),
            (Intrinsic::CallEc, &[receiver]) => self.call_under(call, path, Context::Escape, receiver, &[]),
            (Intrinsic::NewCell, &[Place::Constant(pred), value]) if pred.is_in(Kinds::PRED) => {
                let pred = Pred::known(pred);
                path = self.guard(path, value, pred, call.spare())?;
                self.new_cell(call, path, value, pred, Origin::Cell(pred));
            }
            (Intrinsic::Box, &[value, Place::Constant(pred)]) if pred.is_in(Kinds::PRED) => {
                self.new_cell(call, path, value, Pred::known(pred), Origin::Cell(Pred::known(pred)))
            }
            (Intrinsic::ConstrainBox, &[Place::Slot(cell), pred]) => {
                let origin = pred.constant().and_then(Pred::new).map_or(Origin::Unknown, Origin::LikeCell);
                self.facts.set(&mut path.facts, cell, Fact { origin, ..Fact::of_kind(Kind::Cell) });
                return Some(path);
            }
            (Intrinsic::EmptyBox, []) => {
                self.new_cell(call, path, Place::Constant(Value::UNBOUND), top, Origin::Unknown)
            }
            (Intrinsic::CheckPred, &[pred @ Place::Slot(_), _]) => {
                path = self.guard_kinds(path, pred, Kinds::PRED, call.spare())?;
                let op = Op::CallChecker { base: call.base };
                let answer = self.call_in_place(call, &mut path, op, Fact::of_kind(Kind::Boolean));
                self.pass(call.id, call.next, path, answer);
            }
            (Intrinsic::ObjectRef | Intrinsic::ObjectHas, [_, _])
            | (Intrinsic::ObjectRef | Intrinsic::ObjectSet, [_, _, _]) => self.access_field(name, call, path),
            (Intrinsic::Vector, _) if is_small => self.new_vector(call, path),
            (Intrinsic::Assert, &[ok, ..]) => {
                let split = self.split_on_identity(path, ok, Value::TRUE);
                let passed = self.insist(split);
                self.pass_truth(call.id, call.next, (passed, None));
            }
            (Intrinsic::Abs, [_]) | (Intrinsic::Min | Intrinsic::Max, [_, _, ..]) if is_small => {
                return self.choose_integer(name, call, path);
            }
            _ => {
                let value = self
                    .arithmetic(name, call, &mut path)
                    .or_else(|| self.list_operation(name, call, &mut path))
                    .or_else(|| self.read(name, call, &mut path))
                    .or_else(|| self.parameter_pred(name, call, &path));
                if let Some(value) = value {
                    self.pass(call.id, call.next, path, value);
                    return None;
                }
                path = self.store(name, call, path)?;
                match self.question(name, call, path) {
                    Ok(split) => self.pass_truth(call.id, call.next, split),
                    Err(untouched) => return Some(untouched),
                }
            }
        }
        None
    }

    fn parameter_pred(&mut self, name: Intrinsic, call: Call, path: &Path) -> Option<Place> {
        let (Intrinsic::ParameterPred, &[closure, Place::Constant(index)]) = (name, call.args) else {
            return None;
        };
        let function = self.fact(path, closure).function()?;
        Some(Place::Constant(parameter_pred(self.rt, function, index.as_fixnum()? as usize).value()))
    }

    /// The paths on which a primitive gives `#t` and `#f`, or the path as it was if it has no such rule.
    fn question(&mut self, name: Intrinsic, call: Call, mut path: Path) -> Result<Split, Path> {
        let with_constant = match *call.args {
            [value, Place::Constant(constant)] | [Place::Constant(constant), value] => {
                Some((value, constant))
            }
            _ => None,
        };
        Ok(match (name, call.args, with_constant) {
            (Intrinsic::Not, &[value], _) => self.split_on_identity(path, value, Value::FALSE),
            (Intrinsic::IsList, &[value], _) => {
                self.split_on_kinds(path, value, Kinds::of(Kind::List), call.base)
            }
            (Intrinsic::HasLength, &[value, Place::Constant(count), Place::Constant(or_more)], _) => {
                let Some(count) = count.as_fixnum().and_then(|count| count.try_into().ok()) else {
                    return Err(path);
                };
                self.split_on_length(path, value, count, or_more.is_true(), call.base)
            }
            (Intrinsic::IsNull, &[value], _) => self.split_on_emptiness(path, value, call.base),
            (Intrinsic::CheckPred | Intrinsic::Interpret, &[Place::Constant(pred), value], _)
                if pred.is_in(Kinds::PRED) =>
            {
                self.test(path, Subject::new(value, call.spare()), Pred::known(pred))
            }
            (Intrinsic::IsEq, _, Some((value, constant))) if !constant.is_boxed_number() => {
                self.split_on_identity(path, value, constant)
            }
            (Intrinsic::IsEqual, &[a, b], _) => self.split_on_likeness(path, [a, b], call.spare()),
            (Intrinsic::IsSameText, &[a, b], _) => {
                let strings = Kinds::of(Kind::String);
                let passed = [a, b]
                    .into_iter()
                    .try_fold(path, |path, arg| self.guard_kinds(path, arg, strings, call.spare()));
                self.and_then((passed, None), |this, path| this.split_on_likeness(path, [a, b], call.spare()))
            }
            (Intrinsic::IsEq, &[a, b], _) => {
                let (a, b) =
                    (self.slot_of(&mut path, a, call.base), self.slot_of(&mut path, b, call.spare()));
                self.split(path, Op::IfEq { a, b, target: Pc::NONE })
            }
            _ => return self.comparison(name, call, path),
        })
    }

    /// Runs a primop's body in Rust. If `is_checked`, the arguments have passed.
    pub(super) fn call_plain(&mut self, call: Call, mut path: Path, primop: Value, is_checked: bool) {
        let facts: Vec<Fact> = call.args.iter().map(|&arg| self.fact(&path, arg)).collect();
        let fact = if self.optimize { self.result_of(primop, &facts) } else { Fact::ANY };
        let op = Op::CallPrimop { base: call.base, primop, count: call.args.len() as u16, is_checked };
        let result = self.call_in_place(call, &mut path, op, fact);
        // Later code may not know what is known here, and finding it out again would take a search.
        if let Some(Intrinsic::DictSet | Intrinsic::DictRemove) = Intrinsic::of(primop)
            && let Some(bits) = fact.own.pred.and_then(|shape| self.memo_bit(shape))
        {
            self.emit(&mut path, Op::Remember { a: call.base, bits });
        }
        self.pass(call.id, call.next, path, result);
    }

    /// Makes a call that comes back to this frame even from tail position, and gives the place of its value.
    pub(super) fn call_in_place(&mut self, call: Call, path: &mut Path, op: Op, fact: Fact) -> Place {
        let site = self.here;
        self.lay_out(path, call.base, None, call.args);
        self.call_site(Point::Passing(call.id, call.next, Place::Slot(call.base)));
        let result = self.produce(path, op, call.base, fact);
        self.here = site;
        result
    }
}
