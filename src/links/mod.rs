//! What one domain does to another. Each link is a plugin of [`LoamPlugins`](crate::LoamPlugins)
//! that a game can disable, and does nothing unless both its domains are there.

mod terrain_sound;
mod texture_look;

pub use self::{
    terrain_sound::TerrainSoundPlugin,
    texture_look::{PlantPrograms, SoilPrograms, TextureLookPlugin},
};
