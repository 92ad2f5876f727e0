//! Spoil flows with momentum, and keeps its volume: Li and Moshell 1993, sections 4 to 6.
//!
//! Between each two posts is a flux, which gravity speeds up and Coulomb friction holds back. Whole
//! ticks move from post to post, where the paper's forward substitution carries an error along the
//! row. Friction acts against the whole vector, where the paper's three planes make a heap hexagonal.
//! And the layer that flows deepens with the flux, where the paper's thins with the cell.

use std::sync::Arc;

use bevy::math::IVec2;
#[cfg(feature = "physics")]
use bevy::math::Vec2;
use multiversion::multiversion;

use super::{
    Bed, Earth,
    block::{Block, Flux, Planes, swelling},
    ring::{RINGED, RINGED_SIDE, Ring},
};
use crate::{
    parallel,
    terrain::ground::{
        SETTLING_PERIOD as PERIOD,
        grid::{Area, SIDE, TICKS_PER_METRE, TILE, TILE_COLUMNS, Ticks, least},
    },
};

/// Blocks in one job: enough to be worth handing to a thread.
const BLOCKS_A_BATCH: usize = 24;
/// Seconds in which collisions of grains would stop a flow by themselves.
const DRAG_TIME: f32 = 0.3;
/// The same where the slope is under the angle of repose, and grains lock.
const LOCKING_TIME: f32 = 0.16;
/// Per second. A layer of depth h carries this times h².
const SHEAR_RATE: f32 = 10.0;
/// The depth of the layer as it starts, in spacings, and the most that it reaches, in metres.
const FIRST_DEPTH: f32 = 0.5;
const MAX_DEPTH: f32 = 0.5;
/// Ticks that each flux loses in a pass, so that the last creep ends.
const CREEP: f32 = 0.3;
/// A block in which no flux is above this many ticks comes to rest after this many passes.
const TRICKLE: Ticks = 12;
const LONGEST_TRICKLE: u32 = 45;
/// Of sliding soil, for the work that it does.
const FRICTION: f32 = 0.6;
/// The square of the posts that a wave may cross in a pass.
const COURANT: f32 = 0.22;

/// The constants of a pass, for lengths in ticks and times in passes.
struct Law {
    /// Turns a difference in height into a slope.
    per_spacing: f32,
    /// The flux that a unit of depth gains on a unit slope.
    pull: f32,
    first_depth: f32,
    max_depth: f32,
    /// The square of the depth that a unit of flux adds.
    deepening: f32,
    /// What is left of a flux after drag: above the angle of repose, and below it.
    kept: [f32; 2],
}

impl Law {
    fn new(spacing: f32, gravity: f32, braking: f32) -> Self {
        let pull = gravity * PERIOD * PERIOD / spacing;
        let drags = [1.0 / DRAG_TIME, 1.0 / DRAG_TIME + 1.0 / LOCKING_TIME];
        Self {
            per_spacing: 1.0 / (spacing * TICKS_PER_METRE),
            pull,
            first_depth: FIRST_DEPTH * spacing * TICKS_PER_METRE,
            max_depth: (COURANT * spacing / pull).min(MAX_DEPTH.max(spacing)) * TICKS_PER_METRE,
            deepening: TICKS_PER_METRE * spacing / (PERIOD * SHEAR_RATE),
            kept: drags.map(|it| 1.0 / (1.0 + braking * PERIOD * it)),
        }
    }
}

/// A block and the ring of posts around it.
struct Surroundings {
    height: [Ticks; RINGED],
    spoil: [Ticks; RINGED],
    flux: [[Ticks; RINGED]; 2],
}

struct Job {
    block: usize,
    restless: Area,
    flux: Box<Flux>,
}

/// What comes into a block over its first column, and over its first row.
type Inflow = [[Ticks; SIDE]; 2];

pub(super) struct Flow {
    /// Multiplies the drag.
    pub braking: f32,
    jobs: Vec<Job>,
    /// For each block.
    inflows: Vec<Inflow>,
}

impl Default for Flow {
    fn default() -> Self {
        Self { braking: 1.0, jobs: Vec::new(), inflows: Vec::new() }
    }
}

impl Flow {
    pub fn release(&mut self) {
        (self.jobs, self.inflows) = Default::default();
    }

    pub fn pass(&mut self, earth: &mut Earth, bed: Bed, max_threads: usize) {
        let (law, count) = (Law::new(earth.spacing, bed.gravity, self.braking), earth.awake.len());
        let blank =
            || Job { block: 0, restless: Area::EMPTY, flux: Box::new([[0; TILE_COLUMNS]; 2]) };
        self.jobs.resize_with(count.max(self.jobs.len()), blank);
        for (job, &block) in self.jobs.iter_mut().zip(&earth.awake) {
            (job.block, job.restless) = (block, std::mem::take(&mut earth.blocks[block].restless));
        }
        parallel::for_each(self.jobs[..count].chunks_mut(BLOCKS_A_BATCH), max_threads, |jobs| {
            let mut around =
                Surroundings { height: [0; RINGED], spoil: [0; RINGED], flux: [[0; RINGED]; 2] };
            jobs.iter_mut().for_each(|it| it.find_flux(earth, bed, &law, &mut around));
        });
        for job in 0..count {
            self.hand_over(job, earth, bed);
        }
        self.inflows.resize(earth.blocks.len(), [[0; SIDE]; 2]);
        let max_threads = max_threads.min(earth.awake.len().div_ceil(BLOCKS_A_BATCH));
        let batches =
            earth.blocks.chunks_mut(BLOCKS_A_BATCH).zip(self.inflows.chunks_mut(BLOCKS_A_BATCH));
        parallel::for_each(batches, max_threads, |(blocks, inflows)| {
            blocks.iter_mut().zip(inflows).for_each(|(block, inflow)| move_spoil(block, inflow));
        });
        for at in 0..earth.awake.len() {
            let index = earth.awake[at];
            let flowed = std::mem::take(&mut earth.blocks[index].flowed);
            if !flowed.is_empty() {
                let post = flowed.centre().as_ivec2();
                let ticks = f64::from(earth.blocks[index].traffic);
                earth.note_work(
                    bed,
                    post,
                    ticks * earth.tick_volume(),
                    FRICTION * earth.spacing,
                    false,
                );
            }
            if earth.blocks[index].trickled < LONGEST_TRICKLE {
                earth.note_change(bed, index, flowed);
            } else {
                earth.note_unshown(index, flowed);
            }
        }
    }

    /// Gives a block its new flux, and tells the next two blocks what is coming to them.
    fn hand_over(&mut self, job: usize, earth: &mut Earth, bed: Bed) {
        let Job { block, flux, .. } = &mut self.jobs[job];
        let leaving: Inflow = [
            std::array::from_fn(|z| flux[0][z * SIDE + SIDE - 1]),
            std::array::from_fn(|x| flux[1][TILE_COLUMNS - SIDE + x]),
        ];
        earth.blocks[*block].flux.iter_mut().for_each(|it| std::mem::swap(it, flux));
        for axis in (0..2).filter(|it| leaving[*it] != [0; SIDE]) {
            let next = earth.make_block(bed, earth.blocks[*block].at + IVec2::AXES[axis]);
            earth.wake(next, Area::EMPTY);
            self.inflows.resize(earth.blocks.len(), [[0; SIDE]; 2]);
            self.inflows[next][axis] = leaving[axis];
        }
    }
}

impl Job {
    fn find_flux(&mut self, earth: &Earth, bed: Bed, law: &Law, around: &mut Surroundings) {
        if self.restless.size().y < TILE {
            self.flux.as_flattened_mut().fill(0);
        }
        if self.restless.is_empty() {
            return;
        }
        let block = &earth.blocks[self.block];
        gather(&Ring::new(earth, block.at), bed, around);
        let rows =
            [self.restless.min.y, self.restless.max.y].map(|it| (it - block.area().min.y) as usize);
        accelerate(around, &block.planes.repose, law, rows, &mut self.flux);
        for wall in &earth.walls {
            wall.hold_back(block.area(), &around.height, &mut self.flux);
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn gather(ring: &Ring, bed: Bed, around: &mut Surroundings) {
    ring.read_levels(bed, &mut around.height, |it| &it.planes.height);
    ring.read(&mut around.spoil, |it| Some(&it.planes.spoil));
    for (axis, flux) in around.flux.iter_mut().enumerate() {
        ring.read(flux, |it| Some(&it.flux.as_ref()?[axis]));
    }
}

#[inline(always)]
fn row<T>(values: &[T], start: usize) -> &[T; SIDE] {
    values[start..].first_chunk().expect("the ring holds every neighbour")
}

/// Eq. 5.1, with the friction taken implicitly, so that it stops a flow but never turns it round.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn accelerate(around: &Surroundings, repose: &[f32], law: &Law, rows: [usize; 2], flux: &mut Flux) {
    for (axis, (ahead, aside)) in [(1, RINGED_SIDE), (RINGED_SIDE, 1)].into_iter().enumerate() {
        for z in rows[0]..rows[1] {
            let own = (z + 1) * RINGED_SIDE + 1;
            let (here, there) = (row(&around.height, own), row(&around.height, own + ahead));
            let left = (row(&around.height, own - aside), row(&around.height, own + ahead - aside));
            let right =
                (row(&around.height, own + aside), row(&around.height, own + ahead + aside));
            let spoil = (row(&around.spoil, own), row(&around.spoil, own + ahead));
            let (before, crossing) = (row(&around.flux[axis], own), &around.flux[1 - axis]);
            let near = (row(crossing, own), row(crossing, own + ahead));
            let far = (row(crossing, own - aside), row(crossing, own + ahead - aside));
            let (repose, mut after) = (row(repose, z * SIDE), [0; SIDE]);
            for x in 0..SIDE {
                let slope = (here[x] - there[x]) as f32 * law.per_spacing;
                let falls = [
                    (left.0[x] - here[x]) as f32 + (left.1[x] - there[x]) as f32,
                    (here[x] - right.0[x]) as f32 + (there[x] - right.1[x]) as f32,
                ];

                let along = before[x] as f32;
                let across = 0.25 * (near.0[x] + near.1[x] + far.0[x] + far.1[x]) as f32;
                let sides = [0.5 * law.per_spacing * falls[0], 0.5 * law.per_spacing * falls[1]];
                let cross_slope = cross_slope(sides, repose[x], across);
                let (given, taken) = (spoil.0[x] as f32, spoil.1[x] as f32);

                let depth = law.first_depth
                    + ((along * along + across * across).sqrt() * law.deepening).sqrt();
                let pull = law.pull * least(depth, law.max_depth);
                let (along, across) = (along + pull * slope, across + pull * cross_slope);
                let size = (along * along + across * across).sqrt() + 1e-9;
                let is_steep = slope * slope + cross_slope * cross_slope > repose[x] * repose[x];
                let left_over =
                    (size - pull * repose[x]) * if is_steep { law.kept[0] } else { law.kept[1] };
                // A post has four sides, and must not give more than it has.
                let most = least(0.24 * if along > 0.0 { given } else { taken }, 4e6);
                let amount = least(left_over, most) * along.abs() / size - 0.5 - CREEP;
                // Adding 2²³ leaves the amount in the low bits, without a cast's slow checks.
                let whole = (-least(-amount, 0.0) + 8_388_608.0).to_bits() as Ticks & 0x7f_ffff;
                after[x] = if along > 0.0 { whole } else { -whole };
            }
            flux[axis][z * SIDE..][..SIDE].copy_from_slice(&after);
        }
    }
}

/// From the slopes to either side. A wall or a cliff must not use up the friction of the soil that
/// lies along it. It shows as a kink, or as a slope too steep for spoil on which none is flowing.
#[inline(always)]
fn cross_slope([left, right]: [f32; 2], repose: f32, flux: f32) -> f32 {
    const KINK: f32 = 0.2;
    let gentler = if left.abs() < right.abs() { left } else { right };
    let at_kink = if left * right > 0.0 { gentler } else { 0.0 };
    let slope = if (left - right).abs() < KINK { 0.5 * (left + right) } else { at_kink };
    if (slope.abs() < repose + 0.02) | (flux * slope > 2.0) { slope } else { 0.0 }
}

/// Eq. 4.2.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn move_spoil(block: &mut Block, inflow: &mut Inflow) {
    let Some(flux) = &block.flux else { return };
    let (Planes { firm, spoil, height, swell, .. }, inflow) =
        (Arc::make_mut(&mut block.planes), std::mem::take(inflow));
    let (mut columns, mut rows) = ([0; SIDE], 0_u32);
    for z in 0..SIDE {
        let start = z * SIDE;
        let leaving = (row(&flux[0], start), row(&flux[1], start));
        let mut from_left = [inflow[0][z]; SIDE];
        from_left[1..].copy_from_slice(&leaving.0[..SIDE - 1]);
        let from_behind = if z == 0 { &inflow[1] } else { row(&flux[1], start - SIDE) };
        let (spoil, height) = (&mut spoil[start..start + SIDE], &mut height[start..start + SIDE]);
        let (firm, swell, mut any) = (row(firm, start), row(swell, start), 0);
        for x in 0..SIDE {
            spoil[x] += from_left[x] + from_behind[x] - leaving.0[x] - leaving.1[x];
            height[x] = firm[x] + spoil[x] + swelling(spoil[x], swell[x]);
            let moving = from_left[x] | from_behind[x] | leaving.0[x] | leaving.1[x];
            (columns[x], any) = (columns[x] | moving, any | moving);
        }
        rows |= u32::from(any != 0) << z;
    }
    let fastest = flux
        .as_flattened()
        .iter()
        .chain(inflow.as_flattened())
        .fold(0, |most, it| it.abs().max(most));
    block.traffic = flux.as_flattened().iter().map(|it| it.unsigned_abs().min(1 << 20)).sum();
    block.trickled = if fastest > TRICKLE { 0 } else { block.trickled.saturating_add(1) };
    if rows != 0 {
        let columns = (0..SIDE).fold(0_u32, |all, x| all | u32::from(columns[x] != 0) << x);
        let bits = |count: fn(u32) -> u32| IVec2::new(count(columns) as i32, count(rows) as i32);
        let whole = block.area();
        block.flowed = Area {
            min: whole.min + bits(u32::trailing_zeros),
            max: whole.max - bits(u32::leading_zeros),
        };
    }
}

#[cfg(feature = "physics")]
impl Earth {
    /// The velocity at which flowing soil carries what stands on it. A thin layer counts for less.
    pub fn drift(&self, at: Vec2) -> Vec2 {
        const CARRYING_DEPTH: f32 = 0.12;
        let post = self.post_near(at);
        let flux = self.block(post >> TILE.ilog2()).and_then(|block| {
            Some(block.flux.as_ref()?.each_ref().map(|it| it[block.area().index(post)] as f32))
        });
        let flow = Vec2::from(flux.unwrap_or_default()) * self.spacing / (PERIOD * TICKS_PER_METRE);
        flow / (flow.length() / SHEAR_RATE).sqrt().max(CARRYING_DEPTH)
    }
}
