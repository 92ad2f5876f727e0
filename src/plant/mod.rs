//! Plants that grow continuously: Prusinkiewicz, Hammel and Mjolsness 1993, *Animation of Plant
//! Development*, written in the L-system language of cpfg.
//!
//! Spawn a [`Plant`], or a [`PlantScatter`] of thousands. [`Growth`] does the same with no ECS.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::prelude::*;
//! fn spawn(mut commands: Commands) {
//!     commands.spawn((Plant::from(Species::Campanula), PlantInputs::default().with("water", 0.8)));
//! }
//!
//! fn listen(mut events: MessageReader<PlantEvent>) {
//!     for event in events.read().filter(|it| &*it.name == "flowering") {
//!         info!("{} has opened a flower", event.plant);
//!     }
//! }
//! ```

mod disk;
#[cfg(feature = "editor")]
pub(crate) mod draft;
mod files;
mod growth;
mod language;
mod limits;
mod loader;
mod mesh;
mod model;
#[cfg(feature = "render")]
mod render;
mod scene;
mod species;
mod turtle;

use bevy::prelude::*;

#[cfg(feature = "render")]
pub(crate) use self::render::styles::PlantPictures;
#[cfg(feature = "render")]
pub use self::render::{gizmos::PlantGizmos, levels::PlantSettings};
pub(crate) use self::scene::{
    condition::{Bed, Condition, Fall},
    query::Heights,
    saving,
};
use self::scene::{diagnostics, scatter, systems};
pub use self::{
    growth::{Announcement, Growth, GrowthBox, GrowthSettings},
    mesh::{Detail, PlantMesh},
    model::PlantModel,
    scene::{
        component::{Plant, PlantEvent, PlantInputs, Potted},
        condition::PlantCondition,
        diagnostics::PlantDiagnostics,
        query::PlantQuery,
        scatter::PlantScatter,
    },
    species::Species,
};

use crate::order::{self, Dressing};
use crate::startup;

/// Loads `.l` files, and grows and draws each [`Plant`]. They sway if there is a wind.
#[derive(Debug, Default)]
pub struct PlantPlugin;

/// The stages of the plants' frame, in order. All are in `PostUpdate`, before transforms propagate.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PlantSystems {
    /// Spawns the plants of each new or changed [`PlantScatter`].
    Scatter,
    /// Ages plants, and writes each [`PlantEvent`].
    Grow,
    /// Gives them their meshes.
    Draw,
}

impl Plugin for PlantPlugin {
    fn build(&self, app: &mut App) {
        startup::after_bevy(app, build);
    }
}

fn build(app: &mut App) {
    order::configure(app);
    let sets = (PlantSystems::Scatter, PlantSystems::Grow, PlantSystems::Draw).chain();
    app.register_type::<Plant>()
        .register_type::<PlantInputs>()
        .register_type::<PlantScatter>()
        .register_type::<Potted>()
        .init_asset::<PlantModel>()
        .register_asset_loader(loader::Loader)
        .add_message::<PlantEvent>()
        .init_resource::<systems::Nursery>()
        .add_observer(systems::uproot)
        .add_observer(systems::revive)
        .add_observer(scatter::clear)
        .configure_sets(PostUpdate, sets.in_set(Dressing::Plants))
        .add_systems(PostUpdate, scatter::scatter.in_set(PlantSystems::Scatter))
        .add_systems(PostUpdate, (systems::wake, systems::grow).chain().in_set(PlantSystems::Grow))
        .add_plugins(diagnostics::plugin);
    #[cfg(feature = "render")]
    app.add_plugins(render::plugin);
}
