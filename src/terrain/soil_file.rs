//! Soils as RON files: the presets, the loader, and keeping a terrain in step with its files.

use bevy::prelude::*;

use super::{Soil, SoilMap};
use crate::{
    SourceError,
    ron_file::{self, TextAsset, preset},
};

impl Soil {
    /// Dry sand: prints slump into soft dents with low rims.
    pub fn sand() -> Self {
        preset!(Soil, "soils/sand.soil.ron")
    }

    /// Wet clay: slippery, and keeps sharp prints with tall rims.
    pub fn mud() -> Self {
        preset!(Soil, "soils/mud.soil.ron")
    }

    /// Soft snow: packs down into deep prints with upright walls and no rim.
    pub fn snow() -> Self {
        preset!(Soil, "soils/snow.soil.ron")
    }

    /// Deep sand with no cohesion at all: no trench stands in it.
    pub fn dry_sand() -> Self {
        preset!(Soil, "soils/dry_sand.soil.ron")
    }

    /// Crumbly earth, in which an upright cut stands about a metre high.
    pub fn sandy_loam() -> Self {
        preset!(Soil, "soils/sandy_loam.soil.ron")
    }

    /// Stiff, dark earth, in which an upright cut stands three metres high.
    pub fn loam() -> Self {
        preset!(Soil, "soils/loam.soil.ron")
    }

    /// Reads the bytes of a `.soil.ron` file. Omitted fields are those of sand.
    /// `path` is only used to name the file in errors.
    pub fn from_ron(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        ron_file::parse(bytes, path, Self::validate)
    }
}

impl TextAsset for Soil {
    const EXTENSION: &[&str] = &["soil.ron"];

    fn read(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        Self::from_ron(bytes, path)
    }
}

/// Takes a terrain's soils from assets, and follows them as they reload.
///
/// The first asset replaces the entity's [`Soil`]. With a [`SoilMap`], each asset replaces the soil
/// at its own index. Until an asset loads, or if it fails to, the soil already there stays.
#[derive(Component, Reflect, Debug, Clone, Default)]
#[reflect(Component, Default)]
pub struct SoilFiles(pub Vec<Handle<Soil>>);

pub(super) fn follow_soil_files(
    mut events: MessageReader<AssetEvent<Soil>>,
    assets: Res<Assets<Soil>>,
    mut terrains: Query<(Ref<SoilFiles>, &mut Soil, Option<&mut SoilMap>)>,
) {
    let loaded = ron_file::loaded(&mut events);
    for (files, mut only_soil, mut map) in &mut terrains {
        for (index, handle) in files.0.iter().enumerate() {
            let is_news = files.is_changed() || loaded.contains(&handle.id());
            let Some(soil) = assets.get(handle).filter(|_| is_news) else {
                continue;
            };
            let slot = match &mut map {
                Some(map) => map.soils.get_mut(index),
                None => (index == 0).then(|| &mut *only_soil),
            };
            match slot {
                Some(slot) => *slot = soil.clone(),
                None => warn!("soil file {index} is unused: the terrain has no soil at that index"),
            }
        }
    }
}
