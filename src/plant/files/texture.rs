//! Images that a view lays over stems and surfaces.

use std::sync::Arc;

use crate::picture::Picture;

#[derive(Debug, Clone)]
pub struct Texture {
    /// Missing if it could not be read, so that later textures keep their numbers.
    pub picture: Option<Arc<Picture>>,
    /// The length of a stem that one copy covers, as a share of the stem's girth.
    pub ratio: f32,
    /// Whether it replaces the colour, rather than tinting it.
    pub is_decal: bool,
    /// Whether one copy covers all the patches of a surface.
    pub spans_surface: bool,
}
