//! A world that answers back, for the Bevy game engine: sand, mud and snow that take tracks at
//! 1 cm and carry Rapier bodies, turbulent wind with smoke that rides it, plants that grow,
//! materials computed from short programs, organic skins, and a soundtrack that the physics makes.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_loam::prelude::*;
//! use bevy_rapier3d::prelude::*;
//!
//! fn main() {
//!     App::new()
//!         .add_plugins((DefaultPlugins, RapierPhysicsPlugin::<NoUserData>::default(), LoamPlugins))
//!         .add_systems(Startup, |mut commands: Commands| {
//!             commands.spawn((Terrain::flat(Vec2::splat(100.0)), Soil::sand()));
//!             commands.spawn((RigidBody::Dynamic, Collider::ball(0.2), Transform::from_xyz(0.0, 2.0, 0.0)));
//!         })
//!         .run();
//! }
//! ```
//!
//! Units are SI, and Y is up. Each of [`terrain`], [`wind`], [`gas`], [`plant`], [`texture`], [`skin`]
//! and [`sound`] has a plugin that works alone. Gas and plants feel the wind if there is one, and
//! [`links`] joins the others. [`save`] keeps the state of them all.
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `render` | yes | Drawing, and the wind in your shaders |
//! | `physics` | yes | The coupling of the ground, wind and sound to `bevy_rapier3d` |
//! | `audio` | yes | Sound on a device, through kira, and `bevy_kira_audio`'s recordings |
//! | `editor` | no | egui panels |
//! | `cli` | no | The `loam` tool |

mod atomic_file;
mod baked;
mod diagnostics;
#[cfg(feature = "editor")]
pub mod editor;
mod envelope;
pub mod gas;
mod identity;
mod inheritance;
pub mod links;
mod npy;
mod order;
mod parallel;
mod picture;
pub mod plant;
mod pose;
mod random;
#[cfg(feature = "physics")]
mod rapier_step;
mod reading;
mod ron_file;
pub mod save;
mod setting;
pub mod skin;
pub mod sound;
mod source_error;
mod sphere_tree;
mod startup;
mod stopwatch;
pub mod terrain;
mod text;
pub mod texture;
mod triangles;
pub mod wind;

use bevy::app::{PluginGroup, PluginGroupBuilder};

pub use self::{
    baked::{BakedTexture, Texel},
    reading::OpenError,
    ron_file::Preset,
    setting::InvalidSetting,
    source_error::SourceError,
};

/// What most games need.
pub mod prelude {
    #[cfg(feature = "editor")]
    pub use crate::editor::LoamEditorPlugin;
    #[cfg(feature = "render")]
    pub use crate::plant::PlantSettings;
    pub use crate::{
        LoamPlugins,
        gas::{
            EmitterRegion, Gas, GasEmitter, GasFile, GasPlugin, GasQuery, GasSculpture,
            GasSettings, GasSystems,
        },
        links::{IgnoresTrampling, PlantPrograms, Snowfall, SoilPrograms},
        plant::{
            Plant, PlantEvent, PlantInputs, PlantModel, PlantPlugin, PlantQuery, PlantScatter,
            PlantSystems, Potted, Species,
        },
        save::{LoadWorld, SavePlugin, SaveWorld, Unsaved, WorldLoaded, WorldSaved, WorldSaving},
        skin::{DirectionField, Skin, SkinFile, SkinMaps, SkinPlugin, SkinSystems},
        sound::{
            Microphone, Prototype, Reflector, ScriptPlayer, SoundBody, SoundEmitter, SoundFinished,
            SoundForm, SoundMaterial, SoundMaterialFile, SoundOutline, SoundPattern, SoundPlugin,
            SoundSettings, SoundSystems, SoundTape, Strike,
        },
        terrain::{
            Blade, Bucket, BucketLoad, ContactKind, HeightMap, Hills, Imprinter, Plot, Soil,
            SoilFiles, SoilMap, Terrain, TerrainContact, TerrainEditor, TerrainPlugin,
            TerrainQuery, TerrainSystems,
        },
        texture::{
            ProceduralMaterial, TexturePlugin, TexturePreset, TextureProgram, TextureSystems,
        },
        wind::{
            RadialWind, Turbulence, Updraft, Vortex, Wake, Wind, WindObstacle, WindPlugin,
            WindQuery, WindRegion, WindSystems,
        },
    };
    #[cfg(feature = "physics")]
    pub use crate::{sound::LetsSoundThrough, terrain::IgnoresTerrain, wind::WindDrag};
}

/// Every plugin of the crate but the editor.
///
/// It may come before or after Bevy's plugins and Rapier's. A headless app needs `MinimalPlugins`,
/// `AssetPlugin` and `TransformPlugin`.
#[derive(Debug, Default)]
pub struct LoamPlugins;

impl PluginGroup for LoamPlugins {
    fn build(self) -> PluginGroupBuilder {
        let group = PluginGroupBuilder::start::<Self>()
            .add(terrain::TerrainPlugin)
            .add(wind::WindPlugin)
            .add(gas::GasPlugin)
            .add(plant::PlantPlugin)
            .add(texture::TexturePlugin)
            .add(skin::SkinPlugin)
            .add(sound::SoundPlugin)
            .add(save::SavePlugin)
            .add(links::DustPlugin)
            .add(links::SprayDriftPlugin)
            .add(links::TrackFillingPlugin)
            .add(links::RootingPlugin)
            .add(links::TramplingPlugin)
            .add(links::TerrainSoundPlugin)
            .add(links::WindSoundPlugin)
            .add(links::PlantSoundPlugin)
            .add(links::TextureLookPlugin);
        #[cfg(feature = "physics")]
        let group = group.add(links::BodyWakePlugin);
        group
    }
}

/// Compiles the code in the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/terrain.md")]
#[doc = include_str!("../docs/soils.md")]
#[doc = include_str!("../docs/physics.md")]
#[doc = include_str!("../docs/wind.md")]
#[doc = include_str!("../docs/gas.md")]
#[doc = include_str!("../docs/plants.md")]
#[doc = include_str!("../docs/materials.md")]
#[doc = include_str!("../docs/skins.md")]
#[doc = include_str!("../docs/earthworks.md")]
#[doc = include_str!("../docs/sound.md")]
#[doc = include_str!("../docs/sound-scripts.md")]
#[doc = include_str!("../docs/links.md")]
#[doc = include_str!("../docs/saving.md")]
struct Manual;
