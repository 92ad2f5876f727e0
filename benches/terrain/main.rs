//! Times the terrain beside its peers. Run with `cargo bench --profile dev`, which shares the build
//! of the tests. Words after `--` pick benchmarks by name.

#![expect(dead_code, reason = "the shared modules have more than the benchmarks need")]

mod earth;
mod in_app;
mod method;
#[path = "../../tests/loam/plain.rs"]
mod plain;
#[path = "../../tests/loam/race.rs"]
mod race;
#[path = "../../tests/loam/strokes.rs"]
mod strokes;
#[path = "../timing.rs"]
mod timing;
#[path = "../../tests/loam/world.rs"]
mod world;

use bevy::tasks::{ComputeTaskPool, TaskPoolBuilder};
use timing::{milliseconds, percentile, side_by_side};

fn main() {
    // The calling thread works too, so this makes two.
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(1).build());
    timing::run_chosen(&[
        // First, while the process has no freed memory to reuse.
        ("hour", method::an_hour_of_riding),
        ("plain", method::against_the_plain_transcription),
        ("threads", method::threads),
        ("scaling", method::scaling),
        ("size", in_app::terrain_size),
        ("rest", in_app::rest),
        ("bikes", in_app::eight_bikes),
        ("dozers", earth::the_papers_scene),
        ("slippage", earth::moving_columns),
    ]);
}
