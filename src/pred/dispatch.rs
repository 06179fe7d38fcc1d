//! Generic functions.

use super::Pred;
use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::runtime::{Fallible, Runtime};

impl Runtime {
    /// The method for these arguments, if the cache settles it. The arguments fit its arity and
    /// satisfy its args-pred. The machine's loop calls this: it is hot.
    pub fn cached_method(&mut self, generic: Value, args: &[Value]) -> Option<Value> {
        todo!()
    }
    pub fn generic_methods(&self, generic: Value) -> Vec<Value> {
        todo!()
    }
    /// A string or a symbol.
    pub fn generic_name(&self, generic: Value) -> Value {
        todo!()
    }
    pub fn generic_fun_pred(&mut self, generic: Value) -> Pred {
        todo!()
    }
}

impl Vm {
    /// Calls the most specific method in tail position, with `call_checked`.
    pub fn dispatch(&mut self, generic: Value, args: &[Value]) -> Fallible<Request> {
        todo!()
    }
}
