//! Every integration test is a module of this one crate, so that they link once.

mod cases;
mod samples;
mod support;
