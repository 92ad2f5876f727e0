//! Finds what is jointed to a body, since a wheel must stop its frame's mass as well as its own.

use bevy::platform::collections::HashMap;
use bevy_rapier3d::{
    prelude::RapierContextJoints,
    rapier::prelude::{RigidBodyHandle, RigidBodySet},
};

/// A set of dynamic bodies held together by joints.
#[derive(Clone, Copy, Default)]
pub(super) struct Rig {
    pub mass: f32,
    /// How many of the bodies the ground carries.
    pub carried: usize,
    /// Rapier gives the whole rig the most extra substeps that any of its bodies asks for.
    pub extra_substeps: usize,
}

/// The rigs that have been looked up in this step.
#[derive(Default)]
pub(super) struct Rigs {
    known: HashMap<RigidBodyHandle, Rig>,
    members: Vec<RigidBodyHandle>,
}

impl Rigs {
    pub fn clear(&mut self) {
        self.known.clear();
    }

    pub fn of(
        &mut self,
        handle: RigidBodyHandle,
        (bodies, joints): (&RigidBodySet, &RapierContextJoints),
        is_carried: impl Fn(RigidBodyHandle) -> bool,
    ) -> Rig {
        if let Some(rig) = self.known.get(&handle) {
            return *rig;
        }
        let mut rig = Rig::default();
        self.members.clear();
        self.members.push(handle);
        self.known.insert(handle, rig);
        let mut next = 0;
        while let Some(&member) = self.members.get(next) {
            next += 1;
            rig.mass += bodies[member].mass();
            rig.carried += usize::from(is_carried(member));
            rig.extra_substeps =
                rig.extra_substeps.max(bodies[member].additional_solver_iterations());
            let impulse = joints.impulse_joints.attached_joints(member);
            let impulse = impulse.filter(|it| it.3.data.is_enabled()).map(|it| [it.0, it.1]);
            let multibody = joints.multibody_joints.attached_joints(member).map(|it| [it.0, it.1]);
            for other in impulse.chain(multibody).flatten() {
                let is_dynamic = bodies.get(other).is_some_and(|it| it.is_dynamic());
                if is_dynamic && self.known.try_insert(other, rig).is_ok() {
                    self.members.push(other);
                }
            }
        }
        self.known.extend(self.members.iter().map(|member| (*member, rig)));
        rig
    }
}
