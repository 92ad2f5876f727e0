//! Puts each tool to work on the terrain that it is over.

use bevy::prelude::*;

use super::{Blade, Bucket, BucketLoad, SoilResistance, pose_of};
use crate::terrain::{
    Ground, NoRapierQueries,
    building::Built,
    diagnostics::Tally,
    ground::{
        MAX_ADVANCE,
        earth::{resistance::Thrust, wall::Wall},
    },
    placement::Placement,
};

/// After loading, a tool that seems to be faster than this, in m/s, is somewhere else.
const FASTEST: f32 = 8.0;

/// A terrain, while tools work on it.
pub(super) struct Site<'a> {
    pub ground: &'a mut Ground,
    pub placement: &'a Placement,
    pub walls: &'a mut Vec<Wall>,
}

type Tool<'a> = (
    Entity,
    &'a GlobalTransform,
    &'a mut SoilResistance,
    Option<&'a Blade>,
    Option<(&'a Bucket, &'a mut BucketLoad)>,
);

/// A tool that is fit to work in this frame.
pub(crate) struct Shift {
    tool: Entity,
    terrain: Option<Entity>,
    /// In world space: where it was, and where it is.
    poses: [Isometry3d; 2],
}

pub(crate) fn work(
    mut tools: Query<Tool>,
    mut terrains: Query<(Entity, &mut Built, &Placement)>,
    (mut shifts, mut walls): (Local<Vec<Shift>>, Local<Vec<Wall>>),
    (time, tally, _): (Res<Time>, Res<Tally>, NoRapierQueries),
) {
    let (_lap, seconds) = (tally.simulation.run(), time.delta_secs());
    if seconds <= 0.0 {
        return;
    }
    shifts.clear();
    for (tool, transform, mut state, blade, bucket) in &mut tools {
        let settings =
            blade.map_or(Ok(()), Blade::validate).and(bucket.map_or(Ok(()), |it| it.0.validate()));
        let pose = settings.and(pose_of(transform.affine()));
        state.fault.passes("the blade or bucket", Some(tool), pose.clone().map(drop));
        let last = std::mem::replace(&mut state.last_pose, pose.ok());
        let is_resumed = std::mem::take(&mut state.is_resumed);
        state.thrusts = default();
        if let Some(pose) = state.last_pose {
            let last = last.filter(|it| {
                !is_resumed || it.translation.distance(pose.translation) < FASTEST * seconds
            });
            let terrain = terrains
                .iter()
                .min_by_key(|it| remoteness(&it.1.0.read(), it.2, pose))
                .map(|it| it.0);
            shifts.push(Shift { tool, terrain, poses: [last.unwrap_or(pose), pose] });
        }
    }
    // A query's order changes with unrelated components.
    shifts.sort_unstable_by_key(|it| it.poses[1].translation.to_array().map(f32::to_bits));

    for (terrain, built, placement) in &mut terrains {
        walls.clear();
        if built.0.read().is_mirror() {
            continue;
        }
        let site = &mut Site { ground: &mut built.0.write(), placement, walls: &mut walls };
        for shift in shifts.iter().filter(|it| it.terrain == Some(terrain)) {
            let Ok((_, _, mut state, blade, bucket)) = tools.get_mut(shift.tool) else { continue };
            let poses = shift.poses.map(|it| placement.local_pose(it));
            let mut thrusts = blade.map_or_else(default, |it| it.work(site, poses));
            if let Some((bucket, mut load)) = bucket {
                if load.load.size != bucket.size {
                    load.load.resize(bucket.size);
                    load.rested_under = None;
                }
                let (dam, resistance) = bucket.dig(&mut load, site, poses);
                load.feel_motion(shift.poses, seconds);
                load.catch(site, poses[1]);
                load.settle(site, poses[1], dam, seconds.min(MAX_ADVANCE));
                thrusts[0] = resistance;
            }
            let to_world = |it: Thrust| Thrust {
                point: placement.to_world * it.point,
                force: placement.to_world.rotation * it.force,
            };
            state.thrusts = thrusts.map(|it| it.map(to_world));
        }
        site.ground.surface.earth.set_walls(site.walls);
    }
}

/// In millimetres: how far a tool is off a terrain's side, and then from its surface.
fn remoteness(ground: &Ground, placement: &Placement, pose: Isometry3d) -> [u32; 2] {
    let (point, base) = (placement.to_local * Vec3::from(pose.translation), &ground.surface.base);
    let aside = (point.xz().abs() - base.half_size).max_element();
    [aside, (point.y - base.height(point.xz())).abs()].map(|it| (1000.0 * it) as u32)
}
