//! Any bytes decode and read, or fail at a place in the text, by the laws of the reader.
#![no_main]

#[path = "../../tests/reading/laws.rs"]
mod laws;
#[allow(unused_imports)]
#[path = "../../src/syntax/reader/mod.rs"]
mod reader;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    laws::check(bytes);
    dpvm_fuzz::tally(bytes, true);
});
