//! What a gas is: how it spreads and fades, and what it does to light.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    InvalidSetting, Preset, SourceError,
    ron_file::{self, TextAsset, preset, rgb},
    setting::{Parameter, parameters},
};

/// The gas that a [`GasEmitter`](super::GasEmitter) or a [`GasSculpture`](super::GasSculpture) on
/// the same entity is made of. A change applies to what is already in the air too.
///
/// It is also an asset, read from `.gas.ron` files. The default is [`Gas::smoke`].
#[derive(Component, Asset, Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[reflect(Component, Default)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Gas {
    /// κ, in m²/s. A blob's variance grows by twice this each second.
    pub diffusion: f32,
    /// α, per second: the rate at which its mass decays.
    pub dissipation: f32,
    /// The seconds after which a blob has gone. It thins out over the last fifth of them.
    pub lifetime: f32,
    /// The seconds that a new blob takes to appear.
    pub fade_in: f32,
    /// The speed at which it rises through the air while it is hot, in m/s. Negative sinks.
    pub buoyancy: f32,
    /// The rate at which it loses its buoyancy and its glow, per second.
    pub cooling: f32,
    /// The rate at which it loses the velocity that it was emitted with, per second.
    pub drag: f32,
    /// κt, in m²/kg: the optical depth of a kilogram spread over a square metre.
    pub extinction: f32,
    /// Ω: the share of the light that it stops which it scatters, and does not absorb.
    pub albedo: f32,
    /// Tints the light that it scatters. In a file it is `(red, green, blue)`.
    #[serde(with = "rgb")]
    pub color: Srgba,
    /// Henyey and Greenstein's g. Zero scatters alike all round, and more makes it shine against the light.
    pub anisotropy: f32,
    /// How much light seeps into its own shadow. Zero is the paper's single scattering, which is dark.
    pub multiple_scattering: f32,
    /// Q, in cd/m². As in the paper, only the share that it absorbs glows.
    pub emission: f32,
    /// The colour of that glow.
    #[serde(with = "rgb")]
    pub emission_color: Srgba,
}

impl Default for Gas {
    fn default() -> Self {
        Self {
            diffusion: 0.001,
            dissipation: 0.25,
            lifetime: 10.0,
            fade_in: 0.1,
            buoyancy: 1.0,
            cooling: 0.2,
            drag: 2.0,
            extinction: 8000.0,
            albedo: 0.75,
            color: Srgba::rgb(0.94, 0.96, 1.0),
            anisotropy: 0.35,
            multiple_scattering: 0.5,
            emission: 0.0,
            emission_color: Srgba::WHITE,
        }
    }
}

impl Gas {
    /// Each preset, by the name of its file.
    pub const PRESETS: &[Preset<Self>] = &[
        ("smoke", Self::smoke),
        ("steam", Self::steam),
        ("dust", Self::dust),
        ("mist", Self::mist),
    ];

    /// Grey wood smoke, which rises and lingers.
    pub fn smoke() -> Self {
        preset!(Gas, "gases/smoke.gas.ron")
    }

    /// White, quick to rise, and soon gone.
    pub fn steam() -> Self {
        preset!(Gas, "gases/steam.gas.ron")
    }

    /// Brown, and slowly settling.
    pub fn dust() -> Self {
        preset!(Gas, "gases/dust.gas.ron")
    }

    /// Thin, wide and lasting.
    pub fn mist() -> Self {
        preset!(Gas, "gases/mist.gas.ron")
    }

    /// Reads the bytes of a `.gas.ron` file. Omitted fields are those of smoke.
    /// `path` is only used to name the file in errors.
    pub fn from_ron(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        ron_file::parse(bytes, path, Self::validate)
    }

    /// Checks that every value is a number within its range.
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        self.clone().parameters().into_iter().try_for_each(Parameter::check)
    }

    pub(crate) fn parameters(&mut self) -> [Parameter<'_>; 18] {
        parameters! { self;
            diffusion: 0.0..=100.0,
            dissipation: 0.0..=100.0,
            lifetime: 0.01..=3600.0,
            fade_in: 0.0..=60.0,
            buoyancy: -50.0..=50.0,
            cooling: 0.0..=100.0,
            drag: 0.0..=100.0,
            extinction: 0.0..=1e6,
            albedo: 0.0..=1.0,
            color[red]: 0.0..=1.0,
            color[green]: 0.0..=1.0,
            color[blue]: 0.0..=1.0,
            anisotropy: -0.95..=0.95,
            multiple_scattering: 0.0..=1.0,
            emission: 0.0..=1e9,
            emission_color[red]: 0.0..=1.0,
            emission_color[green]: 0.0..=1.0,
            emission_color[blue]: 0.0..=1.0,
        }
    }

    /// The age at which a blob goes. It is sooner than the lifetime if by then it has all but dissipated.
    pub(super) fn span(&self) -> f32 {
        self.lifetime.min(7.0 / self.dissipation.abs())
    }

    /// Gives the share of a blob's mass that shows at an age, as it fades in and out.
    pub(super) fn presence(&self) -> impl Fn(f32) -> f32 + use<> {
        let (span, rising) = (self.span(), self.fade_in.max(1e-9).recip());
        let (falling, head_start) = (5.0 / span, if self.fade_in == 0.0 { 1.0 } else { 0.0 });
        move |age| {
            let share = (age * rising + head_start).min((span - age) * falling).clamp(0.0, 1.0);
            share * share * (3.0 - 2.0 * share)
        }
    }
}

impl TextAsset for Gas {
    const EXTENSION: &[&str] = &["gas.ron"];

    fn read(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        Self::from_ron(bytes, path)
    }
}

/// Takes the entity's [`Gas`] from an asset, and follows it as it reloads. Until the asset loads, or
/// if it fails to, the gas already there stays.
#[derive(Component, Reflect, Debug, Clone, Default)]
#[reflect(Component, Default)]
#[require(Gas)]
pub struct GasFile(pub Handle<Gas>);

impl AsRef<Handle<Gas>> for GasFile {
    fn as_ref(&self) -> &Handle<Gas> {
        &self.0
    }
}
