//! Soil in a bucket: Li and Moshell 1993, sections 8 and 9.2.
//!
//! It is a small height field on the bucket's floor, in the bucket's frame. The lip is the line
//! z = 0, and the floor runs back along +z. Its top slips as any heap does, and the whole of it
//! slides out once the floor is steeper than the angle of wall friction.

use bevy::math::{IVec2, Vec2, Vec3, Vec3Swizzles, ops};
use serde::{Deserialize, Serialize};

use super::cutting::LANES;
use crate::{
    envelope::as_ron,
    terrain::{SlopeStrength, Soil, ground::grid::Area},
};

/// Cells are about this wide, in metres, and there are from 4 to 24 along a side.
const CELL: f32 = 0.1;
/// The share of the excess over the angle of repose that moves in one round, and rounds in a second.
const SLIP_SHARE: f32 = 0.16;
const ROUNDS_A_SECOND: f32 = 180.0;
/// Less than this depth, in metres, moves whole or not at all.
const FILM: f64 = 1e-4;
const LEAST_SLIP: f64 = 4e-6;
/// The share that falls in a second from a bucket that is upside down.
const FALLING_RATE: f32 = 8.0;

/// Soil that has left the bucket.
pub(crate) struct Spill {
    pub point: Vec3,
    pub velocity: Vec3,
    pub volume: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Load {
    /// Of the inside: its width, the height of its walls, and its length.
    pub size: Vec3,
    pub cells: Area,
    /// Of firm soil, row by row from the lip.
    depths: Vec<f64>,
    gains: Vec<f64>,
    /// What has gone over the rim, for each cell and the ring around them.
    spilt: Vec<f64>,
    pub soil: Soil,
    /// At which the whole of it slides toward the lip.
    speed: f32,
}

/// A [`Load`] in a save.
#[derive(Serialize, Deserialize)]
pub(crate) struct LoadRecord {
    size: Vec3,
    depths: Vec<f64>,
    #[serde(with = "as_ron")]
    soil: Soil,
    speed: f32,
}

impl LoadRecord {
    /// `None` if no bucket could have held it.
    pub fn into_load(self) -> Option<Load> {
        let Self { size, depths, soil, speed } = self;
        let mut load = Load { soil, speed, ..Load::default() };
        if !depths.is_empty() {
            size.to_array()
                .iter()
                .all(|it| (0.02..=20.0).contains(it))
                .then(|| load.resize(size))?;
        }
        let is_sound = depths.len() == load.depths.len()
            && depths.iter().all(|it| it.abs() < 1e9)
            && (0.0..=6.0).contains(&speed)
            && load.soil.validate().is_ok();
        is_sound.then_some(Load { depths, ..load })
    }
}

impl Load {
    pub fn record(&self) -> LoadRecord {
        // Blending can leave a number just outside its range.
        let mut soil = self.soil.clone();
        for it in soil.parameters() {
            *it.value = it.value.clamp(*it.range.start(), *it.range.end());
        }
        LoadRecord { size: self.size, depths: self.depths.clone(), soil, speed: self.speed }
    }

    /// Keeps the soil that it has.
    pub fn resize(&mut self, size: Vec3) {
        let volume = self.volume();
        let count = (size.xz() / CELL).round().as_ivec2().clamp(IVec2::splat(4), IVec2::splat(24));
        (self.size, self.cells) = (size, Area::new(IVec2::ZERO, count));
        self.depths = vec![volume / self.cell_area() / self.cells.len() as f64; self.cells.len()];
        (self.gains, self.spilt) =
            (vec![0.0; self.cells.len()], vec![0.0; self.cells.grown(1).len()]);
    }

    pub fn cell(&self) -> Vec2 {
        self.size.xz() / self.cells.size().max(IVec2::ONE).as_vec2()
    }

    fn cell_area(&self) -> f64 {
        self.cell().as_dvec2().element_product()
    }

    pub fn volume(&self) -> f64 {
        self.depths.iter().sum::<f64>() * self.cell_area()
    }

    fn bulking(&self) -> f32 {
        1.0 + self.soil.slip.swell
    }

    /// The point of its surface over the middle of a cell. Beyond the rim it is as high as at it.
    pub fn top(&self, cell: IVec2) -> Vec3 {
        let depth = self.depths[self.cells.index(cell.clamp(IVec2::ZERO, self.cells.max - 1))];
        let at = (cell.as_vec2() + 0.5) * self.cell();
        Vec3::new(at.x - self.size.x / 2.0, depth as f32 * self.bulking(), at.y)
    }

    pub fn center_of_mass(&self) -> Vec3 {
        let moments = self
            .cells
            .points()
            .map(|it| self.top(it))
            .map(|it| it.with_y(it.y / 2.0).extend(1.0) * it.y);
        let sum: bevy::math::Vec4 = moments.sum();
        sum.truncate() / sum.w.max(1e-12)
    }

    /// The cell that a point is over.
    pub fn cell_at(&self, point: Vec3) -> Option<IVec2> {
        let cell = ((point.xz() + Vec2::X * self.size.x / 2.0) / self.cell()).floor().as_ivec2();
        (cell.cmpge(IVec2::ZERO).all() && cell.cmplt(self.cells.max).all()).then_some(cell)
    }

    /// Takes on the qualities of `soil` in proportion to a volume of it that has just been added.
    pub fn mix_in(&mut self, soil: &Soil, volume: f64) {
        if self.soil != *soil && volume > 0.0 {
            self.soil.blend(soil, (volume / self.volume()).min(1.0) as f32);
        }
    }

    pub fn add(&mut self, cell: IVec2, volume: f64) {
        let depth = volume / self.cell_area();
        self.depths[self.cells.index(cell)] += depth;
    }

    /// The lip has gone `advance` metres into soil, which pushes the load back and comes in behind
    /// it. What finds no room is left in `volumes`.
    pub fn fill(&mut self, volumes: &mut [f64; LANES], advance: f32) {
        let (width, full, area) =
            (self.cells.width(), f64::from(self.size.y / self.bulking()), self.cell_area());
        let rounds = (2.0 * advance / self.cell().y).ceil().clamp(1.0, 48.0);
        let share = f64::from(advance / self.cell().y / rounds).clamp(0.0, 1.0);
        // Lanes hold unequal numbers of posts, so all that comes in is shared evenly.
        let offered = volumes.iter().sum::<f64>();
        let (each, mut taken) = (offered / area / width as f64 / f64::from(rounds), 0.0);
        for _ in 0..rounds as usize {
            for index in (0..self.depths.len() - width).rev() {
                let moved =
                    (share * self.depths[index]).min(full - self.depths[index + width]).max(0.0);
                self.depths[index] -= moved;
                self.depths[index + width] += moved;
            }
            for depth in &mut self.depths[..width] {
                let added = each.min(full - *depth).max(0.0);
                (*depth, taken) = (*depth + added, taken + added * area);
            }
        }
        volumes.iter_mut().for_each(|it| *it *= (1.0 - taken / offered).max(0.0));
    }

    /// `gravity` is what it feels, in the bucket's frame, and `dam` the height to which its lip is
    /// closed. Returns whether any of it moved.
    pub fn settle(
        &mut self,
        gravity: Vec3,
        dam: f32,
        seconds: f32,
        spill: impl FnMut(Spill),
    ) -> bool {
        let repose = ops::tan(SlopeStrength::of(&self.soil, 1.0).angle_of_repose());
        // Eqs. 8.3 to 8.6, on a flat floor.
        let drive = -gravity.z - ops::tan(self.soil.wall_friction()) * (-gravity.y).max(0.0);
        self.speed = if dam > 0.0 { 0.0 } else { (self.speed + drive * seconds).clamp(0.0, 6.0) };
        let rounds = (seconds * ROUNDS_A_SECOND).ceil();
        let mut has_moved = false;
        for _ in 0..rounds as usize {
            has_moved |= self.slide(seconds / rounds);
            has_moved |= self.slip(gravity.normalize_or_zero(), dam, repose, seconds / rounds);
        }
        self.release(gravity, dam, seconds, spill) || has_moved
    }

    fn slide(&mut self, seconds: f32) -> bool {
        let (share, ringed) =
            (f64::from(self.speed * seconds / self.cell().y).min(1.0), self.cells.grown(1));
        let mut has_moved = false;
        for cell in self.cells.points().filter(|_| share > 0.0) {
            let depth = &mut self.depths[self.cells.index(cell)];
            let moved = if *depth < FILM { *depth } else { share * *depth };
            (*depth, has_moved) = (*depth - moved, has_moved || moved > 0.0);
            match cell.y {
                0 => self.spilt[ringed.index(cell - IVec2::Y)] += moved,
                _ => self.depths[self.cells.index(cell - IVec2::Y)] += moved,
            }
        }
        self.speed *= f32::from(has_moved);
        has_moved
    }

    fn slip(&mut self, down: Vec3, dam: f32, repose: f32, seconds: f32) -> bool {
        let (cells, size, bulking) = (self.cells, self.cell(), self.bulking());
        let inside = |cell: IVec2| cell.clamp(IVec2::ZERO, cells.max - 1);
        let level = |cell: IVec2| self.depths[cells.index(inside(cell))] as f32 * bulking;
        let (rate, mut has_moved) =
            (SLIP_SHARE * seconds * ROUNDS_A_SECOND * size.min_element() / bulking, false);
        for from in cells.points().filter(|it| level(*it) > 0.0) {
            for step in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
                let (to, aside) = (from + step, step.perp());
                let is_rim = inside(to) != to;
                let rim = if !is_rim {
                    0.0
                } else if to.y < 0 {
                    dam
                } else {
                    self.size.y
                };
                let fall = level(from) - if is_rim { rim } else { level(to) };
                let cross_fall = level(from - aside) + level(to - aside)
                    - level(from + aside)
                    - level(to + aside);
                let slope = (fall * step.as_vec2() + cross_fall / 4.0 * aside.as_vec2()) / size;
                let (drive, weight) = (down.xz() - down.y * slope, -down.y - down.xz().dot(slope));
                let excess = drive.length() - repose * weight.max(0.0);
                let wanted = rate * excess.max(0.0) * drive.normalize_or_zero().dot(step.as_vec2());
                let moved = f64::from(wanted.min((level(from) - rim) / bulking / 4.1));
                if moved > LEAST_SLIP {
                    self.gains[cells.index(from)] -= moved;
                    *if is_rim {
                        &mut self.spilt[cells.grown(1).index(to)]
                    } else {
                        &mut self.gains[cells.index(to)]
                    } += moved;
                    has_moved = true;
                }
            }
        }
        self.depths
            .iter_mut()
            .zip(&mut self.gains)
            .for_each(|(depth, gain)| *depth += std::mem::take(gain));
        has_moved
    }

    /// Lets go of what has gone over the rim, and of what has nothing under it.
    fn release(
        &mut self,
        gravity: Vec3,
        dam: f32,
        seconds: f32,
        mut spill: impl FnMut(Spill),
    ) -> bool {
        let (ringed, mut has_spilt) = (self.cells.grown(1), false);
        for cell in self.cells.points().filter(|_| gravity.y > 0.0) {
            let depth = &mut self.depths[self.cells.index(cell)];
            let fallen = if *depth < FILM {
                *depth
            } else {
                *depth * f64::from(FALLING_RATE * seconds).min(1.0)
            };
            *depth -= fallen;
            self.spilt[ringed.index(cell)] += fallen;
        }
        for cell in ringed.points() {
            let volume = std::mem::take(&mut self.spilt[ringed.index(cell)]) * self.cell_area();
            if volume > 0.0 {
                let (top, outward) =
                    (self.top(cell), cell - cell.clamp(IVec2::ZERO, self.cells.max - 1));
                let (rim, speed) =
                    if cell.y < 0 { (dam, self.speed.max(0.3)) } else { (top.y, 0.3) };
                let velocity = (outward.as_vec2() * speed).extend(0.0).xzy();
                spill(Spill { point: top.with_y(rim.midpoint(top.y)), velocity, volume });
                has_spilt = true;
            }
        }
        has_spilt
    }
}
