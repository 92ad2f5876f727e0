//! What a sounding body is made of.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::SoundBody;
use crate::{
    InvalidSetting, Preset, SourceError,
    ron_file::{self, TextAsset, preset},
    setting::{Parameter, parameters},
};

/// Makes a collider sound when it is struck, slides or rolls.
///
/// On a rigid body it also serves the child colliders that have no material of their own. It is an
/// asset too, read from `.sound.ron` files. The default is [`SoundMaterial::wood`].
#[derive(Component, Asset, Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[reflect(Component, Default)]
#[require(SoundBody)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoundMaterial {
    /// In kg/m³.
    pub density: f32,
    /// In pascals.
    pub youngs_modulus: f32,
    /// Without unit.
    pub poisson_ratio: f32,
    /// α, per second. A mode of angular frequency ω decays at the rate `(α + βω²) / 2`.
    pub mass_damping: f32,
    /// β, in seconds. More makes high partials die sooner.
    pub stiffness_damping: f32,
    /// How noisily it slides and rolls, from 0 for polished to 1 for gritty.
    pub roughness: f32,
    /// How much it creaks or squeals when it slides slowly, from 0 to 1.
    pub stick_slip: f32,
}

impl Default for SoundMaterial {
    fn default() -> Self {
        Self {
            density: 750.0,
            youngs_modulus: 1.1e10,
            poisson_ratio: 0.25,
            mass_damping: 60.0,
            stiffness_damping: 2e-6,
            roughness: 0.5,
            stick_slip: 0.3,
        }
    }
}

impl SoundMaterial {
    /// Each preset, by the name of its file.
    pub const PRESETS: &[Preset<Self>] = &[
        ("wood", Self::wood),
        ("steel", Self::steel),
        ("ceramic", Self::ceramic),
        ("glass", Self::glass),
        ("plastic", Self::plastic),
        ("stone", Self::stone),
    ];

    /// A short, warm knock.
    pub fn wood() -> Self {
        preset!(SoundMaterial, "sounds/wood.sound.ron")
    }

    /// A long, bright ring.
    pub fn steel() -> Self {
        preset!(SoundMaterial, "sounds/steel.sound.ron")
    }

    /// A clink.
    pub fn ceramic() -> Self {
        preset!(SoundMaterial, "sounds/ceramic.sound.ron")
    }

    /// A pure chime.
    pub fn glass() -> Self {
        preset!(SoundMaterial, "sounds/glass.sound.ron")
    }

    /// A low, hollow clack.
    pub fn plastic() -> Self {
        preset!(SoundMaterial, "sounds/plastic.sound.ron")
    }

    /// A dry click, and a gritty scrape.
    pub fn stone() -> Self {
        preset!(SoundMaterial, "sounds/stone.sound.ron")
    }

    /// Reads the bytes of a `.sound.ron` file. Omitted fields are those of wood.
    /// `path` is only used to name the file in errors.
    pub fn from_ron(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        ron_file::parse(bytes, path, Self::validate)
    }

    /// Checks that every value is a number within its range.
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        self.clone().parameters().into_iter().try_for_each(Parameter::check)
    }

    pub(crate) fn parameters(&mut self) -> [Parameter<'_>; 7] {
        parameters! { self;
            density: 10.0..=25_000.0,
            youngs_modulus: 1e5..=2e12,
            poisson_ratio: 0.0..=0.49,
            mass_damping: 0.0..=2000.0,
            stiffness_damping: 0.0..=1e-3,
            roughness: 0.0..=1.0,
            stick_slip: 0.0..=1.0,
        }
    }

    /// The speed of waves of compression along a rod, in m/s.
    pub(super) fn rod_speed(&self) -> f32 {
        (self.youngs_modulus / self.density).sqrt()
    }

    /// The same in a sheet, which cannot bulge sideways.
    pub(super) fn sheet_speed(&self) -> f32 {
        (self.contact_modulus() / self.density).sqrt()
    }

    pub(super) fn shear_speed(&self) -> f32 {
        self.rod_speed() / (2.0 + 2.0 * self.poisson_ratio).sqrt()
    }

    /// `E / (1 − ν²)`, in pascals.
    pub(super) fn contact_modulus(&self) -> f32 {
        self.youngs_modulus / (1.0 - self.poisson_ratio * self.poisson_ratio)
    }
}

impl TextAsset for SoundMaterial {
    const EXTENSION: &[&str] = &["sound.ron"];

    fn read(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        Self::from_ron(bytes, path)
    }
}

/// Takes the entity's [`SoundMaterial`] from an asset, and follows it as it reloads. Until the
/// asset loads, or if it fails to, the material already there stays.
#[derive(Component, Reflect, Debug, Clone, Default)]
#[reflect(Component, Default)]
#[require(SoundMaterial)]
pub struct SoundMaterialFile(pub Handle<SoundMaterial>);

impl AsRef<Handle<SoundMaterial>> for SoundMaterialFile {
    fn as_ref(&self) -> &Handle<SoundMaterial> {
        &self.0
    }
}
