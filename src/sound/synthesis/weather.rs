//! The wind, in the open and in leaves. The paper has only the noise round a moving body.

use bevy::math::ops;

use super::{
    Drive, Generator, RATE,
    noise::{Band, Lag, Wander, white},
};
use crate::{random::Random, sound::lanes::LANES};

/// Strouhal's number: a wire of diameter d sings at this times the speed over d.
const STROUHAL: f32 = 0.2;
/// Of the twigs and stalks that whistle, in metres.
const TWIGS: [f32; 2] = [0.0045, 0.0023];
const FASTEST: f32 = 40.0;

/// It follows the dynamic pressure.
pub fn wind_level(speed: f32) -> f32 {
    4e-4 * speed.min(FASTEST).powi(2)
}

/// Of a square metre of foliage, whose power goes about as the cube of the speed.
pub fn rustle_level(speed: f32) -> f32 {
    7e-4 * speed.min(FASTEST) * speed.min(FASTEST).sqrt()
}

/// A rumble that brightens with the speed, and Aeolian tones over it from 5 m/s.
pub fn wind(seed: u64) -> impl Generator {
    let mut random = Random::new(seed, 9);
    let (mut speed, mut flurry) =
        (Lag::with_time(0.15 / LANES as f32), Wander::new(0.7 * LANES as f32));
    let (mut rumble, mut softening, mut level) =
        (Band::default(), Lag::default(), Lag::with_time(0.02));
    let mut twigs = TWIGS.map(|it| (it, Band::default()));
    move |samples: &mut [f32], drive: Drive| {
        for chunk in samples.chunks_mut(LANES) {
            let speed =
                speed.follow(drive.speed.min(FASTEST)) * (1.0 + 0.06 * flurry.next(&mut random));
            let hertz = 70.0 + 22.0 * speed;
            rumble.tune(hertz, 0.6);
            softening.tune(4.0 * hertz);
            twigs.iter_mut().for_each(|(diameter, band)| {
                band.tune(STROUHAL * speed.max(1.0) / *diameter, 14.0)
            });
            let whistling = 0.3 * ((speed - 5.0) / 8.0).clamp(0.0, 1.0);
            let (gain, twig_gains) = (rumble.makeup(), twigs.map(|it| whistling * it.1.makeup()));
            for sample in chunk {
                let noise = white(&mut random);
                let tones = twig_gains[0] * twigs[0].1.pass(noise)
                    + 0.6 * twig_gains[1] * twigs[1].1.pass(noise);
                *sample = level.follow(wind_level(speed))
                    * softening.follow(gain * rumble.pass(noise) + tones);
            }
        }
    }
}

/// A hiss of many leaves, through which single ones patter, more often as the wind rises.
pub fn leaves(seed: u64) -> impl Generator {
    let mut random = Random::new(seed, 10);
    let (mut speed, mut sway) =
        (Lag::with_time(0.12 / LANES as f32), Wander::new(2.5 * LANES as f32));
    let (mut hiss, mut patter, mut tap) = (Band::new(3000.0, 0.7), Band::new(3000.0, 2.0), 0.0_f32);
    let (mut level, mut softening) = (Lag::with_time(0.02), Lag::with_cutoff(7000.0));
    move |samples: &mut [f32], drive: Drive| {
        for chunk in samples.chunks_mut(LANES) {
            let speed = speed.follow(drive.speed.min(FASTEST));
            if random.unit() < (15.0 + 18.0 * speed) * LANES as f32 / RATE {
                tap += 0.5 + 2.5 * random.unit().powi(4);
                patter.tune(1800.0 * ops::exp2(1.8 * random.unit()), 2.0);
            }
            hiss.tune(2200.0 + 110.0 * speed, 0.7);
            let target =
                rustle_level(speed) * ops::exp(0.3 * sway.next(&mut random).clamp(-2.5, 2.5));
            let (hiss_gain, patter_gain) = (0.8 * hiss.makeup(), patter.makeup());
            for sample in chunk {
                let noise = softening.follow(white(&mut random));
                *sample = level.follow(target)
                    * (hiss_gain * hiss.pass(noise) + patter_gain * patter.pass(tap * noise));
                tap = tap * 0.994 + 1e-20;
            }
        }
    }
}
