//! Turns a [`Bearing`] into force-limited motors for a rigid-body solver to run.
//!
//! A force worked out beforehand cannot hold a light wheel under a heavy frame, because it does not
//! know the load. A motor inside the solver finds the load by itself, and its limit is the force
//! at which the soil yields.

use bevy::math::{Isometry3d, Mat3, Quat, Vec3, Vec3Swizzles, ops};

use super::{
    bearing::{Bearing, QUARTERS, Stop, Support},
    probe::{GIVE, Motion, Probe, SIDES},
};
use crate::terrain::SoilStrength;

/// The stretch, in metres, at which a spring of soil reaches its full force.
const STRETCH: f32 = GIVE / 2.0;
/// Seconds in which such a spring relaxes: its damping over its stiffness.
const RELAXATION: f32 = 0.02;
/// The slip, as a share of the rolling speed, at which a wheel gets its full grip.
const FULL_GRIP_SLIP: f32 = 0.1;
/// Resistance to sinking from the waves that it sends into the ground, in Pa·s/m.
const RADIATION_DAMPING: f32 = 3e4;
const HARD_BASE_FRICTION: f32 = 0.6;

/// A body has one drive for each support and each stop, one for grip and one for damping.
pub(crate) const DRIVES: usize = 2 * QUARTERS + 2;
/// Rapier solves a body's joints to the world from newest to oldest. The damper must see the
/// velocity that the supports leave, so it comes first, and is there even when it does nothing.
const DAMPER: usize = 0;
const GRIP: usize = 1;
const FIRST_SUPPORT: usize = 2;
const FIRST_STOP: usize = FIRST_SUPPORT + QUARTERS;

/// Gives `force + stiffness × (0 − moved) − damping × velocity`, within `± limit`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Motor {
    pub force: f32,
    pub stiffness: f32,
    pub damping: f32,
    pub limit: f32,
}

impl Motor {
    /// A spring that yields at `limit` and is already stretched by `stretch`.
    ///
    /// `calm` is 1 at rest. Soil that is yielding keeps no memory of where the step began, so as
    /// `calm` falls the stiffness hands over to damping, which gives no energy back.
    fn spring(limit: f32, stretch: f32, calm: f32, yield_speed: f32) -> Self {
        let stiffness = limit / STRETCH;
        Self {
            force: stiffness * stretch,
            stiffness: if calm > 0.01 { stiffness * calm } else { 0.0 },
            damping: limit / yield_speed,
            limit,
        }
    }
}

/// Motors that act at one point of the body, along the axes of `frame`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Drive {
    pub frame: Isometry3d,
    pub linear: [Option<Motor>; 3],
    /// About the first axis.
    pub twist: Option<Motor>,
    /// Whether the first motor may only push, with a force from zero to its limit.
    pub pushes_only: bool,
    /// How far the point may move against the first axis before it meets the hard base.
    pub clearance: Option<f32>,
}

impl Drive {
    pub fn along(point: Vec3, direction: Vec3) -> Self {
        Self {
            frame: Isometry3d::new(point, Quat::from_rotation_arc(Vec3::X, direction)),
            ..Self::default()
        }
    }
}

/// What the contact between one body and the ground carries over from step to step.
#[derive(Clone, Copy, Default)]
pub(crate) struct Contact {
    /// The force that each drive gave along its first axis in the last step.
    pub forces: [f32; DRIVES],
    /// How far the soil has been dragged and twisted without slipping.
    shear: Vec3,
    twist: f32,
    /// How far the body has rocked from where it came to rest.
    rocked: Vec3,
}

impl Contact {
    fn soil_load(&self) -> f32 {
        self.forces[FIRST_SUPPORT..FIRST_STOP].iter().sum()
    }

    fn base_load(&self) -> f32 {
        self.forces[FIRST_STOP..].iter().sum()
    }

    /// The force with which the ground carried the body in the last step.
    pub fn load(&self) -> f32 {
        (self.soil_load() + self.base_load() + self.forces[DAMPER]).max(0.0)
    }

    /// `traction` scales the grip, from 0 for a frictionless body to 1.
    pub fn drives(
        &self,
        (probe, bearing): (&Probe, &Bearing),
        motion: &Motion,
        soil: &SoilStrength,
        traction: f32,
    ) -> [Option<Drive>; DRIVES] {
        let mut drives = [None; DRIVES];
        let capacity: f32 = bearing.supports.iter().flatten().map(|it| it.capacity).sum();
        for quarter in 0..QUARTERS {
            drives[FIRST_SUPPORT + quarter] = bearing.supports[quarter].map(|support| {
                self.support(quarter, &support, support.capacity / capacity, motion)
            });
            drives[FIRST_STOP + quarter] =
                bearing.stops[quarter].map(|it| stop(&it, probe.up, motion));
        }
        let landing = motion.mass * probe.sinking.max(0.0) / motion.step;
        let load = capacity.min(self.soil_load() + landing);
        let shear_strength = soil.cohesion * bearing.area + load * ops::tan(soil.friction_angle);
        let grip = traction * (shear_strength + self.base_load() * HARD_BASE_FRICTION);
        drives[GRIP] = Some(self.grip(grip, probe, bearing, motion));
        drives[DAMPER] =
            Some(damper(self.soil_load().min(capacity), self.rocked, probe.up, bearing, motion));
        drives
    }

    fn support(&self, quarter: usize, support: &Support, share: f32, motion: &Motion) -> Drive {
        let approach = -motion.velocity_at(support.point).dot(support.direction);
        // A one-sided motor is made from a constant push and a two-sided one, and the solver cannot
        // cancel a push far above the load. So the limit is held to twice what may be needed.
        let unexpected = if motion.airborne { 1.0 } else { 0.2 } * motion.gravity.abs().max(1.0);
        let load = self.forces[FIRST_SUPPORT + quarter].max(share * self.soil_load());
        let needed = load + share * motion.mass * (unexpected + approach.max(0.0) / motion.step);
        let limit = support.capacity.min(2.0 * needed);
        let calm = if support.depth > 0.0 { calm(approach, motion) } else { 0.0 };
        let yield_speed = STRETCH / (RELAXATION + (1.0 - calm) * motion.step);
        let mut motor = Motor::spring(limit, support.depth.max(0.0), calm, yield_speed);
        // Across a gap, the body is slowed no more than will still bring it to the ground.
        motor.force -= motor.damping
            * (-2.0 * support.depth.min(0.0) / motion.step - approach.max(0.0)).max(0.0);
        Drive {
            linear: [Some(motor), None, None],
            pushes_only: true,
            ..Drive::along(support.point, support.direction)
        }
    }

    /// Mohr-Coulomb friction, and the resistance of soil beside upright faces.
    fn grip(&self, strength: f32, probe: &Probe, bearing: &Bearing, motion: &Motion) -> Drive {
        let normal = bearing.normal;
        let (slip, rolling) = slip_and_rolling(bearing, motion);
        let lead = [slip - slip.clamp_length_max(0.02), self.shear, motion.velocity]
            .into_iter()
            .find_map(|it| it.reject_from_normalized(normal).try_normalize())
            .filter(|it| it.dot(normal).abs() < 1e-3)
            .unwrap_or_else(|| normal.any_orthonormal_vector());
        let side = normal.cross(lead).normalize();
        let wall = |axis: Vec3| -> f32 {
            let towards = SIDES.map(|side| side.as_vec2().dot(axis.xz()).max(0.0));
            towards.iter().zip(probe.walls).map(|(share, wall)| share * wall).sum()
        };

        // Soil under a wheel must shear some way before it gives its full strength. Across a skid,
        // only the part of the friction that points that way is left.
        let yield_speed = STRETCH / RELAXATION + FULL_GRIP_SLIP * rolling;
        let across_skid = yield_speed.max(slip.length());
        let calm = calm(slip.length() + rolling, motion);
        let spring = |limit: f32, stretch: f32, yield_speed: f32| {
            (limit > 0.0).then(|| Motor::spring(limit, -stretch * calm, calm, yield_speed))
        };
        let radius = bearing.radius;
        let twist = spring(strength, self.twist * radius, across_skid).map(|at_rim| Motor {
            force: at_rim.force * radius,
            stiffness: at_rim.stiffness * radius * radius,
            damping: at_rim.damping * radius * radius,
            limit: at_rim.limit * radius,
        });
        let axes = Mat3::from_cols(normal, side.cross(normal), side);
        Drive {
            frame: Isometry3d::new(
                leading_anchor(bearing.point, motion),
                Quat::from_mat3(&axes).normalize(),
            ),
            linear: [
                None,
                spring(strength + wall(lead), self.shear.dot(lead), yield_speed),
                spring(strength + wall(side).min(wall(-side)), self.shear.dot(side), across_skid),
            ],
            twist,
            ..Drive::default()
        }
    }

    /// Records how far the body dragged the soil in going from `motion` to the pose `end`.
    pub fn drag(&mut self, bearing: &Bearing, motion: &Motion, end: Isometry3d) {
        let turn = end.rotation * motion.pose.rotation.inverse();
        let stretched = |stretch: Vec3, point: Vec3| {
            let arm = point - Vec3::from(motion.pose.translation);
            let moved = Vec3::from(end.translation - motion.pose.translation) + (turn * arm - arm);
            (stretch + moved).reject_from_normalized(bearing.normal).clamp_length_max(STRETCH)
        };
        self.shear = stretched(self.shear, bearing.point);
        self.rocked = stretched(self.rocked, motion.centre_of_mass);
        let twist = self.twist + 2.0 * turn.w.signum() * turn.xyz().dot(bearing.normal);
        self.twist = twist.clamp(-STRETCH / bearing.radius, STRETCH / bearing.radius);
    }
}

/// Has the grip hold a body to ground that moves with `velocity`.
pub(crate) fn add_drift(drives: &mut [Option<Drive>; DRIVES], velocity: Vec3) {
    let Some(grip) = &mut drives[GRIP] else { return };
    let speeds = (grip.frame.rotation.inverse() * velocity).to_array();
    for (motor, speed) in grip.linear.iter_mut().zip(speeds) {
        motor.iter_mut().for_each(|it| it.force += it.damping * speed);
    }
}

/// The velocity at which the body slides over the ground, and the speed at which it rolls.
pub(crate) fn slip_and_rolling(bearing: &Bearing, motion: &Motion) -> (Vec3, f32) {
    let level = |velocity: Vec3| velocity.reject_from_normalized(bearing.normal);
    let turning = motion.spin.cross(bearing.point - motion.centre_of_mass);
    let rolling = level(motion.velocity).length().min(level(turning).length());
    (level(motion.velocity + turning), rolling)
}

/// 1 at rest, and near 0 once `speed` crosses the soil's elastic range within a step.
fn calm(speed: f32, motion: &Motion) -> f32 {
    1.0 / (1.0 + (speed * motion.step / GIVE).powi(2))
}

/// A motor's anchor turns with the body, by most of a radian a step on a fast wheel. This is the
/// point of the body whose mean place over the step is `point`.
fn leading_anchor(point: Vec3, motion: &Motion) -> Vec3 {
    let (axis, rate) = motion.spin.normalize_and_length();
    let half_turn = (rate * motion.step / 2.0).min(1.2);
    if half_turn < 1e-3 {
        return point;
    }
    let arm = point - motion.centre_of_mass;
    let swinging = arm.reject_from_normalized(axis);
    let lead = Quat::from_axis_angle(axis, -half_turn * (1.0 - motion.substep / motion.step));
    point - swinging + lead * swinging * (half_turn / ops::sin(half_turn))
}

fn stop(stop: &Stop, up: Vec3, motion: &Motion) -> Drive {
    // The lowest point of a spinning body is soon another one, so that is held by its centre.
    let arm = (stop.point - motion.centre_of_mass).reject_from_normalized(up);
    Drive {
        clearance: Some(stop.clearance * up.y),
        ..Drive::along(motion.centre_of_mass + arm * motion.steadiness().powi(2), up)
    }
}

/// A rolling wheel's supports yield all the time, so they act as a spring that is updated only
/// once a step. Damping by its stiffness times the step makes that update implicit, and stable.
///
/// Sideways, this stops a round body from rocking for ever in its dent.
fn damper(load: f32, rocked: Vec3, up: Vec3, bearing: &Bearing, motion: &Motion) -> Drive {
    let (mut capacity, mut arm, mut cupping) = (0.0, Vec3::ZERO, 0.0);
    for support in bearing.supports.iter().flatten() {
        capacity += support.capacity;
        arm += (support.point - motion.centre_of_mass) * support.capacity;
        cupping += support.direction.cross(bearing.normal).length() * support.capacity;
    }
    if load <= 0.0 || capacity <= 0.0 {
        return Drive::default();
    }
    let damping = RADIATION_DAMPING * bearing.area + bearing.stiffness * motion.step;
    let sinking = Motor { damping, limit: load, ..Motor::default() };
    let calm = calm(motion.velocity.length(), motion);
    let limit = 0.5 * cupping * load / capacity * calm;
    let drive = Drive::along(motion.centre_of_mass + arm / capacity, up);
    let rocking = |axis: Vec3| {
        let stretch = -rocked.dot(drive.frame.rotation * axis);
        (limit > 1e-3 * load).then(|| Motor::spring(limit, stretch, calm, STRETCH / RELAXATION))
    };
    Drive { linear: [Some(sinking), rocking(Vec3::Y), rocking(Vec3::Z)], ..drive }
}
