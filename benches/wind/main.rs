//! Times wind and gas beside their peer. Run with `cargo bench --profile dev --bench wind`. Words after
//! `--` pick benchmarks by name.

#![expect(dead_code, reason = "the shared modules have more than the benchmarks need")]

#[path = "../../tests/loam/wind/air.rs"]
mod air;
mod blobs;
#[path = "../../tests/loam/offscreen.rs"]
mod offscreen;
mod sampling;
#[path = "../timing.rs"]
mod timing;
#[path = "../../tests/loam/world.rs"]
mod world;

use bevy::tasks::{ComputeTaskPool, TaskPoolBuilder};

fn main() {
    // The calling thread works too, so this makes two.
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(1).build());
    timing::run_chosen(&[
        ("lattice", sampling::lattice),
        ("curl", sampling::against_curl_noise),
        ("sources", sampling::sources),
        ("blobs", blobs::stepping),
        ("shading", blobs::shading),
        ("sight", blobs::transmittance),
    ]);
}
