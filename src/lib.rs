//! The Dynamic Predicate Virtual Machine, as a library.
//!
//! A [`Machine`] runs DPVML and MiniMMOOL within the limits that its [`Builder`] sets. Rust values
//! go in through [`ToValue`] and come out through [`FromValue`]; a [`Value`] holds any value in place.
//!
//! ```
//! use dpvm::{Blame, Machine, Value};
//!
//! let mut machine = Machine::builder().max_steps(1_000_000).build();
//! machine.register("shout", "(-> (list-pred <string>) <string>)", |_, (text,): (String,)| {
//!     Ok(text.to_uppercase())
//! })?;
//!
//! let greet: Value = machine.eval(r#"(lambda (name) (string-append "hello, " (shout name)))"#)?;
//! assert_eq!(machine.call::<String>(&greet, ("world",))?, "hello, WORLD");
//!
//! let error = machine.call::<String>(&greet, (7,)).unwrap_err();
//! assert_eq!(error.blame(), Some(Blame::Caller));
//! # Ok::<(), dpvm::Error>(())
//! ```
//!
//! A host can turn the default features off. `cli` is only for the `dpvm` command, `serde` adds `Serde`,
//! and `report` adds `Error::report`.

// Some of the crate serves only the command line. The default build is the one that finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod analysis;
mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod code;
mod compile;
mod explain;
mod heap;
mod machine;
mod mmmool;
mod model;
mod pred;
mod prims;
mod report;
mod syntax;

#[cfg(feature = "serde")]
pub use api::Serde;
pub use api::{
    Arguments, Builder, Capture, Context, Error, FromValue, HostType, Interrupter, Language, Machine, Object,
    Path, Program, Progress, Promise, Reply, Returned, Step, Symbol, ToValue, Value, Violation,
};
pub use model::{Blame, FailureKind};
pub use report::{Caller, Label, Location};

/// The manual's page on embedding, so that its sample is run as a doc test.
#[cfg(doctest)]
#[doc = include_str!("../spec/embedding.md")]
struct EmbeddingManual;
