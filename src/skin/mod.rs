//! Scales, plates and stones that follow a field of directions: Itoh, Miyata and Shimada 2003,
//! *Generating Organic Textures with Controlled Anisotropy and Directionality*.
//!
//! Put a [`Skin`] on an entity that has a mesh. [`Skin::tessellate`] does the same with no ECS, on
//! a mesh, a tile or a polygon.
//!
//! ```
//! # use bevy::prelude::*;
//! # use bevy_loam::prelude::*;
//! fn spawn(mut commands: Commands, mut meshes: ResMut<Assets<Mesh>>) {
//!     commands.spawn((Mesh3d(meshes.add(Capsule3d::new(0.2, 1.0))), Skin::crocodile()));
//! }
//! ```

mod baking;
mod canvas;
mod colouring;
mod crowd;
mod delaunay;
mod description;
mod diagnostics;
mod domain;
mod error;
mod field;
mod force;
mod influence;
mod meshing;
mod packing;
#[cfg(feature = "render")]
mod render;
mod sculpting;
mod subdivision;
mod substrate;
mod tangents;
mod tessellation;
mod tracing;

use bevy::prelude::*;

#[cfg(feature = "render")]
pub use self::render::gizmos::SkinGizmos;
pub use self::{
    description::{Arrangement, CellShape, Skin, SkinFile, SkinLook, SkinMaps},
    diagnostics::SkinDiagnostics,
    domain::SkinDomain,
    error::SkinError,
    field::{DirectionField, FieldFunction, ScalarField},
    tessellation::{Cell, Tessellation},
};
use crate::{
    order::{self, Dressing},
    ron_file, startup,
};

/// Loads `.skin.ron` files, and makes and draws each [`Skin`].
#[derive(Debug, Default)]
pub struct SkinPlugin;

/// The stages of the skins' frame.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SkinSystems {
    /// In `PostUpdate`, before transforms propagate: starts on skins, and puts on those that are made.
    Apply,
}

impl Plugin for SkinPlugin {
    fn build(&self, app: &mut App) {
        startup::after_bevy(app, build);
    }
}

fn build(app: &mut App) {
    order::configure(app);
    app.register_type::<Skin>()
        .register_type::<SkinFile>()
        .register_type::<SkinMaps>()
        .configure_sets(PostUpdate, SkinSystems::Apply.in_set(Dressing::Skins))
        .add_plugins((ron_file::component_from_file::<Skin, SkinFile>, diagnostics::plugin));
    #[cfg(feature = "render")]
    app.add_plugins(render::plugin);
}
