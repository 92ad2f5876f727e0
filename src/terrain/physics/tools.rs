//! Before Rapier's step: has the soil push back on blades and buckets, and loads weigh on them.

use bevy::{ecs::entity::EntityHashMap, prelude::*};
use bevy_rapier3d::{
    prelude::*,
    rapier::dynamics::{RigidBody as RawBody, RigidBodyHandle},
};

use super::{
    coupling::{Coupling, RapierWorld},
    loans::Loans,
    motors::{Motors, Mount},
    rig::Rigs,
};
use crate::{
    rapier_step::Clock,
    terrain::{
        Bucket, BucketLoad, SoilResistance,
        ground::{
            earth::resistance::Thrust,
            reaction::{DRIVES, Drive, Motor},
        },
    },
};

/// In m/s. A tool that is pushed too weakly to cut creeps more slowly than this.
const YIELD_SPEED: f32 = 0.004;
/// Faster backward than this, it is backing up.
const BACKING_SPEED: f32 = 1e-4;

/// What ties a tool's body to the ground.
pub(super) struct Hitch {
    world: Entity,
    body: RigidBodyHandle,
    motors: Motors,
    /// The load when it last woke the body.
    mass: f32,
    is_used: bool,
}

type Tool<'a> =
    (Entity, &'a SoilResistance, &'a GlobalTransform, Option<(&'a BucketLoad, &'a Bucket)>);
type Bodies<'a> = (&'a RapierRigidBodyHandle, &'a RapierContextEntityLink, &'a GlobalTransform);

pub(super) fn resist(
    tools: Query<Tool>,
    (parents, bodies): (Query<&ChildOf>, Query<Bodies>),
    (couplings, mut worlds): (Query<&Coupling>, Query<RapierWorld>),
    (mut hitches, mut rigs): (Local<EntityHashMap<Hitch>>, Local<Rigs>),
    (clock, mut loans): (Clock, ResMut<Loans>),
) {
    rigs.clear();
    for (tool, resistance, transform, load) in &tools {
        let mut lineage = [tool].into_iter().chain(parents.iter_ancestors(tool));
        let Some((handle, link, seen)) = lineage.find_map(|it| bodies.get(it).ok()) else {
            continue;
        };
        let coupling = couplings.iter().find(|it| it.world == link.0);
        let Some((coupling, mut world)) = coupling.zip(worlds.get_mut(link.0).ok()) else {
            continue;
        };
        if !world.bodies.bodies.get(handle.0).is_some_and(RawBody::is_dynamic) {
            continue;
        }
        let blank =
            || Hitch { world: link.0, body: handle.0, motors: default(), mass: 0.0, is_used: true };
        let hitch = hitches.entry(tool).or_insert_with(blank);
        hitch.is_used = (hitch.world, hitch.body) == (link.0, handle.0);
        let Some((_, step)) = clock.step(world.config, world.lag).filter(|_| hitch.is_used) else {
            continue;
        };
        let rig = rigs.of(handle.0, (&world.bodies.bodies, &world.joints), |_| false);
        let substep = world.substep(step, rig.extra_substeps);
        let (gravity, body) = (world.config.gravity, &mut world.bodies.bodies[handle.0]);
        let load = load.map(|it| it.0);
        let mass = load.map_or(0.0, BucketLoad::mass);
        if (mass - hitch.mass).abs() > 1e-3 * rig.mass {
            hitch.mass = mass;
            body.wake_up(true);
        }
        if body.is_sleeping() {
            continue;
        }
        // The body may have taken steps since its transform was propagated.
        let since = super::to_isometry(body.position()) * crate::pose::pose_of(seen).inverse();
        loans.borrow_forces(link.0, handle.0, body);
        if let Some(load) = load.filter(|_| mass > 0.0) {
            body.add_force_at_point(
                gravity * mass,
                since * transform.transform_point(load.center_of_mass()),
                false,
            );
        }
        let (mut drives, borne) =
            ([None; DRIVES], hitch.motors.forces(&world.joints.impulse_joints, substep));
        let thrusts = resistance
            .thrusts
            .as_flattened()
            .iter()
            .map(|it| Thrust { point: since * it.point, ..*it });
        for ((thrust, drive), borne) in thrusts.zip(&mut drives).zip(borne) {
            *drive = oppose(body, thrust, borne, rig.mass * gravity.length().max(1.0));
        }
        let mount = Mount {
            anchor: coupling.anchor,
            handle: handle.0,
            body,
            terrain_to_world: Isometry3d::IDENTITY,
            substep,
        };
        hitch.motors.write(&drives, mount, &mut world.joints.impulse_joints);
    }
    for (_, mut hitch) in hitches.extract_if(|_, it| !std::mem::take(&mut it.is_used)) {
        if let Ok(mut world) = worlds.get_mut(hitch.world) {
            hitch.motors.remove(&mut world.joints.impulse_joints);
        }
    }
}

/// A level motor that holds the tool until it is pushed harder than the soil can bear. The upright
/// part of the force follows what that motor has `borne`.
fn oppose(body: &mut RawBody, thrust: Thrust, borne: f32, weight: f32) -> Option<Drive> {
    let (back, limit) = thrust.force.with_y(0.0).normalize_and_length();
    if limit <= 0.0 || body.velocity_at_point(thrust.point).dot(back) > BACKING_SPEED {
        return None;
    }
    let lift = (borne.clamp(0.0, limit) * thrust.force.y / limit).clamp(-weight, weight);
    body.add_force_at_point(Vec3::Y * lift, thrust.point, false);
    let motor = Motor { damping: limit.min(weight) / YIELD_SPEED, limit, ..default() };
    Some(Drive { linear: [Some(motor), None, None], ..Drive::along(thrust.point, back) })
}
