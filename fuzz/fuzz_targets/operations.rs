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

libfuzzer_sys::fuzz_target!(|operations: Vec<script::Operation>| {
    let program = script::program(&operations);
    if let Err(difference) = agreement::compare_in(&program, dpvm_fuzz::is_replay()) {
        panic!("{program}\n{difference}");
    }
});
