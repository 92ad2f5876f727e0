//! Times sound beside its peer. Run with `cargo bench --profile dev --bench sound`. Words after `--`
//! pick benchmarks by name.

#![expect(dead_code, reason = "the shared modules have more than the benchmarks need")]

#[path = "../../tests/loam/sound/listening.rs"]
mod listening;
mod modal;
mod scene;
#[path = "../timing.rs"]
mod timing;
#[path = "../../tests/loam/world.rs"]
mod world;

fn main() {
    timing::run_chosen(&[
        ("modes", modal::against_fundsp),
        ("voices", scene::moving_voices),
        ("contacts", scene::contacts),
        ("script", scene::script),
    ]);
}
