//! What dispatch comes to when kinds and marks alone decide it.

use super::routes::Destination;
use crate::heap::Value;
use crate::pred::{Engine, Family};

impl Engine {
    /// The method for every call whose arguments have the kinds and marks of these, if that is known.
    pub fn profiled_method(&self, generic: Value, args: &[Value]) -> Option<Value> {
        match self.preds.application.routes.find_unforked(
            Family { generic, after: None },
            args,
            &self.heap,
        )? {
            Destination::Method(method) => Some(*method),
            Destination::Contest(_) => None,
        }
    }
}
