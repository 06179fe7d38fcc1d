//! Calls: what is known of the callee, and real calls, with the checks that they leave waiting.

use super::{Path, Specializer};
use crate::code::{Context, MAX_FRAME, Op, Pc, Slot};
use crate::compile::Point;
use crate::compile::cps::{ContId, Next};
use crate::compile::facts::{Fact, Origin};
use crate::compile::shapes::entails;
use crate::compile::template::cps_if_any;
use crate::compile::unit::{ActivationId, Place, Site};
use crate::heap::{Kind, Value};
use crate::model::{Function, Pred};

/// A call with more arguments than this is not taken apart.
pub(super) const MOST_ARGUMENTS: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    pub id: ActivationId,
    pub at: ContId,
    pub args: &'a [Place],
    pub base: Slot,
    pub next: Next,
}

impl Call<'_> {
    /// A slot above the arguments.
    pub fn spare(self) -> Slot {
        self.base.plus(self.args.len() + 1)
    }

    /// Another call in its stead. It lies above this one, which a miss must find as it was.
    pub fn with<'b>(self, args: &'b [Place]) -> Call<'b> {
        Call { args, base: self.spare(), id: self.id, at: self.at, next: self.next }
    }
}

/// What a frame is handed over to.
#[derive(Clone, Copy)]
pub(super) enum Target {
    /// A function whose arguments have passed, with its closure if it needs that.
    Known(Function, Option<Place>),
    Unknown(Place),
    /// A generic, whose method the arguments at these two positions choose.
    Generic(Value, [u8; 2]),
    /// A closure whose arguments have not passed their guards.
    Refused(Place),
    /// A callable that runs under one more frame, which holds any argument of this call.
    Under(Context, Place),
    /// No call: this value, to be returned through the waiting checks.
    Value(Place),
}

impl Target {
    fn first_slot(self) -> Option<Place> {
        match self {
            Target::Known(_, closure) => closure,
            Target::Generic(..) => None,
            Target::Unknown(first)
            | Target::Refused(first)
            | Target::Under(_, first)
            | Target::Value(first) => Some(first),
        }
    }
}

impl Specializer<'_> {
    pub(super) fn call(&mut self, call: Call, path: Path, callee: Place) {
        self.speculate(
            path,
            |this, path| this.call_knowingly(call, path, callee),
            |this, path| this.call_generally(call, path, callee),
        );
    }

    fn call_generally(&mut self, call: Call, path: Path, callee: Place) {
        if let Some(primop) = callee.constant().filter(|&callee| self.primitives.may_be_plain(callee)) {
            return self.call_plain(call, path, primop, false);
        }
        let function = self.fact(&path, callee).function();
        let was_guarded =
            function.and_then(|function| self.parameter_preds(function, call.args.len())).is_some();
        let result = function.and_then(|function| function.preds(&self.rt.heap)).map(|(_, result)| result);
        self.transfer(
            call,
            path,
            if was_guarded { Target::Refused(callee) } else { Target::Unknown(callee) },
            result,
        );
    }

    /// Makes use of whatever is known of the callee.
    pub(super) fn call_knowingly(&mut self, call: Call, path: Path, callee: Place) {
        if call.spare().index() >= MAX_FRAME {
            return self.call_generally(call, path, callee);
        }
        match self.fact(&path, callee).origin {
            Origin::Closure(function, _) => match self.parameter_preds(function, call.args.len()) {
                Some(preds) => self
                    .guard_each(path, call.args, &preds, call.spare())
                    .into_iter()
                    .for_each(|path| self.call_checked(call, path, function, callee)),
                None => self.call_generally(call, path, callee),
            },
            Origin::Combination(how, inner, count) => {
                self.call_curried(call, path, callee, how, inner, count.into())
            }
            Origin::Constant(constant) => match (constant.kind(), Pred::new(constant), call.args) {
                (Kind::Primop, ..) => self.call_primop(call, path, constant),
                (Kind::Generic, ..) => self.call_generic(call, path, constant),
                (Kind::Closure, ..) => self.call_combination(call, path, constant),
                (_, Some(pred), &[value]) => self
                    .guard(path, value, pred, call.spare())
                    .into_iter()
                    .for_each(|path| self.pass(call.id, call.next, path, value)),
                _ => self.call_generally(call, path, callee),
            },
            _ => self.call_generally(call, path, callee),
        }
    }

    /// The predicate of each argument, if the function takes `count` and can be checked so.
    pub(super) fn parameter_preds(&mut self, function: Function, count: usize) -> Option<Vec<Pred>> {
        let ((args, _), (required, has_rest)) =
            (function.preds(&self.rt.heap)?, function.arity(&self.rt.heap));
        let fits = if has_rest { (required..=MOST_ARGUMENTS).contains(&count) } else { count == required };
        (fits && cps_if_any(self.rt, function).is_some())
            .then(|| self.positions(Place::Constant(args.value()), count))?
    }

    /// Makes the next PRIM a call, from which the code goes on at `after`.
    pub(super) fn call_site(&mut self, after: Point) {
        self.checking.real_calls += 1;
        let catch = self.catch();
        self.set_site(Site { after: Some(after), catch, ..self.site() });
    }

    /// Makes a real call. `result` is a predicate that the callee checks its result by.
    pub(super) fn transfer(&mut self, call: Call, mut path: Path, target: Target, result: Option<Pred>) {
        let mut waits = if call.next == Next::Return { self.result_checks(call.id) } else { Vec::new() };
        waits.retain(|&(_, pred)| !result.is_some_and(|result| entails(self.rt, result, pred)));
        let Some((id, next)) = self.destination(call.id, call.next) else {
            self.lay_out(&mut path, Slot(0), target.first_slot(), call.args);
            return self.hand_over(path, target, call.args.len(), &waits, true);
        };
        let (base, site) = (call.base, self.here);
        self.call_site(Point::Passing(id, next, Place::Slot(base)));
        match target {
            Target::Generic(generic, [first, second]) if waits.is_empty() => {
                self.lay_out(&mut path, base, None, call.args);
                self.emit(
                    &mut path,
                    Op::CallGeneric { base, generic, count: call.args.len() as u8, first, second },
                );
            }
            Target::Unknown(callee) if waits.is_empty() => {
                // A callee that lies among the arguments must be moved with them.
                let stays = callee.slot().filter(|&slot| slot <= base);
                self.lay_out(&mut path, base, stays.is_none().then_some(callee), call.args);
                self.emit(
                    &mut path,
                    Op::Call { base, callee: stays.unwrap_or(base), count: call.args.len() as u16 },
                );
            }
            Target::Known(function, closure) if waits.is_empty() => {
                self.lay_out(&mut path, base, closure, call.args);
                match self.entry.filter(|_| function == self.activations[0].function) {
                    Some(entry) => {
                        let back = self.emit(&mut path, Op::CallSelf { base, target: Pc::NONE });
                        self.graph.link(back, entry);
                    }
                    None => drop(self.emit(&mut path, Op::CallKnown { base, function })),
                }
            }
            _ => {
                self.lay_out(&mut path, base, target.first_slot(), call.args);
                let openings = self.emit(&mut path, Op::Descend { base, target: Pc::NONE });
                self.hand_over(Path { openings, ..Path::default() }, target, call.args.len(), &waits, false);
            }
        }
        self.here = site;
        self.facts.set(&mut path.facts, base, Fact::ANY);
        for pred in result.into_iter().chain(waits.iter().map(|&(_, pred)| pred)) {
            self.assume(&mut path, Place::Slot(base), pred);
        }
        self.pass(id, next, path, Place::Slot(base));
    }

    /// Leaves `waits`, given innermost first, on K, and gives up the frame, which is laid out.
    fn hand_over(
        &mut self,
        mut path: Path,
        target: Target,
        count: usize,
        waits: &[(Function, Pred)],
        may_loop: bool,
    ) {
        for &(function, pred) in waits.iter().rev() {
            self.emit(&mut path, Op::Wait { function, pred });
        }
        let op = match target {
            Target::Known(function, _) => {
                match self.entry.filter(|_| may_loop && function == self.activations[0].function) {
                    Some(entry) => return self.go_back(path, entry),
                    None => Op::TailCallKnown { function },
                }
            }
            Target::Unknown(_) => Op::TailCall { count: count as u16 },
            Target::Generic(generic, [first, second]) => {
                Op::TailCallGeneric { generic, count: count as u8, first, second }
            }
            Target::Refused(_) => Op::Enforce { count: count as u16 },
            Target::Under(context, _) => {
                self.emit(&mut path, Op::Push { context });
                Op::TailCall { count: u16::from(context == Context::Escape) }
            }
            Target::Value(_) => Op::EnforceResult { a: Slot(0) },
        };
        self.emit(&mut path, op);
    }
}
