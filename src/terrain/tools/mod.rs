//! Blades and buckets.

mod blade;
mod bucket;
pub(super) mod record;
mod systems;

use std::f32::consts::FRAC_PI_2;

use bevy::{math::Affine3A, prelude::*};

pub(super) use self::systems::work;
use super::ground::earth::{load::Load, resistance::Thrust};
use crate::{
    identity::Serial,
    random::Random,
    setting::{Fault, InvalidSetting, check},
};

/// Cuts the soil that it passes through, and pushes it ahead in a berm.
///
/// The entity's origin is the middle of the cutting edge, which lies along x. It faces −z, and
/// drags soil when it backs up too. If the entity or one above it is a dynamic body, the soil
/// pushes back on that. The entity itself ignores the terrain, so make it a child of its machine.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, SoilResistance)]
#[non_exhaustive]
pub struct Blade {
    /// Along the edge, in metres.
    pub width: f32,
    /// In metres. A higher berm spills over it.
    pub height: f32,
    /// The angle from the ground behind it up to its face, in radians. Less than upright cuts more easily.
    pub rake: f32,
    /// The share of the soil's wall friction that its face has, from 0 to 1.
    pub roughness: f32,
}

impl Blade {
    /// With the rake of a bulldozer's, which is 55°.
    pub fn new(width: f32, height: f32) -> Self {
        Self { width, height, rake: 0.96, roughness: 1.0 }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        check("width", self.width, 0.02..=20.0)?;
        check("height", self.height, 0.02..=10.0)?;
        check("rake", self.rake, 0.1..=FRAC_PI_2 + 0.5)?;
        check("roughness", self.roughness, 0.0..=1.0)
    }
}

impl Default for Blade {
    fn default() -> Self {
        Self::new(2.5, 1.0)
    }
}

/// An open box that fills as it cuts, catches what is poured into it, and pours when it is tipped.
///
/// The entity's origin is the middle of the lip, which lies along x and cuts toward −z. The floor
/// runs back along +z. If the entity or one above it is a dynamic body, that bears the load and the
/// cutting. The entity itself ignores the terrain, so make it a child of its machine.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, SoilResistance, BucketLoad)]
#[non_exhaustive]
pub struct Bucket {
    /// Of the inside, in metres: its width, the height of its walls, and its length.
    pub size: Vec3,
    /// The height of a wall across the lip, in metres. With one it does not cut. Set it to zero to open it.
    pub gate: f32,
}

impl Bucket {
    /// A loader's, with an open lip.
    pub fn new(size: Vec3) -> Self {
        Self { size, gate: 0.0 }
    }

    /// A truck's bed, with its tailgate shut.
    pub fn bed(size: Vec3) -> Self {
        Self { size, gate: size.y }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        self.size.to_array().into_iter().try_for_each(|it| check("size", it, 0.02..=20.0))?;
        check("gate", self.gate, 0.0..=20.0)
    }
}

impl Default for Bucket {
    fn default() -> Self {
        Self::new(vec3(2.0, 0.7, 1.0))
    }
}

/// What the soil does to a [`Blade`] or a [`Bucket`].
#[derive(Component, Reflect, Debug, Clone, Default)]
#[reflect(opaque, Component, Default)]
#[require(Serial)]
pub struct SoilResistance {
    /// In world space: against going ahead, and against backing up.
    pub(super) thrusts: [[Thrust; 2]; 2],
    last_pose: Option<Isometry3d>,
    /// That pose is from a save, and the game may not have put the tool back there.
    is_resumed: bool,
    fault: Fault,
}

impl SoilResistance {
    /// The force on the tool while it cuts its way ahead, in newtons and world space.
    pub fn force(&self) -> Vec3 {
        self.thrusts[0].iter().map(|it| it.force).sum()
    }
}

/// The soil in a [`Bucket`]. It is lost if the entity is despawned.
#[derive(Component, Reflect, Debug, Clone)]
#[reflect(opaque, Component, Default)]
pub struct BucketLoad {
    pub(super) load: Load,
    /// Counts its changes.
    pub(super) version: u64,
    /// In the [`SoilMap`](super::SoilMap), of the last soil to come in.
    soil_index: u8,
    /// Of its middle, in world space, and smoothed.
    velocity: Vec3,
    acceleration: Vec3,
    /// The gravity and the dam under which it last lay still.
    rested_under: Option<Vec4>,
    random: Random,
}

impl Default for BucketLoad {
    fn default() -> Self {
        Self {
            load: Load::default(),
            version: 0,
            soil_index: 0,
            velocity: Vec3::ZERO,
            acceleration: Vec3::ZERO,
            rested_under: None,
            random: Random::new(0, 0),
        }
    }
}

impl BucketLoad {
    /// In m³ of firm soil. It takes more room by the soil's swell.
    pub fn volume(&self) -> f32 {
        self.load.volume() as f32
    }

    /// In kilograms.
    pub fn mass(&self) -> f32 {
        self.volume() * self.load.soil.wet_density()
    }

    /// In the bucket's frame.
    pub fn center_of_mass(&self) -> Vec3 {
        self.load.center_of_mass()
    }
}

/// A tool's pose, if its transform has one.
fn pose_of(transform: Affine3A) -> Result<Isometry3d, InvalidSetting> {
    let size = transform.matrix3.determinant().abs();
    check("scale", size, 1e-12..=1e12)?;
    transform
        .translation
        .to_array()
        .into_iter()
        .try_for_each(|it| check("translation", it, -1e6..=1e6))?;
    Ok(crate::pose::pose_of(&transform.into()))
}
