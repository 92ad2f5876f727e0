//! The components that make wind. They add up, and an entity may have several.

use std::ops::RangeInclusive;

use bevy::prelude::*;

use super::{Spectrum, gathering::History, region::LENGTHS};
use crate::setting::{InvalidSetting, check};

const SPEEDS: RangeInclusive<f32> = -1000.0..=1000.0;
const SHARES: RangeInclusive<f32> = 0.0..=1.0;

/// Wind that blows one way, with gusts and eddies that travel along with it.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct Wind {
    /// The mean velocity, in m/s. It turns with the entity.
    pub velocity: Vec3,
    /// The most that gusts add to the speed or take from it, as a share.
    pub gustiness: f32,
    /// The distance from one gust to the next, in metres.
    pub gust_length: f32,
    /// The speed of its eddies along each axis, as a share of its own.
    pub turbulence: f32,
    /// About the size of the smallest eddies, in metres.
    pub eddy_size: f32,
}

impl Default for Wind {
    fn default() -> Self {
        Self::beaufort(3.0)
    }
}

impl Wind {
    /// The same everywhere and always.
    pub fn steady(velocity: Vec3) -> Self {
        Self { velocity, gustiness: 0.0, gust_length: 40.0, turbulence: 0.0, eddy_size: 0.7 }
    }

    /// A natural wind along +X. 0 is calm, 3 a gentle breeze, 8 a gale and 12 a hurricane. Its speed
    /// is `0.836 B^1.5` m/s.
    pub fn beaufort(number: f32) -> Self {
        let speed = 0.836 * number * number.sqrt();
        Self {
            gustiness: 0.4,
            gust_length: 20.0 + 5.0 * speed,
            turbulence: 0.14,
            ..Self::steady(Vec3::X * speed)
        }
    }

    /// The same wind, blowing along `direction`.
    pub fn toward(self, direction: Vec3) -> Self {
        Self { velocity: direction.normalize_or_zero() * self.velocity.length(), ..self }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("velocity", self.velocity.length(), SPEEDS)?;
        check("gustiness", self.gustiness, SHARES).and(check(
            "turbulence",
            self.turbulence,
            SHARES,
        ))?;
        check("gust_length", self.gust_length, LENGTHS).and(check(
            "eddy_size",
            self.eddy_size,
            LENGTHS,
        ))
    }

    pub(super) fn eddies(&self) -> Turbulence {
        Turbulence {
            drift: self.velocity,
            ..Turbulence::new(self.turbulence * self.velocity.length(), self.eddy_size)
        }
    }
}

/// Eddies with no mean flow: the paper's small-scale field.
///
/// Its lattice is laid down twice, the second time 4.24 times as large and turned, so that the two
/// never repeat together. It is still until the lattice has been made.
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct Turbulence {
    /// The root mean square of the velocity along each axis, in m/s.
    pub speed: f32,
    /// Metres between the lattice's samples, along each axis of the entity. Eddies that are
    /// stretched along an axis also move faster along it, which keeps the air incompressible.
    pub spacing: Vec3,
    /// Seconds between the lattice's samples in time.
    pub time_spacing: f32,
    /// The velocity at which the eddies travel, in m/s. It turns with the entity, and moves no air.
    pub drift: Vec3,
    /// The statistics of the lattice.
    pub spectrum: Spectrum,
}

impl Default for Turbulence {
    fn default() -> Self {
        Self::new(0.5, 0.5)
    }
}

impl Turbulence {
    /// Eddies from `eddy_size` metres up to 17 times that, which change as they turn over.
    pub fn new(speed: f32, eddy_size: f32) -> Self {
        let time_spacing = (0.5 * eddy_size / speed.abs().max(1e-9)).clamp(1e-3, 1e3);
        Self {
            speed,
            spacing: Vec3::splat(eddy_size / 2.0),
            time_spacing,
            drift: Vec3::ZERO,
            spectrum: default(),
        }
    }

    /// Sets [`drift`](Self::drift).
    pub fn with_drift(self, drift: Vec3) -> Self {
        Self { drift, ..self }
    }

    /// Sets [`spectrum`](Self::spectrum).
    pub fn with_spectrum(self, spectrum: Spectrum) -> Self {
        Self { spectrum, ..self }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("speed", self.speed, 0.0..=*SPEEDS.end()).and(check(
            "drift",
            self.drift.length(),
            SPEEDS,
        ))?;
        self.spacing.to_array().into_iter().try_for_each(|it| check("spacing", it, LENGTHS))?;
        check("time_spacing", self.time_spacing, 1e-3..=f32::INFINITY).and(self.spectrum.validate())
    }
}

/// Air that flows out from a point, or into it: a blast, or a vent.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct RadialWind {
    /// At the radius, in m/s. Negative is inwards.
    pub speed: f32,
    /// Within this many metres it calms towards the centre. Beyond, it falls as the inverse square.
    pub radius: f32,
}

/// Air that turns about its entity's Y axis.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct Vortex {
    /// The greatest, in m/s. Positive is anticlockwise seen from above.
    pub speed: f32,
    /// Of the core, where it is fastest, in metres. Far outside, it falls as the inverse distance.
    pub radius: f32,
}

/// A widening column of air that rises along its entity's Y axis: a thermal, or a fan's jet.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct Updraft {
    /// On its axis, in m/s.
    pub speed: f32,
    /// At its foot, in metres. There the speed has fallen to a quarter.
    pub radius: f32,
    /// The radius that it gains in each metre.
    pub spread: f32,
    /// With no [`WindRegion`](super::WindRegion), it fades out above this many metres.
    pub height: f32,
}

/// A ball that the wind flows round, and that pushes the air aside as it moves.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct WindObstacle {
    /// In metres.
    pub radius: f32,
    /// The paper's repulsion: an outward speed at the surface, in m/s, which keeps eddies from
    /// carrying smoke inside.
    pub repulsion: f32,
}

/// The air that a moving body drags along and leaves swirling behind it.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[require(Transform, History)]
#[non_exhaustive]
pub struct Wake {
    /// Of the body, in metres.
    pub radius: f32,
    /// The speed just behind the body, as a share of its own through the air.
    pub strength: f32,
    /// How long it lasts, in seconds. It is never more than 64 radii long.
    pub lifetime: f32,
}

impl RadialWind {
    /// In m/s and metres.
    pub fn new(speed: f32, radius: f32) -> Self {
        Self { speed, radius }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("speed", self.speed, SPEEDS).and(check("radius", self.radius, LENGTHS))
    }
}

impl Vortex {
    /// In m/s and metres.
    pub fn new(speed: f32, radius: f32) -> Self {
        Self { speed, radius }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("speed", self.speed, SPEEDS).and(check("radius", self.radius, LENGTHS))
    }
}

impl Updraft {
    /// It spreads as a plume does.
    pub fn new(speed: f32, radius: f32, height: f32) -> Self {
        Self { speed, radius, spread: 0.12, height }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("speed", self.speed, SPEEDS).and(check("spread", self.spread, 0.0..=10.0))?;
        check("radius", self.radius, LENGTHS).and(check("height", self.height, LENGTHS))
    }
}

impl WindObstacle {
    /// Its repulsion is one radius a second.
    pub fn new(radius: f32) -> Self {
        Self { radius, repulsion: radius.min(*SPEEDS.end()) }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("radius", self.radius, LENGTHS).and(check("repulsion", self.repulsion, SPEEDS))
    }
}

impl Wake {
    /// That of a blunt body.
    pub fn new(radius: f32) -> Self {
        Self { radius, strength: 0.6, lifetime: 2.0 }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("radius", self.radius, LENGTHS).and(check("strength", self.strength, 0.0..=2.0))?;
        check("lifetime", self.lifetime, 0.01..=600.0)
    }
}
