//! Applying a value to arguments, in full.

use smallvec::SmallVec;

use super::stack::Frame;
use super::{Body, Request, Vm};
use crate::compile::{function_for, written_clause};
use crate::heap::{Kind, Value};
use crate::model::{Arity, Combination, Failure, FailureKind, Fallible, Function, Message, Pred, Subject};
use crate::pred::Family;

pub(super) type Arguments = SmallVec<[Value; 6]>;

impl Vm {
    /// A call; in tail position, unless a task was left first.
    #[inline(always)]
    pub fn call(&mut self, callee: Value, args: &[Value]) -> Fallible<Request> {
        self.lay_out(callee, args);
        Ok(Request::Call(args.len()))
    }

    /// The same, for arguments that are known to fit the callee's args-pred.
    pub fn call_checked(&mut self, callee: Value, args: &[Value]) -> Fallible<Request> {
        self.lay_out(callee, args);
        Ok(Request::CallChecked(args.len()))
    }

    /// Calls a value-pred's function: a `predicate` failure that escapes it gives `#f` instead.
    pub fn call_test(&mut self, function: Value, value: Value) -> Fallible<Request> {
        self.stack.push(Frame::Test);
        self.call(function, &[value])
    }

    #[inline(always)]
    pub(super) fn lay_out(&mut self, first: Value, rest: &[Value]) {
        let slots = self.stack.slots(rest.len() + 1);
        slots[0] = first;
        // Most calls have too few arguments to be worth a `memcpy`.
        match *rest {
            [] => {}
            [only] => slots[1] = only,
            [first, second] => (slots[1], slots[2]) = (first, second),
            _ => slots[1..].copy_from_slice(rest),
        }
    }

    /// The running frame's slot 0, and the `count` after it.
    pub(super) fn laid_out(&mut self, count: usize) -> (Value, Arguments) {
        let slots = self.stack.slots(count + 1);
        (slots[0], Arguments::from_slice(&slots[1..]))
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, count: usize, is_checked: bool) -> Fallible<Request> {
        let callee = self.stack.slots(1)[0];
        match Function::of(&self.rt.heap, callee) {
            Some(function) => self.enter(function, count, is_checked),
            None => self.apply_other(callee, count, is_checked),
        }
    }

    #[inline(never)]
    fn apply_other(&mut self, callee: Value, count: usize, is_checked: bool) -> Fallible<Request> {
        if callee.kind() == Kind::Closure {
            return self.apply_combination(callee, count);
        }
        // Whatever serves the call may lay out another over these slots.
        let mut args = std::mem::take(&mut self.spare_arguments);
        args.clear();
        args.extend(self.stack.slots(count + 1)[1..].iter().copied());
        let request = self.apply_to(callee, &args, is_checked);
        self.spare_arguments = args;
        request
    }

    #[inline]
    fn apply_to(&mut self, callee: Value, args: &[Value], is_checked: bool) -> Fallible<Request> {
        let count = args.len();
        match (callee.kind(), args) {
            (Kind::Primop, _) => self.apply_primop(callee, args, is_checked),
            (Kind::Generic, _) => self.dispatch(Family { generic: callee, after: None }, args),
            (Kind::Continuation, &[value]) => self.apply_continuation(callee, value),
            (Kind::Continuation, _) => Err(Failure::wrong_count(callee, count)),
            _ => match (Pred::new(callee), args) {
                (Some(pred), &[value]) => self.enforce(pred, value, Subject::Value("the value")),
                (Some(_), _) => Err(Failure::wrong_count(callee, count)),
                (None, _) => Err(Failure::saying(FailureKind::Call, Message::NotCallable).about(callee)),
            },
        }
    }

    fn apply_combination(&mut self, combination: Value, count: usize) -> Fallible<Request> {
        let heap = &self.rt.heap;
        let (callee, parts) =
            (heap.field(combination, Combination::CALLEE), Combination::parts(heap, combination));
        let how = Combination::of(heap, combination).expect("a closure without code is a combination");
        if how == Combination::Composed {
            self.stack.push(Frame::Then { site: self.call_site, callee: parts[0] });
            self.stack.slots(1)[0] = callee;
            return Ok(Request::Call(count));
        }
        let slots = self.stack.slots(1 + count + parts.len());
        slots[0] = callee;
        slots[1 + count..].copy_from_slice(parts);
        if how == Combination::Curried {
            slots[1..].rotate_right(parts.len());
        }
        Ok(Request::Call(count + parts.len()))
    }

    #[inline(always)]
    fn enter(&mut self, mut function: Function, count: usize, is_checked: bool) -> Fallible<Request> {
        let heap = &mut self.rt.heap;
        let (required, has_rest) = function.arity(heap);
        if !(Arity { required, has_rest }).accepts(count) {
            return Err(Failure::wrong_count(self.stack.slots(1)[0], count));
        }
        let warm_up = function.warm_up(heap);
        if !is_checked && warm_up > 0 {
            return self.check_arguments(count);
        }
        if has_rest {
            let slots = self.stack.slots(count + 2);
            slots[required + 1] = heap.list(&slots[required + 1..=count]);
        }
        if warm_up > 0 {
            function.set_warm_up(heap, warm_up - 1);
            let lambda = function.lambda(heap);
            function = function_for(&mut self.rt, lambda, None);
        }
        let which = if is_checked { Function::ENTRY } else { Function::CHECKING_ENTRY };
        self.entry(function, which).map(Request::resume)
    }

    fn apply_primop(&mut self, primop: Value, args: &[Value], is_checked: bool) -> Fallible<Request> {
        if !is_checked && !self.rt.primop_accepts(primop, args) {
            let pred = self
                .rt
                .primop_args_pred(primop, args.len())
                .ok_or_else(|| Failure::wrong_count(primop, args.len()))?;
            return self.enforce_arguments(primop, pred, args);
        }
        match self.primitives.body(primop) {
            Some(Body::Plain(body)) => body(&mut self.rt, args).map(Request::Return),
            Some(Body::Control(body) | Body::Shortcut(_, body)) => body(self, args),
            Some(Body::Written(text)) => {
                let clause = written_clause(&mut self.rt, primop, text, args.len())?;
                self.keep_place();
                self.call_checked(clause, args)
            }
            None => self.call_host(primop, args),
        }
    }
}
