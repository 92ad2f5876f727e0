//! Lays the game's frames end to end on the clock of the device.
//!
//! The two clocks drift, frames come unevenly, and the device asks in bursts. The mixer never waits:
//! when the game is late it plays on with what it has, and the next frame starts later. So that the
//! lead is no longer than it has to be, frames are laid slightly short or long. That moves events,
//! and leaves pitch alone.

use std::ops::Range;

/// The mixer is never further behind the game than this, in seconds.
const LONGEST_LEAD: f64 = 0.4;
/// The lead is judged by its lowest in this many seconds.
const WINDOW: f64 = 0.5;
/// The share of a wrong lead that is mended in a second.
const GAIN: f64 = 0.7;
/// Laying frames short exaggerates the Doppler shift by as much.
const LEAST_STRETCH: f64 = 0.94;

#[derive(Debug)]
pub struct Pacer {
    /// The latest frame, on the game's clock and on the mixer's.
    frame: Range<f64>,
    laid: Range<f64>,
    stretch: f64,
    least_spare: f64,
    window_end: f64,
}

impl Default for Pacer {
    fn default() -> Self {
        Self {
            frame: 0.0..0.0,
            laid: -1.0..-1.0,
            stretch: 1.0,
            least_spare: f64::INFINITY,
            window_end: 0.0,
        }
    }
}

impl Pacer {
    /// `now` is the mixer's time, which passes at `speed` times the device's.
    pub fn admit(&mut self, frame: Range<f64>, now: f64, speed: f64) {
        let seconds = frame.end - frame.start;
        // A collision is found up to a step after it happened.
        let margin = 0.003 * speed + seconds.min(speed / 60.0);
        let start = if self.laid.end < now { now + margin } else { self.laid.end };
        self.least_spare = self.least_spare.min((start - now - margin) / speed);
        if now >= self.window_end {
            self.stretch = (1.0 - GAIN * self.least_spare).max(LEAST_STRETCH);
            (self.least_spare, self.window_end) = (f64::INFINITY, now + WINDOW * speed);
        }
        self.laid =
            start..(start + seconds * self.stretch).min(now + LONGEST_LEAD * speed).max(start);
        self.frame = frame;
    }

    /// What a rate of change on the game's clock is multiplied by on the mixer's.
    pub fn rate_factor(&self) -> f32 {
        self.stretch.recip() as f32
    }

    /// The mixer's time for one of the game's.
    pub fn retime(&self, time: f64) -> f64 {
        let Self { frame, laid, .. } = self;
        if time >= frame.end {
            laid.end + (time - frame.end)
        } else if time <= frame.start {
            laid.start + (time - frame.start)
        } else {
            laid.start + (laid.end - laid.start) * (time - frame.start) / (frame.end - frame.start)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    /// A device that asks for 10 ms at a time on a clock of its own `rate`, and a game at an uneven
    /// 60 fps with one long frame. Returns each frame's time and its lead as it arrives.
    fn leads(rate: f64) -> Vec<(f64, f64)> {
        let (mut pacer, mut random) = (Pacer::default(), Random::new(1, 1));
        let (mut real, mut game, mut leads) = (0.0, 0.0, Vec::new());
        for frame in 0..7200 {
            let seconds =
                if frame == 600 { 5.0 } else { 1.0 / 60.0 + 0.003 * f64::from(random.signed()) };
            real += seconds;
            let (now, step) = ((real * rate / 0.01).ceil() * 0.01, seconds.min(0.25));
            leads.push((real, pacer.laid.end - now));
            pacer.admit(game..game + step, now, 1.0);
            game += step;
        }
        leads
    }

    #[test]
    fn the_lead_settles_low_without_running_out_whichever_clock_is_faster() {
        for rate in [0.998, 1.0, 1.002] {
            for (time, lead) in leads(rate).into_iter().filter(|it| it.0 > 22.0) {
                assert!((0.0..0.05).contains(&lead), "{lead} s at {time} s, at a rate of {rate}");
            }
        }
    }
}
