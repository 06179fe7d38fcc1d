//! The written form of values.

use crate::heap::Value;
use crate::runtime::{Fallible, Runtime};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// As `~s` writes.
    Write,
    /// As `~a` writes.
    Display,
}

impl Runtime {
    /// The whole text, within the step and memory limits.
    pub fn print(&mut self, value: Value, style: Style) -> Fallible<String> {
        todo!()
    }

    /// The written form cut to about `width` characters, for messages. Cheap for any value.
    pub fn brief(&self, value: impl Into<Value>, width: usize) -> String {
        todo!()
    }

    /// What `(format template arg ...)` gives.
    pub fn format(&mut self, template: Value, args: &[Value]) -> Fallible<String> {
        todo!()
    }
}
