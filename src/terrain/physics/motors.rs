//! Writes [`Drive`]s into Rapier as joints with motors and no locked axes.

use bevy::prelude::*;
use bevy_rapier3d::rapier::prelude::{
    GenericJoint, ImpulseJointHandle, ImpulseJointSet, JointAxesMask, JointAxis, JointMotor,
    MotorModel, RigidBody, RigidBodyHandle,
};

use super::{to_isometry, to_pose};
use crate::terrain::ground::reaction::{DRIVES, Drive, Motor};

/// The joints that tie one body to the ground.
#[derive(Default)]
pub(super) struct Motors {
    joints: [Option<ImpulseJointHandle>; DRIVES],
    /// The constant force that goes with each joint.
    pushes: [f32; DRIVES],
}

/// What the joints are written for.
pub(super) struct Mount<'a> {
    pub anchor: RigidBodyHandle,
    pub handle: RigidBodyHandle,
    pub body: &'a mut RigidBody,
    pub terrain_to_world: Isometry3d,
    pub substep: f32,
}

impl Motors {
    /// Rapier's motors pull as hard as they push. One that may only push, with up to F, is a motor
    /// of ±F/2 and a constant force of F/2, which this adds to the body's own forces.
    pub fn write(
        &mut self,
        drives: &[Option<Drive>; DRIVES],
        mount: Mount,
        joints: &mut ImpulseJointSet,
    ) {
        for ((drive, slot), push) in drives.iter().zip(&mut self.joints).zip(&mut self.pushes) {
            *push = 0.0;
            let Some(mut drive) = *drive else {
                slot.take().and_then(|handle| joints.remove(handle, false));
                continue;
            };
            let frame = mount.terrain_to_world * drive.frame;
            if let (true, Some(motor)) = (drive.pushes_only, &mut drive.linear[0]) {
                *push = motor.limit / 2.0;
                motor.limit -= *push;
                motor.force -= *push;
                let force = frame.rotation * Vec3::X * *push;
                mount.body.add_force_at_point(force, frame.translation.into(), false);
            }
            let joint = joint(&drive, frame, &mount);
            match slot.and_then(|handle| joints.get_mut(handle, false)) {
                Some(existing) => existing.data = joint,
                None => *slot = Some(joints.insert(mount.anchor, mount.handle, joint, false)),
            }
        }
    }

    /// The force that each drive gave along its first axis, at the end of the step.
    pub fn forces(&self, joints: &ImpulseJointSet, substep: f32) -> [f32; DRIVES] {
        std::array::from_fn(|drive| {
            let joint = self.joints[drive].and_then(|handle| joints.get(handle));
            let impulse =
                joint.map_or(0.0, |it| it.data.motors[0].impulse + it.data.limits[0].impulse);
            self.pushes[drive] - impulse / substep
        })
    }

    /// Folds the constant forces into the motors. A sleeping body can be woken in mid-step, when
    /// there is no chance to add them.
    pub fn park(&mut self, joints: &mut ImpulseJointSet, substep: f32) {
        for (slot, push) in self.joints.iter().zip(&mut self.pushes) {
            if *push > 0.0
                && let Some(joint) = slot.and_then(|handle| joints.get_mut(handle, false))
            {
                let motor = &mut joint.data.motors[0];
                motor.max_force += *push;
                motor.target_vel += *push / (motor.damping + motor.stiffness * substep);
            }
            *push = 0.0;
        }
    }

    pub fn remove(&mut self, joints: &mut ImpulseJointSet) {
        for handle in std::mem::take(self).joints.into_iter().flatten() {
            joints.remove(handle, false);
        }
    }
}

fn joint(drive: &Drive, frame: Isometry3d, mount: &Mount) -> GenericJoint {
    let mut joint = GenericJoint::new(JointAxesMask::empty());
    joint.local_frame1 = to_pose(frame);
    joint.local_frame2 = to_pose(to_isometry(mount.body.position()).inverse_mul(frame));
    // This spares the narrow phase the pair of the body and our query collider.
    joint.contacts_enabled = false;
    let axes = [JointAxis::LinX, JointAxis::LinY, JointAxis::LinZ, JointAxis::AngX];
    for (axis, motor) in axes.into_iter().zip(drive.linear.into_iter().chain([drive.twist])) {
        if let Some(motor) = motor.filter(|it| it.damping > 0.0) {
            joint.motor_axes |= axis.into();
            joint.motors[axis as usize] = joint_motor(motor, mount.substep);
        }
    }
    if let Some(clearance) = drive.clearance {
        joint.set_limits(JointAxis::LinX, [-clearance, f32::MAX]);
    }
    joint
}

fn joint_motor(motor: Motor, substep: f32) -> JointMotor {
    JointMotor {
        // Rapier's implicit spring multiplies the target velocity by this sum.
        target_vel: motor.force / (motor.damping + motor.stiffness * substep),
        target_pos: 0.0,
        stiffness: motor.stiffness,
        damping: motor.damping,
        max_force: motor.limit,
        impulse: 0.0,
        model: MotorModel::ForceBased,
    }
}
