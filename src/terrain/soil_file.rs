//! Soils as RON files: the presets, the loader, and keeping a terrain in step with its files.

use std::{ops::Range, sync::LazyLock};

use bevy::{
    asset::{AssetLoader, AsyncReadExt, LoadContext, io::Reader},
    prelude::*,
};

use super::{Soil, SoilMap};
use crate::{SourceError, text};

const MAX_FILE_BYTES: usize = 1 << 20;

macro_rules! preset {
    ($file:literal) => {{
        static SOIL: LazyLock<Soil> = LazyLock::new(|| {
            Soil::from_ron(include_bytes!(concat!("../../assets/soils/", $file)), $file)
                .expect("the presets are valid")
        });
        SOIL.clone()
    }};
}

impl Soil {
    /// Dry sand: prints slump into soft dents with low rims.
    pub fn sand() -> Self {
        preset!("sand.soil.ron")
    }

    /// Wet clay: slippery, and keeps sharp prints with tall rims.
    pub fn mud() -> Self {
        preset!("mud.soil.ron")
    }

    /// Soft snow: packs down into deep prints with upright walls and no rim.
    pub fn snow() -> Self {
        preset!("snow.soil.ron")
    }

    /// Reads the bytes of a `.soil.ron` file. Omitted fields are those of sand.
    /// `path` is only used to name the file in errors.
    pub fn from_ron(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        if bytes.len() > MAX_FILE_BYTES {
            let message = "a soil file may be 1 MiB at most".to_owned();
            return Err(SourceError::new(message, path, "", 0..0));
        }
        let text = text::decode(bytes);
        let soil: Soil =
            ron::from_str(&text).map_err(|error| SourceError::from_ron(&error, path, &text))?;
        soil.validate().map_err(|error| {
            let span = find_field(&text, error.name()).unwrap_or(0..0);
            SourceError::new(error.to_string(), path, &text, span)
        })?;
        Ok(soil)
    }
}

/// Where a field such as `look.roughness` is named. RON keeps no places once it has parsed.
fn find_field(text: &str, path: &str) -> Option<Range<usize>> {
    path.split('.').try_fold(0..0, |parent, name| {
        text[parent.end..]
            .match_indices(name)
            .map(|(at, _)| parent.end + at..parent.end + at + name.len())
            .find(|found| {
                let line = text[..found.start].rsplit('\n').next().unwrap_or_default();
                text[found.end..].trim_start().starts_with(':')
                    && !line.ends_with('_')
                    && !line.contains("//")
            })
    })
}

#[derive(Default, TypePath)]
pub(super) struct SoilLoader;

impl AssetLoader for SoilLoader {
    type Asset = Soil;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Soil, BevyError> {
        let mut bytes = Vec::new();
        let mut limited = reader.take(MAX_FILE_BYTES as u64 + 1);
        limited.read_to_end(&mut bytes).await?;
        Ok(Soil::from_ron(&bytes, &context.path().to_string())?)
    }

    fn extensions(&self) -> &[&str] {
        &["soil.ron"]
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
    let loaded: Vec<_> = events
        .read()
        .filter_map(|event| match event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(*id),
            _ => None,
        })
        .collect();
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
