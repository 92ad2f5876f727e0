//! Reads a description from a RON file, with errors that point into the file.

use std::{io, ops::Range};

use bevy::asset::{AsyncReadExt, io::Reader};
use serde::de::DeserializeOwned;

use crate::{InvalidSetting, SourceError, text};

const MAX_FILE_BYTES: usize = 1 << 20;

/// `path` is only used to name the file in errors.
pub(crate) fn parse<T: DeserializeOwned>(
    bytes: &[u8],
    path: &str,
    validate: impl FnOnce(&T) -> Result<(), InvalidSetting>,
) -> Result<T, SourceError> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(SourceError::new("the file may be 1 MiB at most".to_owned(), path, "", 0..0));
    }
    let text = text::decode(bytes);
    let value = ron::from_str(&text).map_err(|error| SourceError::from_ron(&error, path, &text))?;
    validate(&value).map_err(|error| {
        let span = find_field(&text, error.name()).unwrap_or(0..0);
        SourceError::new(error.to_string(), path, &text, span)
    })?;
    Ok(value)
}

/// Reads no more of an asset than [`parse`] needs to accept or refuse it.
pub(crate) async fn read(reader: &mut dyn Reader) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).await?;
    Ok(bytes)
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
