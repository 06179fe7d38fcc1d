//! What every layer above the heap works with: the heap and its tables, the limits, the host,
//! and failures. The machine adds code and K to it.

mod explain;
mod failure;
mod host;
mod meter;

pub use explain::closest;
pub use failure::{Blame, Explanation, Failure, FailureKind, Fallible, Message, Subject, TraceEntry};
pub use host::Host;
pub use meter::Meter;

use crate::compile::Assumptions;
use crate::heap::{Heap, Tracer};
use crate::pred::Preds;
use crate::prims::{Libraries, Primops};
use crate::syntax::Syntax;

pub struct Runtime {
    pub heap: Heap,
    pub preds: Preds,
    pub primops: Primops,
    pub syntax: Syntax,
    pub libraries: Libraries,
    pub assumptions: Assumptions,
    pub meter: Meter,
    pub host: Host,
}

impl Runtime {
    pub fn new() -> Runtime {
        let mut heap = Heap::new();
        Runtime {
            preds: Preds::new(&mut heap),
            primops: Primops::new(),
            syntax: Syntax::new(&mut heap),
            libraries: Libraries::default(),
            assumptions: Assumptions::default(),
            meter: Meter::default(),
            host: Host::default(),
            heap,
        }
    }

    /// Fails if `bytes` at once could never fit the memory limit. Call it before a large allocation.
    /// What else is live only a collection can tell, and one follows if the limit is near.
    pub fn reserve(&self, bytes: usize) -> Fallible<()> {
        self.meter.admit(bytes)
    }

    pub fn trace(&self, tracer: &mut Tracer) {
        self.preds.trace(tracer);
        self.primops.trace(tracer);
        self.syntax.trace(tracer);
        self.libraries.trace(tracer);
        tracer.values(self.host.held.values());
    }

    /// Runs after tracing, to drop the dead from the weak tables.
    pub fn forget_dead(&mut self, tracer: &mut Tracer) {
        self.assumptions.forget_dead(&self.heap);
        self.syntax.forget_dead(&mut self.heap, tracer);
        self.preds.forget_dead(&mut self.heap);
    }
}
