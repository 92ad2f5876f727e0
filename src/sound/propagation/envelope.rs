//! An upper bound on how loud a voice is and has lately been, which decides how long it is kept.

use std::collections::VecDeque;

use super::tracing::LONGEST_DELAY;

#[derive(Debug, Clone, Default)]
pub struct Envelope {
    level: f32,
    /// From this time the level falls, at `decay` per second.
    since: f64,
    decay: f32,
    /// Higher levels that it had before, each with the time until which, loudest first. Their sound
    /// may still be in the air.
    earlier: VecDeque<(f32, f64)>,
}

impl Envelope {
    /// The most that the voice sends at `time` or later.
    pub fn at(&self, time: f64) -> f32 {
        let earlier = self.earlier.iter().find(|it| it.1 > time).map_or(0.0, |it| it.0);
        earlier.max(self.falling(time))
    }

    fn falling(&self, time: f64) -> f32 {
        self.level * (-f64::from(self.decay) * (time - self.since).max(0.0)).exp() as f32
    }

    /// Goes no lower than `level` until `time`, and then falls at `decay`.
    pub fn hold(&mut self, level: f32, time: f64, decay: f32) {
        let (time, own) = (time.max(self.since), self.falling(time));
        if level > 0.0 {
            self.set(own.max(level), time, if own > level { self.decay.min(decay) } else { decay });
        }
    }

    /// Falls silent just after `time`.
    pub fn end(&mut self, time: f64) {
        self.set(self.falling(time), time, 1e3);
    }

    fn set(&mut self, level: f32, since: f64, decay: f32) {
        while self.earlier.pop_back_if(|it| it.0 <= level.max(self.level)).is_some() {}
        self.earlier.pop_front_if(|it| it.1 < since - LONGEST_DELAY);
        match self.earlier.back_mut() {
            _ if self.level <= level => {}
            // Levels within a factor of two share an entry, so there are never many.
            Some(last) if last.0 < 2.0 * self.level => last.1 = since,
            _ => self.earlier.push_back((self.level, since)),
        }
        (self.level, self.since, self.decay) = (level, since, decay);
    }
}
