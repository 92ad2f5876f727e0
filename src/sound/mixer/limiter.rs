//! Keeps the mix below full scale without clipping it.
//!
//! The sound is held back for a moment, in which the gain slides down to what the coming peak
//! allows. A mix that stays below the ceiling passes unchanged.

use std::collections::VecDeque;

/// The samples by which the sound is held back.
pub const LOOKAHEAD: usize = 96;
const CEILING: f32 = 0.99;
/// The share of the way back to full gain that each sample goes: about 150 ms in all.
const RELEASE: f64 = 1.4e-4;
const WINDOW: usize = LOOKAHEAD + 1;

pub struct Limiter {
    count: usize,
    waiting: [[f32; 2]; WINDOW],
    /// The rising run of lowest allowed gains in the window, with their counts.
    lowest: VecDeque<(usize, f32)>,
    released: f64,
    /// The last values of `1 − released`, and their sum.
    cuts: [f64; WINDOW],
    cut: f64,
}

impl Default for Limiter {
    fn default() -> Self {
        let lowest = VecDeque::with_capacity(WINDOW + 1);
        Self { count: 0, waiting: [[0.0; 2]; _], lowest, released: 1.0, cuts: [0.0; _], cut: 0.0 }
    }
}

impl Limiter {
    pub fn pass(&mut self, frame: [f32; 2]) -> [f32; 2] {
        let frame = frame.map(|it| if it.is_finite() { it } else { 0.0 });
        let peak = frame[0].abs().max(frame[1].abs());
        if peak > CEILING {
            let allowed = CEILING / peak;
            while self.lowest.pop_back_if(|it| it.1 >= allowed).is_some() {}
            self.lowest.push_back((self.count, allowed));
        }
        self.lowest.pop_front_if(|it| self.count.wrapping_sub(it.0) >= WINDOW);
        let allowed = self.lowest.front().map_or(1.0, |it| f64::from(it.1));
        let released = self.released + RELEASE * (1.0 - self.released);
        self.released = allowed.min(if released > 1.0 - 1e-7 { 1.0 } else { released });

        // Every gain in the average is low enough for the frame that now leaves.
        let slot = self.count % WINDOW;
        self.cut +=
            1.0 - self.released - std::mem::replace(&mut self.cuts[slot], 1.0 - self.released);
        self.waiting[slot] = frame;
        self.count = self.count.wrapping_add(1);
        let gain = (1.0 - self.cut / WINDOW as f64) as f32;
        self.waiting[(slot + 1) % WINDOW].map(|it| (it * gain).clamp(-1.0, 1.0))
    }
}
