//! The embedding API, as a host uses it.

mod data;
mod functions;
mod modules;
mod objects;
mod replies;
mod reports;
mod rules;
mod runs;
mod values;

use dpvm::{FailureKind, Machine};

/// The kind of the failure that `code` must end in.
#[track_caller]
fn failure(machine: &mut Machine, code: &str) -> FailureKind {
    machine.eval::<()>(code).expect_err(code).kind()
}
