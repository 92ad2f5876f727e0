//! The modal bank beside `fundsp`'s bank of biquads.

use std::{f32::consts::TAU, hint::black_box};

use bevy::prelude::*;
use bevy_loam::{
    prelude::*,
    sound::{Resonator, SoundOutline},
};
use fundsp::{F32x, Float, audionode::AudioNode, biquad_bank::BiquadBank, setting::Setting};

use crate::timing::{milliseconds, side_by_side};

const SECONDS: usize = 4;
const SAMPLES: usize = SECONDS * 48_000;

/// It rings for the whole run, so that neither side works on zeros.
pub fn string(modes: usize) -> Resonator {
    let mut steel = SoundMaterial::steel();
    (steel.mass_damping, steel.stiffness_damping) = (1.0, 0.0);
    let fundamental = 17_000.0 / (modes as f32 + 0.5);
    let form = SoundForm::String { stress: steel.density * (2.0 * fundamental).powi(2) };
    let resonator =
        Resonator::new(&steel, form, SoundOutline::Cuboid(vec3(1.0, 1e-3, 1e-3))).unwrap();
    assert_eq!(resonator.frequencies().len(), modes);
    resonator
}

/// Both sides ring the same modes, and sum them to one channel in memory.
fn fundsp(frequencies: &[f32]) -> Vec<f32> {
    let mut banks: Vec<_> = (frequencies.chunks(8))
        .map(|eight| {
            let mut bank = BiquadBank::<F32x>::new();
            for (index, hertz) in eight.iter().enumerate() {
                let (radius, angle) = ((-0.5 / 48e3_f32).exp(), TAU * hertz / 48e3);
                bank.set(
                    Setting::biquad(
                        -2.0 * radius * angle.cos(),
                        radius * radius,
                        0.0,
                        angle.sin(),
                        0.0,
                    )
                    .index(index),
                );
            }
            bank
        })
        .collect();
    let mut samples = vec![0.0; SAMPLES];
    let mut drive = [0.01; 8].into();
    // `tick` keeps the eight filters in one vector. `process` would only call it, and copy more.
    for sample in &mut samples {
        let sum =
            banks.iter_mut().fold(F32x::ZERO, |sum, it| sum + F32x::from_frame(&it.tick(&drive)));
        *sample = sum.reduce_add();
        drive = black_box([0.0; 8]).into();
    }
    samples
}

pub fn against_fundsp() {
    for modes in [16, 32] {
        let resonator = string(modes);
        let frequencies: Vec<_> = resonator.frequencies().collect();
        let plucked = Prototype::impact(&resonator, Vec3::X * 0.37, Vec3::Y * 0.01);
        let [ours, theirs] = side_by_side(21, |side, _| match side {
            0 => milliseconds(|| _ = black_box(plucked.bake(SECONDS as f32))),
            _ => milliseconds(|| _ = black_box(fundsp(&frequencies))),
        });
        let rate = |time: f64| (modes * SAMPLES) as f64 / time / 1e6;
        println!(
            "{modes} modes: {:.1} billion mode-samples a second, fundsp {:.1}: {:.1}x",
            rate(ours),
            rate(theirs),
            theirs / ours
        );
    }
}
