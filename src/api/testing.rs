//! What the tests and the fuzzer need beyond the public API.

use super::{Machine, Value};
use crate::model::Intrinsic;

impl Machine {
    /// A function of two predicates that gives `#f` if the first implies the second, and otherwise a
    /// list of a counterexample, if one can be built. It is good only for checking.
    #[doc(hidden)]
    pub fn witness_finder(&mut self) -> Value {
        self.hold(Intrinsic::PredWitness.primop())
    }
}
