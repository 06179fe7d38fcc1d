//! The SEQ/SUB graph, its layout in memory, and its printers.
//!
//! The compiler builds a [`Graph`] and rewrites it. Laying it out gives the same graph CDR-coded:
//! a SEQ's `next` is the following word, or an explicit `Jump` where it is shared. The [`Store`]
//! holds every layout, and verifies each one once so that the machine's loop need not.

mod fuse;
mod graph;
mod layout;
mod op;
mod print;
mod store;

pub use graph::{Graph, Label, Openings, SiteId};
pub use layout::{Labels, Layout};
pub use op::{Context, MAX_FRAME, Op, Pc, Slot, Small};
pub use print::{Format, GraphPrinter, Line, describe_constant};
pub use store::{LEAST_FRAME, Routine, Store, Word};
