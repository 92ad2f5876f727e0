//! Plays recorded samples.

use super::{Synth, tame};

pub struct Playback<F> {
    /// Gives the sample at an index, with the channels mixed.
    pub read: F,
    pub length: usize,
    pub position: usize,
    pub is_looped: bool,
}

impl<F: Fn(usize) -> f32 + Send> Synth for Playback<F> {
    fn render(&mut self, samples: &mut [f32]) {
        for sample in samples {
            if self.is_looped && self.position >= self.length {
                self.position = self.position.checked_rem(self.length).unwrap_or(0);
            }
            *sample =
                if self.position < self.length { tame((self.read)(self.position)) } else { 0.0 };
            self.position = self.position.saturating_add(1);
        }
    }
}
