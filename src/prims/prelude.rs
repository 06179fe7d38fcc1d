//! The primitives that are written in DPVML.

use crate::heap::Value;
use crate::machine::{Request, Vm};
use crate::runtime::Fallible;

impl Vm {
    /// Calls the prelude's function `name`, loading the prelude first if need be. It leaves a task
    /// on K, so that a failure inside is reported at the user's call.
    pub fn call_prelude(&mut self, name: &'static str, args: &[Value]) -> Fallible<Request> {
        todo!()
    }
}
