//! Sounds that model a behaviour: rushing air (section 3.2), and the siren and the bee (3.3).

use std::f64::consts::TAU;

use bevy::math::{FloatPow, ops};

use super::{
    Drive, Generator, RATE, SAMPLE_RATE,
    noise::{Band, Lag, Wander, white},
};
use crate::{random::Random, sound::lanes::LANES};

/// The peak of a tone or a siren.
pub const TONE_LEVEL: f32 = 0.5;
pub const BEE_LEVEL: f32 = 0.06;
const FADE_IN_SAMPLES: f64 = 240.0;

/// A tone whose pitch a slow sine swings up and down.
#[derive(Debug, Clone, Copy)]
pub struct Siren {
    /// In hertz.
    pub centre: f32,
    pub swing: f32,
    /// Of the swing, in seconds.
    pub period: f32,
}

impl Siren {
    pub fn start(self) -> impl Generator {
        let [centre, swing, period] = [self.centre, self.swing, self.period].map(f64::from);
        let mut count = 0.0;
        move |samples: &mut [f32], _| {
            for sample in samples {
                let time = count / f64::from(SAMPLE_RATE);
                let cycles =
                    centre * time + swing * period / TAU * (1.0 - (TAU * time / period).cos());
                let fade = 0.5 - 0.5 * (TAU / 2.0 * (count / FADE_IN_SAMPLES).min(1.0)).cos();
                *sample = TONE_LEVEL * (fade * (TAU * cycles.fract()).sin()) as f32;
                count += 1.0;
            }
        }
    }
}

/// A fixed waveform whose period is noisy but narrowly tuned. Each bee has a pitch of its own,
/// which drifts, and rises with its speed.
pub fn bee(seed: u64) -> impl Generator {
    const HARMONICS: [f32; 12] =
        [0.5, 0.62, 0.45, 0.3, 0.33, 0.2, 0.16, 0.14, 0.08, 0.07, 0.04, 0.03];
    let mut random = Random::new(seed, 4);
    let own = 230.0 * (1.0 + 0.12 * random.signed());
    let (mut drift, mut effort, mut level) =
        (Wander::new(0.4), Lag::with_time(0.1), Lag::with_time(0.01));
    let (mut phase, mut pace) = (0.0_f32, 1.0);
    move |samples: &mut [f32], drive: Drive| {
        for sample in samples {
            let rise = 0.03 * effort.follow(drive.speed.min(8.0)) + 0.025 * drift.next(&mut random);
            phase += own * (1.0 + rise) * pace / RATE;
            if phase >= 1.0 {
                (phase, pace) = (phase - 1.0, 1.0 + 0.012 * random.signed());
            }
            // Each harmonic's sine follows from the two below it.
            let (sine, cosine) = ops::sin_cos(std::f32::consts::TAU * phase);
            let (mut below, mut this, mut wave) = (0.0, sine, 0.0);
            for weight in HARMONICS {
                wave += weight * this;
                (below, this) = (this, 2.0 * cosine * this - below);
            }
            *sample = level.follow(BEE_LEVEL) * wave;
        }
    }
}

/// The level of the noise round a body that shows `area` square metres to the air. It follows the
/// dynamic pressure.
pub fn air_level(area: f32, speed: f32) -> f32 {
    2e-4 * area.sqrt() * speed.min(200.0).squared()
}

/// The paper uses white noise. This is a broad band that climbs with speed, as eddies shrink.
pub fn air(area: f32, seed: u64) -> impl Generator {
    let mut random = Random::new(seed, 5);
    let (mut speed, mut gusts) =
        (Lag::with_time(0.05 / LANES as f32), Wander::new(1.2 * LANES as f32));
    let (mut band, mut softening, mut level) =
        (Band::default(), Lag::default(), Lag::with_time(0.02));
    move |samples: &mut [f32], drive: Drive| {
        for chunk in samples.chunks_mut(LANES) {
            let speed = speed.follow(drive.speed) * (1.0 + 0.07 * gusts.next(&mut random));
            let hertz = (60.0 + 20.0 * speed / area.sqrt().sqrt()).min(6000.0);
            band.tune(hertz, 0.7);
            softening.tune(6.0 * hertz);
            let target = air_level(area, speed) * band.makeup();
            for sample in chunk {
                *sample = level.follow(target) * softening.follow(band.pass(white(&mut random)));
            }
        }
    }
}
