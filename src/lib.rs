//! The Dynamic Predicate Virtual Machine.
#![allow(dead_code, unused_variables, unused_imports)] // SKELETON: goes when the parts are joined

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod code;
mod compile;
mod heap;
mod machine;
mod pred;
mod prims;
mod runtime;
mod syntax;
