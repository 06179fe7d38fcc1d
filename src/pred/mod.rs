//! Predicates: their terms, their application to values, implication, and dispatch.

mod apply;
mod built_in;
mod cache;
mod callable;
mod cells;
mod construct;
mod dispatch;
mod implication;
mod inquiry;
mod intern;
mod primops;
mod purity;
mod recursion;
mod signature;
mod unions;
mod violations;

pub use apply::Walk;
pub use built_in::built_in_pred_names;
pub use dispatch::{Addition, Dispatch, Family, Selection};
pub use implication::{Question, Wanted};
pub use inquiry::{Inquiry, Need, Step};
pub use violations::{Part, Subcheck, Violations};

use std::ops::Deref;
use std::ops::DerefMut;

use crate::heap::{Heap, Tracer, Value};
use crate::model::{Catalog, Core, Pred, Term};

/// The predicate engine, around the [`Core`].
pub struct Engine {
    pub core: Core,
    pub preds: Preds,
}

impl Deref for Engine {
    type Target = Core;

    #[inline(always)]
    fn deref(&self) -> &Core {
        &self.core
    }
}

impl DerefMut for Engine {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Core {
        &mut self.core
    }
}

impl Engine {
    pub fn new(catalog: &'static Catalog) -> Engine {
        let mut core = Core::new(catalog);
        Engine { preds: Preds::new(&mut core), core }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        self.core.trace(tracer);
        self.preds.trace(tracer);
    }

    /// Runs after tracing, to drop the dead from the weak tables.
    pub fn forget_dead(&mut self) {
        self.core.forget_dead();
        self.preds.forget_dead(&mut self.core.heap);
        // They only save work, so they must not be what takes a program over its limit.
        if self.table_bytes() > self.meter.memory_limit() / 8 {
            self.preds.implication.shed();
            self.preds.application.shed();
        }
    }

    /// What the remembered answers take, for the memory limit.
    pub fn table_bytes(&self) -> usize {
        self.preds.implication.bytes() + self.preds.application.bytes()
    }
}

/// The engine's tables.
pub struct Preds {
    pub top: Pred,
    pub bottom: Pred,

    kinds: built_in::KindPreds,
    optional_key_shape: Option<Value>,
    interned: intern::Interned,
    implication: implication::Tables,
    application: apply::Tables,
    /// By primop. Each is worked out on first use, so that making a machine costs nothing for them.
    signatures: Vec<Option<primops::Signature>>,
}

impl Preds {
    fn new(Core { heap, primops, .. }: &mut Core) -> Preds {
        Preds {
            top: Pred::allocate(heap, Term::Top, Vec::new()),
            bottom: Pred::allocate(heap, Term::Bottom, Vec::new()),

            kinds: built_in::KindPreds::new(heap),
            optional_key_shape: None,
            interned: intern::Interned::default(),
            implication: implication::Tables::new(),
            application: apply::Tables::default(),
            signatures: primops.built_in().iter().map(|_| None).collect(),
        }
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        tracer.values([self.top, self.bottom]);
        tracer.values(self.kinds.iter().map(|(_, pred)| pred));
        tracer.values(self.optional_key_shape);
        self.application.trace(tracer);
        tracer.values(self.signatures.iter().flatten().map(|signature| signature.fun_pred));
    }

    /// Runs after tracing.
    pub fn forget_dead(&mut self, heap: &mut Heap) {
        self.interned.forget_dead(heap);
        self.implication.forget_dead(heap);
        self.application.forget_dead(heap);
    }
}
