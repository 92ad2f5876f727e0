//! The files that a model is read from, and places in them.

use std::{collections::BTreeMap, sync::Arc};

use crate::{SourceError, picture::Picture, plant::limits, text};

/// A byte of a text file. The files of a model are counted as if they lay end to end.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place(pub u32);

impl Place {
    pub fn after(self, bytes: usize) -> Self {
        Self(self.0 + bytes as u32)
    }

    pub fn flaw(self, message: impl Into<String>) -> Flaw {
        Flaw(Box::new((self, message.into())))
    }

    pub fn refuse<T>(self, message: impl Into<String>) -> Outcome<T> {
        Err(self.flaw(message))
    }
}

/// An error or a warning. It is boxed, so that hot loops return one word.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Flaw(Box<(Place, String)>);

pub type Outcome<T> = Result<T, Flaw>;

/// Every file that was read, by its path from the root of the asset source.
pub type Files = BTreeMap<String, Arc<[u8]>>;

#[derive(Debug, Clone)]
pub struct TextFile {
    pub path: String,
    pub text: Arc<str>,
    pub start: Place,
}

#[derive(Debug, Default)]
pub struct Sources {
    /// What comes before a path when an error names it.
    pub root: String,
    pub texts: Vec<TextFile>,
    pub files: Files,
}

impl Sources {
    pub fn error(&self, Flaw(flaw): &Flaw) -> SourceError {
        let (place, message) = (flaw.0, flaw.1.clone());
        let Some(file) = self.texts.iter().rfind(|it| it.start <= place) else {
            return SourceError::new(message, &self.root, "", 0..0);
        };
        let start = file.text.floor_char_boundary((place.0 - file.start.0) as usize);
        let rest = &file.text[start..];
        let word = rest.bytes().take_while(|it| it.is_ascii_alphanumeric() || *it == b'_').count();
        let length = word.max(rest.chars().next().map_or(0, char::len_utf8));
        let path = format!("{}{}", self.root, file.path);
        SourceError::new(message, &path, &file.text, start..start + length)
    }
}

/// Fetches files as they are named, and gathers warnings.
pub struct Reader<'a> {
    pub fetch: &'a mut dyn FnMut(&str) -> Option<Arc<[u8]>>,
    pub sources: Sources,
    pub warnings: Vec<Flaw>,
    pub pictures: Vec<(String, Result<Arc<Picture>, String>)>,
}

impl Reader<'_> {
    /// Each is decoded once, however often it is named.
    pub fn picture(&mut self, path: String, place: Place) -> Outcome<Result<Arc<Picture>, String>> {
        if let Some(known) = self.pictures.iter().find(|it| it.0 == path) {
            return Ok(known.1.clone());
        }
        let pixels: usize =
            self.pictures.iter().flat_map(|it| &it.1).map(|it| it.pixels.len()).sum();
        if pixels >= limits::TEXTURE_PIXELS {
            return place.refuse(format!(
                "the textures before this have {pixels} pixels, and there is no room for more"
            ));
        }
        let png = self.find(&path).map(|_| self.bytes(&path, place)).transpose()?;
        let png = png.ok_or_else(|| "it cannot be read".to_owned());
        let picture = png.and_then(|it| Picture::from_png(&it, limits::TEXTURE_SIDE)).map(Arc::new);
        self.pictures.push((path, picture.clone()));
        Ok(picture)
    }

    pub fn warn(&mut self, place: Place, message: impl Into<String>) {
        self.warnings.push(place.flaw(message));
    }

    pub fn find(&mut self, path: &str) -> Option<Arc<[u8]>> {
        let bytes = self.sources.files.get(path).cloned().or_else(|| (self.fetch)(path))?;
        self.sources.files.insert(path.to_owned(), bytes.clone());
        Some(bytes)
    }

    /// The path of `name`, which is written at `place`, from the root of the asset source.
    pub fn resolve(&self, name: &str, place: Place) -> Outcome<String> {
        let naming = self.sources.texts.iter().rfind(|it| it.start <= place);
        let mut parts: Vec<_> = naming.map_or("", |it| &it.path).split('/').collect();
        parts.pop();
        let mut is_inside = !name.starts_with(['/', '\\']) && !name.contains(':');
        for part in name.split(['/', '\\']) {
            match part {
                "" | "." => {}
                ".." => is_inside &= parts.pop().is_some(),
                part => parts.push(part),
            }
        }
        if !is_inside {
            return place.refuse(format!("`{name}` is outside the asset source"));
        }
        Ok(parts.join("/"))
    }

    pub fn bytes(&mut self, path: &str, place: Place) -> Outcome<Arc<[u8]>> {
        match self.find(path) {
            _ if self.sources.files.len() > limits::FILES => {
                place.refuse(format!("a model may have {} files at most", limits::FILES))
            }
            Some(bytes) if bytes.len() > limits::FILE_BYTES => {
                place.refuse(format!("`{path}` is over {} MiB", limits::FILE_BYTES >> 20))
            }
            Some(bytes) => Ok(bytes),
            None => place.refuse(format!("cannot read `{path}`")),
        }
    }

    pub fn text(&mut self, path: &str, place: Place) -> Outcome<TextFile> {
        if let Some(file) = self.sources.texts.iter().find(|it| it.path == path) {
            return Ok(file.clone());
        }
        let text = text::decode(&self.bytes(path, place)?);
        let last = self.sources.texts.last();
        let start = last.map_or(Place(0), |it| it.start.after(it.text.len() + 1));
        if start.0 as usize + text.len() > limits::FILE_BYTES {
            let most = limits::FILE_BYTES >> 20;
            return place.refuse(format!("a model may have {most} MiB of text at most"));
        }
        let file = TextFile { path: path.to_owned(), text: text.into(), start };
        self.sources.texts.push(file.clone());
        Ok(file)
    }
}
