//! What the fuzz targets share.

use std::cell::Cell;
use std::sync::LazyLock;

/// A sanitizer needs its own allocator, and without one the system's takes much of the time.
#[cfg(feature = "mimalloc")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Whether the corpus is being replayed, so that there is time for brute force and forced collection.
pub fn is_replay() -> bool {
    static IS_REPLAY: LazyLock<bool> = LazyLock::new(|| std::env::var_os("DPVM_FUZZ_REPLAY").is_some());
    *IS_REPLAY
}

/// Counts an input, and now and then logs the totals for `campaign`. A rate would mean little if the
/// inputs were short, or the oracle declined them.
pub fn tally(input: &[u8], is_judged: bool) {
    thread_local!(static TOTALS: Cell<[usize; 3]> = const { Cell::new([0; 3]) });
    let [inputs, bytes, judged] = TOTALS.get();
    let totals @ [inputs, bytes, judged] = [inputs + 1, bytes + input.len(), judged + usize::from(is_judged)];
    TOTALS.set(totals);
    if inputs.is_multiple_of(1000) {
        eprintln!("tally: {} bytes on average, {}% judged", bytes / inputs, 100 * judged / inputs);
    }
}
