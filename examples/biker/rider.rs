//! The rider works the controls, keeps the balance, and sometimes falls off.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{
    bike::{self, Bike, WHEEL_RADIUS, WHEELBASE},
    bodywork::{GRIP, PEG},
    models::figure::{ANKLE, Figure, Stance},
};

const GRAVITY: f32 = 9.81;
const TOP_SPEED: f32 = 13.0;
/// The hardest cornering that the rider tries, in m/s².
const CORNERING: f32 = 5.5;
const FULL_LOCK: f32 = 0.55;
/// At full throttle the front and rear tyres may outrun the ground by this much, in m/s.
const WHEELSPIN: [f32; 2] = [0.8, 3.5];
const DRIVE_TORQUE: [f32; 2] = [25.0, 190.0];
const BRAKE_TORQUE: f32 = 140.0;
/// A sudden change of velocity, in m/s, that throws the rider.
const THROWING_JOLT: f32 = 3.5;

/// What the keyboard or the autopilot asks for.
#[derive(Component, Default)]
pub struct Controls {
    /// From −1, full brake, to 1.
    pub throttle: f32,
    /// The curvature of the path, per metre. Positive is to the left.
    pub turn: f32,
    pub bail_out: bool,
}

#[derive(Component, Default)]
#[require(Controls)]
pub struct Rider {
    turn: f32,
    last_velocity: Option<Vec3>,
}

/// When the rider came off.
#[derive(Component)]
pub struct Fallen(pub f32);

pub fn tightest_turn(speed: f32) -> f32 {
    (CORNERING / (speed * speed)).min(FULL_LOCK / WHEELBASE)
}

pub fn ride(
    mut bikes: Query<(&Bike, &Controls, &mut Rider, &Transform, &Velocity, &mut ExternalForce)>,
    mut joints: Query<&mut ImpulseJoint>,
    time: Res<Time>,
) {
    for (bike, controls, mut rider, transform, velocity, mut effort) in &mut bikes {
        let forward = *transform.forward();
        let speed = velocity.linear.dot(forward);
        let tightest = tightest_turn(speed);
        rider.turn.smooth_nudge(&controls.turn.clamp(-tightest, tightest), 6.0, time.delta_secs());

        // Steering into a slide keeps the front wheel pointing where the bike is going.
        let slide = ops::atan2(velocity.linear.dot(*transform.left()), speed.abs() + 1.0);
        let steering = (rider.turn * WHEELBASE + 0.6 * slide).clamp(-FULL_LOCK, FULL_LOCK);
        if let Ok(mut joint) = joints.get_mut(bike.fork) {
            joint.data.as_mut().set_motor_position(JointAxis::AngX, steering, 900.0, 40.0);
        }
        for (index, wheel) in bike.wheels.into_iter().enumerate() {
            let (surface_speed, torque) = if controls.throttle >= 0.0 {
                let limit = speed.clamp(0.0, TOP_SPEED - WHEELSPIN[0])
                    + WHEELSPIN[index] * controls.throttle;
                (limit, DRIVE_TORQUE[index] * controls.throttle)
            } else {
                (0.7 * speed.max(1.0) - 1.5, BRAKE_TORQUE * -controls.throttle)
            };
            if let Ok(mut joint) = joints.get_mut(wheel) {
                let hub = joint.data.as_mut();
                hub.set_motor_velocity(JointAxis::AngX, -surface_speed / WHEEL_RADIUS, 100.0);
                hub.set_motor_max_force(JointAxis::AngX, torque);
            }
        }

        // A real rider balances by shifting their weight and dabbing a foot. This stands in for both.
        let lean = ops::asin(transform.right().y.clamp(-1.0, 1.0));
        let balanced = ops::atan(speed * speed * rider.turn / GRAVITY);
        let roll = 3200.0 * (lean - balanced) - 330.0 * velocity.angular.dot(forward);
        let yaw = 130.0 * (speed * rider.turn - velocity.angular.y) + 260.0 * slide;
        let level_right = forward.cross(Vec3::Y);
        let pitch = -40.0 * velocity.angular.dot(level_right);
        effort.torque = forward * roll.clamp(-900.0, 900.0)
            + Vec3::Y * yaw.clamp(-250.0, 250.0)
            + level_right * pitch;
    }
}

/// The rider crouches more, the faster they go.
pub fn stance(frame: Transform, speed: f32) -> Stance {
    let crouch = (speed / TOP_SPEED).min(1.0);
    let pelvis = Transform::from_xyz(0.0, 1.03 + 0.03 * crouch, 0.2 + 0.06 * crouch);
    let sides = [vec3(-1.0, 1.0, 1.0), Vec3::ONE];
    Stance {
        pelvis: frame * pelvis.with_rotation(Quat::from_rotation_x(-0.4 - 0.3 * crouch)),
        hands: sides.map(|side| frame * (side * GRIP)),
        ankles: sides
            .map(|side| frame * Transform::from_translation(side * PEG + vec3(0.0, ANKLE, 0.06))),
    }
}

pub fn hold_on(
    bikes: Query<(&Figure, &Transform, &Velocity), With<Rider>>,
    mut limbs: Query<&mut Transform, Without<Rider>>,
) {
    for (figure, frame, velocity) in &bikes {
        figure.pose(&stance(*frame, velocity.linear.length()), &mut limbs);
    }
}

type Ridden<'a> =
    (Entity, &'a Bike, &'a Figure, &'a Controls, &'a Transform, &'a Velocity, &'a CollisionGroups);

pub fn fall_off(
    mut commands: Commands,
    mut bikes: Query<(Ridden, &mut Rider)>,
    mut joints: Query<&mut ImpulseJoint>,
    time: Res<Time>,
) {
    for ((entity, bike, figure, controls, frame, velocity, groups), mut rider) in &mut bikes {
        let before = rider.last_velocity.replace(velocity.linear).unwrap_or(velocity.linear);
        let jolted = before.xz().distance(velocity.linear.xz()) > THROWING_JOLT;
        if !(controls.bail_out || jolted || frame.up().y < 0.45) {
            continue;
        }
        let thrown = Velocity {
            linear: before + Vec3::Y * 1.5,
            angular: velocity.angular + frame.left() * 2.0,
        };
        figure.go_limp(&mut commands, &stance(*frame, before.length()), thrown, *groups);
        // The rider's boot tips the bike over as they leave, and the brakes bind.
        let kick = ExternalImpulse {
            torque_impulse: frame.forward() * 45.0 + frame.up() * 15.0,
            ..default()
        };
        let riderless =
            (Fallen(time.elapsed_secs()), bike::frame_mass(false), ExternalForce::default(), kick);
        commands.entity(entity).remove::<Rider>().insert(riderless);
        for part in [bike.fork, bike.wheels[0], bike.wheels[1]] {
            if let Ok(mut joint) = joints.get_mut(part) {
                joint
                    .data
                    .as_mut()
                    .set_motor_velocity(JointAxis::AngX, 0.0, 10.0)
                    .set_motor_max_force(JointAxis::AngX, 30.0);
            }
        }
    }
}
