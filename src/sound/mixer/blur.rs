//! Dulls a sound as air and obstacles do.
//!
//! Air takes a number of decibels that grows with the square of the frequency, and the filter that
//! does so is a Gaussian. It adds no delay and keeps no state, so it can change at any rate.

use multiversion::multiversion;

use crate::sound::lanes::{LANES, Lanes};

pub const MAX_RADIUS: usize = 48;
/// Less changes nothing by more than 0.03 dB.
const LEAST_VARIANCE: f32 = 0.002;

/// A filter that changes from the first sample to the last.
pub struct Blur {
    pub radius: usize,
    /// From the middle outwards.
    weights: [[f32; MAX_RADIUS + 1]; 2],
}

impl Default for Blur {
    fn default() -> Self {
        Self { radius: 0, weights: [[0.0; _]; 2] }
    }
}

impl Blur {
    /// `variances` are in square samples. The radius is zero if there is nothing to do.
    pub fn set(&mut self, variances: [f32; 2]) {
        let variances = variances.map(|it| it.min((MAX_RADIUS * MAX_RADIUS / 16) as f32));
        let most = variances[0].max(variances[1]);
        let radius = (4.0 * most.sqrt() + 2.5).min(MAX_RADIUS as f32) as usize;
        self.radius = if most > LEAST_VARIANCE { radius } else { 0 };
        for (weights, variance) in self.weights.iter_mut().zip(variances) {
            gaussian(variance, &mut weights[..=self.radius]);
        }
    }

    /// `input` has `radius` more samples at each end than `output`.
    pub fn apply(&self, input: &[f32], output: &mut [Lanes]) {
        apply(self, input, output);
    }
}

/// The discrete Gaussian `e⁻ᵗ Iₙ(t)` of Lindeberg 1990. Unlike a sampled one, it keeps its variance
/// however narrow it is.
fn gaussian(variance: f32, weights: &mut [f32]) {
    let mut ratio = 0.0;
    for (offset, weight) in weights.iter_mut().enumerate().skip(1).rev() {
        ratio = variance / (2.0 * offset as f32 + variance * ratio);
        *weight = ratio;
    }
    // The middle is counted from both sides.
    let (mut height, mut sum) = (1.0, 1.0);
    weights[0] = 0.5;
    for weight in &mut weights[1..] {
        height *= *weight;
        (*weight, sum) = (height, sum + 2.0 * height);
    }
    weights.iter_mut().for_each(|it| *it /= sum);
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn apply(blur: &Blur, input: &[f32], output: &mut [Lanes]) {
    let pace = 1.0 / (output.len() * LANES) as f32;
    for (chunk, output) in output.iter_mut().enumerate() {
        let (mut early, mut late) = ([0.0; LANES], [0.0; LANES]);
        let middle = chunk * LANES + blur.radius;
        for offset in 0..=blur.radius {
            let (before, after) =
                (&input[middle - offset..][..LANES], &input[middle + offset..][..LANES]);
            for lane in 0..LANES {
                early[lane] += blur.weights[0][offset] * (before[lane] + after[lane]);
                late[lane] += blur.weights[1][offset] * (before[lane] + after[lane]);
            }
        }
        for lane in 0..LANES {
            let progress = (chunk * LANES + lane) as i32 as f32 * pace;
            output[lane] = early[lane] + progress * (late[lane] - early[lane]);
        }
    }
}
