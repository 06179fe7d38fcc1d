//! The host's functions.
//!
//! One never runs DPVML itself. Like a primitive, it gives an [`Outcome`], and what is left of its
//! work waits on K. To wait for the host is to stop the run with K as it stands.

use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll};

use super::stack::Frame;
use super::{Request, Task, Vm};
use crate::heap::{Tracer, Value};
use crate::model::{Failure, FailureKind, Fallible, Pred, Subject};
use crate::syntax::Runtime;

pub type HostFunction = Box<dyn FnMut(&mut Runtime, &[Value]) -> Fallible<Outcome> + Send>;
/// The rest of a host function. It gets the value of the call that it asked for, or the failure.
pub type Rest = Box<dyn FnOnce(&mut Runtime, Result<Value, Value>) -> Fallible<Outcome> + Send>;
pub type Awaited = Pin<Box<dyn Future<Output = Rest> + Send>>;

pub enum Outcome {
    Value(Value),
    /// Apply the first element of this list to the others.
    Call(Value, Rest),
    Wait(Awaited),
    /// Raise a failure again that a callback raised.
    Raise(Value),
}

#[derive(Default)]
pub(super) struct HostFunctions {
    /// Each with its result-pred, which the primop's signature keeps alive.
    functions: Vec<(HostFunction, Pred)>,
    /// What the run is suspended for, and the primop that asked.
    pub awaited: Option<(Value, Awaited)>,
    /// What a primop that the loop has called has left for the driver.
    pub unfinished: Option<(Value, Outcome)>,
}

impl HostFunctions {
    /// Drops what the host had yet to do for a run.
    #[inline]
    pub fn abandon(&mut self) {
        if self.awaited.is_some() || self.unfinished.is_some() {
            (self.awaited, self.unfinished) = (None, None);
        }
    }

    /// Calls a primop on arguments that have passed. Unless that gives a value which has too, it is `unfinished`.
    #[inline]
    pub fn call(&mut self, rt: &mut Runtime, primop: Value, args: &[Value]) -> Fallible<Option<Value>> {
        // No step can say how long the host takes, so each call looks at the limits.
        rt.meter.charge(1)?;
        let (function, promised) = &mut self.functions[host_index(rt, primop)];
        match function(rt, args)? {
            Outcome::Value(value) if rt.quick_check(*promised, value) == Some(true) => {
                return Ok(Some(value));
            }
            outcome => self.unfinished = Some((primop, outcome)),
        }
        Ok(None)
    }
}

#[inline]
fn host_index(rt: &Runtime, primop: Value) -> usize {
    rt.primops.host_index(primop).expect("a primop is built in or the host's")
}

/// A host function that waits for a list of one value, or for a failure.
#[derive(Clone)]
struct Continuing {
    primop: Value,
    /// A copy of a continuation cannot copy Rust's state, so the first to return takes it.
    rest: Arc<Mutex<Option<Rest>>>,
    bytes: usize,
}

impl Task for Continuing {
    fn resume(self: Box<Self>, vm: &mut Vm, answer: Value) -> Fallible<Request> {
        let rest = self.rest.lock().ok().and_then(|mut rest| rest.take()).ok_or_else(|| {
            let name = vm.rt.name_of(self.primop).unwrap_or_default();
            Failure::new(FailureKind::Continuation, format!("a callback cannot return to `{name}` twice"))
        })?;
        let answer = vm.rt.heap.pair(answer).map(|(value, _)| value).ok_or_else(|| vm.as_failure(answer));
        let outcome = rest(&mut vm.rt, answer)?;
        vm.follow(self.primop, outcome)
    }

    fn trace(&self, _: &mut Tracer) {}

    fn owned_bytes(&self) -> usize {
        self.bytes
    }
}

impl Vm {
    /// Adds a primop whose arguments and result are checked against `fun_pred`.
    pub fn new_host_primop(&mut self, name: &str, fun_pred: Pred, function: HostFunction) -> Value {
        let primop = self.rt.declare_host_primop(name, fun_pred);
        self.hosts.functions.push((function, self.rt.preds_of(primop).1));
        primop
    }

    pub(super) fn call_host(&mut self, primop: Value, args: &[Value]) -> Fallible<Request> {
        self.hosts
            .call(&mut self.rt, primop, args)?
            .map_or_else(|| self.finish_host_call(), |value| Ok(Request::Return(value)))
    }

    pub(super) fn finish_host_call(&mut self) -> Fallible<Request> {
        let (primop, outcome) = self.hosts.unfinished.take().expect("the call has left something");
        self.follow(primop, outcome)
    }

    fn follow(&mut self, primop: Value, outcome: Outcome) -> Fallible<Request> {
        match outcome {
            Outcome::Value(value) => {
                let promised = self.hosts.functions[host_index(&self.rt, primop)].1;
                let name = self.rt.name_of(primop).unwrap_or_default().to_owned();
                let name = self.rt.heap.intern(&name);
                self.enforce(promised, value, Subject::Result { name })
            }
            Outcome::Call(call, rest) => {
                self.then_continue(primop, rest);
                // Applied to a failure, `<top>` gives it back.
                self.stack.push(Frame::Handler { site: self.call_site, handler: self.rt.preds.top.value() });
                self.then_with(&[], |vm, _, value| Ok(Request::Return(vm.rt.heap.list(&[value]))));
                let call: Vec<Value> = self.rt.heap.items(call).collect();
                self.call(call[0], &call[1..])
            }
            Outcome::Raise(failure) => self.raise(failure),
            Outcome::Wait(awaited) => {
                self.hosts.awaited = Some((primop, awaited));
                Ok(Request::Suspend)
            }
        }
    }

    fn then_continue(&mut self, primop: Value, rest: Rest) {
        let bytes = size_of_val(&*rest) + 2 * size_of::<Mutex<Rest>>();
        self.then(Continuing { primop, rest: Arc::new(Mutex::new(Some(rest))), bytes });
    }

    /// Ready once the run can go on, as it can at once unless it is suspended.
    #[inline]
    pub fn poll_awaited(&mut self, context: &mut Context<'_>) -> Poll<()> {
        let Some((primop, awaited)) = &mut self.hosts.awaited else { return Poll::Ready(()) };
        let (primop, polled) = (*primop, awaited.as_mut().poll(context));
        polled.map(|rest| {
            self.hosts.awaited = None;
            self.then_continue(primop, rest);
            self.paused = Some(Ok(Request::Return(self.rt.heap.list(&[Value::UNDEFINED]))));
        })
    }

    /// Makes the call that suspended the run fail instead.
    pub fn stop_awaiting(&mut self, failure: Box<Failure>) {
        (self.hosts.awaited, self.paused) = (None, Some(Err(failure)));
    }

    /// Frees all that is dead. It is for the start of a run, when no frame has slots.
    pub fn collect_everything(&mut self) -> Fallible<Request> {
        self.rt.heap.want_major();
        self.collect(0, crate::code::Pc::NONE).map(|()| Request::Return(Value::UNDEFINED))
    }
}
