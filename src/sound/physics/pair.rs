//! Two colliders that touch, and what they do to each other's sound (section 4).

use bevy::{math::FloatPow, prelude::*};
use bevy_rapier3d::{
    parry::shape::TypedShape,
    rapier::prelude::{Collider, RigidBody, RigidBodyHandle},
};

use super::motions::{Motion, Step};
use crate::sound::{
    scene::{
        touches::{Action, Touch, Touches},
        tuning::Tuning,
    },
    synthesis::{friction::Rub, resonator::Hit},
};

/// Slower than this, in m/s, two things settle on each other rather than collide.
pub const SOFTEST_BLOW: f32 = 0.08;
/// Slower than this, in m/s, a contact is at rest.
const CREEP: f32 = 0.02;
/// What a collider with no material is taken to be, in kg/m³ and pascals, and how rough.
const SILENT_DENSITY: f32 = 1000.0;
const SILENT_MODULUS: f32 = 5e10;
const SILENT_ROUGHNESS: f32 = 0.5;
/// The radius of an edge or a corner, in metres.
const EDGE_RADIUS: f32 = 0.01;
/// The rate at which lying on something drains a body's ringing, per second.
const RESTING_DAMPING: f32 = 9.0;

pub struct Side<'a> {
    pub entity: Entity,
    pub collider: &'a Collider,
    pub body: Option<&'a RigidBody>,
    pub tuning: Option<Tuning>,
    pub before: Motion,
    /// Its velocities after the step, about its centre before it.
    pub after: Motion,
}

/// A point at which they touch, as they stood before the step.
#[derive(Clone, Copy)]
pub struct Contact {
    pub point: Vec3,
    /// From the first side to the second.
    pub normal: Vec3,
    pub gap: f32,
}

pub struct Pair<'a> {
    pub sides: [Side<'a>; 2],
    pub step: Step,
}

impl Side<'_> {
    /// Where the collider was before the step.
    pub fn pose(&self) -> Isometry3d {
        let own = self.collider.position_wrt_parent().unwrap_or(self.collider.position());
        self.before.pose * Isometry3d::new(own.translation, own.rotation)
    }

    /// Rapier's default density is that of air, and a body left at it would be all but silent. It
    /// is heard as so many times heavier.
    fn heft(&self) -> f32 {
        let Some(body) = self.body.filter(|it| it.is_dynamic()) else { return f32::INFINITY };
        if self.collider.density() != 1.0
            || body.mass_properties().additional_local_mprops.is_some()
        {
            return 1.0;
        }
        self.tuning
            .as_ref()
            .map_or(SILENT_DENSITY, |it| it.resonator.mass() / it.resonator.outline().volume())
    }

    /// The velocity that an impulse of 1 N·s along `normal` gives to `point`.
    fn give(&self, point: Vec3, normal: Vec3) -> f32 {
        let Some(mass) = self.body.filter(|it| it.is_dynamic()).map(RigidBody::mass_properties)
        else {
            return 0.0;
        };
        let lever = (point - self.before.centre).cross(normal);
        let turning = lever.dot(mass.effective_world_inv_inertia.mul_vec(lever));
        (normal.dot(mass.effective_inv_mass * normal) + turning) / self.heft()
    }

    fn radius(&self) -> Option<f32> {
        match self.collider.shape().as_typed_shape() {
            TypedShape::Ball(ball) => Some(ball.radius),
            TypedShape::Capsule(capsule) => Some(capsule.radius),
            _ => None,
        }
    }
}

impl Pair<'_> {
    pub fn dynamic_bodies(&self) -> impl Iterator<Item = RigidBodyHandle> {
        self.sides
            .iter()
            .filter(|it| it.body.is_some_and(RigidBody::is_dynamic))
            .filter_map(|it| it.collider.parent())
    }

    /// The speeds at which they approach, before the step and after it.
    pub fn closing(&self, point: Vec3, normal: Vec3) -> [f32; 2] {
        let [first, second] = &self.sides;
        [(first.before, second.before), (first.after, second.after)].map(|(first, second)| {
            (first.velocity_at(point) - second.velocity_at(point)).dot(normal)
        })
    }

    /// The impulse comes from the change of velocity. Rapier's own is that of its last substep
    /// only, includes the weight, and is a quarter too high. `part` is the share of the energy
    /// that is this pair's, where a body lands on several things at once.
    pub fn strike(&self, contact: Contact, part: f32, touches: &mut Touches) {
        let Contact { point, normal, gap } = contact;
        let [speed, after] = self.closing(point, normal);
        let give: f32 = self.sides.iter().map(|it| it.give(point, normal)).sum();
        if !(give > 0.0 && speed > 0.0) {
            return;
        }
        let impulse = part.sqrt() * (speed - after.min(0.0)) / give;
        let early =
            (self.sides[0].before.held_back - self.sides[1].before.held_back).dot(normal).max(0.0);
        let share = ((gap - early) / (speed * self.step.seconds)).clamp(-1.0, 1.0);
        let time = self.step.start + f64::from(share * self.step.span);
        let contact_time = self.contact_time(1.0 / give, speed);
        for (index, side) in self.sides.iter().enumerate() {
            let Some(tuning) = side.tuning.clone() else { continue };
            let to_outline = (side.pose() * tuning.frame).inverse();
            let impulse = to_outline.rotation * (normal * impulse * [-1.0, 1.0][index]);
            let hit = Hit { point: to_outline * point, impulse, contact_time, speed: Some(speed) };
            let other = Some(self.sides[1 - index].entity);
            touches.push(Touch {
                entity: side.entity,
                other,
                time,
                action: Action::Strike { tuning, hit, place: point },
            });
        }
    }

    /// Hertz's, for two elastic bodies.
    fn contact_time(&self, mass: f32, speed: f32) -> f32 {
        let modulus = |side: &Side| {
            side.tuning
                .as_ref()
                .map_or(SILENT_MODULUS, |it| it.resonator.material().contact_modulus())
        };
        let softness: f32 = self.sides.iter().map(|it| 1.0 / modulus(it)).sum();
        let curvature =
            self.sides.iter().filter_map(|it| Some(1.0 / it.radius()?)).reduce(|a, b| a + b);
        let curvature = curvature.unwrap_or(1.0 / EDGE_RADIUS);
        (2.87 * ops::powf((mass * softness).squared() * curvature / speed, 0.2)).clamp(1e-5, 0.05)
    }

    /// `load` is in newtons, and `travel` is the speed at which the point of contact moves.
    pub fn rub(
        &self,
        point: Vec3,
        normal: Vec3,
        [load, slip, travel]: [f32; 3],
        touches: &mut Touches,
    ) {
        let [first, second] = &self.sides;
        let turning =
            (first.before.spin - second.before.spin).reject_from_normalized(normal).length();
        let arm = |side: &Side| {
            side.body.filter(|it| !it.is_fixed()).map(|_| side.before.centre.distance(point))
        };
        let arm = self.sides.iter().filter_map(arm).reduce(f32::min).unwrap_or(0.0);
        let materials =
            self.sides.each_ref().map(|it| it.tuning.as_ref().map(|it| it.resonator.material()));
        let [roughness, other] = materials.map(|it| it.map_or(SILENT_ROUGHNESS, |it| it.roughness));
        let heft = first.heft().min(second.heft());
        let rub = Rub {
            load: if heft.is_finite() { load * heft } else { 0.0 },
            slip: (slip - CREEP).max(0.0),
            // A box that tips over an edge turns, but its contact goes nowhere.
            roll: ((turning * arm).min(travel) - CREEP).max(0.0),
            turning: turning / std::f32::consts::TAU,
            roughness: roughness.max(other),
            stick_slip: materials.iter().flatten().map(|it| it.stick_slip).fold(1.0, f32::min),
            damping: 0.0,
            seconds: 1.5 * self.step.span + 0.01,
        };
        for (index, side) in self.sides.iter().enumerate() {
            let Some(tuning) = side.tuning.clone() else { continue };
            let damping = if side.heft() == heft { RESTING_DAMPING } else { 0.0 };
            if damping > 0.0 || rub.level() > 0.0 {
                let point = (side.pose() * tuning.frame).inverse() * point;
                let action = Action::Rub { tuning, rub: Rub { damping, ..rub }, point };
                let other = Some(self.sides[1 - index].entity);
                touches.push(Touch { entity: side.entity, other, time: self.step.start, action });
            }
        }
    }
}
