//! Adds up the time that a plugin's systems take.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bevy::platform::time::Instant;

/// It is atomic, so that adding to it orders no systems.
#[derive(Default)]
pub(crate) struct Stopwatch {
    nanoseconds: AtomicU64,
}

impl Stopwatch {
    /// Counts the time until the result is dropped.
    pub fn run(&self) -> impl Drop {
        struct Lap<'a>(&'a Stopwatch, Instant);
        impl Drop for Lap<'_> {
            fn drop(&mut self) {
                self.0.add_nanoseconds(self.1.elapsed().as_nanos() as u64);
            }
        }
        Lap(self, Instant::now())
    }

    pub fn add_nanoseconds(&self, nanoseconds: u64) {
        self.nanoseconds.fetch_add(nanoseconds, Relaxed);
    }

    /// The time counted since the last call.
    pub fn take_milliseconds(&self) -> f64 {
        self.nanoseconds.swap(0, Relaxed) as f64 / 1e6
    }
}
