//! The force of one surface moving over another (section 3.2).
//!
//! The waveforms are the paper's: 1/f noise for a rough surface under a needle, and a sawtooth of
//! uneven period for sticking and slipping. It gives no levels, so these are chosen to sit well
//! beside impacts. Their power follows the work done, which is load times speed.

use std::f32::consts::TAU;

use bevy::math::{FloatPow, ops};

use super::{
    RATE,
    noise::{Lag, Pink, Wander},
};
use crate::{random::Random, sound::lanes::LANES};

/// Full scales for the root of each watt.
const SCRAPING: f32 = 0.003;
const ROLLING: f32 = 0.0018;
const CREAKING: f32 = 0.012;
/// How far a surface jumps each time that it slips, in metres.
const SLIP_LENGTH: f32 = 3e-4;
/// Faster surfaces have no time to stick, in m/s.
const STICKING_SPEED: f32 = 0.35;

/// One step of a lasting contact.
#[derive(Debug, Clone, Copy, Default)]
pub struct Rub {
    /// In newtons.
    pub load: f32,
    /// The speed at which the surfaces slide, in m/s.
    pub slip: f32,
    /// The speed at which the contact rolls along, in m/s.
    pub roll: f32,
    /// Of the rolling body, in revolutions a second.
    pub turning: f32,
    pub roughness: f32,
    pub stick_slip: f32,
    /// The rate at which the touch drains the ringing, per second.
    pub damping: f32,
    /// It stops unless it is renewed within this time.
    pub seconds: f32,
}

impl Rub {
    /// The levels of scraping, rolling and creaking.
    fn levels(&self) -> [f32; 3] {
        let grit = 0.15 + 0.85 * self.roughness;
        let sticking = (1.0 - self.slip / STICKING_SPEED).max(0.0);
        let sliding = (self.load * self.slip).sqrt();
        [
            SCRAPING * grit * sliding,
            ROLLING * grit * (self.load * self.roll).sqrt(),
            CREAKING * self.stick_slip * sticking * sliding,
        ]
    }

    pub fn level(&self) -> f32 {
        self.levels().iter().map(|it| it * it).sum::<f32>().sqrt()
    }

    /// One contact that sounds like the two together.
    pub fn with(self, other: Self) -> Self {
        let load = self.load + other.load;
        let mean = |own: f32, theirs: f32| own + (theirs - own) * other.load / load.max(1e-9);
        Self {
            load,
            slip: mean(self.slip, other.slip),
            roll: mean(self.roll, other.roll),
            turning: mean(self.turning, other.turning),
            roughness: mean(self.roughness, other.roughness),
            stick_slip: mean(self.stick_slip, other.stick_slip),
            damping: self.damping.max(other.damping),
            seconds: self.seconds.max(other.seconds),
        }
    }
}

pub struct Friction {
    random: Random,
    rub: Rub,
    surface: Pink,
    /// These two are stepped once a chunk.
    unevenness: Wander,
    levels: [Lag; 3],
    /// The needle cannot follow the finest grain, and a rolling patch bridges much more of it.
    needle: Lag,
    patch: [Lag; 2],
    /// A steady push makes no sound.
    bias: Lag,
    /// Shares of a revolution and of a slip.
    turn: f32,
    slip: f32,
    slip_pace: f32,
}

impl Friction {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Random::new(seed, 1),
            rub: Rub::default(),
            surface: Pink::default(),
            unevenness: Wander::new(14.0 * LANES as f32),
            levels: [Lag::with_time(0.008 / LANES as f32); 3],
            needle: Lag::default(),
            patch: [Lag::default(); 2],
            bias: Lag::with_cutoff(50.0),
            turn: 0.0,
            slip: 0.0,
            slip_pace: 1.0,
        }
    }

    pub fn set(&mut self, rub: Rub) {
        self.rub = rub;
        if rub.load > 0.0 {
            self.needle.tune(900.0 + 9000.0 * rub.slip.min(2.0));
            self.patch.iter_mut().for_each(|it| it.tune(350.0 + 700.0 * rub.roll.min(5.0)));
        }
    }

    pub fn is_silent(&self) -> bool {
        self.rub.level() == 0.0 && self.levels.iter().all(|it| it.value < 1e-7)
    }

    pub fn render(&mut self, samples: &mut [f32]) {
        let targets = self.rub.levels();
        let slips = (self.rub.slip / SLIP_LENGTH).clamp(15.0, 3000.0) / RATE;
        // Copies stay in registers.
        let (mut surface, mut needle, mut patch, mut bias) =
            (self.surface, self.needle, self.patch, self.bias);
        for chunk in samples.as_chunks_mut::<LANES>().0 {
            let [scraping, rolling, creaking] = self.next_levels(targets);
            for sample in &mut *chunk {
                let height = surface.next(&mut self.random);
                let height = height - bias.follow(height);
                let bridged = patch.iter_mut().fold(height, |height, it| it.follow(height));
                *sample = scraping * needle.follow(height) + rolling * bridged;
            }
            if creaking.abs() > 1e-7 {
                chunk
                    .iter_mut()
                    .for_each(|it| *it += creaking * self.sawtooth(slips * self.slip_pace));
            }
        }
        (self.surface, self.needle, self.patch, self.bias) = (surface, needle, patch, bias);
    }

    /// The levels for one chunk of samples.
    fn next_levels(&mut self, targets: [f32; 3]) -> [f32; 3] {
        let unevenness = 1.0 + 0.25 * self.unevenness.next(&mut self.random);
        let mut levels =
            std::array::from_fn(|kind| unevenness * self.levels[kind].follow(targets[kind]));
        // Nothing is quite round, so the rumble swells once a turn.
        self.turn = (self.turn + self.rub.turning * LANES as f32 / RATE).fract();
        levels[1] *= 1.5 + 0.5 * ops::sin(TAU * self.turn);
        levels
    }

    /// `step` is the share of a period that one sample takes.
    fn sawtooth(&mut self, step: f32) -> f32 {
        self.slip += step;
        if self.slip >= 1.0 {
            self.slip -= 1.0;
            self.slip_pace = 1.0 + 0.06 * self.random.signed();
        }
        // Spreading the drop over two samples keeps most of it from aliasing.
        let after = (1.0 - self.slip / step).max(0.0).squared();
        let before = (1.0 - (1.0 - self.slip) / step).max(0.0).squared();
        2.0 * self.slip - 1.0 + after - before
    }
}
