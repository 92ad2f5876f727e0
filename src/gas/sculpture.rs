//! The paper's morph (section 6): a mesh as blobs, which dissolves in the wind or forms out of it.
//!
//! The paper plays a recording backwards. Here the blobs are carried from the surface anew in each
//! frame, through the wind as it now is, so the age can be run either way at any pace.

use bevy::prelude::*;

use super::{
    Gas,
    cloud::Cloud,
    emitter::{MOST_AT_ONCE, check_color},
    motion::{Puff, Step},
    surface::Surface,
    systems::Source,
};
use crate::{
    parallel,
    random::Random,
    setting::{InvalidSetting, check},
    wind::Field,
};

const STEPS: usize = 8;
/// A blob's deviation, over the mean distance between blobs.
const OVERLAP: f32 = 0.7;

/// The surface of a mesh as blobs of its entity's [`Gas`], as they would be after [`age`](Self::age)
/// seconds in the wind. Raise that to dissolve it, and lower it to make it form.
///
/// It follows its entity's transform. Put it on an entity that has no [`GasEmitter`](super::GasEmitter).
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component)]
#[require(Transform, Gas, Source)]
#[non_exhaustive]
pub struct GasSculpture {
    /// Its vertex colours tint the blobs. Its data must be in the main world.
    pub mesh: Handle<Mesh>,
    /// More are smaller, and show finer detail.
    pub blobs: u32,
    /// Of the surface seen square on, at the age of zero.
    pub optical_depth: f32,
    /// Tints what the gas scatters and emits.
    pub color: Color,
    /// In seconds.
    pub age: f32,
}

impl GasSculpture {
    /// Whole, and nearly opaque.
    pub fn new(mesh: Handle<Mesh>, blobs: u32) -> Self {
        Self { mesh, blobs, optical_depth: 2.5, color: Color::WHITE, age: 0.0 }
    }

    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        check("blobs", self.blobs as f32, 1.0..=MOST_AT_ONCE as f32)?;
        check("optical_depth", self.optical_depth, 0.0..=1e3).and(check(
            "age",
            self.age,
            0.0..=f32::INFINITY,
        ))?;
        check_color(self.color)
    }

    /// Replaces the cloud's blobs, by `limit` at most.
    pub(super) fn carve(
        &self,
        surface: &Surface,
        place: Transform,
        limit: usize,
        cloud: &mut Cloud,
        field: &Field,
    ) {
        let count = if self.age < cloud.gas.span() { limit.min(self.blobs as usize) } else { 0 };
        let (area, mut random) = (surface.area() / count as f32, Random::new(0, 8));
        let (size, mass) =
            (OVERLAP * area.sqrt(), self.optical_depth * area / cloud.gas.extinction.max(1e-6));
        let (step, color) =
            (Step::new(&cloud.gas, self.age / STEPS as f32), self.color.to_linear().to_vec4());
        let puffs = cloud.puffs_mut();
        puffs.clear();
        puffs.extend((0..count).map(|index| {
            let (point, own) = surface.pick((index as f32 + 0.5) / count as f32, &mut random);
            let tint =
                LinearRgba::from_vec4((color * own.to_vec4()).max(Vec4::ZERO).min(Vec4::ONE));
            Puff::new(
                place * point,
                size.max(1e-5),
                mass * tint.alpha,
                Vec3::ZERO,
                tint.with_alpha(1.0).into(),
            )
        }));
        if self.age > 0.0 {
            parallel::for_each(puffs.chunks_mut(512), usize::MAX, |puffs| {
                step.carry(puffs, field, STEPS)
            });
        }
    }
}
