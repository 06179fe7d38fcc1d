//! `dispatch` failures. Each records its candidates, and is put into words only if someone reads it.

use crate::heap::Value;
use crate::model::{Candidates, Failure, FailureKind, Message, Method};
use crate::pred::{Engine, Family};

/// How many candidates a failure lists.
const MOST_LISTED: usize = 12;

fn failure(
    message: fn(Candidates) -> Message,
    family: Family,
    methods: &[Method],
    args: Value,
) -> Box<Failure> {
    let listed = methods[methods.len().saturating_sub(MOST_LISTED)..].iter().map(|method| method.callable);
    let candidates = Candidates {
        generic: family.generic,
        after: family.caller(),
        total: methods.len(),
        methods: listed.collect(),
    };
    Failure::saying(FailureKind::Dispatch, message(candidates)).about(args)
}

impl Engine {
    pub(super) fn no_method(&mut self, family: Family, args: &[Value]) -> Box<Failure> {
        let args = self.heap.list(args);
        failure(Message::NoMethod, family, family.methods(self), args)
    }

    pub(super) fn tie(&mut self, family: Family, applicable: &[Method], args: &[Value]) -> Box<Failure> {
        // Only the methods that nothing beats are in the tie.
        let mut tied: Vec<Method> = Vec::new();
        for &method in applicable {
            if !tied.iter().any(|&other| self.surely_beats(other, method)) {
                tied.retain(|&other| !self.surely_beats(method, other));
                tied.push(method);
            }
        }
        failure(Message::Tie, family, &tied, self.heap.list(args))
    }

    pub fn surely_beats(&mut self, method: Method, other: Method) -> bool {
        self.surely_implies(method.args_pred, other.args_pred)
            && !self.surely_implies(other.args_pred, method.args_pred)
    }
}
