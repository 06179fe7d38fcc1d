//! Puts a failure into words.

use super::{Explanation, Failure, Runtime};

impl Runtime {
    /// Runs no DPVML and never fails, even when the run is out of steps or memory.
    pub fn explain(&mut self, failure: &Failure) -> Explanation {
        Explanation { message: format!("{:?}", failure.message), ..Explanation::default() } // SKELETON
    }
}
