//! A wake, as a row of vortex rings that a body leaves in the air.
//!
//! They stay where they were shed, drifting with the wind, so a wake bends with the body's path and
//! outlasts its stopping. Each leans a different way, which makes the wake meander.

use std::collections::VecDeque;

use bevy::{
    ecs::entity::Entity,
    math::{Mat3A, Quat, Vec3A},
};
use serde::{Deserialize, Serialize};

use super::{
    Wake, WindRegion,
    flow::{Bounds, Flow, SWIRL_REACH_SQUARED, Shape},
};
use crate::envelope::is_tame;

const MOST_RINGS: usize = 64;
/// A row of rings a radius apart has this many times the speed of one, on its axis.
const OVERLAP: f32 = 2.44;
const LEAN: f32 = 0.55;
/// Rings widen by this share in their life.
const GROWTH: f32 = 0.6;

#[derive(Default, Clone, Serialize, Deserialize)]
pub struct Trail {
    /// The newest first.
    rings: VecDeque<Ring>,
    /// The radii travelled through the air since the last ring.
    travelled: f32,
    shed: u32,
}

#[derive(Clone, Serialize, Deserialize)]
struct Ring {
    place: Vec3A,
    velocity: Vec3A,
    age: f32,
}

impl Trail {
    pub fn is_empty(&self) -> bool {
        self.rings.is_empty()
    }

    pub fn is_sound(&self) -> bool {
        let is_sound = |it: &Ring| is_tame(it.place) && is_tame(it.velocity) && it.age >= 0.0;
        self.rings.len() <= MOST_RINGS
            && self.rings.iter().all(is_sound)
            && (0.0..=MOST_RINGS as f32).contains(&self.travelled)
            && self.shed < 1000
    }

    /// The body is at `place`, and has moved at `airspeed` through the air for `seconds`.
    pub fn advance(
        &mut self,
        wake: &Wake,
        place: Vec3A,
        airspeed: Vec3A,
        seconds: f32,
        wind_at: impl Fn(Vec3A) -> Vec3A,
    ) {
        for ring in &mut self.rings {
            ring.place += wind_at(ring.place) * seconds;
            ring.age += seconds;
        }
        let (heading, speed) = airspeed.normalize_and_length();
        self.travelled = (self.travelled + speed * seconds / wake.radius).min(MOST_RINGS as f32);
        while self.travelled >= 1.0 && speed > 0.0 {
            self.travelled -= 1.0;
            self.shed = (self.shed + 1) % 1000;
            let aside = Quat::from_axis_angle(heading.into(), 1.1 * self.shed as f32)
                * heading.any_orthonormal_vector();
            let behind = self.travelled * wake.radius;
            let velocity = (heading + LEAN * aside) * speed * wake.strength / OVERLAP;
            self.rings.push_front(Ring {
                place: place - heading * behind,
                velocity,
                age: behind / speed,
            });
        }
        self.rings.truncate(MOST_RINGS);
        while self.rings.pop_back_if(|it| it.age >= wake.lifetime).is_some() {}
    }

    /// `weight` scales each ring as a whole, by where its middle is.
    pub fn flows(
        &self,
        wake: &Wake,
        source: Entity,
        weight: impl Fn(Vec3A) -> f32,
    ) -> impl Iterator<Item = Flow> {
        self.rings.iter().enumerate().map(move |(index, ring)| {
            let (radii, life) =
                (index as f32 + self.travelled, (ring.age / wake.lifetime).min(1.0));
            // It fades in as the body leaves it, and out by age or by its place in the row.
            let strength =
                radii.min(1.0) * (1.0 - life.max(radii / MOST_RINGS as f32)).max(0.0).powi(2);
            let radius = wake.radius * (1.0 + GROWTH * life);
            let region = WindRegion::ball(radius * SWIRL_REACH_SQUARED.sqrt()).with_falloff(0.0);
            Flow {
                source,
                origin: ring.place,
                bounds: Some(Bounds { centre: ring.place, to_local: Mat3A::IDENTITY, region }),
                shape: Shape::Swirl {
                    radius,
                    velocity: ring.velocity * strength * weight(ring.place),
                },
            }
        })
    }
}
