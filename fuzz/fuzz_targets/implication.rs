//! The bytes choose predicates and values. Each yes must hold of the values and each no must have a
//! witness, and checks and dispatch must agree with a model. A replay adds brute force.
#![no_main]
#![allow(dead_code)] // The tests use more of the shared modules than this does.

#[path = "../../tests/properties/implication/choices.rs"]
mod choices;
#[path = "../../tests/properties/implication/formula.rs"]
mod formula;
#[path = "../../tests/properties/implication/sampled.rs"]
mod sampled;
#[path = "../../tests/properties/implication/thing.rs"]
mod thing;
#[path = "../../tests/properties/implication/trial.rs"]
mod trial;
#[path = "../../tests/properties/implication/world.rs"]
mod world;

use std::cell::RefCell;

use sampled::Sampler;
use trial::{Tally, Trial};

thread_local! {
    static SAMPLER: RefCell<Sampler> = RefCell::new(Sampler::new(dpvm_fuzz::is_replay()));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    SAMPLER.with_borrow_mut(|sampler| sampler.run(bytes));
    if dpvm_fuzz::is_replay() {
        Trial::run(bytes, !bytes.len().is_multiple_of(4), &mut Tally::default());
    }
});
