//! Makes a random, incompressible field in space and time by an inverse FFT (section 3.3).
//!
//! Two steps differ from the paper, with the same statistics. Its kernels (eq. 21) divide by zero
//! along the axes, so noise is projected across each wave vector instead. And in place of its
//! symmetries, the transform is complex and only its real part is kept.

use std::f32::consts::TAU;

use bevy::math::{FloatPow, IVec3, Vec3, Vec3A, ops};
use rustfft::{FftPlanner, num_complex::Complex32};

use super::Spectrum;
use crate::random::Random;

/// What the waves of one wavenumber are given.
struct Shell {
    /// The deviation of each component, at each temporal frequency.
    deviations: Vec<f32>,
    /// The share of their energy that interpolating between times leaves.
    kept_in_time: f32,
}

pub struct Synthesis {
    /// By time, z, y and x.
    pub cells: Vec<Vec3A>,
    /// The mean square of one component, as it is read between samples.
    pub interpolated_variance: f32,
}

pub fn synthesise(spectrum: &Spectrum) -> Synthesis {
    let size = spectrum.size;
    let signed =
        |index: usize| if 2 * index < size { index as i32 } else { index as i32 - size as i32 };
    let kept = |wave: i32| (2.0 + ops::cos(TAU * wave as f32 / size as f32)) / 3.0;
    let waves = (0..size.pow(3)).map(|index| {
        let wave =
            IVec3::from_array([index % size, index / size % size, index / size / size].map(signed));
        (index, wave, wave.as_vec3().length().round() as usize)
    });
    // The corners of the lattice's range are left out, as they would favour the diagonals.
    let shells: Vec<_> = (0..size / 2)
        .map(|own| {
            shell(spectrum, own, waves.clone().filter(|it| it.2 == own).count(), signed, kept)
        })
        .collect();
    let waves =
        waves.filter_map(|(index, wave, own)| Some((index, wave, shells.get(own)?.as_ref()?)));

    let mut cells = vec![Vec3A::ZERO; size.pow(4)];
    let [mut values, mut turned] = [(); 2].map(|()| vec![Complex32::ZERO; cells.len()]);
    let transform = FftPlanner::new().plan_fft_inverse(size);
    for component in 0..3 {
        // Each component draws the same noise, and takes its own part of it.
        let mut random = Random::new(spectrum.seed, 6);
        values.fill(Complex32::ZERO);
        for (index, wave, shell) in waves.clone() {
            let (first, second) = wave.as_vec3().normalize().any_orthonormal_pair();
            for (frequency, deviation) in shell.deviations.iter().enumerate() {
                let noise = normal(&mut random) * first[component]
                    + normal(&mut random) * second[component];
                values[frequency * size.pow(3) + index] = noise * deviation;
            }
        }
        for _axis in 0..4 {
            transform.process(&mut values);
            turn_axes(&values, &mut turned, size);
            std::mem::swap(&mut values, &mut turned);
        }
        cells.iter_mut().zip(&values).for_each(|(cell, value)| cell[component] = value.re);
    }

    let variance = |(_, wave, shell): (usize, IVec3, &Shell)| {
        let own: f32 = shell.deviations.iter().map(|it| it * it).sum();
        f64::from(
            own * shell.kept_in_time
                * Vec3::from_array(wave.to_array().map(kept)).element_product(),
        )
    };
    Synthesis {
        cells,
        interpolated_variance: (2.0 / 3.0 * waves.map(variance).sum::<f64>()) as f32,
    }
}

/// Shares a wavenumber's energy among the `count` waves that round to it. `None` if it has none.
fn shell(
    spectrum: &Spectrum,
    wavenumber: usize,
    count: usize,
    signed: impl Fn(usize) -> i32 + Clone,
    kept: impl Fn(i32) -> f32,
) -> Option<Shell> {
    let wavenumber = wavenumber as f32;
    // A wave has two directions across it, so the variance of each is its kinetic energy.
    let variance = (wavenumber > 0.0)
        .then(|| spectrum.energy(wavenumber) / count as f32)
        .filter(|it| *it > 0.0)?;
    // Equation 11, normalised over the lattice's own frequencies. Otherwise the slope would bend.
    let spread = (wavenumber * spectrum.temporal_spread).max(1e-3);
    let frequencies = (0..spectrum.size).map(signed);
    let weights: Vec<f32> =
        frequencies.clone().map(|it| ops::exp(-(it as f32 / spread).squared() / 2.0)).collect();
    let total: f32 = weights.iter().sum();
    Some(Shell {
        deviations: weights.iter().map(|it| (variance * it / total).sqrt()).collect(),
        kept_in_time: frequencies
            .zip(&weights)
            .map(|(frequency, weight)| kept(frequency) * weight / total)
            .sum(),
    })
}

/// The way back, for one slice in time.
#[cfg(feature = "editor")]
pub fn shell_energies(cells: &[Vec3A], size: usize) -> Vec<f32> {
    let (transform, mut energies) = (FftPlanner::new().plan_fft_forward(size), vec![0.0; size / 2]);
    for component in 0..3 {
        let mut values: Vec<_> =
            cells.iter().map(|it| Complex32::from(it[component] / cells.len() as f32)).collect();
        for _axis in 0..3 {
            transform.process(&mut values);
            turn_axes(&values.clone(), &mut values, size);
        }
        for (index, value) in values.iter().enumerate() {
            let wave = Vec3::from_array(
                [index % size, index / size % size, index / size / size]
                    .map(|it| it.min(size - it) as f32),
            );
            energies
                .get_mut(wave.length().round() as usize)
                .into_iter()
                .for_each(|it| *it += value.norm_sqr() / 2.0);
        }
    }
    energies
}

/// Each part has a variance of one.
fn normal(random: &mut Random) -> Complex32 {
    Complex32::from_polar((-2.0 * ops::ln(1.0 - random.unit())).sqrt(), TAU * random.unit())
}

/// Makes the slowest axis the fastest, so that four turns bring each in turn to the transform.
fn turn_axes(values: &[Complex32], turned: &mut [Complex32], size: usize) {
    let stride = values.len() / size;
    for (rest, row) in turned.chunks_exact_mut(size).enumerate() {
        row.iter_mut()
            .zip(values[rest..].iter().step_by(stride))
            .for_each(|(to, from)| *to = *from);
    }
}
