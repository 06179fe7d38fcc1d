//! The compiler: the core language, to CPS, through partial evaluation, to a SEQ/SUB graph.
//!
//! A function is compiled when it is first called, so the partial evaluator sees the top scope as
//! the program has set it up. It takes what it finds for constants and records that it did; the
//! machine undoes the code if one of them changes.

mod convert;
mod cps;
mod facts;
mod interval;

mod print;

mod shapes;
mod specialize;
mod template;
mod unit;
mod written;

pub use cps::Term;
pub use print::{Stage, show_code, title};
pub use template::{function_for, function_given, parameter_pred, template, unconstrained_function};

pub use specialize::{
    Compiled, Compiler, EXAMPLES, PlainCalls, compile_function, compile_rest, compile_result_check,
};
pub use unit::{Exit, LARGEST_SEARCHED, NativeCode, Point, Site, Unit};
pub use written::{checker, known_clause, written_clause};
