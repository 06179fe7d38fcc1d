//! Applying a value to arguments, in full.

use smallvec::SmallVec;

use super::stack::Frame;
use super::{Body, Request, Vm};
use crate::compile::function_for;
use crate::heap::{Kind, Value};
use crate::model::{
    Arity, Combination, Combined, Failure, FailureKind, Fallible, Function, Message, Pred, Subject,
};
use crate::pred::Family;

pub(super) type Arguments = SmallVec<[Value; 6]>;

impl Vm {
    /// A call; in tail position, unless a task was left first.
    #[inline]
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

    #[inline]
    pub(super) fn lay_out(&mut self, first: Value, rest: &[Value]) {
        let slots = self.stack.slots(rest.len() + 1);
        slots[0] = first;
        // Most calls have too few arguments to be worth a `memcpy`.
        match *rest {
            [] => {}
            [only] => slots[1] = only,
            _ => slots[1..].copy_from_slice(rest),
        }
    }

    /// The running frame's slot 0, and the `count` after it.
    pub(super) fn laid_out(&mut self, count: usize) -> (Value, Arguments) {
        let slots = self.stack.slots(count + 1);
        (slots[0], Arguments::from_slice(&slots[1..]))
    }

    pub(super) fn apply(&mut self, count: usize, is_checked: bool) -> Fallible<Request> {
        let callee = self.stack.slots(1)[0];
        if let Some(function) = Function::of(&self.rt.heap, callee) {
            return self.enter(function, count, is_checked);
        }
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
        let Combined { callee, how, .. } = self.rt.heap.get(combination);
        let callee = *callee;
        match how {
            Combination::Partial { before, after } => {
                let total = before.len() + count + after.len();
                let slots = self.stack.slots(total + 1);
                for index in (1..=count).rev() {
                    slots[before.len() + index] = slots[index];
                }
                let (front, back) = slots[1..].split_at_mut(before.len() + count);
                front
                    .iter_mut()
                    .zip(before)
                    .chain(back.iter_mut().zip(after))
                    .for_each(|(slot, &given)| *slot = given);
                slots[0] = callee;
                Ok(Request::Call(total))
            }
            &Combination::Composed(outer) => {
                self.then_call(outer);
                self.stack.slots(1)[0] = callee;
                Ok(Request::Call(count))
            }
        }
    }

    fn enter(&mut self, mut function: Function, count: usize, is_checked: bool) -> Fallible<Request> {
        let heap = &mut self.rt.heap;
        let (required, has_rest) = function.arity(heap);
        if !(Arity { required, has_rest }).accepts(count) {
            return Err(Failure::wrong_count(self.stack.slots(1)[0], count));
        }
        let warm_up = function.warm_up(heap);
        if !is_checked && (has_rest || warm_up > 0) {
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
            None => self.call_host(primop, args),
        }
    }
}
