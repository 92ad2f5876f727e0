//! Loads a `.l` file, and the files that it names, as one asset that reloads when any changes.

use std::{collections::HashMap, path::PathBuf, sync::Arc};

use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, io::Reader},
    prelude::*,
};

use super::{PlantModel, limits, model::Origin};
use crate::reading;

#[derive(TypePath)]
pub(super) struct Loader;

impl AssetLoader for Loader {
    type Asset = PlantModel;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<PlantModel, BevyError> {
        let bytes = reading::from_asset(reader, limits::FILE_BYTES).await?;
        let model = context.path().path().to_string_lossy().replace('\\', "/");
        let mut known: HashMap<String, Option<Arc<[u8]>>> =
            [(model.clone(), Some(bytes.into()))].into();
        // Reading a model cannot wait for a file, so it starts again with each that it finds it needs.
        loop {
            let mut wanted = None;
            let mut fetch = |path: &str| {
                if !known.contains_key(path) {
                    wanted.get_or_insert_with(|| path.to_owned());
                }
                known.get(path).cloned().flatten()
            };
            let outcome =
                PlantModel::compile(Origin { model: model.clone(), ..default() }, &mut fetch);
            let Some(path) = wanted.filter(|_| known.len() < 2 * limits::FILES) else {
                return Ok(outcome?);
            };
            let full = AssetPath::from(PathBuf::from(&path))
                .with_source(context.path().source().clone_owned());
            known.insert(path, context.read_asset_bytes(full).await.ok().map(Arc::from));
        }
    }

    fn extensions(&self) -> &[&str] {
        &["l"]
    }
}
