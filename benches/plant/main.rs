//! Times plants beside their peer. Run with `cargo bench --profile dev --bench plant`. Words after
//! `--` pick benchmarks by name.

#![expect(dead_code, reason = "the shared modules have more than the benchmarks need")]

mod deriving;
mod meadow;
#[path = "../../tests/loam/offscreen.rs"]
mod offscreen;
#[path = "../timing.rs"]
mod timing;
#[path = "../../tests/loam/world.rs"]
mod world;

fn main() {
    timing::run_chosen(&[
        ("symbios", deriving::against_symbios),
        ("scaling", deriving::scaling),
        ("species", deriving::species),
        ("meadow", meadow::frames),
    ]);
}
