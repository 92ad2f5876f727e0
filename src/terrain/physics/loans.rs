//! Changes to bodies that last for one step of Rapier's, and are undone after it.

use bevy::prelude::*;
use bevy_rapier3d::{
    prelude::*,
    rapier::{
        dynamics::{RigidBody as RawBody, RigidBodyHandle, RigidBodyVelocity},
        math::Pose,
    },
};

use super::{IgnoresTerrain, coupling::Coupling};
use crate::rapier_step;
use crate::terrain::{
    Terrain,
    building::{Built, Pending},
    placement::Placement,
};

/// Each with the entity of its Rapier world.
#[derive(Resource, Default)]
pub(super) struct Loans(Vec<(Entity, RigidBodyHandle, Loan)>);

enum Loan {
    /// The game's own force and torque, to which we added ours.
    Forces(Vec3, Vec3),
    /// The state of a body that is held still.
    State(Pose, RigidBodyVelocity<f32>),
}

impl Loans {
    pub fn borrow_forces(&mut self, world: Entity, handle: RigidBodyHandle, body: &RawBody) {
        self.0.push((world, handle, Loan::Forces(body.user_force(), body.user_torque())));
    }

    fn hold(&mut self, world: Entity, handle: RigidBodyHandle, body: &RawBody) {
        self.0.push((world, handle, Loan::State(*body.position(), *body.vels())));
    }
}

type Loading = (With<Pending>, Without<Built>);
type Coming = Or<(With<Pending>, With<Built>)>;

/// Keeps bodies from falling through a terrain that is still loading.
pub(super) fn hold_over_loading_terrain(
    terrains: Query<(&Terrain, &Placement), Loading>,
    worlds: Query<(Entity, &RapierRigidBodySet)>,
    ignoring: Query<(), With<IgnoresTerrain>>,
    mut loans: ResMut<Loans>,
) {
    for terrain in &terrains {
        for (world, bodies) in &worlds {
            for (handle, body) in bodies.bodies.iter().filter(|(_, it)| it.is_dynamic()) {
                let entity = Entity::try_from_bits(body.user_data as u64);
                if is_over(terrain, body.translation())
                    && !entity.is_some_and(|it| ignoring.contains(it))
                {
                    loans.hold(world, handle, body);
                }
            }
        }
    }
}

/// The same for character controllers, which move before Rapier's step.
pub(super) fn hold_characters(
    terrains: Query<(&Terrain, &Placement, Option<&Coupling>), Coming>,
    mut characters: Query<(Entity, &mut KinematicCharacterController)>,
    transforms: bevy::transform::helper::TransformHelper,
) {
    for (terrain, placement, coupling) in &terrains {
        // Queries find a new collider only after the next step.
        if coupling.is_some_and(|it| it.has_stepped) {
            continue;
        }
        for (entity, mut controller) in &mut characters {
            let place = transforms.compute_global_transform(entity);
            if place.is_ok_and(|it| is_over((terrain, placement), it.translation())) {
                controller.translation = None;
            }
        }
    }
}

fn is_over((terrain, placement): (&Terrain, &Placement), point: Vec3) -> bool {
    placement.local_point(point.xz()).abs().cmple(terrain.size / 2.0).all()
}

/// With time paused, Rapier's variable timestep still takes steps, of no length. They pump the slight
/// stretch of loaded joints into velocity, which would throw a vehicle as soon as time resumed.
pub(super) fn hold_while_paused(
    (mode, time): (Res<TimestepMode>, Res<Time>),
    terrains: Query<&Coupling>,
    worlds: Query<(Entity, &RapierRigidBodySet)>,
    mut loans: ResMut<Loans>,
) {
    if !matches!(*mode, TimestepMode::Variable { time_scale, .. } if time.delta_secs() * time_scale == 0.0)
    {
        return;
    }
    for (world, bodies) in
        worlds.iter().filter(|(world, _)| terrains.iter().any(|it| it.world == *world))
    {
        for (handle, body) in
            bodies.bodies.iter().filter(|(_, it)| it.is_dynamic() && !it.is_sleeping())
        {
            loans.hold(world, handle, body);
        }
    }
}

pub(super) fn repay(mut loans: ResMut<Loans>, mut worlds: Query<&mut RapierRigidBodySet>) {
    // Last in, first out: a body on two terrains has borrowed twice.
    for (world, handle, loan) in loans.0.drain(..).rev() {
        let Ok(mut bodies) = worlds.get_mut(world) else { continue };
        let Some(body) = bodies.bodies.get_mut(handle) else { continue };
        match loan {
            Loan::Forces(force, torque) => rapier_step::set_forces(body, force, torque),
            Loan::State(pose, velocities) => {
                body.set_position(pose, true);
                body.set_vels(velocities, true);
            }
        }
    }
}
