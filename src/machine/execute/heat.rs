//! When code is worth compiling natively.
//!
//! Compiling a unit costs as much as some thousands of passes through it. The first few are compiled
//! early all the same, and each raises the bar for the next. So a program that makes warm code without
//! end spends under a tenth of its time on that.

use crate::code::Pc;

const FIRST_THRESHOLD: u16 = 100;
const RISE: u16 = 16;
const LAST_THRESHOLD: u16 = 40_000;

pub struct Heat {
    /// How often each entry and head of a loop has been passed, by a hash of its place.
    passes: [u16; 256],
    threshold: u16,
}

impl Heat {
    pub fn new() -> Heat {
        Heat { passes: [0; 256], threshold: FIRST_THRESHOLD }
    }

    /// Counts a pass, and says whether the code is to be compiled now.
    #[inline(always)]
    pub fn becomes_hot(&mut self, pc: Pc) -> bool {
        let passes = &mut self.passes[pc.index() % 256];
        *passes += 1;
        let is_hot = *passes >= self.threshold;
        if is_hot {
            (*passes, self.threshold) = (0, LAST_THRESHOLD.min(self.threshold + RISE));
        }
        is_hot
    }
}
