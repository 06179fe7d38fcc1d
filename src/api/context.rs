//! Access to a machine's values without the power to run code: what a registered function gets.

use std::fmt;

use super::port::Port;
use super::{Error, FromValue, ToValue, Value};
use crate::model::Style;

/// What a [registered](crate::Machine::register) function can do with its machine.
///
/// It cannot run code, as a machine is never entered twice. To have a callback run, return
/// [`Reply::call`](crate::Reply::call).
pub struct Context<'a> {
    pub(super) port: Port<'a>,
}

impl Context<'_> {
    /// As [`Machine::value`](crate::Machine::value).
    pub fn value(&mut self, value: impl ToValue) -> Result<Value, Error> {
        self.port.attempt(|port| value.put(port).map(|value| port.hold(value)))
    }

    /// As [`Machine::convert`](crate::Machine::convert).
    pub fn convert<T: FromValue>(&mut self, value: &Value) -> Result<T, Error> {
        self.port.attempt(|port| port.copy_out(port.resolve(value)?))
    }

    /// As [`Machine::write`](crate::Machine::write).
    pub fn write(&mut self, value: &Value) -> Result<String, Error> {
        self.port.attempt(|port| port.rt.print(port.resolve(value)?, Style::Write))
    }
}

impl fmt::Debug for Context<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").finish_non_exhaustive()
    }
}
