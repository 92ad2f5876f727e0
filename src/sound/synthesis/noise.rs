//! Noises, and the small filters that shape them.

use std::f32::consts::{PI, TAU};

use bevy::math::ops;

use super::RATE;
use crate::random::Random;

/// White noise with a mean square of one.
#[inline]
pub fn white(random: &mut Random) -> f32 {
    3.0_f32.sqrt() * random.signed()
}

/// Follows its input with one pole.
#[derive(Debug, Clone, Copy, Default)]
pub struct Lag {
    pub value: f32,
    share: f32,
}

impl Lag {
    pub fn with_cutoff(hertz: f32) -> Self {
        Self { value: 0.0, share: 1.0 - ops::exp(-TAU * hertz / RATE) }
    }

    /// It closes all but 1/e of a gap in `seconds`.
    pub fn with_time(seconds: f32) -> Self {
        Self::with_cutoff(1.0 / (TAU * seconds))
    }

    pub fn tune(&mut self, hertz: f32) {
        self.share = Self::with_cutoff(hertz).share;
    }

    /// The factor that gives white noise its mean square back after this filter.
    pub fn makeup(&self) -> f32 {
        (2.0 / self.share - 1.0).sqrt()
    }

    #[inline]
    pub fn follow(&mut self, input: f32) -> f32 {
        // The offset keeps a long decay out of the floats that are slow to work on.
        self.value = self.value * (1.0 - self.share) + (input * self.share + 1e-20);
        self.value
    }
}

/// A random level that wanders about zero with a mean square of one.
pub struct Wander {
    lag: Lag,
    makeup: f32,
}

impl Wander {
    pub fn new(hertz: f32) -> Self {
        let lag = Lag::with_cutoff(hertz);
        Self { lag, makeup: lag.makeup() }
    }

    #[inline]
    pub fn next(&mut self, random: &mut Random) -> f32 {
        self.makeup * self.lag.follow(white(random))
    }
}

/// 1/f noise from 20 Hz up, with a mean square of about one: low-passed noises two octaves apart,
/// each with the same power.
#[derive(Clone, Copy)]
pub struct Pink([(Lag, f32); 6]);

impl Default for Pink {
    fn default() -> Self {
        Self(std::array::from_fn(|band| {
            let hertz = 20.0 * 4.0_f32.powi(band as i32);
            (Lag::with_cutoff(hertz), 30.0 / hertz.sqrt())
        }))
    }
}

impl Pink {
    #[inline]
    pub fn next(&mut self, random: &mut Random) -> f32 {
        let white = white(random);
        self.0.iter_mut().map(|(lag, weight)| *weight * lag.follow(white)).sum()
    }
}

/// A two-pole band-pass that can be retuned while it runs, in state-variable form.
#[derive(Debug, Clone, Copy, Default)]
pub struct Band {
    states: [f32; 2],
    pitch: f32,
    scale: f32,
    width: f32,
}

impl Band {
    pub fn new(hertz: f32, quality: f32) -> Self {
        let mut band = Self::default();
        band.tune(hertz, quality);
        band
    }

    pub fn tune(&mut self, hertz: f32, quality: f32) {
        self.pitch = ops::tan(PI * (hertz / RATE).clamp(1e-4, 0.45));
        self.width = 1.0 / quality;
        self.scale = 1.0 / (1.0 + self.pitch * (self.pitch + self.width));
    }

    /// The factor that gives white noise its mean square back after this filter.
    pub fn makeup(&self) -> f32 {
        1.0 / (self.pitch * self.width * self.scale).sqrt()
    }

    /// Its gain is one at the centre.
    #[inline]
    pub fn pass(&mut self, input: f32) -> f32 {
        let [first, second] = self.states;
        let band = self.scale * (first + self.pitch * (input - second)) + 1e-20;
        self.states = [2.0 * band - first, second + 2.0 * self.pitch * band];
        self.width * band
    }
}
