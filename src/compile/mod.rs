//! The compiler: the core language, to CPS, through partial evaluation, to a SEQ/SUB graph.
//!
//! A function is compiled when it is first called, so the partial evaluator sees the top scope as
//! the program has set it up. It takes what it finds for constants and records that it did; the
//! machine undoes the code if one of them changes.

mod assumptions;
mod convert;
mod cps;
mod facts;
mod interval;
mod print;
mod purity;
mod specialize;
mod template;
mod unit;

pub use assumptions::{Assumption, Assumptions};
pub use cps::Term;
pub use print::Stage;
pub use purity::{Purity, inert_size};
pub use specialize::{Compiled, compile_function, compile_rest};
pub use unit::{Exit, Point, Unit};
