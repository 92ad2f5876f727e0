//! Turbulence on a lattice that repeats in space and time.

use std::{fmt, io, path::Path};

use bevy::math::{Vec3, Vec3A, Vec4};

use super::{Spectrum, synthesis};
use crate::{InvalidSetting, npy};

/// A periodic, incompressible, random velocity field in four dimensions.
///
/// A [`Turbulence`](super::Turbulence) gets one by itself, made off the main thread and shared with
/// all others of the same [`Spectrum`].
pub struct Lattice {
    spectrum: Spectrum,
    cells: Vec<[f32; 4]>,
    deviation: f32,
}

/// The two slices of a lattice that a time lies between.
#[derive(Clone, Copy)]
pub(super) struct Moment<'a> {
    slices: [&'a [[f32; 4]]; 2],
    late: f32,
    size: usize,
}

/// Places are found this many at a time.
pub(super) const RUN: usize = 16;
/// Each place takes four, for x, y, z and nothing.
const LANES: usize = 4 * RUN;

/// On each axis, how far a place is between two samples, and their offsets in a slice.
pub(super) struct Spots {
    within: [f32; LANES],
    first: [u32; LANES],
    next: [u32; LANES],
}

impl Lattice {
    /// Takes about 0.1 s at the default size.
    pub fn new(spectrum: &Spectrum) -> Result<Self, InvalidSetting> {
        spectrum.validate()?;
        let field = synthesis::synthesise(spectrum);
        Ok(Self {
            spectrum: spectrum.clone(),
            cells: field.cells.into_iter().map(|it| it.extend(0.0).to_array()).collect(),
            deviation: field.interpolated_variance.sqrt(),
        })
    }

    /// What it was made from.
    pub fn spectrum(&self) -> &Spectrum {
        &self.spectrum
    }

    /// Every sample: x changes fastest, and then y, z and time.
    pub fn velocities(&self) -> impl ExactSizeIterator<Item = Vec3> + Clone {
        self.cells.iter().map(|it| Vec3::from_slice(it))
    }

    /// Interpolates linearly in all four dimensions. `place` and `time` count samples.
    pub fn sample(&self, place: Vec3, time: f64) -> Vec3 {
        let moment = self.at(time.rem_euclid(self.spectrum.size as f64) as f32);
        moment.sample(&moment.locate(&[place.extend(0.0).to_array(); RUN]), 0).into()
    }

    /// The kinetic energy that it really has at each whole wavenumber from zero up, at its first instant.
    #[cfg(feature = "editor")]
    pub(crate) fn shell_energies(&self) -> Vec<f32> {
        let first = self.velocities().take(self.spectrum.size.pow(3));
        synthesis::shell_energies(&first.map(Vec3A::from).collect::<Vec<_>>(), self.spectrum.size)
    }

    /// Writes it for NumPy, as 32-bit floats of the shape `[t, z, y, x, 3]`. If that fails, a file
    /// already at `path` stays as it was.
    pub fn save_npy(&self, path: impl AsRef<Path>) -> io::Result<()> {
        let size = self.spectrum.size;
        npy::save(
            path.as_ref(),
            &[size, size, size, size, 3],
            self.velocities().flat_map(|it| it.to_array()),
        )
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
        let slice = |index: usize| &self.cells[index * volume..][..volume];
        let slices = [slice(early), slice(if early + 1 == size { 0 } else { early + 1 })];
        Moment { slices, late: time - early as f32, size }
    }
}

impl Moment<'_> {
    /// One flat loop lets the compiler use its widest instructions.
    #[inline(always)]
    pub fn locate(&self, places: &[[f32; 4]; RUN]) -> Spots {
        let size = self.size as f32;
        let strides = [[1.0, size, size * size, 0.0]; RUN];
        let (places, strides) = (places.as_flattened(), strides.as_flattened());
        let mut spots = Spots { within: [0.0; LANES], first: [0; LANES], next: [0; LANES] };
        for lane in 0..LANES {
            let cell = places[lane].floor();
            let first = cell - size * ((cell + 0.5) * size.recip()).floor();
            // This only matters for a place that is not a number, or too far off to be exact.
            let first = if (first >= 0.0) & (first < size) { first } else { 0.0 };
            let next = if first + 1.0 < size { first + 1.0 } else { 0.0 };
            spots.within[lane] = places[lane] - cell;
            spots.first[lane] = whole(first * strides[lane]);
            spots.next[lane] = whole(next * strides[lane]);
        }
        spots
    }

    #[inline(always)]
    pub fn sample(&self, spots: &Spots, index: usize) -> Vec3A {
        let [x, y, z] = [4 * index, 4 * index + 1, 4 * index + 2];
        let (Spots { within, first, next }, along_x) = (spots, [spots.first[x], spots.next[x]]);
        // Closures here would not be inlined, and would lose the wide instructions.
        let near = between(
            self.pair(first[y] + first[z], along_x),
            self.pair(next[y] + first[z], along_x),
            within[y],
        );
        let far = between(
            self.pair(first[y] + next[z], along_x),
            self.pair(next[y] + next[z], along_x),
            within[y],
        );
        let pair = between(near, far, within[z]);
        let (left, right) = (Vec4::from_slice(&pair[..4]), Vec4::from_slice(&pair[4..]));
        Vec3A::from_vec4(left + (right - left) * within[x])
    }

    /// Two samples of a row, which go through the other three axes together.
    #[inline(always)]
    fn pair(&self, row: u32, [left, right]: [u32; 2]) -> [f32; 8] {
        let (left, right) = ((row + left) as usize, (row + right) as usize);
        let [early, late] = self.slices;
        let late = &late[..early.len()];
        between(join(early[left], early[right]), join(late[left], late[right]), self.late)
    }
}

#[inline(always)]
fn join([a, b, c, d]: [f32; 4], [e, f, g, h]: [f32; 4]) -> [f32; 8] {
    [a, b, c, d, e, f, g, h]
}

#[inline(always)]
fn between(mut from: [f32; 8], to: [f32; 8], share: f32) -> [f32; 8] {
    for (from, to) in from.iter_mut().zip(to) {
        *from += (to - *from) * share;
    }
    from
}

/// Adding 2²³ leaves a whole number in a float's low bits, which is quicker than converting it.
#[inline(always)]
fn whole(number: f32) -> u32 {
    (number + (1 << 23) as f32).to_bits() & ((1 << 23) - 1)
}

impl fmt::Debug for Lattice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Lattice").field(&self.spectrum).finish()
    }
}
