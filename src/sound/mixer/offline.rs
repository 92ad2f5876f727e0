//! A mixer that follows the game's or a script's own time, rather than a device's.

use super::{Mixer, Order, cue::Cue, limiter::LOOKAHEAD, resample::Quality};
use crate::sound::SAMPLE_RATE;

const STEP: f64 = 1.0 / SAMPLE_RATE as f64;

pub struct OfflineMixer {
    mixer: Mixer,
    start: f64,
    /// The frames that it has made, counting those that only fill the limiter.
    made: u64,
}

impl OfflineMixer {
    /// Its first frame is that of the time `start`.
    pub fn new(start: f64, quality: Quality) -> Self {
        Self { mixer: Mixer::new(start, quality), start, made: 0 }
    }

    pub fn take(&mut self, cue: &Cue) {
        self.mixer.take(Order::from(cue), |time| time);
    }

    /// Appends the frames before `time`. The limiter reads 2 ms further.
    pub fn render(&mut self, time: f64, frames: &mut Vec<[f32; 2]>) {
        let wanted = ((time - self.start) / STEP).round() as u64 + LOOKAHEAD as u64;
        let (first, count) = (frames.len(), wanted.saturating_sub(self.made) as usize);
        frames.resize(first + count, [0.0; 2]);
        self.mixer.render(&mut frames[first..], STEP, drop);
        frames.drain(
            first..first + ((LOOKAHEAD as u64).saturating_sub(self.made) as usize).min(count),
        );
        self.made += count as u64;
    }
}
