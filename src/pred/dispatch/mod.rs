//! Generic functions.
//!
//! A call is narrowed in three stages, each kept for the next call like it. The kinds and marks of
//! the arguments rule most methods in or out, and values that eq-preds name come next (`routes`).
//! Whatever checks remain are made on every call (`selection`). Then implication picks among the
//! methods that apply (`order`).

mod methods;
mod order;
mod report;
mod routes;
mod selection;
mod shortlist;

pub(super) use routes::Routes;

use super::Pred;
use crate::heap::{Kind, Managed, Tag, Tracer, Value};
use crate::machine::{Arity, Request, Vm};
use crate::runtime::{Fallible, Runtime};

struct Generic {
    name: Value,
    /// Oldest first.
    methods: Vec<Method>,
}

#[derive(Clone, Copy)]
struct Method {
    callable: Value,
    arity: Arity,
    args_pred: Pred,
}

/// The methods that a call chooses among.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Family {
    generic: Value,
    /// For `next-method`: only those strictly less specific than this method.
    after: Option<Value>,
}

impl Managed for Generic {
    fn trace(&self, tracer: &mut Tracer) {
        tracer.value(self.name);
        self.methods.iter().for_each(|method| method.trace(tracer));
    }

    fn owned_bytes(&self) -> usize {
        self.methods.capacity() * size_of::<Method>()
    }
}

impl Method {
    fn new(rt: &mut Runtime, callable: Value) -> Method {
        let (args_pred, _) = rt.preds_of(callable);
        Method { callable, arity: rt.arity_of(callable), args_pred }
    }

    fn trace(self, tracer: &mut Tracer) {
        tracer.values([self.callable, self.args_pred.value()]);
    }
}

impl Runtime {
    /// `name` is a string or a symbol.
    pub fn new_generic(&mut self, name: Value) -> Value {
        self.heap.manage(Tag::of(Kind::Generic), Generic { name, methods: Vec::new() })
    }

    pub fn generic_methods(&self, generic: Value) -> Vec<Value> {
        self.methods_of(generic).iter().map(|method| method.callable).collect()
    }

    /// A string or a symbol.
    pub fn generic_name(&self, generic: Value) -> Value {
        self.heap.get::<Generic>(generic).name
    }

    /// Methods come and go, so a generic promises nothing, and leaves all checking to dispatch.
    pub fn generic_fun_pred(&mut self, _generic: Value) -> Pred {
        self.fun_pred(self.preds.top, self.preds.top)
    }

    /// The method for these arguments, if the cache settles it. The arguments fit its arity and
    /// satisfy its args-pred. The machine's loop calls this: it is hot.
    #[inline(always)]
    pub fn cached_method(&mut self, generic: Value, args: &[Value]) -> Option<Value> {
        let recent = self.preds.application.routes.recent_method(generic, args, &self.heap);
        recent.or_else(|| self.less_recent_method(Family { generic, after: None }, args))
    }

    #[inline(never)]
    fn less_recent_method(&mut self, family: Family, args: &[Value]) -> Option<Value> {
        self.preds.application.routes.note_recent(family, args, &self.heap);
        self.cached_choice(family, args)
    }

    fn methods_of(&self, generic: Value) -> &[Method] {
        &self.heap.get::<Generic>(generic).methods
    }
}

impl Vm {
    /// Calls the most specific method in tail position, with `call_checked`.
    pub fn dispatch(&mut self, generic: Value, args: &[Value]) -> Fallible<Request> {
        self.dispatch_among(Family { generic, after: None }, args)
    }

    /// The same, among the methods that are strictly less specific than `method`, which has
    /// accepted these arguments.
    pub fn dispatch_after(&mut self, generic: Value, method: Value, args: &[Value]) -> Fallible<Request> {
        self.dispatch_among(Family { generic, after: Some(method) }, args)
    }
}
