//! Draws terrains.
//!
//! The ground is a quadtree of one instanced grid mesh, which the vertex shader displaces
//! (`quadtree`, `nodes`). It reads the undisturbed shape from one texture, and tracks from an atlas
//! of `pages` that exist only where there are tracks near a camera.

mod gizmos;
mod loads;
mod material;
mod nodes;
mod pages;
mod pictures;
mod quadtree;
mod spray;
mod upload;
mod visuals;

use bevy::{asset::AssetEventSystems, prelude::*};

pub use self::gizmos::TerrainGizmos;
pub(crate) use self::pictures::SoilPictures;
use super::{Bucket, Placing, Terrain, TerrainSystems, building};
use crate::{order::Dressing, startup};

pub(super) fn plugin(app: &mut App) {
    if !startup::draws(app) {
        return;
    }
    app.add_plugins((material::plugin, upload::plugin, gizmos::plugin))
        .register_required_components::<Terrain, Visibility>()
        .init_resource::<pages::Atlas>()
        .add_plugins(building::remove_with_ground::<(visuals::Visuals, visuals::Undrawable)>)
        .register_required_components::<Bucket, Visibility>()
        .add_observer(visuals::despawn)
        .add_observer(loads::remove)
        .add_systems(
            PostUpdate,
            (
                // New mesh entities must exist before Bevy looks for them.
                (
                    visuals::spawn,
                    visuals::follow,
                    pictures::lay,
                    nodes::select,
                    spray::spawn_batches,
                    loads::draw,
                )
                    .chain()
                    .in_set(Dressing::Ground)
                    .after(Placing)
                    .after(TerrainSystems::Press)
                    .before(AssetEventSystems)
                    .before(TransformSystems::Propagate),
                (nodes::upload_tracks, spray::upload).chain().in_set(TerrainSystems::Draw),
            ),
        );
}
