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

use dpvm::Machine;
use dpvm_fuzz::is_replay;
use sampled::Sampler;
use trial::{Tally, Trial};

thread_local! {
    /// One as shipped, and one with all code native.
    static SAMPLERS: RefCell<[Sampler; 2]> = RefCell::new([false, true].map(|is_native| {
        Sampler::new(Machine::builder().native_at_once(is_native).collect_always(is_replay()))
    }));
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    SAMPLERS.with_borrow_mut(|samplers| {
        if is_replay() {
            samplers.iter_mut().for_each(|sampler| sampler.run(bytes));
            Trial::run(bytes, !bytes.len().is_multiple_of(4), &mut Tally::default());
        } else {
            samplers[bytes.len() % 2].run(bytes);
        }
    });
    dpvm_fuzz::tally(bytes, true);
});
