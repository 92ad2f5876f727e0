//! Smoke, steam, dust and mist that ride the [wind](crate::wind), as Gaussian blobs: Stam and Fiume
//! 1993, sections 4 and 5.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::prelude::*;
//! fn spawn(mut commands: Commands) {
//!     commands.spawn(Wind::beaufort(2.0));
//!     commands.spawn((GasEmitter::default(), Gas::smoke()));
//! }
//!
//! fn look(gas: GasQuery) {
//!     let is_hidden = gas.transmittance(Vec3::new(0.0, 1.7, 5.0), Vec3::new(1.0, 1.7, -5.0)) < 0.1;
//! }
//! ```

mod blob;
mod cloud;
mod clouds;
mod diagnostics;
mod emitter;
mod motion;
mod query;
#[cfg(feature = "render")]
mod render;
pub(crate) mod saving;
mod sculpture;
mod splitting;
mod substance;
mod surface;
mod systems;

use bevy::prelude::*;

#[cfg(feature = "render")]
pub use self::render::gizmos::GasGizmos;
pub use self::{
    blob::Blob,
    clouds::GasSettings,
    diagnostics::GasDiagnostics,
    emitter::{EmitterRegion, GasEmitter},
    query::GasQuery,
    sculpture::GasSculpture,
    substance::{Gas, GasFile},
};
pub(crate) use self::{clouds::Clouds, motion::Puff};
use crate::{
    order::{self, Turn},
    ron_file, startup,
    wind::Air,
};

/// Simulates and draws gas. Without a [`WindPlugin`](crate::wind::WindPlugin), the air is still.
#[derive(Debug, Default)]
pub struct GasPlugin;

/// The stages of gas's frame, in order. Both are in `PostUpdate`, after transforms propagate.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum GasSystems {
    /// Moves the blobs, and emits new ones.
    Simulate,
    /// Works out their shadows on each other, for the GPU.
    Draw,
}

impl Plugin for GasPlugin {
    fn build(&self, app: &mut App) {
        startup::after_bevy(app, build);
    }
}

fn build(app: &mut App) {
    order::configure(app);
    app.register_type::<Gas>()
        .register_type::<GasFile>()
        .register_type::<GasEmitter>()
        .register_type::<GasSculpture>()
        .register_type::<GasSettings>()
        .init_resource::<Air>()
        .init_resource::<GasSettings>()
        .init_resource::<clouds::Clouds>()
        .configure_sets(
            PostUpdate,
            (GasSystems::Simulate, GasSystems::Draw).chain().in_set(Turn::Gas),
        )
        .add_systems(
            PostUpdate,
            (systems::advance, systems::emit).chain().in_set(GasSystems::Simulate),
        )
        .add_plugins((ron_file::component_from_file::<Gas, GasFile>, diagnostics::plugin));
    #[cfg(feature = "render")]
    app.add_plugins(render::plugin);
}
