//! What one domain does to another. Each link is a plugin of [`LoamPlugins`](crate::LoamPlugins)
//! that a game can disable, and does nothing unless both its domains are there.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::{links::DustPlugin, prelude::*};
//! let plugins = LoamPlugins.build().disable::<DustPlugin>();
//! ```

#[cfg(feature = "physics")]
mod body_wake;
mod diagnostics;
mod dust;
mod plant_grid;
mod plant_sound;
mod rooting;
mod spray_drift;
mod terrain_sound;
mod texture_look;
mod track_filling;
mod trampling;
mod wind_sound;

use bevy::prelude::*;

#[cfg(feature = "physics")]
pub use self::body_wake::BodyWakePlugin;
use self::diagnostics::Tally;
pub use self::{
    diagnostics::LinkDiagnostics,
    dust::DustPlugin,
    plant_sound::PlantSoundPlugin,
    rooting::RootingPlugin,
    spray_drift::SprayDriftPlugin,
    terrain_sound::TerrainSoundPlugin,
    texture_look::{PlantPrograms, SoilPrograms, TextureLookPlugin},
    track_filling::{Snowfall, TrackFillingPlugin},
    trampling::{IgnoresTrampling, TramplingPlugin},
    wind_sound::WindSoundPlugin,
};
use crate::{
    identity::Restored,
    order::{self, Turn},
};

/// The share of a wheel's load that resists its rolling on soft ground.
const ROLLING_RESISTANCE: f32 = 0.25;

/// The stages of the links' frame.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkSystems {
    /// In `PostUpdate`, after the ground has settled and before gas and sound take their turns: where
    /// most links do their work.
    Apply,
}

/// The parts of [`LinkSystems`], in order.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Link {
    PlantGrid,
    Trampling,
    BodyWake,
    SprayDrift,
    TrackFilling,
    Dust,
    TerrainSound,
    WindSound,
    PlantSound,
}

/// Every link asks for this.
fn configure(app: &mut App) {
    use Link::*;
    if app.world().contains_resource::<Tally>() {
        return;
    }
    order::configure(app);
    let links = (
        PlantGrid,
        Trampling,
        BodyWake,
        SprayDrift,
        TrackFilling,
        Dust,
        TerrainSound,
        WindSound,
        PlantSound,
    );
    app.init_resource::<Restored>().configure_sets(
        PostUpdate,
        (LinkSystems::Apply.in_set(Turn::Links), links.chain().in_set(LinkSystems::Apply)),
    );
    diagnostics::plugin(app);
}
