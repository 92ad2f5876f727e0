//! Pictures that are laid over soils, in place of their colours.

use bevy::prelude::*;

use super::{material::GroundMaterial, visuals::Visuals};
use crate::terrain::SoilMap;

/// The layers and their uses, as `GroundMaterial` holds them. A layer's colours are the square
/// roots of linear ones, so that colours and normals can share a texture.
#[derive(Component, Clone, Default)]
pub(crate) struct SoilPictures {
    pub layers: Option<Handle<Image>>,
    pub uses: [Vec4; SoilMap::MAX_SOILS],
}

type Repainted = Or<(Changed<SoilPictures>, Added<Visuals>)>;

pub(super) fn lay(
    terrains: Query<(&SoilPictures, &Visuals), Repainted>,
    mut materials: ResMut<Assets<GroundMaterial>>,
) {
    for (pictures, visuals) in &terrains {
        if let Some(mut material) = materials.get_mut(&visuals.nodes.material) {
            (material.pictures, material.picture_uses) = (pictures.layers.clone(), pictures.uses);
        }
    }
}
