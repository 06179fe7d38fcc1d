//! Calling each sort of callable: the number of arguments, the args-pred, the body, the result-pred.

use std::rc::Rc;

use super::checks::{Catcher, Check};
use super::predicates::Pred;
use super::store::Location;
use super::syntax::Place;
use super::value::{Closure, Data, Failure, Value};
use super::{Eval, Evaluator, Stop, fail, open};

/// What a form in tail position comes to.
pub enum Step {
    Return(Value),
    Call(Value, Vec<Value>, Place),
}

impl From<Value> for Step {
    fn from(value: Value) -> Step {
        Step::Return(value)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Arity {
    pub required: usize,
    pub takes_more: bool,
}

impl Arity {
    pub fn accepts(self, count: usize) -> bool {
        count == self.required || count > self.required && self.takes_more
    }
}

impl Closure {
    pub fn fun_pred(&self) -> Pred {
        Pred::Fun((self.args_pred.clone(), self.result_pred.clone()).into())
    }

    pub fn arity(&self) -> Arity {
        Arity { required: self.parameters.len(), takes_more: self.rest.is_some() }
    }
}

impl Evaluator {
    pub(super) fn call(&mut self, function: &Value, arguments: Vec<Value>, place: Place) -> Eval {
        self.finish(Step::Call(function.clone(), arguments, place))
    }

    /// Follows a chain of tail calls to its value, which then passes the result-pred of every
    /// callee on the way, innermost first.
    pub(super) fn finish(&mut self, mut step: Step) -> Eval {
        let mut waiting = Vec::new();
        loop {
            match step {
                Step::Return(value) => {
                    waiting.reverse();
                    return self.check_together(&waiting, value);
                }
                Step::Call(function, arguments, place) => {
                    if let Data::Closure(callee) = &function.data {
                        waiting.push(Check {
                            pred: callee.result_pred.clone(),
                            blame: "callee",
                            place: callee.place,
                        });
                    }
                    step = self.nested(|this| this.enter(&function, arguments, place))?;
                }
            }
        }
    }

    fn enter(&mut self, function: &Value, arguments: Vec<Value>, place: Place) -> Eval<Step> {
        match (&function.data, &*arguments) {
            (Data::Closure(closure), _) => self.enter_closure(function, closure, arguments, place),
            (Data::Primitive(primitive), _) => self.enter_primitive(primitive, arguments, place),
            (Data::Curried { function, before, after }, _) => {
                Ok(Step::Call((**function).clone(), [before, &*arguments, after].concat(), place))
            }
            (Data::Composed { outer, inner }, _) => {
                Ok(Step::Call((**outer).clone(), vec![self.call(inner, arguments, place)?], place))
            }
            (Data::Generic, _) => self.dispatch(function.location(), None, arguments, place),
            (Data::NextMethod { generic, method, arguments }, []) => {
                self.dispatch(*generic, Some(method), arguments.clone(), place)
            }
            (Data::NextMethod { .. }, _) => open("`next-method` with arguments"),
            (Data::Pred(pred), [value]) => self.check(pred, value.clone(), "value", place).map(Step::from),
            (Data::Escape(target), [value]) => {
                self.use_up(*target, place)?;
                Err(Stop::Escape(*target, value.clone()))
            }
            (Data::FailureContinuation(target), [value]) => {
                self.use_up(*target, place)?;
                Err(Stop::Deliver(*target, to_failure(value, place)))
            }
            (Data::Pred(_) | Data::Escape(_) | Data::FailureContinuation(_), _) => fail("arity", place),
            _ => fail("call", place),
        }
    }

    fn enter_closure(
        &mut self,
        function: &Value,
        closure: &Closure,
        arguments: Vec<Value>,
        place: Place,
    ) -> Eval<Step> {
        if !closure.arity().accepts(arguments.len()) {
            return fail("arity", place);
        }
        let arguments = self.check_all(&closure.args_pred, arguments, "caller", place)?;
        let mut env = closure.environment.clone();
        if let Some(generic) = closure.generic {
            let next =
                Data::NextMethod { generic, method: function.clone().into(), arguments: arguments.clone() };
            env = self.bind(&["next-method".into()], &[Value::plain(next)], &Pred::Top, &env);
        }
        env = self.bind(&closure.parameters, &arguments, &closure.args_pred, &env);
        if let Some(rest) = &closure.rest {
            let extra = self.store.list(&arguments[closure.parameters.len()..]);
            env.insert(rest.clone(), self.store.allocate(Pred::Top, vec![extra]));
        }
        self.body(&closure.body, &env)
    }

    pub(super) fn call_with_escape(&mut self, receiver: &Value, place: Place) -> Eval {
        let here = self.store.fresh();
        let escape = self.store.object(Data::Escape(here));
        match self.while_unspent(here, |this| this.call(receiver, vec![escape], place)) {
            Err(Stop::Escape(target, value)) if target == here => Ok(value),
            other => other,
        }
    }

    pub(super) fn with_failure(&mut self, handler: &Value, thunk: &Value, place: Place) -> Eval<Step> {
        let here = self.store.fresh();
        let guarded = |this: &mut Self| this.call_under(Catcher::Handler(here), thunk, Vec::new(), place);
        let failure = match self.while_unspent(here, guarded) {
            Err(Stop::Fail(failure)) => failure,
            Err(Stop::Deliver(target, failure)) if target == here => failure,
            other => return other.map(Step::from),
        };
        Ok(Step::Call(handler.clone(), vec![self.store.object(Data::Failure(failure))], place))
    }

    pub(super) fn failure_continuation(&mut self) -> Value {
        let innermost = self.catchers.iter().rev().find_map(|catcher| match catcher {
            Catcher::Handler(location) => Some(*location),
            _ => None,
        });
        self.store.object(Data::FailureContinuation(innermost.unwrap_or(Location::HOST)))
    }

    fn while_unspent(&mut self, continuation: Location, work: impl FnOnce(&mut Self) -> Eval) -> Eval {
        self.unspent.push(continuation);
        let result = work(self);
        self.unspent.retain(|&other| other != continuation);
        result
    }

    fn use_up(&mut self, continuation: Location, place: Place) -> Eval<()> {
        if continuation != Location::HOST && !self.unspent.contains(&continuation) {
            return fail("continuation", place);
        }
        self.unspent.retain(|&other| other != continuation);
        Ok(())
    }
}

/// What `fail` raises for `value`.
pub fn to_failure(value: &Value, place: Place) -> Rc<Failure> {
    match &value.data {
        Data::Failure(failure) => failure.clone(),
        _ => Rc::new(Failure { kind: "error", place, value: Some(value.clone()), check: None }),
    }
}
