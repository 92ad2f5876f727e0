//! A model's text while it is being edited.

use std::{
    io::{self, Write},
    ops::Range,
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{PlantModel, disk::read_file, language::preprocess::Constant};
use crate::{SourceError, atomic_file};

pub struct Draft {
    /// The last version that was valid.
    pub model: PlantModel,
    /// Each text file, the `.l` first.
    pub pages: Vec<Page>,
    pub constants: Vec<DraftConstant>,
    pub error: Option<SourceError>,
    pub warnings: Vec<SourceError>,
}

pub struct Page {
    pub path: String,
    pub text: String,
    saved: Arc<str>,
}

/// A `#define` of a plain number.
pub struct DraftConstant {
    pub name: String,
    pub value: f64,
    page: usize,
    span: Range<usize>,
}

impl Page {
    pub fn is_unsaved(&self) -> bool {
        *self.text != *self.saved
    }
}

impl Draft {
    pub fn of(model: PlantModel) -> Self {
        let mut draft = Self {
            model: model.clone(),
            pages: Vec::new(),
            constants: Vec::new(),
            error: None,
            warnings: Vec::new(),
        };
        draft.adopt(model);
        draft
    }

    pub fn is_of(&self, model: &PlantModel) -> bool {
        Arc::ptr_eq(&self.model.0, &model.0)
    }

    /// Whether `error` is about this page.
    pub fn is_on(&self, error: &SourceError, page: usize) -> bool {
        error.path().strip_prefix(&self.model.0.sources.root) == Some(&self.pages[page].path)
    }

    /// Reads the pages again. Returns whether they make a valid model, which is then the new one.
    pub fn revise(&mut self) -> bool {
        let old = &self.model.0;
        let mut fetch = |path: &str| {
            let edited =
                self.pages.iter().find(|it| it.path == path).map(|it| it.text.as_bytes().into());
            let on_disk = || read_file(&old.origin.folder.as_ref()?.join(path)).ok();
            edited.or_else(|| old.sources.files.get(path).cloned()).or_else(on_disk)
        };
        match PlantModel::compile(old.origin.clone(), &mut fetch) {
            Ok(model) => self.adopt(model),
            Err(error) => (self.error, self.constants) = (Some(error), Vec::new()),
        }
        self.error.is_none()
    }

    /// Rewrites the number in its text, and leaves the rest as it is.
    pub fn set_constant(&mut self, index: usize, value: f64) -> bool {
        let DraftConstant { page, span, .. } = &self.constants[index];
        let text = &mut self.pages[*page].text;
        if text.get(span.clone()).is_some() {
            text.replace_range(span.clone(), &(value as f32).to_string());
        }
        self.revise()
    }

    /// Where the files are, if the model was opened from a disk.
    pub fn folder(&self) -> Option<&PathBuf> {
        self.model.0.origin.folder.as_ref()
    }

    /// Writes the pages that have changed, and any file of the model that `folder` lacks.
    pub fn save(&mut self, folder: &Path) -> io::Result<()> {
        for (name, bytes) in &self.model.0.sources.files {
            let (path, page) =
                (folder.join(name), self.pages.iter_mut().find(|it| it.path == *name));
            let edited = page.filter(|it| it.is_unsaved());
            if edited.is_some() || !path.exists() {
                path.parent().map(std::fs::create_dir_all).transpose()?;
                let bytes = edited.as_ref().map_or(&bytes[..], |it| it.text.as_bytes());
                atomic_file::write(&path, |file| file.write_all(bytes))?;
                edited.into_iter().for_each(|it| it.saved = it.text.as_str().into());
            }
        }
        Ok(())
    }

    fn adopt(&mut self, model: PlantModel) {
        let texts = &model.0.sources.texts;
        for file in texts {
            if self.pages.iter().all(|it| it.path != file.path) {
                self.pages.push(Page {
                    path: file.path.clone(),
                    text: file.text.to_string(),
                    saved: file.text.clone(),
                });
            }
        }
        let locate = |constant: &Constant| {
            let file = texts.iter().rfind(|it| it.start <= constant.place)?;
            let (page, start) = (
                self.pages.iter().position(|it| it.path == file.path)?,
                (constant.place.0 - file.start.0) as usize,
            );
            Some(DraftConstant {
                name: constant.name.clone(),
                value: constant.value,
                page,
                span: start..start + constant.length,
            })
        };
        self.constants = model.0.constants.iter().filter_map(locate).collect();
        (self.error, self.warnings) = (None, model.warnings().collect());
        self.model = model;
    }
}
