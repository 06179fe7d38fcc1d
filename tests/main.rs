//! Every integration test is a module of this one crate, so that they link once.

mod cases;
mod generator;
mod properties;
mod reading;
mod reference;
mod samples;
mod support;
