//! What the fuzz targets share.

use std::sync::LazyLock;

/// Whether the corpus is being replayed, so that there is time for brute force and forced collection.
pub fn is_replay() -> bool {
    static IS_REPLAY: LazyLock<bool> = LazyLock::new(|| std::env::var_os("DPVM_FUZZ_REPLAY").is_some());
    *IS_REPLAY
}
