//! Changes to bodies that last for one step of Rapier's, and are undone after it.

use bevy::prelude::*;
use bevy_rapier3d::{
    prelude::*,
    rapier::{
        dynamics::{RigidBody as RawBody, RigidBodyHandle, RigidBodyVelocity},
        math::Pose,
    },
};

use crate::rapier_step;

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

    pub fn hold(&mut self, world: Entity, handle: RigidBodyHandle, body: &RawBody) {
        self.0.push((world, handle, Loan::State(*body.position(), *body.vels())));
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
