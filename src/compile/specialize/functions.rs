//! The primitives that make and call functions: closures, `curry`, `compose`, `apply` and `call/ec`.

use super::calls::{Call, MOST_ARGUMENTS, Target};
use super::{Path, Specializer};
use crate::code::{Context, MAX_FRAME, Op, Slot};
use crate::compile::cps::{Atom, Next, Term};
use crate::compile::facts::{Fact, Origin};
use crate::compile::template::cps_if_any;
use crate::compile::unit::{Place, Site};
use crate::compile::{Exit, Point, function_given};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::model::{Combination, Function, Intrinsic};

impl Specializer<'_> {
    /// The primitive that takes the value of `call` at once as its last operand, with its other operands,
    /// if nothing else uses that value. The two calls can then be compiled as one.
    pub(super) fn consumer(&self, call: Call) -> Option<(Intrinsic, Vec<Place>)> {
        let (Next::Cont(cont), cps) = (call.next, &self.activations[call.id].cps) else { return None };
        let (operator, others, _) = cps.consumer(cont)?;
        let is_own_term =
            matches!(self.site().exit, Exit::Miss(Point::Before(id, at)) if (id, at) == (call.id, call.at));
        let intrinsic = Intrinsic::of(self.place(call.id, operator).constant()?).filter(|_| is_own_term)?;
        Some((intrinsic, others.iter().map(|&atom| self.place(call.id, atom)).collect()))
    }

    /// The call of the `consumer`, on `args`. A miss still goes back to before `call`.
    pub(super) fn consuming<'b>(&mut self, call: Call, args: &'b [Place]) -> Call<'b> {
        let Next::Cont(at) = call.next else { unreachable!("a consumer is a continuation") };
        let next = self.activations[call.id].cps.cont(at).term.next().expect("a consumer is a call");
        self.set_site(Site { cont: at, ..self.site() });
        Call { at, next, ..call.with(args) }
    }

    /// `%close`. It gives the path back unless the lambda and its fun-pred are constants.
    pub(super) fn close(&mut self, call: Call, mut path: Path) -> Option<Path> {
        let (&[Place::Constant(lambda), Place::Constant(pred)], captures) = call.args.split_at(2) else {
            return Some(path);
        };
        let Some(function) = function_given(self.rt, lambda, pred) else { return Some(path) };
        if pred == Value::UNBOUND
            && self
                .consumer(call)
                .is_some_and(|(consumer, others)| consumer == Intrinsic::CallEc && others.is_empty())
            && self.escapes_by_jumps(function, call.spare())
        {
            let (receiver, unused) = (
                self.consuming(call, &[Place::Constant(Value::UNDEFINED)]),
                Place::Constant(Value::UNDEFINED),
            );
            self.inline(receiver, path, function, unused, Some(captures.to_vec()));
            return None;
        }
        let to = self.result_slot(call.id, call.next, call.base);
        // The closure of a `pred` form is never seen, and the language lets the predicate be made once.
        let closure = if captures.is_empty() && self.is_for_value_pred(call) {
            Place::Constant(function.close(&mut self.rt.heap, &[]))
        } else {
            self.new_closure(&mut path, function, captures, call.base.plus(2), to)
        };
        self.pass(call.id, call.next, path, closure);
        None
    }

    /// A new closure in `to`. It uses the slots after `base`.
    pub(super) fn new_closure(
        &mut self,
        path: &mut Path,
        function: Function,
        captures: &[Place],
        base: Slot,
        to: Slot,
    ) -> Place {
        let ids: Vec<_> = captures.iter().map(|&capture| self.facts.add(self.fact(path, capture))).collect();
        let fact = Fact::closure(&self.rt.heap, function, ids.first().copied());
        let op = match captures.len() {
            count @ 0..=4 => {
                let slot = |index: usize| {
                    captures
                        .get(index)
                        .map_or(Slot(0), |&value| self.slot_of(path, value, base.plus(index + 1)))
                };
                let [a, b, c, d] = std::array::from_fn(slot);
                Op::Close { to, function, count: count as u8, a, b, c, d }
            }
            count => {
                self.lay_out(path, base, None, captures);
                Op::CloseMany { to, function, base, count: count as u16 }
            }
        };
        self.produce(path, op, to, fact)
    }

    fn is_for_value_pred(&self, call: Call) -> bool {
        let Next::Cont(cont) = call.next else { return false };
        matches!(self.activations[call.id].cps.cont(cont).term, Term::Call { operator: Atom::Constant(operator), .. } if operator == Intrinsic::ValuePred.primop())
    }

    fn escapes_by_jumps(&mut self, receiver: Function, offset: Slot) -> bool {
        receiver.takes_exactly(&self.rt.heap, 1)
            && cps_if_any(self.rt, receiver)
                .is_some_and(|cps| cps.only_calls_its_parameter() && offset.index() + cps.frame < MAX_FRAME)
    }

    /// A primitive that calls `callee` under one more frame of K, which holds `held`.
    pub(super) fn call_under(
        &mut self,
        call: Call,
        path: Path,
        context: Context,
        callee: Place,
        held: &[Place],
    ) {
        let passed = call
            .args
            .iter()
            .try_fold(path, |path, &arg| self.guard_kinds(path, arg, Kinds::CALLABLE, call.spare()));
        passed.into_iter().for_each(|path| {
            self.transfer(Call { args: held, ..call }, path, Target::Under(context, callee), None)
        });
    }

    /// `curry` or `rcurry`.
    pub(super) fn curry(&mut self, call: Call, path: Path, how: Combination) {
        let (callee, parts) = (call.args[0], &call.args[1..]);
        let Some(path) = self.guard_kinds(path, callee, Kinds::CALLABLE, call.spare()) else { return };
        let fields =
            [&[callee, Place::Constant(Value::FALSE), Place::Constant(Value::FALSE)], parts].concat();
        let origin = callee
            .constant()
            .map_or(Origin::Unknown, |callee| Origin::Combination(how, callee, parts.len() as u8));
        self.make(
            call,
            path,
            (Tag::COMBINATION, how as u32),
            &fields,
            Fact { origin, ..Fact::of_kind(Kind::Closure) },
        );
    }

    pub(super) fn call_combination(&mut self, call: Call, path: Path, combination: Value) {
        let (heap, callee) = (&self.rt.heap, Place::Constant(combination));
        let (inner, count) =
            (heap.field(combination, Combination::CALLEE), Combination::parts(heap, combination).len());
        match Combination::of(heap, combination) {
            Some(Combination::Composed) => {
                let both = [heap.field(combination, Combination::PARTS), inner].map(Place::Constant);
                let unused = self.inline_written(
                    call.with(&[&both, call.args].concat()),
                    path,
                    Intrinsic::CallComposed.primop(),
                );
                unused.into_iter().for_each(|path| self.transfer(call, path, Target::Unknown(callee), None));
            }
            how => self.call_curried(
                call,
                path,
                callee,
                how.expect("a closure without code is a combination"),
                inner,
                count,
            ),
        }
    }

    /// Calls `inner` itself, with the `count` arguments that `curried` holds.
    pub(super) fn call_curried(
        &mut self,
        call: Call,
        mut path: Path,
        curried: Place,
        how: Combination,
        inner: Value,
        count: usize,
    ) {
        if count == 0 || call.args.len() + count > MOST_ARGUMENTS {
            return self.transfer(call, path, Target::Unknown(curried), None);
        }
        let first = if how == Combination::Curried { 0 } else { call.args.len() };
        let part = |index: usize| match curried {
            Place::Constant(curried) => {
                Place::Constant(self.rt.heap.field(curried, Combination::PARTS + index))
            }
            Place::Slot(a) => {
                let (to, index) = (call.spare().plus(1 + first + index), (Combination::PARTS + index) as u16);
                self.produce(&mut path, Op::Field { to, a, tag: Tag::COMBINATION, index }, to, Fact::ANY)
            }
        };
        let parts: Vec<Place> = (0..count).map(part).collect();
        let args = [&call.args[..first], &parts, &call.args[first..]].concat();
        self.call_knowingly(call.with(&args), path, Place::Constant(inner));
    }

    /// `apply`, if the length of the list is known. Otherwise it gives the path back.
    pub(super) fn apply(&mut self, call: Call, mut path: Path) -> Option<Path> {
        let [callee, given @ .., list] = call.args else { return Some(path) };
        let (length, true) = self.length_of(self.fact(&path, *list)) else { return Some(path) };
        if given.len() + length > MOST_ARGUMENTS || !self.kinds(&path, *callee).is_within(Kinds::CALLABLE) {
            return Some(path);
        }
        let spread = (0..length).map(|index| {
            let to = call.spare().plus(1 + given.len() + index);
            self.element(&mut path, *list, index as u8, to, to)
        });
        let args: Vec<Place> = given.iter().copied().chain(spread).collect();
        self.call_knowingly(call.with(&args), path, *callee);
        None
    }
}
