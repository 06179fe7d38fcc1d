//! What the fuzz targets share.

use std::cell::RefCell;
use std::collections::HashSet;
use std::hash::BuildHasher;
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

/// A rate would mean little if the inputs were short, or alike, or the oracle declined them.
#[derive(Default)]
struct Tally {
    inputs: usize,
    bytes: usize,
    judged: usize,
    /// The hashes of the programs so far.
    programs: HashSet<u64>,
}

thread_local!(static TALLY: RefCell<Tally> = RefCell::default());

/// Counts an input, and now and then logs the totals for `campaign`.
pub fn tally(input: &[u8], is_judged: bool) {
    TALLY.with_borrow_mut(|Tally { inputs, bytes, judged, .. }| {
        (*inputs, *bytes, *judged) = (*inputs + 1, *bytes + input.len(), *judged + usize::from(is_judged));
        if inputs.is_multiple_of(1000) {
            eprintln!("tally: {} bytes on average, {}% judged", *bytes / *inputs, 100 * *judged / *inputs);
        }
    });
}

/// Whether this program comes up for the first time. Many mutations change no choice, and a program
/// that is run again on a new machine shows nothing more.
pub fn is_new(program: &str) -> bool {
    TALLY.with_borrow_mut(|Tally { programs, .. }| programs.insert(programs.hasher().hash_one(program)))
}
