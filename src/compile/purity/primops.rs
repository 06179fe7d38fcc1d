//! What each primop does with its operands, as far as purity goes.

use std::ops::Range;

use crate::heap::Value;
use crate::prims::{Effect, Primops};

#[derive(Clone, PartialEq, Eq)]
pub enum Conduct {
    /// It applies nothing, and reads nothing that can change.
    Plain,
    /// It applies the operands at these positions.
    Applies(Range<usize>),
    /// It gives a callable or a predicate that applies the operands at these positions.
    Wraps(Range<usize>),
    /// It reads a vector only when both of its operands hold one.
    Compares,
    /// It reads a variable's box.
    Unboxes,
    /// It may apply, read or change whatever it is given, but nothing else.
    Confined,
}

impl Conduct {
    /// `None` for what is impure, or no built-in primop.
    pub fn of(primop: Value) -> Option<Conduct> {
        let primitive = Primops::declaration(primop)?;
        Some(match (primitive.name(), primitive.effect) {
            ("check-pred" | "any-pred?", _) => Conduct::Applies(0..1),
            (_, Effect::PureGiven(index)) => Conduct::Applies(index..index + 1),
            ("curry" | "rcurry" | "value-pred" | "%value-pred" | "%predicate", _) => Conduct::Wraps(0..1),
            ("eq-pred", _) => Conduct::Wraps(0..0),
            ("compose" | "and-pred" | "or-pred" | "not-pred", _)
            | ("list-pred" | "list*-pred" | "elt-pred" | "fun-pred", _) => Conduct::Wraps(0..usize::MAX),
            ("equal?" | "member" | "assoc", _) => Conduct::Compares,
            ("%unbox", _) => Conduct::Unboxes,
            ("%empty-box" | "%seal-box!" | "fail", _)
            | ("callable-fun-pred" | "callable-args-pred" | "callable-result-pred", _)
            | (_, Effect::Foldable | Effect::Pure) => Conduct::Plain,
            ("%box" | "%init-box!" | "%constrain-box!" | "%set-box!", _)
            | ("new-cell" | "deref-cell" | "set-cell!", _)
            | ("new-vector" | "vector" | "list->vector" | "vector->list" | "vector-length", _)
            | ("vector-ref" | "vector-set!" | "vector-push!" | "vector-pop!", _)
            | ("format" | "failure-message" | "with-failure" | "call/ec" | "%next-method", _) => {
                Conduct::Confined
            }
            _ => return None,
        })
    }
}

/// Whether `primop` may give a predicate that was none of its operands.
pub fn makes_pred(primop: Value) -> bool {
    Primops::declaration(primop)
        .is_some_and(|primitive| primitive.name().ends_with("-pred") && primitive.name() != "check-pred")
}
