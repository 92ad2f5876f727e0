//! One step of a bucket. All is in the terrain's frame, unless it says otherwise.

use std::f32::consts::FRAC_PI_2;

use bevy::prelude::*;

use super::{Bucket, BucketLoad, systems::Site};
use crate::terrain::ground::earth::{
    cutting::Edge,
    falling::Clod,
    load::Spill,
    resistance::{Face, Thrust},
    wall::Wall,
};

/// The rake of the lip itself, on a level floor.
const LIP_RAKE: f32 = 0.35;
/// Seconds over which the load feels an acceleration, and the most that it feels, in m/s².
const JOLT_TIME: f32 = 0.18;
const MAX_JOLT: f32 = 8.0;
/// A spill falls as clods of about this many m³, or as this many clods.
const CLOD_VOLUME: f64 = 1.5e-4;
const MAX_CLODS_A_SPILL: f64 = 24.0;

impl Bucket {
    /// Cuts, and returns what resists that.
    pub(super) fn dig(
        &self,
        load: &mut BucketLoad,
        site: &mut Site,
        poses: [Isometry3d; 2],
    ) -> (f32, [Thrust; 2]) {
        let (pose, forward) = (poses[1], poses[1].rotation * Vec3::NEG_Z);
        let edges = poses.map(|it| Edge::new(it, self.size.x, f32::INFINITY));
        let ([Some(from), Some(to)], true) = (edges, self.gate == 0.0) else {
            return (self.gate, default());
        };
        let (earth, bed) = site.ground.earth();
        let mut chip = earth.cut(bed, &from, &to);
        let mut volumes = chip.map(|it| it as f64 * earth.tick_volume());
        // With its floor steeper than 45° or so, it only pushes.
        let is_open = forward.xz().dot(to.ahead) > 0.7;
        if is_open && chip.iter().any(|it| *it > 0) {
            let at = to.middle.xz();
            let before = load.load.volume();
            load.load.fill(&mut volumes, (to.middle - from.middle).dot(forward));
            load.load.mix_in(&bed.soils.at(at), load.load.volume() - before);
            (load.soil_index, load.rested_under) = (bed.soils.index_at(at) as u8, None);
            chip = volumes.map(|it| earth.ticks_of(it));
        }
        earth.raise_berm(bed, &to, &chip);
        site.walls.push(to.wall(earth.spacing));
        for side in [-0.5, 0.5] {
            let ends = [-earth.spacing / 2.0, self.size.z]
                .map(|z| pose * vec3(side * self.size.x, 0.0, z));
            site.walls.push(Wall::new(ends, self.size.y, earth.spacing));
        }
        // The fuller it is, the more it pushes as a blade does.
        let fullness = (load.volume() * (1.0 + load.load.soil.slip.swell)
            / self.size.element_product())
        .min(1.0);
        let rake = (LIP_RAKE - ops::asin(forward.y.clamp(-1.0, 1.0))).clamp(LIP_RAKE, FRAC_PI_2);
        let face = Face { rake: rake.lerp(FRAC_PI_2, fullness.powi(4)), roughness: 1.0 };
        (earth.depth_ahead(bed, &to), earth.resistance(bed, &to, face))
    }
}

impl BucketLoad {
    /// From two world poses.
    pub(super) fn feel_motion(&mut self, poses: [Isometry3d; 2], seconds: f32) {
        let [from, to] = poses.map(|it| it * (Vec3::Z * self.load.size.z / 2.0));
        let velocity =
            Some((to - from) / seconds).filter(|it| it.length() < 120.0).unwrap_or(self.velocity);
        // Physics that steps less often than the frames makes the velocity stutter, so both are smoothed.
        let share = 1.0 - ops::exp(-seconds / JOLT_TIME);
        let velocity = self.velocity.lerp(velocity, share);
        self.acceleration = self
            .acceleration
            .lerp((velocity - self.velocity) / seconds, share)
            .clamp_length_max(MAX_JOLT);
        self.velocity = velocity;
    }

    /// Catches what falls into it.
    pub(super) fn catch(&mut self, site: &mut Site, pose: Isometry3d) {
        let (to_bucket, (earth, bed)) = (pose.inverse(), site.ground.earth());
        let (mut caught, is_upright) = (0.0, (pose.rotation * Vec3::Y).y > 0.0);
        let seconds = earth.last_flight;
        earth.clods.retain(|clod| {
            let point = to_bucket * clod.position;
            let depths = |cell: &IVec2| {
                -0.02 - clod.velocity.length() * seconds..self.load.top(*cell).y.max(0.0)
            };
            let cell = self
                .load
                .cell_at(point)
                .filter(|it| is_upright && clod.age > 0.1 && depths(it).contains(&point.y));
            if let Some(cell) = cell {
                self.load.add(cell, clod.volume);
                (caught, self.soil_index, self.rested_under) =
                    (caught + clod.volume, clod.soil, None);
            }
            cell.is_none()
        });
        if let Some(soil) = bed.soils.soils.get(usize::from(self.soil_index)) {
            self.load.mix_in(soil, caught);
        }
    }

    /// Lets it slip, slide and pour.
    pub(super) fn settle(&mut self, site: &mut Site, pose: Isometry3d, dam: f32, seconds: f32) {
        let (gravity, to_terrain) = (site.ground.gravity, site.placement.to_local.rotation);
        let felt = pose.rotation.inverse() * (gravity - to_terrain * self.acceleration);
        if self.rested_under.is_some_and(|it| it.abs_diff_eq(felt.extend(dam), 0.01)) {
            return;
        }
        let (earth, bed) = site.ground.earth();
        let (cell, carried) = (self.load.cell(), to_terrain * self.velocity);
        let soil = self.soil_index.min(bed.soils.soils.len() as u8 - 1);
        let has_moved =
            self.load.settle(felt, dam, seconds, |Spill { point, velocity, volume }| {
                let count = (volume / CLOD_VOLUME).ceil().min(MAX_CLODS_A_SPILL);
                for _ in 0..count as usize {
                    let stray = vec3(
                        cell.x * self.random.signed(),
                        point.y.min(0.1) * self.random.signed(),
                        0.0,
                    ) / 2.0;
                    let velocity =
                        pose.rotation * velocity + carried + 0.15 * self.random.in_ball();
                    let position = pose * (point + stray) + velocity * seconds * self.random.unit();
                    let variety = self.random.unit();
                    earth.drop_clod(
                        bed,
                        Clod {
                            position,
                            velocity,
                            volume: volume / count,
                            soil,
                            age: 0.0,
                            variety,
                        },
                    );
                }
            });
        self.version += u64::from(has_moved || self.rested_under.is_none());
        self.rested_under = (!has_moved).then_some(felt.extend(dam));
    }
}
