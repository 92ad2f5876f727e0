//! A model, read from its files and ready to grow.

use std::{fmt, path::PathBuf, sync::Arc};

use bevy::prelude::*;

use super::{
    files::{ViewFile, read_view, view::View},
    language::{
        self, Grammar,
        preprocess::{Constant, Preprocessor},
        source::{Flaw, Outcome, Place, Reader, Sources},
    },
};
use crate::SourceError;

/// What cpfg's users call the files that they give on its command line, after the model's own name.
const VIEWS: &[&str] = &["view.v"];
const PALETTES: &[&str] = &["material.mat", "materials.mat", "colormap.map"];

/// An L-system in the language of cpfg, with its view and the files that they name.
///
/// It is the asset that a `.l` file loads as, and is cheap to clone.
#[derive(Asset, TypePath, Clone)]
pub struct PlantModel(pub(crate) Arc<Model>);

pub(crate) struct Model {
    pub grammar: Grammar,
    pub view: View,
    pub hides_cuts: bool,
    pub origin: Origin,
    pub sources: Sources,
    #[cfg_attr(not(feature = "editor"), expect(dead_code, reason = "only the editor lists them"))]
    pub constants: Vec<Constant>,
    warnings: Vec<Flaw>,
}

/// Where a model came from. Paths are from the root of its asset source.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub model: String,
    /// These are looked for beside the model unless they are given.
    pub view: Option<String>,
    pub palette: Option<String>,
    /// The root, if the files were read straight from a disk.
    pub folder: Option<PathBuf>,
}

impl PlantModel {
    /// A model that is one file, with the default view. `path` is only used to name it in errors.
    pub fn from_text(text: &str, path: &str) -> Result<Self, SourceError> {
        Self::from_files([(path, text)])
    }

    /// A model from names and contents. The first is the `.l` file.
    pub fn from_files<'a>(
        files: impl IntoIterator<Item = (&'a str, impl AsRef<[u8]>)>,
    ) -> Result<Self, SourceError> {
        let files: Vec<_> = files.into_iter().collect();
        let model = files.first().map_or("model.l", |it| it.0).to_owned();
        let mut fetch =
            |path: &str| files.iter().find(|it| it.0 == path).map(|it| it.1.as_ref().into());
        Self::compile(Origin { model, ..default() }, &mut fetch)
    }

    pub(crate) fn compile(
        origin: Origin,
        fetch: &mut dyn FnMut(&str) -> Option<Arc<[u8]>>,
    ) -> Result<Self, SourceError> {
        let folder = origin.folder.as_deref().filter(|it| !it.as_os_str().is_empty());
        let root = folder.map_or(String::new(), |it| format!("{}/", it.display()));
        let mut reader = Reader {
            fetch,
            sources: Sources { root, ..default() },
            warnings: Vec::new(),
            pictures: Vec::new(),
        };
        let (ViewFile { view, hides_cuts, .. }, grammar, constants) =
            read(&mut reader, &origin).map_err(|it| reader.sources.error(&it))?;
        let Reader { sources, mut warnings, .. } = reader;
        warnings.sort();
        warnings.dedup();
        warnings.truncate(100);
        Ok(Self(Arc::new(Model {
            grammar,
            view,
            hides_cuts,
            origin,
            sources,
            constants,
            warnings,
        })))
    }

    /// Whether it runs in continuous time, rather than in steps.
    pub fn is_continuous(&self) -> bool {
        self.0.grammar.is_continuous
    }

    /// The age at which it is mature: its `duration:`, or its `derivation length:` in steps.
    pub fn duration(&self) -> f64 {
        self.0.grammar.duration
    }

    /// The values that a game may set, with their defaults.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, f64)> {
        self.0.grammar.inputs.iter().map(|(name, default)| (name.as_str(), *default))
    }

    /// What is valid in its files, but seldom meant.
    pub fn warnings(&self) -> impl Iterator<Item = SourceError> {
        self.0.warnings.iter().map(|it| self.0.sources.error(it).into_warning())
    }
}

impl fmt::Debug for PlantModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PlantModel").field(&self.0.origin.model).finish()
    }
}

fn read(reader: &mut Reader, origin: &Origin) -> Outcome<(ViewFile, Grammar, Vec<Constant>)> {
    let start = reader.text(&origin.model, Place::default())?.start;
    let stem = origin.model.rsplit_once('.').map_or(&*origin.model, |it| it.0);
    let beside =
        |reader: &mut Reader, extensions: &[&str], given: &Option<String>, usual: &[&str]| {
            let own = extensions.iter().map(|it| format!("{stem}.{it}"));
            let usual: Vec<_> = usual.iter().flat_map(|it| reader.resolve(it, start)).collect();
            let found = own.chain(usual).find(|it| reader.find(it).is_some());
            if let Some(given) = given.as_ref().filter(|_| *given != found && !stem.is_empty()) {
                reader.warn(
                    start,
                    format!("a game will not find `{given}` unless it has the model's name"),
                );
            }
            given.clone().or(found)
        };
    let view_path = beside(reader, &["v"], &origin.view, VIEWS);
    let mut file = read_view(reader, view_path.as_deref())?;
    let palette = &mut file.view.palette;
    if !palette.has_indexed()
        && !palette.has_named()
        && let Some(path) = beside(reader, &["mat", "map"], &origin.palette, PALETTES)
    {
        let bytes = reader.bytes(&path, start)?;
        let added = if path.ends_with("mat") {
            palette.add_materials(&bytes)
        } else {
            palette.add_map(&bytes)
        };
        added.map_err(|it| start.flaw(format!("`{path}`: {it}")))?;
    }
    let Preprocessor { output, constants, .. } =
        Preprocessor::run(reader, file.macros.clone(), &origin.model)?;
    Ok((file, language::parse(&output, &mut reader.warnings)?, constants))
}
