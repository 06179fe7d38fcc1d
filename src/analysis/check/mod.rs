//! Finds mistakes without running the program.
//!
//! It reports only what must fail if it is reached, and says nothing where it cannot be sure.
//! The survey finds malformed forms. `census` then learns which top-scope names can be relied on,
//! less its `doubts`, and `walk` follows what is `known` of each value to the `calls` and checks that it meets.
//! `coverage` finds the cases that are left out, from what the `conditions` on the way there say.

mod calls;
mod census;
mod conditions;
mod coverage;
mod doubts;
mod known;
mod walk;

pub use walk::{Sighting, check};
