//! Generated programs run alike on the reference and on the machine in each of its modes.
#![no_main]
#![allow(dead_code)] // The tests use more of the shared modules than this does.

#[path = "../../tests/properties/agreement.rs"]
mod agreement;
#[path = "../../tests/generator/mod.rs"]
mod generator;
#[path = "../../tests/reference/mod.rs"]
mod reference;
#[path = "../../tests/properties/shrink.rs"]
mod shrink;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let program = generator::program(bytes);
    if !dpvm_fuzz::is_new(&program) {
        return dpvm_fuzz::tally(bytes, false);
    }
    match agreement::compare_in(&program, dpvm_fuzz::is_replay()) {
        Ok(verdict) => {
            dpvm_fuzz::tally(bytes, matches!(verdict, Ok(_) | Err(reference::Declined::DelimitedControl)))
        }
        Err(_) => panic!("{}", agreement::smallest_disagreement(&program)),
    }
});
