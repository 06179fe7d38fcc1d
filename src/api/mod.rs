//! The embedding API: all that the crate shows of itself.
//!
//! The heap's own values are bare words that last only until the next collection, so none crosses
//! this boundary (`port`). A host sees copies (`convert`) and rooted handles (`value`).

mod builder;
mod capture;
mod collections;
#[cfg(feature = "cli")]
mod commands;
mod context;
mod convert;
mod error;
mod function;
#[cfg(feature = "cli")]
mod hosted;
mod machine;
mod object;
mod path;
mod port;
mod program;
mod reply;
mod rules;
mod run;
#[cfg(feature = "serde")]
mod serde;
mod shape;
mod testing;
mod value;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use builder::Builder;
pub use capture::Capture;
#[cfg(feature = "cli")]
pub(crate) use commands::{Evaluated, Halt};
pub use context::Context;
pub use convert::{Arguments, FromValue, Symbol, ToValue};
pub use error::Error;
#[cfg(feature = "cli")]
pub(crate) use hosted::{HostedLanguage, Translated};
pub use machine::Machine;
pub use object::{HostType, Object};
pub use path::{Path, Step};
pub use program::{Language, Program};
pub use reply::{Promise, Reply, Returned};
pub use rules::Violation;
pub use run::{Interrupter, Progress};
pub use value::Value;
