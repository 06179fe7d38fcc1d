//! Implication.

use super::Pred;
use crate::heap::{Kinds, Value};
use crate::machine::{Request, Vm};
use crate::runtime::{Fallible, Runtime};

impl Runtime {
    /// The kinds of which some value could satisfy `pred`. Cached. Declarations can only shrink it.
    pub fn admitted_kinds(&mut self, pred: Pred) -> Kinds {
        todo!()
    }
    /// The kinds of which every value satisfies `pred`. Cached. Declarations can only grow it.
    pub fn accepted_kinds(&mut self, pred: Pred) -> Kinds {
        todo!()
    }
    /// Whether `p` implies `q` for reasons that can never become false. Past its budget, `false`.
    pub fn surely_implies(&mut self, p: Pred, q: Pred) -> bool {
        todo!()
    }
    /// The answer of `pred-implies?`, if it takes no applying of predicates to values, and so holds
    /// until the next declaration. Memoised.
    pub fn settled_implies(&mut self, p: Pred, q: Pred) -> Fallible<Option<bool>> {
        todo!()
    }
    /// What `pred` has been declared to imply, by `sub-pred` or `add-implies!`.
    pub fn declared_implications(&self, pred: Pred) -> &[Pred] {
        &pred.node(&self.heap).declared
    }
}

impl Vm {
    /// Gives `#t` or `#f`, as `pred-implies?` does.
    pub fn implies(&mut self, p: Pred, q: Pred) -> Fallible<Request> {
        todo!()
    }
}
