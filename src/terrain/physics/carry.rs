//! Before Rapier's step: ties each body near the ground to it.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::{
    prelude::*,
    rapier::{dynamics::RigidBody as RawBody, geometry::Collider as RawCollider},
};

use super::{
    Ignoring,
    carried::{Carried, Role, stroke_id},
    coupling::{Coupling, RapierWorld, RapierWorldItem},
    loans::Loans,
    motors::Mount,
    rig::Rigs,
    to_isometry,
};
use crate::{
    parallel,
    rapier_step::Clock,
    terrain::{
        Ground, Imprinter, building::Built, diagnostics::Tally, ground::probe::Motion,
        placement::Placement,
    },
};

/// A body is followed from this far off the ground, so that one that hops is not set up anew.
const VICINITY: f32 = 2.0;

/// Decides which bodies and colliders a terrain acts on.
#[derive(SystemParam)]
pub(super) struct Filter<'w, 's> {
    ignoring: Ignoring<'w, 's>,
    imprinters: Query<'w, 's, (), (With<Imprinter>, With<Collider>)>,
    groups: Query<'w, 's, (Option<&'static CollisionGroups>, Option<&'static SolverGroups>)>,
}

impl Filter<'_, '_> {
    fn role(&self, body: &RawBody) -> Option<(Entity, Role)> {
        let entity = Entity::try_from_bits(body.user_data as u64)?;
        let role = match (body.is_dynamic(), body.is_kinematic()) {
            _ if !body.is_enabled() || self.ignoring.covers(entity) => return None,
            (true, _) => Role::Dynamic,
            (_, true) if !self.imprinters.contains(entity) => Role::Kinematic,
            _ => return None,
        };
        Some((entity, role))
    }

    fn touches(&self, terrain: Entity, collider: &RawCollider, role: Role) -> bool {
        let (collision, solver) = self.groups.get(terrain).unwrap_or_default();
        let entity = Entity::try_from_bits(collider.user_data as u64);
        collider.is_enabled()
            && !collider.is_sensor()
            && collider.collision_groups().test(collision.copied().unwrap_or_default().into())
            && collider.solver_groups().test(solver.copied().unwrap_or_default().into())
            && !entity.is_some_and(|it| {
                // An imprinter presses for itself.
                self.ignoring.covers(it) || role == Role::Kinematic && self.imprinters.contains(it)
            })
    }
}

pub(super) fn carry(
    mut terrains: Query<(Entity, &mut Built, &Placement, &mut Coupling)>,
    mut worlds: Query<RapierWorld>,
    (clock, filter): (Clock, Filter),
    mut rigs: Local<Rigs>,
    mut loans: ResMut<Loans>,
    tally: Res<Tally>,
) {
    let _lap = tally.simulation.run();
    for (terrain, built, placement, coupling) in &mut terrains {
        let coupling = coupling.into_inner();
        coupling.carried.values_mut().for_each(|it| it.role = Role::Idle);
        let Ok(mut world) = worlds.get_mut(coupling.world) else { continue };
        let Some(step) = clock.step(world.config, world.lag) else { continue };
        coupling.has_stepped = true;
        let mut ground = built.0.write();
        ground.gravity = placement.to_local.rotation * world.config.gravity;

        let near = |body: &RawBody, collider: &RawCollider| {
            let bounds = collider.compute_aabb().bounding_sphere();
            let reach = bounds.radius + body.linvel().length() * step.0 + VICINITY;
            ground.surface.may_reach(placement.to_local * bounds.center(), reach)
        };
        enlist(coupling, &world, &ground, (terrain, &filter), near);
        coupling.carried.retain(|&id, carried| {
            let body = world.bodies.bodies.get(carried.handle);
            let sleeps = body.is_some_and(|it| it.is_sleeping() && it.is_enabled());
            let stays = carried.role != Role::Idle || sleeps;
            if !stays {
                ground.forget(id);
            }
            if !stays || carried.role == Role::Kinematic {
                carried.motors.remove(&mut world.joints.impulse_joints);
            }
            stays
        });
        rigs.clear();
        observe(coupling, &world, placement, &mut rigs, step);

        let dynamic = |carried: &&mut Carried| carried.role == Role::Dynamic;
        let awake = coupling.carried.values_mut().filter(dynamic).count();
        let jobs = coupling.carried.values_mut().filter(dynamic).take(awake);
        parallel::for_each(jobs, ground.max_threads, |carried| carried.feel(&ground.surface));

        for carried in coupling.carried.values_mut().filter(dynamic) {
            if carried.bearing.is_none() {
                carried.motors.remove(&mut world.joints.impulse_joints);
                continue;
            }
            let body = &mut world.bodies.bodies[carried.handle];
            loans.borrow_forces(coupling.world, carried.handle, body);
            let mount = Mount {
                anchor: coupling.anchor,
                handle: carried.handle,
                body,
                terrain_to_world: placement.to_world,
                substep: carried.motion.substep,
            };
            carried.motors.write(&carried.drives, mount, &mut world.joints.impulse_joints);
        }
    }
}

/// Gives a role to each waking body that is near the ground, or still has soil on it.
fn enlist(
    coupling: &mut Coupling,
    world: &RapierWorldItem,
    ground: &Ground,
    (terrain, filter): (Entity, &Filter),
    is_near: impl Fn(&RawBody, &RawCollider) -> bool,
) {
    for (handle, body) in world.bodies.bodies.iter() {
        if body.is_sleeping() || body.is_fixed() {
            continue;
        }
        let Some((entity, role)) = filter.role(body) else { continue };
        let colliders = body.colliders().iter().filter_map(|it| world.colliders.colliders.get(*it));
        let colliders = colliders.filter(|it| filter.touches(terrain, it, role));
        let id = stroke_id(handle);
        let is_sound = body.translation().is_finite()
            && body.linvel().is_finite()
            && body.angvel().is_finite();
        if is_sound
            && (ground.pressing.visitor(id).is_some()
                || colliders.clone().any(|it| is_near(body, it)))
        {
            let carried =
                coupling.carried.entry(id).or_insert_with(|| Carried::new(handle, entity));
            carried.role = role;
            carried.follow(colliders);
        }
    }
}

/// Notes the motion of each waking body, in the terrain's frame.
fn observe(
    coupling: &mut Coupling,
    world: &RapierWorldItem,
    placement: &Placement,
    rigs: &mut Rigs,
    (step, pipeline_step): (f32, f32),
) {
    let sets = (&world.bodies.bodies, &*world.joints);
    let is_carried =
        |handle| coupling.carried.get(&stroke_id(handle)).is_some_and(|it| it.bearing.is_some());
    for carried in coupling.carried.values().filter(|it| it.role == Role::Dynamic) {
        rigs.of(carried.handle, sets, is_carried);
    }
    for carried in coupling.carried.values_mut().filter(|it| it.role != Role::Idle) {
        let body = &world.bodies.bodies[carried.handle];
        let rig = rigs.of(carried.handle, sets, |_| false);
        let sharing = rig.carried + usize::from(carried.bearing.is_none());

        let pose = placement.local_pose(to_isometry(body.position()));
        carried.motion = Motion {
            pose,
            centre_of_mass: pose * body.local_center_of_mass(),
            velocity: placement.to_local.rotation * body.linvel(),
            spin: placement.to_local.rotation * body.angvel(),
            mass: (rig.mass / sharing.max(1) as f32).max(body.mass()).max(1e-6),
            gravity: -world.config.gravity.y * body.gravity_scale(),
            airborne: carried.contact.load() == 0.0,
            step,
            substep: world.substep(pipeline_step, rig.extra_substeps),
        };
    }
}
