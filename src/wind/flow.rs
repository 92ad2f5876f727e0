//! The simple flows that the wind is a sum of (section 2), as they are at one instant.
//!
//! `render/wind.wgsl` repeats these formulas, and a test holds the two together.

use std::sync::Arc;

use bevy::{
    ecs::entity::Entity,
    math::{FloatPow, Mat3A, Vec3A},
};

use super::{Lattice, WindRegion, lattice::RUN};
use crate::sphere_tree::Ball;

/// A swirl ends at the root of this many radii.
pub const SWIRL_REACH_SQUARED: f32 = 9.0;

#[derive(Debug, Clone)]
pub struct Flow {
    pub source: Entity,
    pub origin: Vec3A,
    pub bounds: Option<Bounds>,
    pub shape: Shape,
}

#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub centre: Vec3A,
    pub to_local: Mat3A,
    pub region: WindRegion,
}

/// Vectors are in world axes.
#[derive(Debug, Clone)]
pub enum Shape {
    /// Three travelling waves scale the velocity. `waves` gives their cycles at a place.
    Stream {
        velocity: Vec3A,
        waves: Mat3A,
        phases: Vec3A,
        depths: Vec3A,
    },
    Radial {
        speed: f32,
        radius: f32,
    },
    Vortex {
        speed: f32,
        radius: f32,
        axis: Vec3A,
    },
    Plume {
        speed: f32,
        radius: f32,
        axis: Vec3A,
        spread: f32,
    },
    /// What a ball does to a stream that meets it at `onset`.
    Obstacle {
        repulsion: f32,
        radius: f32,
        onset: Vec3A,
    },
    /// A vortex ring, with `velocity` through its middle.
    Swirl {
        radius: f32,
        velocity: Vec3A,
    },
    Eddies(Eddies),
}

#[derive(Debug, Clone)]
pub struct Eddies {
    pub lattice: Arc<Lattice>,
    pub to_lattice: Mat3A,
    pub offset: Vec3A,
    pub time: f32,
    pub to_velocity: Mat3A,
    /// The least distance between its samples, in metres.
    pub spacing: f32,
}

impl Flow {
    /// Whether a body makes it by moving through the air.
    pub fn is_stirred(&self) -> bool {
        matches!(self.shape, Shape::Obstacle { .. } | Shape::Swirl { .. })
    }

    pub fn ball(&self) -> Option<Ball> {
        self.bounds.map(|it| Ball { centre: it.centre.into(), radius: it.region.reach() })
    }

    /// A long region fills little of its ball, so this is the closer test.
    #[inline(always)]
    pub fn may_reach(&self, ball: Ball) -> bool {
        self.bounds.as_ref().is_none_or(|Bounds { centre, to_local, region }| {
            let distance = region.distance(*to_local * (Vec3A::from(ball.centre) - centre));
            // The margin is for rounding.
            distance <= 1.01 * (ball.radius + region.falloff) + 1e-3
        })
    }

    #[inline(always)]
    pub fn weight(&self, point: Vec3A) -> f32 {
        self.bounds.as_ref().map_or(1.0, |it| it.region.weight(it.to_local * (point - it.centre)))
    }

    /// Each shape gets a loop of its own, with no choice inside it.
    #[inline(always)]
    pub fn add_to(&self, points: &[Vec3A], velocities: &mut [Vec3A]) {
        macro_rules! add {
            (|$offset:ident| $velocity:expr) => {
                for (point, sum) in points.iter().zip(velocities) {
                    let (weight, $offset) = (self.weight(*point), *point - self.origin);
                    if weight > 0.0 {
                        *sum += weight * $velocity;
                    }
                }
            };
        }
        match self.shape {
            Shape::Stream { velocity, depths, .. } if depths == Vec3A::ZERO => {
                add!(|_offset| velocity)
            }
            Shape::Stream { velocity, waves, phases, depths } => {
                add!(|offset| velocity * (1.0 + depths.dot(wave(waves * offset + phases))));
            }
            Shape::Radial { speed, radius } => add!(|offset| speed * radial(offset / radius)),
            Shape::Vortex { speed, radius, axis } => {
                add!(|offset| speed * vortex(axis.cross(offset / radius)))
            }
            Shape::Plume { speed, radius, axis, spread } => {
                add!(|offset| axis * speed * plume(offset, axis, radius, spread))
            }
            Shape::Obstacle { repulsion, radius, onset } => {
                add!(|offset| obstacle(offset / radius, onset, repulsion))
            }
            Shape::Swirl { radius, velocity } => add!(|offset| swirl(offset / radius, velocity)),
            Shape::Eddies(ref eddies) => self.add_eddies(eddies, points, velocities),
        }
    }

    /// In several short loops, so that the processor has many points under way at once.
    #[inline(always)]
    fn add_eddies(&self, eddies: &Eddies, points: &[Vec3A], velocities: &mut [Vec3A]) {
        let moment = eddies.lattice.at(eddies.time);
        let (mut places, mut weights, mut samples) =
            ([[0.0; 4]; RUN], [0.0; RUN], [Vec3A::ZERO; RUN]);
        for (points, velocities) in points.chunks(RUN).zip(velocities.chunks_mut(RUN)) {
            for ((point, place), weight) in points.iter().zip(&mut places).zip(&mut weights) {
                let own = eddies.to_lattice * (*point - self.origin) + eddies.offset;
                (*place, *weight) = (own.extend(0.0).to_array(), self.weight(*point));
            }
            let spots = moment.locate(&places);
            for index in (0..points.len().min(RUN)).filter(|it| weights[*it] > 0.0) {
                samples[index] = moment.sample(&spots, index);
            }
            for ((sum, sample), weight) in velocities.iter_mut().zip(&samples).zip(&weights) {
                if *weight > 0.0 {
                    *sum += *weight * (eddies.to_velocity * *sample);
                }
            }
        }
    }
}

/// Like a sine of so many cycles, at a tenth of the cost.
#[inline(always)]
fn wave(cycles: Vec3A) -> Vec3A {
    // Adding 1.5 × 2²³ rounds to a whole number, which is much quicker than `floor` is here.
    let nearest = ((cycles - 0.5) + 12_582_912.0) - 12_582_912.0;
    let ramp = (2.0 * (cycles - nearest) - 1.0).max(Vec3A::NEG_ONE).min(Vec3A::ONE);
    2.598 * ramp * (1.0 - ramp * ramp)
}

#[inline(always)]
fn radial(offset: Vec3A) -> Vec3A {
    let softened = 0.5 + 0.5 * offset.length_squared();
    offset / (softened * softened.sqrt())
}

/// Scully's profile. `around` is as long as the distance from the axis.
#[inline(always)]
fn vortex(around: Vec3A) -> Vec3A {
    around * (2.0 / (1.0 + around.length_squared()))
}

/// Schlichting's profile of a round jet, which begins just below its foot.
#[inline(always)]
fn plume(offset: Vec3A, axis: Vec3A, radius: f32, spread: f32) -> f32 {
    let height = offset.dot(axis);
    let across =
        (offset - axis * height).length_squared() / (radius + spread * height.max(0.0)).squared();
    let begun = (1.0 + height / radius).clamp(0.0, 1.0);
    begun * begun * (3.0 - 2.0 * begun) / (1.0 + across).squared()
}

/// Potential flow round a sphere, and the paper's repulsion.
#[inline(always)]
fn obstacle(offset: Vec3A, onset: Vec3A, repulsion: f32) -> Vec3A {
    let nearness = offset.length().max(1.0).recip();
    let (outward, cube) = (offset * nearness, nearness * nearness * nearness);
    cube * (0.5 * onset + outward * (repulsion * cube - 1.5 * onset.dot(outward)))
}

/// The curl of `bump · velocity × offset / 2`, which is why it is incompressible.
#[inline(always)]
fn swirl(offset: Vec3A, velocity: Vec3A) -> Vec3A {
    let inside = (1.0 - offset.length_squared() / SWIRL_REACH_SQUARED).max(0.0);
    let back = velocity * offset.length_squared() - offset * offset.dot(velocity);
    inside * inside * inside * (velocity * inside - back * (4.0 / SWIRL_REACH_SQUARED))
}
