//! Times the terrain beside its peers. Run with `cargo bench --profile dev`, which shares the build
//! of the tests. Words after `--` pick benchmarks by name.

#![expect(dead_code, reason = "the shared modules have more than the benchmarks need")]

mod in_app;
mod method;
#[path = "../../tests/loam/plain.rs"]
mod plain;
#[path = "../../tests/loam/race.rs"]
mod race;
#[path = "../../tests/loam/strokes.rs"]
mod strokes;
#[path = "../../tests/loam/world.rs"]
mod world;

use std::time::Instant;

use bevy::tasks::{ComputeTaskPool, TaskPoolBuilder};

fn main() {
    // The calling thread works too, so this makes two.
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(1).build());
    let wanted: Vec<_> = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect();
    for (name, run) in [
        // First, while the process has no freed memory to reuse.
        ("hour", method::an_hour_of_riding as fn()),
        ("plain", method::against_the_plain_transcription),
        ("threads", method::threads),
        ("scaling", method::scaling),
        ("size", in_app::terrain_size),
        ("rest", in_app::rest),
        ("bikes", in_app::eight_bikes),
    ] {
        if wanted.is_empty() || wanted.iter().any(|it| it == name) {
            println!("\n{name}");
            run();
        }
    }
}

fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1e3
}

fn percentile(values: &mut [f64], percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() * percent / 100]
}

/// The median of each side over `rounds`. The sides take turns, so both meet the same noise.
fn side_by_side(rounds: usize, mut measure: impl FnMut(usize, usize) -> f64) -> [f64; 2] {
    let mut times = [Vec::new(), Vec::new()];
    for round in 0..rounds {
        (0..2).for_each(|side| times[side].push(measure(side, round)));
    }
    times.map(|mut it| percentile(&mut it, 50))
}
