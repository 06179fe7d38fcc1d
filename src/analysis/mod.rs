//! What can be found out about a program: its mistakes, its failing calls, and what its names mean.
//!
//! Nothing here prints. Findings are data, such as a `Report`, for the command line to draw.

mod check;
mod doc;
mod survey;
pub mod test;
mod unfinished;

pub use check::check;
pub use doc::{describe, index, visible_names};
pub use survey::Survey;
pub use unfinished::{GrowingText, is_unfinished};

pub use crate::explain::closest;
pub use crate::machine::{Format, Stage};
pub use crate::report::Report;

use std::io;

use crate::api::{Builder, Machine};

/// A machine that may read files, but that prints nothing and changes nothing on disk.
fn machine_without_effects(builder: Builder) -> Machine {
    let mut machine = builder.output(io::sink()).allow_files(true).build();
    machine.vm.rt.host.discards_writes = true;
    machine
}

/// The step limit that a machine was given, or else `usual`.
fn step_limit(machine: &Machine, usual: u64) -> u64 {
    Some(machine.vm.rt.meter.max_steps).filter(|&steps| steps != u64::MAX).unwrap_or(usual)
}
