//! The limits, tested from outside: memory against an allocator that counts, and steps against a clock.
//!
//! These tests are a crate of their own because of that allocator. They ask the binary which primitives
//! there are, so a new one is covered as soon as it exists.

mod allocator;
mod calls;
mod loading;
mod memory;
mod operands;
mod steps;
mod time;
