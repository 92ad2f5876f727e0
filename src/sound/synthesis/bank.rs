//! Sums decaying sinusoids, the modes of a body (section 3.1).
//!
//! A mode is a complex number `z` that each sample multiplies by a pole `p`, and its sound is the
//! imaginary part. A filter per mode would wait on its own last sample. Here sixteen samples come
//! at once from a table of the powers of `p`, which is exact and leaves nothing to wait for.

use std::f64::consts::TAU;

use multiversion::multiversion;

use super::SAMPLE_RATE;
use crate::sound::lanes::{LANES, Lanes, add_scaled};

const MAX_GROUPS: usize = 2;
pub const MAX_MODES: usize = MAX_GROUPS * LANES;
/// Weaker modes are set to zero, before they decay into floats that are slow to work on.
const NEGLIGIBLE: f32 = 1e-12;

/// One mode of vibration.
#[derive(Debug, Clone, Copy)]
pub struct Partial {
    /// In hertz.
    pub frequency: f32,
    /// Per second.
    pub decay: f32,
    /// The share of each input sample that it takes.
    pub intake: f32,
}

/// What sixteen modes do over sixteen samples.
#[derive(Default, Clone)]
#[repr(align(64))]
struct Group {
    /// `pᵏ`, by mode and then by sample.
    powers: Complex<[Lanes; LANES]>,
    /// `p¹⁶`, by mode.
    stride: Complex<Lanes>,
    /// What an input sample has become by the end of the sixteen, by sample and then by mode.
    intake: Complex<[Lanes; LANES]>,
}

#[derive(Default, Clone, Copy)]
struct Complex<T> {
    re: T,
    im: T,
}

/// The tables of a set of modes, which any number of sounds can share.
pub struct Bank {
    groups: Vec<Group>,
    /// Row `k` is the answer of all modes to an input at sample `k`, within the same sixteen.
    response: [Lanes; LANES],
}

/// The state of each mode.
#[derive(Default, Clone, Copy)]
#[repr(align(64))]
pub struct Vibration([Complex<Lanes>; MAX_GROUPS]);

impl Vibration {
    /// Adds a sinusoid of the given amplitude to each mode, starting from zero.
    pub fn kick(&mut self, amplitudes: &[f32; MAX_MODES]) {
        let states = self.0.iter_mut().flat_map(|it| &mut it.re);
        states.zip(amplitudes).for_each(|(state, amplitude)| *state += amplitude);
    }
}

impl Bank {
    pub fn new(partials: &[Partial]) -> Self {
        let partials = &partials[..partials.len().min(MAX_MODES)];
        let mut groups = vec![Group::default(); partials.len().div_ceil(LANES)];
        let mut response = [[0.0; LANES]; LANES];
        for (index, partial) in partials.iter().enumerate() {
            let (group, mode) = (&mut groups[index / LANES], index % LANES);
            let per_sample = |rate: f32| f64::from(rate) / f64::from(SAMPLE_RATE);
            let (sine, cosine) = (TAU * per_sample(partial.frequency)).sin_cos();
            let shrink = (-per_sample(partial.decay)).exp();
            let (mut re, mut im) = (1.0, 0.0);
            for age in 0..LANES {
                (group.powers.re[mode][age], group.powers.im[mode][age]) = (re as f32, im as f32);
                for (input, row) in response.iter_mut().enumerate().take(LANES - age) {
                    row[input + age] += partial.intake * im as f32;
                }
                (re, im) = (shrink * (re * cosine - im * sine), shrink * (re * sine + im * cosine));
                group.intake.re[LANES - 1 - age][mode] = partial.intake * re as f32;
                group.intake.im[LANES - 1 - age][mode] = partial.intake * im as f32;
            }
            (group.stride.re[mode], group.stride.im[mode]) = (re as f32, im as f32);
        }
        Self { groups, response }
    }

    /// Overwrites `samples` with the free ringing. `damping` adds to every mode's rate of decay.
    pub fn ring(&self, vibration: &mut Vibration, damping: f32, samples: &mut [f32]) {
        run(self, vibration, damping, None, samples.as_chunks_mut().0);
    }

    /// Drives the modes with `samples`, and adds their answer to `direct` times the drive.
    pub fn drive(&self, vibration: &mut Vibration, damping: f32, direct: f32, samples: &mut [f32]) {
        run(self, vibration, damping, Some(direct), samples.as_chunks_mut().0);
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn run(
    bank: &Bank,
    vibration: &mut Vibration,
    damping: f32,
    direct: Option<f32>,
    chunks: &mut [Lanes],
) {
    let loss = damping / SAMPLE_RATE as f32;
    let fade: Lanes = std::array::from_fn(|age| 1.0 - loss * age as f32);
    let kept = 1.0 - loss * LANES as f32;
    for chunk in chunks {
        let input = *chunk;
        let mut sound = [0.0; LANES];
        for (group, state) in bank.groups.iter().zip(&mut vibration.0) {
            add_scaled(&mut sound, &combine(&group.powers.im, &state.re), 1.0);
            add_scaled(&mut sound, &combine(&group.powers.re, &state.im), 1.0);
            let (Complex { re, im }, turn) = (*state, &group.stride);
            let mut next = Complex::<Lanes>::default();
            for mode in 0..LANES {
                next.re[mode] = kept * (re[mode] * turn.re[mode] - im[mode] * turn.im[mode]);
                next.im[mode] = kept * (re[mode] * turn.im[mode] + im[mode] * turn.re[mode]);
            }
            if direct.is_some() {
                add_scaled(&mut next.re, &combine(&group.intake.re, &input), 1.0);
                add_scaled(&mut next.im, &combine(&group.intake.im, &input), 1.0);
            }
            *state = next;
        }
        sound.iter_mut().zip(fade).for_each(|(sample, fade)| *sample *= fade);
        if let Some(direct) = direct {
            add_scaled(&mut sound, &combine(&bank.response, &input), 1.0);
            add_scaled(&mut sound, &input, direct);
        }
        *chunk = sound;
    }
    for part in vibration.0.iter_mut().flat_map(|it| [&mut it.re, &mut it.im]) {
        *part = part.map(|it| if it.abs() < NEGLIGIBLE { 0.0 } else { it });
    }
}

/// The sum of `rows`, each times its weight.
#[inline(always)]
fn combine(rows: &[Lanes; LANES], weights: &Lanes) -> Lanes {
    let mut sum = [0.0; LANES];
    for (row, weight) in rows.iter().zip(weights) {
        add_scaled(&mut sum, row, *weight);
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn driving_the_bank_convolves_with_the_decaying_sinusoids() {
        let partials: Vec<_> = (1..=20)
            .map(|n| Partial { frequency: 611.0 * n as f32, decay: 9.0 * n as f32, intake: 0.1 })
            .collect();
        let input: Vec<f32> = (0..640).map(|n| ((n * n) % 17) as f32 / 17.0 - 0.5).collect();
        let mut output = input.clone();
        Bank::new(&partials).drive(&mut Vibration::default(), 0.0, 0.25, &mut output);

        let response = |age: usize| {
            let time = age as f64 / 48e3;
            let wave = |it: &Partial| {
                (-f64::from(it.decay) * time).exp() * (TAU * f64::from(it.frequency) * time).sin()
            };
            0.1 * partials.iter().map(wave).sum::<f64>()
        };
        for (now, sample) in output.into_iter().enumerate() {
            let ringing: f64 = (0..=now).map(|at| f64::from(input[at]) * response(now - at)).sum();
            assert!((f64::from(sample - 0.25 * input[now]) - ringing).abs() < 1e-4, "at {now}");
        }
    }
}
