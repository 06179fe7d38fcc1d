//! The embedding API: all that the crate shows of itself.
//!
//! The heap's own values are bare words that last only until the next collection, so none crosses
//! this boundary. A host sees copies (`convert`) and rooted handles (`value`).

mod builder;
mod capture;
#[cfg(feature = "cli")]
mod commands;
mod context;
mod convert;
mod error;
mod machine;
mod program;
mod value;

pub use builder::Builder;
pub use capture::Capture;
#[cfg(feature = "cli")]
pub(crate) use commands::{Evaluated, Halt};
pub use context::Context;
pub use convert::{Arguments, FromValue, Symbol, ToValue};
pub use error::Error;
pub use machine::{Interrupter, Machine, Progress};
pub use program::{Language, Program};
pub use value::Value;
