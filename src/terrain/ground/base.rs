//! The undisturbed ground: a coarse grid of heights joined by Catmull-Rom splines, as in
//! Sumner, O'Brien and Hodgins 1998.

use std::sync::Arc;

use bevy::math::{UVec2, Vec2, Vec3, Vec4};
use multiversion::multiversion;
use noise::{Fbm, MultiFractal, NoiseFn, Perlin};

use super::grid::{Area, Ticks, to_ticks};
use crate::terrain::{Terrain, TerrainError, description::Relief};

/// The most by which the spline exceeds its samples, as a share of their range.
const OVERSHOOT: f32 = 0.29;
/// The most by which the spline's slope exceeds the slopes between its samples.
const OVERSTEEPNESS: f32 = 1.9;
/// Samples along the side of a district.
const DISTRICT: usize = 4;

#[derive(Clone)]
pub(crate) struct Base {
    /// Heights row by row, inside a border of one extrapolated sample.
    pub samples: Arc<[f32]>,
    /// Samples a side, without the border.
    pub count: UVec2,
    pub half_size: Vec2,
    pub samples_per_metre: Vec2,
    /// Bounds of the height and of the slope, over the whole surface.
    pub lowest: f32,
    pub highest: f32,
    pub steepest: f32,
    /// A bound of the slope in each district and those around it, row by row.
    steepest_near: Arc<[f32]>,
}

/// Along a side of so many samples, with its border.
fn districts(samples: usize) -> usize {
    (samples + 2).div_ceil(DISTRICT)
}

impl Base {
    pub fn new(terrain: &Terrain) -> Result<Self, TerrainError> {
        match &terrain.relief {
            Relief::Flat => Self::sampled(terrain, |_, _| 0.0),
            Relief::Function(height) => Self::sampled(terrain, |_, at| height.0(at)),
            Relief::Hills(hills) => {
                // The noise crate adds the octave to the seed without wrapping.
                let noise = Fbm::<Perlin>::new((hills.seed % u64::from(u32::MAX - 32)) as u32)
                    .set_octaves(hills.octaves as usize)
                    .set_persistence(0.35)
                    .set_frequency(2.0 / f64::from(hills.wavelength));
                Self::sampled(terrain, |_, at| {
                    hills.amplitude * noise.get(at.as_dvec2().to_array()) as f32
                })
            }
            Relief::Map { map, height } => Self::sampled(terrain, |index, _| {
                f32::from(map.levels()[index]) / f32::from(u16::MAX) * height
            }),
            Relief::Asset { .. } => Err(TerrainError::HeightMapMissing),
        }
    }

    fn sampled(
        terrain: &Terrain,
        height_of: impl Fn(usize, Vec2) -> f32,
    ) -> Result<Self, TerrainError> {
        let count = terrain.base_samples();
        let (width, rows) = (count.x as usize, count.y as usize);
        let stride = width + 2;
        let spacing = terrain.size / (count - 1).as_vec2();
        let half_size = terrain.size / 2.0;
        let mut samples = vec![0.0; stride * (rows + 2)];
        for (z, row) in samples.chunks_mut(stride).skip(1).take(rows).enumerate() {
            for x in 0..width {
                let at = Vec2::new(x as f32, z as f32) * spacing - half_size;
                let height = height_of(z * width + x, at);
                if height.is_nan() || height.abs() > Terrain::MAX_HEIGHT {
                    return Err(TerrainError::Height { at, height });
                }
                row[x + 1] = height;
            }
            row[0] = 2.0 * row[1] - row[2];
            row[width + 1] = 2.0 * row[width] - row[width - 1];
        }
        for x in 0..stride {
            let last = rows * stride + x;
            samples[x] = 2.0 * samples[x + stride] - samples[x + 2 * stride];
            samples[last + stride] = 2.0 * samples[last] - samples[last - stride];
        }

        let (mut low, mut high) = (f32::MAX, f32::MIN);
        let [across, along] = [width, rows].map(districts);
        let mut steps = vec![Vec2::ZERO; across * along];
        for (index, &height) in samples.iter().enumerate() {
            (low, high) = (low.min(height), high.max(height));
            if index % stride > 0 && index >= stride {
                let behind = Vec2::new(samples[index - 1], samples[index - stride]);
                let step =
                    &mut steps[index / stride / DISTRICT * across + index % stride / DISTRICT];
                *step = step.max((height - behind).abs());
            }
        }
        let steepest_near = Arc::from_iter((0..steps.len()).map(|district| {
            // The spline reads up to three samples ahead.
            let around = |at: usize, count: usize| at.saturating_sub(1)..(at + 3).min(count);
            let rows = around(district / across, along)
                .map(|z| &steps[z * across..][around(district % across, across)]);
            OVERSTEEPNESS
                * (rows.flatten().fold(Vec2::ZERO, |most, it| most.max(*it)) / spacing).length()
        }));
        Ok(Self {
            samples: samples.into(),
            count,
            half_size,
            samples_per_metre: spacing.recip(),
            lowest: low - OVERSHOOT * (high - low),
            highest: high + OVERSHOOT * (high - low),
            steepest: steepest_near.iter().copied().fold(0.0, f32::max),
            steepest_near,
        })
    }

    /// In metres.
    pub fn district_width(&self) -> f32 {
        DISTRICT as f32 / self.samples_per_metre.max_element()
    }

    /// A bound of the slope within `reach` metres of a point.
    #[inline]
    pub fn steepest_within(&self, at: Vec2, reach: f32) -> f32 {
        if reach > self.district_width() || self.is_level() {
            return self.steepest;
        }
        let [x, z] = [0, 1].map(|axis| self.locate(axis, at[axis]).0 / DISTRICT);
        self.steepest_near[z * districts(self.count.x as usize) + x]
    }

    pub fn is_level(&self) -> bool {
        self.lowest == self.highest
    }

    pub fn contains(&self, at: Vec2) -> bool {
        // The slack keeps a point on the very edge inside, whatever rounding did to it.
        at.abs().cmple(self.half_size * (1.0 + 1e-6) + 1e-5).all()
    }

    /// The first of the four samples that matter at `metres` along `axis`, and how far it is
    /// between the middle two.
    #[inline(always)]
    fn locate(&self, axis: usize, metres: f32) -> (usize, f32) {
        let last = (self.count[axis] - 1) as f32;
        let along = (metres + self.half_size[axis]) * self.samples_per_metre[axis];
        let along = along.clamp(0.0, last);
        let first = (along as u32).min(self.count[axis] - 2);
        (first as usize, along - first as f32)
    }

    #[inline(always)]
    fn four(&self, x: usize, z: usize) -> Vec4 {
        Vec4::from_slice(&self.samples[z * (self.count.x as usize + 2) + x..])
    }

    pub fn height(&self, at: Vec2) -> f32 {
        self.height_and_slope(at).0
    }

    #[inline]
    pub fn height_and_slope(&self, at: Vec2) -> (f32, Vec2) {
        if self.is_level() {
            return (self.lowest, Vec2::ZERO);
        }
        let ((x, along_x), (z, along_z)) = (self.locate(0, at.x), self.locate(1, at.y));
        // Relative heights keep the slope precise on high ground.
        let datum = self.four(x, z + 1).y;
        let rows = [0, 1, 2, 3].map(|row| self.four(x, z + row) - datum);
        let mix = |by: Vec4| rows[0] * by.x + rows[1] * by.y + rows[2] * by.z + rows[3] * by.w;
        let section = mix(weights(along_z));
        let slope = Vec2::new(
            section.dot(slope_weights(along_x)),
            mix(slope_weights(along_z)).dot(weights(along_x)),
        );
        (datum + section.dot(weights(along_x)), slope * self.samples_per_metre)
    }

    /// Heights that the surface stays between, over the rectangle between two corners.
    #[cfg(any(feature = "physics", feature = "render"))]
    pub fn range(&self, low: Vec2, high: Vec2) -> (f32, f32) {
        let middle = self.height(low.midpoint(high));
        let spread = self.steepest * low.distance(high) / 2.0;
        ((middle - spread).max(self.lowest), (middle + spread).min(self.highest))
    }

    /// Writes the height of each point of `area`, on a lattice with this `spacing`.
    pub fn fill(&self, area: Area, spacing: f32, heights: &mut [Ticks]) {
        if self.is_level() {
            heights.fill(to_ticks(self.lowest));
        } else {
            fill_spline(self, area, spacing, heights);
        }
    }
}

/// The spline is separable: four rows are interpolated along x once, then mixed for each z.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn fill_spline(base: &Base, area: Area, spacing: f32, heights: &mut [Ticks]) {
    const STRIP: usize = 16;
    let width = area.width();
    for start in (0..width).step_by(STRIP) {
        let (mut firsts, mut by_x) = ([0; STRIP], [Vec4::ZERO; STRIP]);
        for lane in 0..STRIP {
            let (first, along) =
                base.locate(0, (area.min.x + (start + lane) as i32) as f32 * spacing);
            (firsts[lane], by_x[lane]) = (first, weights(along));
        }
        let (mut rows, mut rows_from) = ([[0.0; STRIP]; 4], None);
        for (z, out) in (area.min.y..).zip(heights.chunks_exact_mut(width)) {
            let (first, along) = base.locate(1, z as f32 * spacing);
            if rows_from != Some(first) {
                let kept = if first > 0 && rows_from == Some(first - 1) { 3 } else { 0 };
                rows = [rows[1], rows[2], rows[3], rows[3]];
                for (row, values) in rows.iter_mut().enumerate().skip(kept) {
                    for lane in 0..STRIP {
                        values[lane] = base.four(firsts[lane], first + row).dot(by_x[lane]);
                    }
                }
                rows_from = Some(first);
            }
            let by = weights(along);
            let mut mixed = [0; STRIP];
            for (x, height) in mixed.iter_mut().enumerate() {
                let (a, b, c, d) = (rows[0][x], rows[1][x], rows[2][x], rows[3][x]);
                *height = to_ticks(b + ((a - b) * by.x + (c - b) * by.z + (d - b) * by.w));
            }
            match out[start..].first_chunk_mut() {
                Some(whole) => *whole = mixed,
                None => super::grid::copy_row(&mut out[start..], &mixed),
            }
        }
    }
}

#[inline(always)]
fn weights(t: f32) -> Vec4 {
    ((Vec4::new(-0.5, 1.5, -1.5, 0.5) * t + Vec4::new(1.0, -2.5, 2.0, -0.5)) * t
        + Vec4::new(-0.5, 0.0, 0.5, 0.0))
        * t
        + Vec4::Y
}

#[inline(always)]
fn slope_weights(t: f32) -> Vec4 {
    (Vec4::new(-1.5, 4.5, -4.5, 1.5) * t + Vec4::new(2.0, -5.0, 4.0, -1.0)) * t
        + Vec4::new(-0.5, 0.0, 0.5, 0.0)
}

/// The upward unit normal of a surface with this slope.
pub(crate) fn normal_of(slope: Vec2) -> Vec3 {
    Vec3::new(-slope.x, 1.0, -slope.y).normalize()
}
