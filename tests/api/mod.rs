//! The embedding API, as a host uses it.

mod data;
mod functions;
mod modules;
mod objects;
mod replies;
mod reports;
mod rules;
#[path = "../../spec/examples/rules_engine.rs"]
mod rules_engine;
mod runs;
mod values;

use dpvm::{FailureKind, Machine};

/// The kind of the failure that `code` must end in.
#[track_caller]
fn failure(machine: &mut Machine, code: &str) -> FailureKind {
    machine.eval::<()>(code).expect_err(code).kind()
}

#[test]
fn the_manuals_rules_engine_is_short_and_runs() {
    rules_engine::main().unwrap();
    assert!(include_str!("../../spec/examples/rules_engine.rs").lines().count() < 80);
}
