//! The bytes choose predicates, marks and declarations, and implication must agree with brute force.
#![no_main]

#[path = "../../tests/properties/implication/formula.rs"]
mod formula;
#[path = "../../tests/properties/implication/trial.rs"]
mod trial;
#[path = "../../tests/properties/implication/world.rs"]
mod world;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| trial::Trial::run(bytes, &mut trial::Tally::default()));
