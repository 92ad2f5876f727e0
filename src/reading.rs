//! Reads files of which only so much is wanted. Each stops one byte past its `limit`, so that the
//! parser can tell a file that is too long, and a huge one costs no more than that.

use std::{
    fs::{self, File},
    io::{self, Read},
    path::{Path, PathBuf},
};

use bevy::asset::{AsyncReadExt, io::Reader};

use crate::SourceError;

/// Why a file cannot be opened without an asset server.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OpenError {
    /// The file that was asked for cannot be read.
    #[error("error: cannot read {}: {source}", path.display())]
    #[non_exhaustive]
    Unreadable {
        /// As it was given.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
    /// It is wrong, or a file that it names is.
    #[error(transparent)]
    Invalid(#[from] SourceError),
}

impl OpenError {
    pub(crate) fn unreadable(path: &Path) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Unreadable { path: path.to_owned(), source }
    }
}

/// It blocks, so it is for tools and never for a plugin.
pub(crate) fn from_disk(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    // Opening a pipe or a device could wait for ever.
    if !fs::metadata(path)?.is_file() {
        return Err(io::Error::other("it is not a file"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) async fn from_asset(reader: &mut dyn Reader, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limit as u64 + 1).read_to_end(&mut bytes).await?;
    Ok(bytes)
}
