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
            meter: Meter::default(),
            host: Host::default(),
            heap,
        }
    }

    /// Fails unless `bytes` more could fit the memory limit. Call it before a large allocation.
    pub fn reserve(&self, bytes: usize) -> Fallible<()> {
        self.meter.admit(self.heap.live_bytes().saturating_add(bytes))
    }

    /// Traces the runtime's own roots after the caller's, then drops the dead from its weak tables.
    pub fn finish_tracing(&mut self, tracer: &mut Tracer) {
        self.preds.trace(tracer);
        self.primops.trace(tracer);
        self.syntax.trace(tracer);
        self.libraries.trace(tracer);
        tracer.values(self.host.held.values());
        self.heap.trace(tracer);
        self.syntax.forget_dead(&mut self.heap, tracer);
        self.preds.forget_dead(&mut self.heap);
    }
}
