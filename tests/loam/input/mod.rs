//! Every format, as people save it, as they damage it, and past its limits.

mod damage;
mod encodings;
mod limits;
mod oversized;

use proptest::test_runner::{Config, RngSeed};

/// The same cases in every run.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
