//! Ground that takes footprints and tyre tracks, throws up spray, and carries bodies.
//!
//! Spawn a [`Terrain`] with a [`Soil`] or a [`SoilMap`]. Every Rapier body then dents it and is
//! carried by it, and an [`Imprinter`] makes a mesh or a character leave prints too. Read it with
//! [`TerrainQuery`], and hear of what touches it through [`TerrainContact`]. A [`Blade`], a [`Bucket`]
//! and the [`TerrainEditor`] move it in bulk, and its slopes then slip.

mod advancing;
mod building;
mod contact;
mod description;
mod diagnostics;
mod editing;
mod ground;
mod height_map;
mod imprinter;
#[cfg(feature = "physics")]
mod physics;
mod placement;
mod query;
#[cfg(feature = "render")]
mod render;
pub(crate) mod saving;
mod slope;
mod soil;
mod soil_file;
mod soil_map;
mod tools;

use bevy::prelude::*;

#[cfg(feature = "physics")]
pub use self::physics::IgnoresTerrain;
#[cfg(feature = "render")]
pub(crate) use self::render::SoilPictures;
#[cfg(feature = "render")]
pub use self::render::TerrainGizmos;
pub(crate) use self::{
    building::{Built, Recipe},
    contact::SoilStirred,
    placement::Placement,
};
pub use self::{
    contact::{ContactKind, TerrainContact},
    description::{Hills, Terrain, TerrainError},
    diagnostics::TerrainDiagnostics,
    editing::TerrainEditor,
    ground::{
        Ground, GroundStats, SoilVolumes, Solid, Stroke, TerrainFeed,
        earth::{
            editing::{Plot, SoilMoved},
            slump::slump,
        },
    },
    height_map::{ByteOrder, HeightMap, HeightMapError, RawFormat},
    imprinter::Imprinter,
    query::{TerrainHit, TerrainQuery},
    slope::{SlopeStability, SlopeStrength},
    soil::{Soil, SoilAir, SoilImprint, SoilLook, SoilSlip, SoilSound, SoilSpray, SoilStrength},
    soil_file::SoilFiles,
    soil_map::SoilMap,
    tools::{Blade, Bucket, BucketLoad, SoilResistance},
};
use crate::{
    inheritance,
    order::{self, Dressing, Turn},
    ron_file, startup,
};

/// Simulates and draws every [`Terrain`].
#[derive(Debug, Default)]
pub struct TerrainPlugin;

/// The stages of the terrain's frame, in order.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TerrainSystems {
    /// In `PreUpdate`: builds new terrains and applies edits.
    Build,
    /// In Rapier's schedule, just before its step: works out how the ground carries each body.
    Carry,
    /// In Rapier's schedule, just after its step: presses bodies into the ground.
    Press,
    /// In `PostUpdate`, after transforms propagate: presses [`Imprinter`]s, works blades and
    /// buckets, flies the spray, and lets soil slip and settle.
    Settle,
    /// In `PostUpdate`: sends what changed to the GPU.
    Draw,
}

impl Plugin for TerrainPlugin {
    fn build(&self, app: &mut App) {
        startup::after_bevy(app, build);
    }
}

fn build(app: &mut App) {
    app.add_plugins(ron_file::asset::<Soil>)
        .init_asset::<HeightMap>()
        .init_asset_loader::<height_map::HeightMapLoader>()
        .register_type::<Terrain>()
        .register_type::<Soil>()
        .register_type::<SoilMap>()
        .register_type::<SoilFiles>()
        .register_type::<Imprinter>()
        .register_type::<Blade>()
        .register_type::<Bucket>()
        .register_type::<BucketLoad>()
        .register_type::<SoilResistance>()
        .register_required_components::<Terrain, Placement>()
        .add_message::<TerrainContact>()
        .add_message::<SoilStirred>()
        .add_observer(building::drop_ground)
        .configure_sets(
            PostUpdate,
            (TerrainSystems::Settle, TerrainSystems::Draw).chain().in_set(Turn::Ground),
        )
        .add_systems(
            PreUpdate,
            (
                soil_file::follow_soil_files,
                building::start_building,
                building::finish_building,
                placement::place_terrains,
            )
                .chain()
                .in_set(TerrainSystems::Build)
                .after(bevy::asset::AssetTrackingSystems),
        )
        .add_systems(
            PostUpdate,
            (
                placement::place_terrains.in_set(Placing).before(Dressing::Ground),
                (
                    inheritance::hand_down::<Imprinter, imprinter::Shapeless, ()>,
                    imprinter::follow_meshes,
                    imprinter::press,
                    tools::work,
                    advancing::settle,
                )
                    .chain()
                    .in_set(TerrainSystems::Settle),
            ),
        )
        .add_plugins(diagnostics::plugin);
    order::configure(app);
    #[cfg(feature = "physics")]
    app.add_plugins(physics::plugin);
    #[cfg(feature = "render")]
    app.add_plugins(render::plugin);
}

/// In `PostUpdate`, catches terrains that moved during `Update`.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Placing;

/// Rapier's queries read the ground too. A system that deforms it takes this, so that none runs
/// meanwhile: one on the same thread pool could wait for the ground's lock for ever.
#[cfg(feature = "physics")]
pub(crate) type NoRapierQueries<'w, 's> =
    Query<'w, 's, &'static mut bevy_rapier3d::prelude::RapierContextColliders>;
#[cfg(not(feature = "physics"))]
pub(crate) type NoRapierQueries<'w, 's> = Query<'w, 's, ()>;
