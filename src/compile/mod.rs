//! The compiler.

use crate::heap::Value;
use crate::runtime::Runtime;

impl Runtime {
    /// Whether `callable` has no effect and reads nothing that can change, marks included. If so,
    /// `forget_answers` is called when a top-scope variable that it reads is given a new value.
    pub fn is_pure(&mut self, callable: Value) -> bool {
        false // SKELETON
    }
}
