//! How the engine has DPVML run without calling the machine: it returns what it needs, and is
//! resumed with the answer. The machine keeps the inquiry on K meanwhile.

use super::Engine;
use crate::heap::{Tracer, Value};
use crate::model::{Fallible, Pred};

/// A question that only the machine can answer.
pub enum Need {
    /// Whether a value-pred's function gives a true value.
    Test {
        function: Value,
        value: Value,
    },
    Check(Pred, Value),
    Implies(Pred, Pred),
}

pub enum Step<T> {
    Done(T),
    Needs(Need),
}

/// A check, an implication or a dispatch that is under way. A copied continuation clones it.
pub trait Inquiry: Clone + Send + 'static {
    type Outcome;

    /// Works on. `answer` is to the last need, if there was one.
    fn advance(&mut self, rt: &mut Engine, answer: Option<bool>) -> Fallible<Step<Self::Outcome>>;

    fn trace(&self, tracer: &mut Tracer);

    /// Roughly the bytes that it owns beyond its own size, if they can be many.
    fn owned_bytes(&self) -> usize {
        0
    }
}
