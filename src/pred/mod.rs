//! Predicates: their terms, their application to values, implication, and dispatch.

mod apply;
mod built_in;
mod cache;
mod construct;
mod dispatch;
mod implication;
mod intern;
mod signature;
mod term;

pub use built_in::{built_in_pred_names, named_kinds};
pub use term::{Pred, Term};

use crate::heap::{Heap, Tracer};

/// The predicate engine's tables.
pub struct Preds {
    pub top: Pred,
    pub bottom: Pred,
    /// Counts the calls of `add-implies!` that changed something.
    pub declarations: u64,
    kinds: built_in::KindPreds,
    interned: intern::Interned,
    implication: implication::Tables,
    application: apply::Tables,
}

impl Preds {
    pub fn new(heap: &mut Heap) -> Preds {
        Preds {
            top: Pred::allocate(heap, Term::Top, Vec::new()),
            bottom: Pred::allocate(heap, Term::Bottom, Vec::new()),
            declarations: 0,
            kinds: built_in::KindPreds::new(heap),
            interned: intern::Interned::default(),
            implication: implication::Tables::new(),
            application: apply::Tables::default(),
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.top, self.bottom]);
        tracer.values(self.kinds.iter().map(|(_, pred)| pred));
        self.application.trace(tracer);
    }

    /// Runs after tracing.
    pub fn forget_dead(&mut self, heap: &mut Heap) {
        self.interned.forget_dead(heap);
        self.implication.forget_dead(heap);
        self.application.forget_dead(heap);
    }
}
