//! Reads a description from a RON file, with errors that point into the file.

use std::{marker::PhantomData, ops::Range};

use bevy::{
    asset::{AssetLoader, AssetTrackingSystems, LoadContext, io::Reader},
    ecs::component::Mutable,
    prelude::*,
};
use serde::de::DeserializeOwned;

use crate::{InvalidSetting, SourceError, reading, text};

const MAX_FILE_BYTES: usize = 1 << 20;
/// How far before a name the start of a comment is looked for.
const LONGEST_LINE: usize = 200;

/// `path` is only used to name the file in errors.
pub(crate) fn parse<T: DeserializeOwned>(
    bytes: &[u8],
    path: &str,
    validate: impl FnOnce(&T) -> Result<(), InvalidSetting>,
) -> Result<T, SourceError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(SourceError::of_file("the file may be 1 MiB at most", path));
    }
    let text = text::decode(bytes);
    let value = ron::from_str(&text).map_err(|error| SourceError::from_ron(&error, path, &text))?;
    validate(&value).map_err(|error| {
        let span = find_field(&text, error.name()).unwrap_or(0..0);
        SourceError::new(error.to_string(), path, &text, span)
    })?;
    Ok(value)
}

/// A description that is also an asset.
pub(crate) trait TextAsset: Asset + Sized {
    const EXTENSION: &[&str];

    fn read(bytes: &[u8], path: &str) -> Result<Self, SourceError>;
}

#[derive(TypePath)]
struct Loader<T>(PhantomData<T>);

impl<T: TextAsset> AssetLoader for Loader<T> {
    type Asset = T;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<T, BevyError> {
        let bytes = reading::from_asset(reader, MAX_FILE_BYTES).await?;
        Ok(T::read(&bytes, &context.path().to_string())?)
    }

    fn extensions(&self) -> &[&str] {
        T::EXTENSION
    }
}

pub(crate) fn asset<T: TextAsset>(app: &mut App) {
    app.init_asset::<T>().register_asset_loader(Loader::<T>(PhantomData));
}

/// Also keeps each component `T` equal to the asset that a `File` on its entity names.
pub(crate) fn component_from_file<T, File>(app: &mut App)
where
    T: TextAsset + Component<Mutability = Mutable> + Clone,
    File: Component + AsRef<Handle<T>>,
{
    let follow = |mut events: MessageReader<AssetEvent<T>>,
                  assets: Res<Assets<T>>,
                  mut owners: Query<(Ref<File>, &mut T)>| {
        let loaded = loaded(&mut events);
        for (file, mut value) in &mut owners {
            let handle = AsRef::<Handle<T>>::as_ref(&*file);
            let is_news = file.is_changed() || loaded.contains(&handle.id());
            if let Some(asset) = is_news.then(|| assets.get(handle)).flatten() {
                *value = asset.clone();
            }
        }
    };
    app.add_plugins(asset::<T>).add_systems(PreUpdate, follow.after(AssetTrackingSystems));
}

/// The assets that have been loaded or changed.
pub(crate) fn loaded<T: Asset>(events: &mut MessageReader<AssetEvent<T>>) -> Vec<AssetId<T>> {
    let id = |event: &AssetEvent<T>| match event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(*id),
        _ => None,
    };
    events.read().filter_map(id).collect()
}

/// Writes a colour as `(red, green, blue)`.
pub(crate) mod rgb {
    use bevy::color::{ColorToComponents, Srgba};
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(color: &Srgba, serializer: S) -> Result<S::Ok, S::Error> {
        color.to_f32_array_no_alpha().serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Srgba, D::Error> {
        Deserialize::deserialize(deserializer).map(Srgba::from_f32_array_no_alpha)
    }
}

/// Where a field such as `look.roughness` is named. RON keeps no places once it has parsed.
fn find_field(text: &str, path: &str) -> Option<Range<usize>> {
    path.split('.').try_fold(0..0, |parent, name| {
        text[parent.end..]
            .match_indices(name)
            .map(|(at, _)| parent.end + at..parent.end + at + name.len())
            .find(|found| {
                let before = text.ceil_char_boundary(found.start.saturating_sub(LONGEST_LINE));
                let line = text[before..found.start].rsplit('\n').next().unwrap_or_default();
                text[found.end..].trim_start().starts_with(':')
                    && !line.ends_with('_')
                    && !line.contains("//")
            })
    })
}

/// The name of a built-in description, and a way to get it.
pub type Preset<T> = (&'static str, fn() -> T);

/// A copy of the file at `assets/$path`, which is embedded in the crate and parsed once.
macro_rules! preset {
    ($kind:ty, $path:literal) => {{
        static PRESET: std::sync::LazyLock<$kind> = std::sync::LazyLock::new(|| {
            let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/", $path));
            <$kind>::from_ron(bytes, $path).expect("the presets are valid")
        });
        PRESET.clone()
    }};
}

pub(crate) use preset;
