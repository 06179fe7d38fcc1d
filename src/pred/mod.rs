//! Predicates: their terms, their application to values, implication, and dispatch.

mod apply;
mod construct;
mod dispatch;
mod implication;
mod term;

pub use construct::built_in_pred_names;
pub use term::{Pred, Term};

use crate::heap::{Heap, Tracer};

/// The predicate engine's tables.
pub struct Preds {
    pub top: Pred,
    pub bottom: Pred,
    /// Counts the calls of `add-implies!` that changed something.
    pub declarations: u64,
    application: apply::Tables,
}

impl Preds {
    pub fn new(heap: &mut Heap) -> Preds {
        todo!()
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        self.application.trace(tracer);
    }

    /// Runs after tracing.
    pub fn forget_dead(&mut self, heap: &mut Heap) {
        self.application.forget_dead(heap);
    }
}
