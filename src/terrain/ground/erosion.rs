//! Erosion (Sumner, O'Brien and Hodgins 1998, eqs. 1 and 2): a column that stands too steeply over
//! some of its eight neighbours gives them σ times the mean difference in height.
//!
//! Two departures. All columns of a pass move at once, so that the result has no bias towards the
//! order of visiting. And a slope that the ground has without its tracks is allowed to stand, so
//! that a footprint does not bring down a hillside or the wall of a trench.

use std::f32::consts::SQRT_2;

use bevy::math::ops;
use multiversion::multiversion;

use super::{
    grid::{Area, Ticks, neighbour_steps, to_ticks},
    patch::{LANES, Patch, zero_from},
    tile::add_loose,
};
use crate::terrain::SoilImprint;

/// Slopes from here on never erode. The paper writes 1.57 for upright.
const UPRIGHT: f32 = 1.565;
const NEVER: Ticks = 1 << 29;
/// The most passes within one step. What is left carries on in the following frames.
const MAX_PASSES: usize = 24;
/// An outflow keeps its eight direction bits below its amount.
const DIRECTION_BITS: i32 = 8;

/// A soil's angles as height differences, to a side neighbour and to a corner one.
#[derive(Clone, Copy)]
pub(crate) struct Slopes {
    inside: [Ticks; 2],
    outside: [Ticks; 2],
    stop: [Ticks; 2],
    roughness: f32,
}

impl Slopes {
    pub fn new(soil: &SoilImprint, cell: f32) -> Self {
        let drops = |angle: f32| {
            let drop = ops::tan(angle) * cell;
            if angle < UPRIGHT { [drop, drop * SQRT_2].map(to_ticks) } else { [NEVER; 2] }
        };
        Self {
            inside: drops(soil.inside_slope),
            outside: drops(soil.outside_slope),
            stop: drops(soil.liquidity),
            roughness: soil.roughness,
        }
    }

    pub fn ever_erode(&self) -> bool {
        self.inside[0].min(self.outside[0]) < NEVER
    }
}

#[derive(Default)]
pub(crate) struct Erosion {
    /// For each column, what it gives to each lower neighbour, and to which. Starts one row and
    /// one column early, so that the patch's edge has neighbours to read.
    outflow: Vec<i32>,
    /// All bits set for the columns that may give.
    sources: Vec<i32>,
    /// What each column gained in the last pass.
    pub gains: Vec<Ticks>,
}

impl Erosion {
    /// Lets every column of the patch give soil, but for its edge and those under a solid.
    pub fn prepare(&mut self, patch: &Patch) {
        let (len, width) = (patch.area.len(), patch.area.width());
        zero_from(&mut self.outflow, len, len + 2 * (width + 1) + LANES);
        self.outflow[..2 * (width + 1)].fill(0);
        zero_from(&mut self.gains, len, len + LANES);
        self.sources.clear();
        self.sources.extend(patch.cover.iter().map(|&cover| -i32::from(cover == 0)));
        self.sources[len - width..].fill(0);
        for row in self.sources[..len].chunks_exact_mut(width) {
            (row[0], row[width - 1]) = (0, 0);
        }
    }

    /// Erodes until no slope that moves is steeper than θstop.
    pub fn collapse(&mut self, patch: &mut Patch, slopes: &Slopes) {
        if !slopes.ever_erode() || slopes.stop[0] == NEVER {
            return;
        }
        self.prepare(patch);
        for _ in 0..MAX_PASSES {
            if !find_outflow(patch, slopes, &self.sources, &mut self.outflow).steep {
                break;
            }
            find_gains(patch.area, &self.outflow, &mut self.gains);
            apply(&mut patch.height, &mut patch.pressed, &mut patch.loose, &self.gains);
        }
    }

    /// Works out one pass into [`gains`](Self::gains), and returns the area that it changes.
    pub fn single_pass(&mut self, patch: &Patch, slopes: &Slopes) -> Area {
        self.prepare(patch);
        if !find_outflow(patch, slopes, &self.sources, &mut self.outflow).moving {
            return Area::EMPTY;
        }
        find_gains(patch.area, &self.outflow, &mut self.gains);
        changed(patch.area, &self.gains)
    }
}

struct Outcome {
    moving: bool,
    steep: bool,
}

#[inline(always)]
fn lanes(values: &[i32], start: usize) -> &[i32; LANES] {
    values[start..].first_chunk().expect("buffers are padded")
}

/// A quick test that spares most columns the full one.
#[inline(always)]
fn may_slide(
    heights: &[Ticks],
    start: usize,
    steps: &[isize; 8],
    slopes: &Slopes,
    sources: &[i32; LANES],
) -> bool {
    let mut ceiling = [Ticks::MAX; LANES];
    for (direction, step) in steps.iter().enumerate() {
        let limit = slopes.inside[direction / 4].min(slopes.outside[direction / 4]);
        let beside = lanes(heights, start.wrapping_add_signed(*step));
        for lane in 0..LANES {
            ceiling[lane] = ceiling[lane].min(beside[lane] + limit);
        }
    }
    let heights = lanes(heights, start);
    (0..LANES).fold(0, |any, lane| any | (ceiling[lane] - heights[lane]) & sources[lane]) < 0
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn find_outflow(patch: &Patch, slopes: &Slopes, sources: &[i32], outflow: &mut [i32]) -> Outcome {
    let (width, lie) = (patch.area.width(), patch.lie());
    let steps = neighbour_steps(width);
    let (mut any_moving, mut any_steep) = ([0; LANES], [0; LANES]);
    for start in (width + 1..patch.area.len() - width - 1).step_by(LANES) {
        let (height, base) = (lanes(&patch.height, start), lanes(lie, start));
        let sources = lanes(sources, start);
        let outflow = &mut outflow[start + width + 1..][..LANES];
        if !may_slide(&patch.height, start, &steps, slopes, sources) {
            outflow.fill(0);
            continue;
        }
        let (mut sum, mut count) = ([0; LANES], [0; LANES]);
        let (mut directions, mut steep) = ([0; LANES], [0; LANES]);
        for (direction, step) in steps.into_iter().enumerate() {
            let beside = start.wrapping_add_signed(step);
            let (other_height, other_base) = (lanes(&patch.height, beside), lanes(lie, beside));
            let other_cover = lanes(&patch.cover, beside);
            let corner = direction / 4;
            let (inside, outside) = (slopes.inside[corner], slopes.outside[corner]);
            let (stop, slack) = (slopes.stop[corner], outside.min(inside) / 4);
            for lane in 0..LANES {
                let drop = height[lane] - other_height[lane];
                let limit = if other_cover[lane] == 0 { outside } else { inside };
                let lie = (base[lane] - other_base[lane]).max(0);
                let limit = limit.max(lie + slack);
                let slides = -i32::from(drop > limit);
                sum[lane] = ((drop - lie) & slides).wrapping_add(sum[lane]);
                count[lane] -= slides;
                directions[lane] |= slides & (1 << direction);
                steep[lane] |= slides & -i32::from(drop > stop);
            }
        }
        for lane in 0..LANES {
            let count = count[lane].max(1) as f32;
            let share = slopes.roughness * sum[lane].clamp(0, 1 << 22) as f32 / (count * count);
            // Adding 2²³ leaves the rounded share in the low bits, without a cast's slow checks.
            let share = (share + 8_388_608.0).to_bits() as i32 & 0x7f_ffff & sources[lane];
            outflow[lane] = share << DIRECTION_BITS | directions[lane];
            any_moving[lane] |= share;
            any_steep[lane] |= share & steep[lane];
        }
    }
    Outcome { moving: any_moving != [0; LANES], steep: any_steep != [0; LANES] }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn find_gains(area: Area, outflow: &[i32], gains: &mut [Ticks]) {
    let steps = neighbour_steps(area.width());
    for start in (0..area.len()).step_by(LANES) {
        let centre = start + area.width() + 1;
        let own = lanes(outflow, centre);
        let mut gain = [0; LANES];
        let mut nearby = *own;
        for step in steps {
            let beside = lanes(outflow, centre.wrapping_add_signed(step));
            (0..LANES).for_each(|lane| nearby[lane] |= beside[lane]);
        }
        if nearby.iter().fold(0, |any, it| any | it) == 0 {
            gains[start..start + LANES].fill(0);
            continue;
        }
        for (direction, step) in steps.into_iter().enumerate() {
            let giver = lanes(outflow, centre.wrapping_add_signed(-step));
            let given =
                |flow: i32| if flow & (1 << direction) != 0 { flow >> DIRECTION_BITS } else { 0 };
            for lane in 0..LANES {
                gain[lane] += given(giver[lane]) - given(own[lane]);
            }
        }
        gains[start..start + LANES].copy_from_slice(&gain);
    }
}

#[multiversion(targets = "simd")]
fn apply(heights: &mut [Ticks], pressed: &mut [Ticks], loose: &mut [Ticks], gains: &[Ticks]) {
    for (((height, pressed), loose), &gain) in heights.iter_mut().zip(pressed).zip(loose).zip(gains)
    {
        *height += gain;
        add_loose(pressed, loose, gain);
    }
}

#[multiversion(targets = "simd")]
fn changed(area: Area, gains: &[Ticks]) -> Area {
    area.around(gains, |gain| gain != 0)
}
