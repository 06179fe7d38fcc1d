//! Property tests. They are seeded, so every run tries the same cases: `PROPTEST_CASES` asks for
//! more of them, and `PROPTEST_RNG_SEED` for others.

mod agreement;
mod dispatch;
mod implication;
mod integers;
mod operations;
mod primitives;
mod printing;
mod programs;
mod shrink;

use proptest::test_runner::{Config, RngSeed};

/// A repeatable run of this many cases, unless the environment says otherwise.
pub fn seeded(cases: u32) -> Config {
    let asked = Config::default();
    Config {
        cases: if std::env::var_os("PROPTEST_CASES").is_some() { asked.cases } else { cases },
        rng_seed: if asked.rng_seed == RngSeed::Random { RngSeed::Fixed(2000) } else { asked.rng_seed },
        failure_persistence: None,
        ..asked
    }
}
