//! Models that are read straight from a disk, for tools.

use std::{
    fs, io,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{PlantModel, limits, model::Origin};
use crate::{OpenError, reading};

impl PlantModel {
    /// Reads a model from the disk, and blocks while it does. A game loads it as an asset instead.
    ///
    /// With no `view`, the one beside the model is taken. Files may lie anywhere under the nearest
    /// folder called `assets`, or else under the model's own.
    pub fn open(path: impl AsRef<Path>, view: Option<&Path>) -> Result<Self, OpenError> {
        let path = path.as_ref();
        let beside = path.parent().unwrap_or(Path::new(""));
        let (root, model) = split_at_root(path);
        let name = |path: &Path| name_from(root, path);
        for path in [path].into_iter().chain(view) {
            read_file(path).map_err(OpenError::unreadable(path))?;
        }
        let only = |extension| only_file(beside, "l").and_then(|_| only_file(beside, extension));
        let origin = Origin {
            model,
            view: view.map(name).or_else(|| only("v").map(|it| name(&it))),
            palette: only("mat").or_else(|| only("map")).map(|it| name(&it)),
            folder: Some(root.to_owned()),
        };
        Ok(Self::compile(origin, &mut |path| read_file(&root.join(path)).ok())?)
    }

    /// Reads a view, and the files that it names, with no model. Returns its warnings.
    #[cfg(feature = "cli")]
    #[doc(hidden)]
    pub fn check_view(path: &Path) -> Result<Vec<crate::SourceError>, crate::SourceError> {
        let (root, view) = split_at_root(path);
        let origin = Origin {
            model: String::new(),
            view: Some(view),
            palette: None,
            folder: Some(root.to_owned()),
        };
        let empty: &[u8] = b"Lsystem: 1\nAxiom: F\nendlsystem";
        let mut fetch = |it: &str| {
            if it.is_empty() { Some(empty.into()) } else { read_file(&root.join(it)).ok() }
        };
        Ok(Self::compile(origin, &mut fetch)?.warnings().collect())
    }
}

pub(super) fn read_file(path: &Path) -> io::Result<Arc<[u8]>> {
    reading::from_disk(path, limits::FILE_BYTES).map(Arc::from)
}

/// The folder that stands for the asset source, and the path from there.
fn split_at_root(path: &Path) -> (&Path, String) {
    let beside = path.parent().unwrap_or(Path::new(""));
    let root = beside.ancestors().find(|it| it.ends_with("assets")).unwrap_or(beside);
    (root, name_from(root, path))
}

/// A view that the user has chosen may lie elsewhere, and then keeps its whole path.
fn name_from(root: &Path, path: &Path) -> String {
    let inside = path.strip_prefix(root).ok().map(Path::to_owned);
    let full = inside.or_else(|| std::path::absolute(path).ok()).unwrap_or_default();
    full.to_string_lossy().replace('\\', "/")
}

fn only_file(folder: &Path, extension: &str) -> Option<PathBuf> {
    let names =
        fs::read_dir(folder.join(".")).ok()?.flatten().map(|it| folder.join(it.file_name()));
    let mut fitting = names.filter(|it| it.extension().is_some_and(|it| it == extension));
    fitting.next().filter(|_| fitting.next().is_none())
}
