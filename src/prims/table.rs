//! How a primitive is declared, and the table that primop values index.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::GROUPS;
use super::signature::Signature;
use crate::heap::{Tracer, Value};
use crate::machine::{Request, Vm};
use crate::pred::Pred;
use crate::runtime::{Fallible, Runtime};

pub struct Primitive {
    /// A call with its parameters named, as `(cons x list)`. Its first word is the name.
    pub usage: &'static str,
    /// Its fun-pred, in DPVML. The arity is read off the args-pred: one list shape, or an `or-pred`
    /// of them.
    pub signature: &'static str,
    pub doc: &'static str,
    pub effect: Effect,
    pub body: Body,
}

/// What the compiler and the predicate engine may assume of a primitive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Pure and cheap, and `eq?` arguments give `eq?` results: a call on constants may be folded.
    Foldable,
    /// It has no effect and reads nothing that can change: no cell, vector, mark or declaration.
    Pure,
    /// Pure if the callable at this position, the only one that it calls, is pure.
    PureGiven(usize),
    Impure,
}

type PlainBody = fn(&mut Runtime, &[Value]) -> Fallible<Value>;
type ShortcutBody = fn(&mut Runtime, &[Value]) -> Option<Value>;
type ControlBody = fn(&mut Vm, &[Value]) -> Fallible<Request>;
pub type HostFunction = Arc<dyn Fn(&mut Runtime, &[Value]) -> Fallible<Value> + Send + Sync>;

#[derive(Clone, Copy)]
pub enum Body {
    /// Gives a value. These run without leaving the machine's loop.
    Plain(PlainBody),
    /// Works on K, or needs DPVML run.
    Control(ControlBody),
    /// The same, with a shortcut that runs in the loop and does either all of the work or none.
    Shortcut(ShortcutBody, ControlBody),
}

impl Primitive {
    pub fn name(&self) -> &'static str {
        let call = self.usage.trim_start_matches('(');
        call.split([' ', ')']).next().unwrap_or(call)
    }
}

static BUILT_IN: LazyLock<Vec<&Primitive>> =
    LazyLock::new(|| GROUPS.iter().flat_map(|(_, group)| *group).collect());

static BY_NAME: LazyLock<FxHashMap<&str, u32>> =
    LazyLock::new(|| BUILT_IN.iter().zip(0..).map(|(primitive, index)| (primitive.name(), index)).collect());

/// One machine's primops: the built-in ones, then the host's.
pub struct Primops {
    /// Each is worked out on first use, so that making a machine costs nothing for them.
    pub(super) signatures: Vec<Option<Signature>>,
    hosts: Vec<(String, HostFunction)>,
}

impl Primops {
    pub fn new() -> Primops {
        Primops { signatures: BUILT_IN.iter().map(|_| None).collect(), hosts: Vec::new() }
    }

    /// The built-in primop of this name, the `%` ones included.
    pub fn find(name: &str) -> Option<Value> {
        BY_NAME.get(name).copied().map(Value::primop)
    }

    /// The built-in primop of a name that is known to exist.
    pub fn named(name: &str) -> Value {
        Primops::find(name).unwrap_or_else(|| panic!("no primitive is named {name}"))
    }

    /// The declaration of a built-in primop.
    pub fn declaration(value: Value) -> Option<&'static Primitive> {
        BUILT_IN.get(value.as_primop()? as usize).copied()
    }

    fn host(&self, primop: Value) -> Option<&(String, HostFunction)> {
        self.hosts.get((primop.as_primop()? as usize).checked_sub(BUILT_IN.len())?)
    }

    pub fn name(&self, primop: Value) -> Option<&str> {
        Primops::declaration(primop).map(Primitive::name).or_else(|| Some(&self.host(primop)?.0))
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values(self.signatures.iter().flatten().map(|signature| signature.fun_pred));
    }
}

impl Runtime {
    /// Adds a primop whose arguments and result are checked against `fun_pred`.
    pub fn new_host_primop(&mut self, name: &str, fun_pred: Pred, function: HostFunction) -> Value {
        let signature = Signature::new(self, fun_pred, None);
        self.primops.hosts.push((name.into(), function));
        self.primops.signatures.push(Some(signature));
        Value::primop(self.primops.signatures.len() as u32 - 1)
    }

    /// Gives a host function's result, and the predicate that it has yet to pass.
    pub fn call_host(&mut self, primop: Value, args: &[Value]) -> Fallible<(Value, Pred)> {
        let function = self.primops.host(primop).expect("a primop is built in or the host's").1.clone();
        Ok((function(self, args)?, self.preds_of(primop).1))
    }
}
