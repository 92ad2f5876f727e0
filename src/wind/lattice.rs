//! Turbulence on a lattice that repeats in space and time.

use std::{fmt, io, path::Path};

use bevy::math::{Vec3, Vec3A};

use super::{Spectrum, synthesis};
use crate::{InvalidSetting, atomic_file};

/// A periodic, incompressible, random velocity field in four dimensions.
///
/// A [`Turbulence`](super::Turbulence) gets one by itself, made off the main thread and shared with
/// all others of the same [`Spectrum`].
pub struct Lattice {
    spectrum: Spectrum,
    cells: Vec<Vec3A>,
    deviation: f32,
}

/// The two slices of a lattice that a time lies between.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    slices: [&'a [Vec3A]; 2],
    late: f32,
    size: usize,
}

impl Lattice {
    /// Takes about 0.15 s at the default size.
    pub fn new(spectrum: &Spectrum) -> Result<Self, InvalidSetting> {
        spectrum.validate()?;
        let field = synthesis::synthesise(spectrum);
        Ok(Self {
            spectrum: spectrum.clone(),
            cells: field.cells,
            deviation: field.interpolated_variance.sqrt(),
        })
    }

    /// What it was made from.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    /// Every sample: x changes fastest, and then y, z and time.
    pub fn velocities(&self) -> impl ExactSizeIterator<Item = Vec3> + Clone {
        self.cells.iter().map(|it| Vec3::from(*it))
    }

    /// Interpolates linearly in all four dimensions. `place` and `time` count samples.
    pub fn sample(&self, place: Vec3, time: f64) -> Vec3 {
        self.at(time.rem_euclid(self.spectrum.size as f64) as f32).sample(place.into()).into()
    }

    /// The kinetic energy that it really has at each whole wavenumber from zero up, at its first instant.
    pub fn shell_energies(&self) -> Vec<f32> {
        synthesis::shell_energies(&self.cells[..self.spectrum.size.pow(3)], self.spectrum.size)
    }

    /// Writes it for NumPy, as 32-bit floats of the shape `[t, z, y, x, 3]`. If that fails, a file
    /// already at `path` stays as it was.
    pub fn save_npy(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let size = self.spectrum.size;
        let header = format!(
            "{{'descr': '<f4', 'fortran_order': False, 'shape': ({size}, {size}, {size}, {size}, 3), }}"
        );
        atomic_file::write(path.as_ref(), |file| {
            // Version 1.0, and a header of 118 bytes, which aligns the data.
            io::Write::write_all(
                file,
                &[b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat(),
            )?;
            self.velocities().try_for_each(|it| {
                io::Write::write_all(file, it.to_array().map(f32::to_le_bytes).as_flattened())
            })
        })
    }

    /// The root mean square of one component, as [`sample`](Self::sample) gives it.
    pub(super) fn deviation(&self) -> f32 {
        self.deviation
    }

    /// `time` is within the period.
    #[inline(always)]
    pub(super) fn at(&self, time: f32) -> Moment<'_> {
        let size = self.spectrum.size;
        let (early, volume) = ((time as usize).min(size - 1), size * size * size);
        let slices = [early, if early + 1 == size { 0 } else { early + 1 }]
            .map(|it| &self.cells[it * volume..][..volume]);
        Moment { slices, late: time - early as f32, size }
    }
}

impl Moment<'_> {
    #[inline(always)]
    pub fn sample(&self, place: Vec3A) -> Vec3A {
        let size = self.size as f32;
        let cell = place.floor();
        let (within, cell) = (place - cell, cell - size * ((cell + 0.5) * size.recip()).floor());
        // The limits only matter for a place that is not a number, or too far off to be exact.
        let first = cell.max(Vec3A::ZERO).min(Vec3A::splat(size - 1.0));
        let next = Vec3A::select(first.cmpeq(Vec3A::splat(size - 1.0)), Vec3A::ZERO, first + 1.0);
        let strides = Vec3A::new(1.0, size, size * size);
        let [[x0, y0, z0], [x1, y1, z1]] =
            [first, next].map(|it| (it * strides + WHOLE).to_array().map(whole_part));

        let [early, late] = self.slices;
        let late = &late[..early.len()];
        let corner = |index: usize| early[index] + (late[index] - early[index]) * self.late;
        let between = |from: Vec3A, to: Vec3A, share: f32| from + (to - from) * share;
        let row = |start: usize| between(corner(start + x0), corner(start + x1), within.x);
        let plane = |start: usize| between(row(start + y0), row(start + y1), within.y);
        between(plane(z0), plane(z1), within.z)
    }
}

/// Adding this leaves a whole number in a float's low bits, which is quicker than converting it.
const WHOLE: f32 = (1 << 23) as f32;

#[inline(always)]
fn whole_part(shifted: f32) -> usize {
    (shifted.to_bits() & ((1 << 23) - 1)) as usize
}

impl fmt::Debug for Lattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lattice").field(&self.spectrum).finish()
    }
}
