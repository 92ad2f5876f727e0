//! Lets soils and plants take texture programs for their looks.

#[cfg(feature = "render")]
mod baking;

use bevy::prelude::*;

use crate::texture::ProceduralMaterial;

/// Bakes [`SoilPrograms`] and [`PlantPrograms`] off the main thread, and again when they are edited.
///
/// A program is baked as it is at time 0, and made to tile.
#[derive(Debug, Default)]
pub struct TextureLookPlugin;

/// On a [`Terrain`](crate::terrain::Terrain): a program for each of its soils, in the order of its
/// `SoilMap`. It gives the soil's colour, roughness and bumps, and repeats at its own `size`.
#[derive(Component, Reflect, Debug, Clone, Default, PartialEq)]
#[reflect(Component, Default)]
pub struct SoilPrograms(pub Vec<Option<ProceduralMaterial>>);

/// On a [`Plant`](crate::plant::Plant) or a [`PlantScatter`](crate::plant::PlantScatter): programs
/// for its bark and its leaves.
#[derive(Component, Reflect, Debug, Clone, Default, PartialEq)]
#[reflect(Component, Default)]
#[non_exhaustive]
pub struct PlantPrograms {
    /// For colours that have `bark`. It goes once around a stem, and repeats along it at its own `size`.
    pub bark: Option<ProceduralMaterial>,
    /// For colours whose `veins` are over 0.3. U runs across a blade, and V along it.
    pub leaves: Option<ProceduralMaterial>,
}

impl SoilPrograms {
    /// For a terrain of one soil.
    pub fn new(program: impl Into<ProceduralMaterial>) -> Self {
        Self(vec![Some(program.into())])
    }
}

impl PlantPrograms {
    /// Sets [`bark`](Self::bark).
    pub fn with_bark(self, program: impl Into<ProceduralMaterial>) -> Self {
        Self { bark: Some(program.into()), ..self }
    }

    /// Sets [`leaves`](Self::leaves).
    pub fn with_leaves(self, program: impl Into<ProceduralMaterial>) -> Self {
        Self { leaves: Some(program.into()), ..self }
    }
}

impl Plugin for TextureLookPlugin {
    fn build(&self, app: &mut App) {
        app.register_type::<SoilPrograms>().register_type::<PlantPrograms>();
        #[cfg(feature = "render")]
        crate::startup::after_bevy(app, baking::plugin);
    }
}
