//! The push of the air on a shape.

use std::f32::consts::PI;

use bevy::math::{Isometry3d, Quat, Vec3};
use bevy_rapier3d::parry::shape::{Shape, TypedShape};

const AIR_DENSITY: f32 = 1.225;
// Drag coefficients, from Hoerner's Fluid-Dynamic Drag.
const BALL: f32 = 0.47;
const FACE: f32 = 1.1;
const CYLINDER: f32 = 1.0;
/// On a plate that meets the air at a slant, the pressure is centred this share of its half-width
/// upwind. That is what makes a leaf flutter.
const LEADING: f32 = 0.35;

/// The push on a body over one step.
#[derive(Default, Debug, Clone, Copy)]
pub struct Load {
    pub force: Vec3,
    /// About the centre of mass.
    pub torque: Vec3,
    /// How fast the torque falls as the body turns with it.
    pub turning_resistance: f32,
}

/// How a body moves, and the air round it.
pub struct Airflow<F> {
    pub centre: Vec3,
    pub velocity: Vec3,
    pub spin: Vec3,
    pub wind_at: F,
    pub scale: f32,
    /// The velocity that a newton on one part gives the body in this step, and that which gravity does.
    pub compliance: f32,
    pub fall: Vec3,
}

impl<F: Fn(Vec3) -> Vec3> Airflow<F> {
    /// Parts do not shelter each other. Any shape but these is taken as the box round it.
    pub fn push(&self, shape: &dyn Shape, pose: Isometry3d, load: &mut Load) {
        let rod = |radius: f32, half_length: f32, end: f32| {
            let (side, size) =
                (CYLINDER * 4.0 * radius * half_length, Vec3::new(radius, half_length, radius));
            Part {
                areas: Vec3::new(side, end * PI * radius * radius, side),
                half_size: size,
                round: Round::AboutY,
            }
        };
        let (part, frame) = match shape.as_typed_shape() {
            TypedShape::Compound(compound) => {
                for (place, part) in compound.shapes() {
                    self.push(
                        &**part,
                        pose * Isometry3d::new(place.translation, place.rotation),
                        load,
                    );
                }
                return;
            }
            TypedShape::Ball(ball) => {
                let areas = Vec3::splat(BALL * PI * ball.radius * ball.radius);
                (
                    Part { areas, half_size: Vec3::splat(ball.radius), round: Round::All },
                    Isometry3d::IDENTITY,
                )
            }
            TypedShape::Cylinder(it) => {
                (rod(it.radius, it.half_height, FACE), Isometry3d::IDENTITY)
            }
            TypedShape::Capsule(it) => {
                let turn = Quat::from_rotation_arc(
                    Vec3::Y,
                    (it.segment.b - it.segment.a).normalize_or(Vec3::Y),
                );
                // The caps add a ball's drag to that of the side.
                let half_length = it.half_height() + BALL / CYLINDER * PI * it.radius / 4.0;
                (rod(it.radius, half_length, BALL), Isometry3d::new(it.center(), turn))
            }
            _ => {
                let bounds = shape.compute_local_aabb();
                let half = bounds.half_extents();
                let areas =
                    4.0 * FACE * Vec3::new(half.y * half.z, half.z * half.x, half.x * half.y);
                (
                    Part { areas, half_size: half, round: Round::None },
                    Isometry3d::from_translation(bounds.center()),
                )
            }
        };
        self.push_part(&part, pose * frame, load);
    }

    /// Each face feels the flow across it, times the whole speed. A slanted plate so gets lift too.
    fn push_part(&self, part: &Part, pose: Isometry3d, load: &mut Load) {
        let (arm, to_local) = (Vec3::from(pose.translation) - self.centre, pose.rotation.inverse());
        let flow = to_local
            * ((self.wind_at)(pose.translation.into()) - self.velocity - self.spin.cross(arm));
        let (spin, half) = (to_local * self.spin, part.half_size);
        let firmness = 0.5 * AIR_DENSITY * self.scale * part.areas;
        // The force is that at the end of the step. In a long one, a light body would otherwise
        // overshoot the wind's own velocity, and then blow up.
        let resistance = firmness * flow.length();
        let resistance = resistance / (1.0 + resistance * self.compliance);
        let force = resistance * (flow - to_local * self.fall);

        let upwind = -LEADING * half * flow.normalize_or_zero();
        // The air resists turning through the faces that it sweeps.
        let sweep = |face: usize, along: usize| {
            firmness[face]
                * half[along].powi(2)
                * (flow.length() / 3.0 + spin.length() * half[along] / 4.0)
        };
        let damping = Vec3::new(
            sweep(1, 2) + sweep(2, 1),
            sweep(2, 0) + sweep(0, 2),
            sweep(0, 1) + sweep(1, 0),
        );
        let damping = damping
            * match part.round {
                Round::None => Vec3::ONE,
                Round::AboutY => Vec3::new(1.0, 0.05, 1.0),
                Round::All => Vec3::splat(0.05),
            };
        let slant = if part.round == Round::All { Vec3::ZERO } else { upwind.cross(force) };

        load.force += pose.rotation * force;
        load.torque += pose.rotation * (slant - damping * spin) + arm.cross(pose.rotation * force);
        load.turning_resistance += damping.max_element()
            + resistance.max_element() * (arm.length_squared() + LEADING * half.length_squared());
    }
}

struct Part {
    /// Facing each axis, times the drag coefficient.
    areas: Vec3,
    half_size: Vec3,
    round: Round,
}

#[derive(PartialEq)]
enum Round {
    None,
    AboutY,
    All,
}
