//! Scripts as assets.

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};

use super::{
    SoundScript,
    parse::{Draft, MAX_BYTES},
};
use crate::reading;

#[derive(Default, TypePath)]
pub struct ScriptLoader;

impl AssetLoader for ScriptLoader {
    type Asset = SoundScript;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<SoundScript, BevyError> {
        let bytes = reading::from_asset(reader, MAX_BYTES).await?;
        let mut draft = Draft::parse(&bytes, &context.path().to_string())?;
        while let Some(file) = draft.next_file() {
            let bytes = match context.path().resolve_embed_str(&file) {
                Ok(path) => context.read_asset_bytes(path).await.map_err(|it| it.to_string()),
                Err(error) => Err(error.to_string()),
            };
            draft.supply(bytes)?;
        }
        Ok(draft.finish()?)
    }

    fn extensions(&self) -> &[&str] {
        &["sounds"]
    }
}
