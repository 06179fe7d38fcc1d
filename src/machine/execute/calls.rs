//! Calls of anything but a closure of the right arity, and returns to anything but a return point.
//! The common ones are made without leaving the loop.

use super::Stop;
use super::registers::{Flow, Registers, common, require};
use crate::code::{Context, LEAST_FRAME, Slot};
use crate::compile::{PlainCalls, known_clause};
use crate::heap::{Kind, Kinds, Tag, Value};
use crate::machine::Request;
use crate::machine::lookups::{Key, has_profile};
use crate::machine::stack::Frame;
use crate::model::{Arity, Combination, Function, Intrinsic, Pred};

/// So many calls and returns may follow one another before the driver counts a step.
const MOST_REDIRECTIONS: usize = 8;

/// What comes of a call or a return.
#[derive(Clone, Copy)]
pub(super) enum Then {
    Apply(usize),
    Return(Value),
    /// The word at `ip`.
    Run,
}

impl Registers<'_, '_> {
    /// Runs a body in Rust, if it needs nothing of the machine for these arguments.
    #[inline(always)]
    pub unsafe fn call_primop(&mut self, base: Slot, primop: Value, count: u16, is_checked: bool) -> Flow {
        let (args, primitives) = (self.after(base, count), self.cpu.primitives);
        match common(self.with_runtime(|rt| {
            if is_checked {
                primitives.run_plain(rt, primop, args)
            } else {
                primitives.call_plain(rt, primop, args)
            }
        }))? {
            Ok(value) if !self.cpu.needs_driver() => self.give(base, Some(value)),
            outcome => {
                self.note_call_site();
                self.descend(base);
                self.stop(Stop::Request(outcome.map(Request::Return)))
            }
        }
    }

    #[inline(always)]
    pub unsafe fn call_host(&mut self, base: Slot, primop: Value, count: u16) -> Flow {
        let args = self.after(base, count);
        let outcome = self.cpu.hosts.call(self.cpu.rt, primop, args);
        self.cpu.reload();
        let stop = match outcome {
            Ok(Some(value)) if !self.cpu.needs_driver() => return self.give(base, Some(value)),
            outcome => {
                outcome.transpose().map_or(Stop::Host, |outcome| Stop::Request(outcome.map(Request::Return)))
            }
        };
        self.note_call_site();
        self.descend(base);
        self.stop(stop)
    }

    #[inline(always)]
    pub unsafe fn call_other(&mut self, base: Slot, callee: Value, count: u16) -> Flow {
        if self.cpu.primitives.may_be_plain(callee) {
            return self.call_primop(base, callee, count, false);
        }
        self.set(base, callee);
        self.descend(base);
        self.apply(count.into())
    }

    /// Applies slot 0 to the `count` slots after it.
    #[inline(always)]
    pub unsafe fn apply(&mut self, count: usize) -> Flow {
        self.note_call_site();
        self.carry_on(Then::Apply(count))
    }

    /// Hands `value` to the top of K.
    #[inline(always)]
    pub unsafe fn give_back(&mut self, value: Value) -> Flow {
        self.carry_on(Then::Return(value))
    }

    /// Calls and returns until control comes to code, or the driver is needed.
    #[inline(always)]
    unsafe fn carry_on(&mut self, mut then: Then) -> Flow {
        for _ in 0..MOST_REDIRECTIONS {
            let next = match then {
                Then::Apply(count) => self.apply_once(count)?,
                Then::Return(value) => self.return_once(value)?,
                Then::Run => return Ok(()),
            };
            let Some(next) = next else { break };
            then = next;
        }
        self.stop(Stop::Request(Ok(match then {
            Then::Apply(count) => Request::Call(count),
            Then::Return(value) => Request::Return(value),
            Then::Run => return Ok(()),
        })))
    }

    /// `None` if the driver must make this call.
    #[inline(always)]
    unsafe fn apply_once(&mut self, count: usize) -> Flow<Option<Then>> {
        if !self.has_room() || count >= LEAST_FRAME - 1 || self.cpu.needs_driver() {
            return Ok(None);
        }
        let (callee, args) = (self.get(Slot(0)), self.after(Slot(0), count as u16));
        Ok(match callee.kind() {
            Kind::Closure if callee.has_tag(Tag::CLOSURE) => {
                self.enter(callee, count, Function::CHECKING_ENTRY)?
            }
            Kind::Closure => self.open_combination(callee, count).map(Then::Apply),
            Kind::Generic => match self.with_runtime(|rt| rt.cached_method(callee, args)) {
                Some(method) if method.has_tag(Tag::CLOSURE) => self.enter(method, count, Function::ENTRY)?,
                _ => None,
            },
            Kind::Primop if callee == Intrinsic::Apply.primop() => self.spread(count).map(Then::Apply),
            Kind::Primop if callee == Intrinsic::Shift.primop() && count == 1 => self.shift(),
            Kind::Primop => self.apply_primop(callee, args)?,
            Kind::Continuation if count == 1 => self.continue_with(callee, args[0]),
            _ => match (Pred::new(callee), args) {
                (Some(pred), &[value]) if self.holds(pred, value) == Some(true) => Some(Then::Return(value)),
                _ => None,
            },
        })
    }

    #[inline(always)]
    unsafe fn apply_primop(&mut self, primop: Value, args: &[Value]) -> Flow<Option<Then>> {
        let primitives = self.cpu.primitives;
        match self.with_runtime(|rt| primitives.call_plain(rt, primop, args)) {
            Some(Ok(value)) if !self.cpu.needs_driver() => return Ok(Some(Then::Return(value))),
            Some(outcome) => return self.stop(Stop::Request(outcome.map(Request::Return))),
            None => {}
        }
        let clause = known_clause(self.cpu.rt, primop, args.len());
        match clause
            .filter(|_| self.kp < self.cpu.last_kp && self.with_runtime(|rt| rt.primop_accepts(primop, args)))
        {
            Some(clause) => {
                self.push(Frame::Place { site: self.cpu.call_site });
                self.enter(clause, args.len(), Function::ENTRY)
            }
            None => Ok(None),
        }
    }

    #[inline(always)]
    unsafe fn enter(&mut self, closure: Value, count: usize, which: usize) -> Flow<Option<Then>> {
        let function = Function::at(self.extra(closure));
        let arity = Arity::from_value(self.field(function.into(), Function::ARITY));
        self.set(Slot(0), closure);
        let (Ok(entry), true) = (self.entry(function, which), arity.accepts(count)) else {
            return self.stop(Stop::Request(Ok(if which == Function::ENTRY {
                Request::CallChecked(count)
            } else {
                Request::Call(count)
            })));
        };
        if arity.has_rest {
            let last = Slot(arity.required as u16);
            let extra = self.after(last, (count - arity.required) as u16);
            let rest = self.with_runtime(|rt| rt.heap.list(extra));
            self.set(last.plus(1), rest);
        }
        self.step_to(entry, |_| true).map(|()| Some(Then::Run))
    }

    /// Lays out the call that a combination makes, and gives its count of arguments.
    #[inline(always)]
    unsafe fn open_combination(&mut self, combination: Value, count: usize) -> Option<usize> {
        let heap = &self.cpu.rt.heap;
        let (how, parts) =
            (Combination::of(heap, combination)?, combination.field_count().checked_sub(Combination::PARTS)?);
        (count + parts < LEAST_FRAME - 1).then_some(())?;
        self.set(Slot(0), self.field(combination, Combination::CALLEE));
        let first = match how {
            Combination::Composed => {
                self.push(Frame::Then {
                    site: self.cpu.call_site,
                    callee: self.cpu.rt.heap.fields(combination)[Combination::PARTS],
                });
                return Some(count);
            }
            Combination::Curried => {
                (1..=count)
                    .rev()
                    .for_each(|index| self.set(Slot(0).plus(index + parts), self.get(Slot(0).plus(index))));
                1
            }
            Combination::RightCurried => 1 + count,
        };
        (0..parts).for_each(|index| {
            self.set(Slot(0).plus(first + index), self.field(combination, Combination::PARTS + index))
        });
        Some(count + parts)
    }

    /// The same for `apply`.
    #[inline(always)]
    unsafe fn spread(&mut self, count: usize) -> Option<usize> {
        let given = count.checked_sub(2)?;
        let mut list = self.get(Slot(0).plus(count));
        let length = self.cpu.rt.heap.items(list).take(LEAST_FRAME).count();
        (self.get(Slot(1)).is_in(Kinds::CALLABLE) && list.is_list() && given + length < LEAST_FRAME - 1)
            .then_some(())?;
        (0..=given).for_each(|index| self.set(Slot(0).plus(index), self.get(Slot(1).plus(index))));
        for index in 0..length {
            self.set(Slot(1).plus(given + index), self.field(list, 0));
            list = self.field(list, 1);
        }
        Some(given + length)
    }

    /// `None` if the driver must take the value to the top of K.
    #[inline(always)]
    unsafe fn return_once(&mut self, value: Value) -> Flow<Option<Then>> {
        while (*self.kp).lets_values_by() {
            self.kp = self.kp.sub(1);
        }
        Ok(match *self.kp {
            Frame::Return { .. } => self.return_to(self.kp, value).map(|_| Then::Run),
            Frame::Check { function, .. } if self.cpu.checks_results_by_code => {
                self.entry(function, Function::RESULT_ENTRY).ok().map(|entry| {
                    self.kp = self.kp.sub(1);
                    self.set(Slot(0), value);
                    self.set(Slot(1), value);
                    self.go_to(entry);
                    Then::Run
                })
            }
            Frame::Then { site, callee } => {
                (self.kp, self.cpu.call_site) = (self.kp.sub(1), site);
                self.set(Slot(0), callee);
                self.set(Slot(1), value);
                Some(Then::Apply(1))
            }
            _ => None,
        })
    }

    #[inline(always)]
    pub unsafe fn method_key(&self, base: Slot, generic: Value, (count, first, second): (u8, u8, u8)) -> Key {
        let profile = |position: u8| self.profile(self.get(base.plus(1 + usize::from(position))));
        Key {
            subject: Key::call(generic, count, first, second),
            first: profile(first),
            second: profile(second),
        }
    }

    /// Keeps the method for a call of a generic in the look-up cache if profiles decide it.
    #[inline(always)]
    pub unsafe fn learn_method(&mut self, base: Slot, generic: Value, how @ (count, ..): (u8, u8, u8)) {
        let (args, rt) = (self.after(base, count.into()), &*self.cpu.rt);
        if let Some(method) = rt.profiled_method(generic, args)
            && args.iter().all(|&arg| has_profile(arg, rt.marked_kinds()))
        {
            let key = self.method_key(base, generic, how);
            self.cpu.cache(key, method);
        }
    }

    #[inline(always)]
    pub unsafe fn push_context(&mut self, context: Context) -> Flow {
        require(self.kp < self.cpu.last_kp)?;
        let (site, held) = (
            if context == Context::Place { self.cpu.call_site } else { self.cpu.pc_of(self.ip) },
            self.get(Slot(1)),
        );
        match Frame::for_context(&mut self.cpu.rt.heap, context, site, held) {
            Frame::Reset if matches!(*self.kp, Frame::Reset) => {}
            frame @ Frame::Mark { continuation, .. } => {
                self.cpu.reload();
                self.set(Slot(1), continuation);
                self.push(frame);
            }
            frame => self.push(frame),
        }
        self.next()
    }
}
