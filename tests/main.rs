//! Every integration test is a module of this one crate, so that they link once.

mod api;
mod cases;
mod cli;
mod examples;
mod generator;
mod layers;
mod lox;
mod properties;
mod reading;
mod reference;
mod samples;
mod support;
