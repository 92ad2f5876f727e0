//! Where a source of wind blows.

use bevy::prelude::*;

use crate::setting::{InvalidSetting, check};

pub(super) const LENGTHS: std::ops::RangeInclusive<f32> = 1e-4..=1e6;

/// Confines the sources of wind on its entity. They are whole inside its shape, and fade smoothly
/// to nothing over [`falloff`](Self::falloff) outside it. It turns with the entity, but does not
/// scale.
///
/// Without one, [`Wind`](super::Wind) and [`Turbulence`](super::Turbulence) are everywhere, and the
/// other sources reach as far as they matter.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component)]
#[non_exhaustive]
pub struct WindRegion {
    /// The shape is all that is within `radius` of a box of these half sizes, in metres.
    pub half_size: Vec3,
    /// In metres.
    pub radius: f32,
    /// In metres.
    pub falloff: f32,
}

impl WindRegion {
    /// A ball, which fades over half its radius more.
    pub fn ball(radius: f32) -> Self {
        Self::capsule(radius, 0.0)
    }

    /// A capsule along Y, with `length` between the centres of its caps.
    pub fn capsule(radius: f32, length: f32) -> Self {
        Self { half_size: Vec3::Y * length / 2.0, radius, falloff: radius / 2.0 }
    }

    /// A box of these full sizes, which fades over a quarter of the shortest.
    pub fn cuboid(size: Vec3) -> Self {
        Self { half_size: size / 2.0, radius: 0.0, falloff: size.min_element() / 4.0 }
    }

    /// Sets [`falloff`](Self::falloff).
    pub fn with_falloff(self, falloff: f32) -> Self {
        Self { falloff, ..self }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        let lengths = 0.0..=*LENGTHS.end();
        self.half_size
            .to_array()
            .into_iter()
            .try_for_each(|it| check("half_size", it, lengths.clone()))?;
        check("radius", self.radius, lengths.clone()).and(check("falloff", self.falloff, lengths))
    }

    pub(super) fn reach(&self) -> f32 {
        self.half_size.length() + self.radius + self.falloff
    }

    pub(super) fn sharpness(&self) -> f32 {
        self.falloff.max(1e-6).recip()
    }

    /// The metres from its shape to a point in its own frame.
    #[inline(always)]
    pub(super) fn distance(&self, point: Vec3A) -> f32 {
        (point.abs() - Vec3A::from(self.half_size)).max(Vec3A::ZERO).length() - self.radius
    }

    /// From 0 to 1, at such a point.
    #[inline(always)]
    pub(super) fn weight(&self, point: Vec3A) -> f32 {
        let share = (1.0 - self.distance(point) * self.sharpness()).clamp(0.0, 1.0);
        share * share * (3.0 - 2.0 * share)
    }
}
