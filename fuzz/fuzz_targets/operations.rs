//! No sequence of marks, declarations, redefinitions and collections makes a check stale.
#![no_main]
#![allow(dead_code)] // The tests use more of the shared modules than this does.

#[path = "../../tests/properties/agreement.rs"]
mod agreement;
#[path = "../../tests/reference/mod.rs"]
mod reference;
#[path = "../../tests/properties/operations/script.rs"]
mod script;
#[path = "../../tests/properties/shrink.rs"]
mod shrink;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // An arbitrary `Vec` would end at each operation by the toss of a coin, and leave most bytes unread.
    let mut rest = arbitrary::Unstructured::new(bytes);
    let next = || if rest.is_empty() { None } else { rest.arbitrary().ok() };
    let program = script::program(&Vec::from_iter(std::iter::from_fn(next)));
    if !dpvm_fuzz::is_new(&program) {
        return dpvm_fuzz::tally(bytes, false);
    }
    match agreement::compare_in(&program, dpvm_fuzz::is_replay()) {
        Ok(verdict) => dpvm_fuzz::tally(bytes, verdict.is_ok()),
        Err(difference) => panic!("{program}\n{difference}"),
    }
});
