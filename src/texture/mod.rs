//! Materials that are computed from short programs: Rhoades et al. 1992, *Real-Time Procedural
//! Textures*.
//!
//! A [`TextureProgram`] is written in the paper's T-code, or in infix, or in both. Put it on a mesh
//! with a [`ProceduralMaterial`], read it at a point with [`TextureProgram::sample`], or turn it into
//! images with [`TextureProgram::bake`].
//!
//! ```text
//! swave R,U,D; 4, 0, 0.5
//! swave S,V,D; 4, 0, 0.5
//! Diffuse = mix(rgb(0.1, 0.1, 0.1), rgb(0.9, 0.8, 0.6), R + S - 2*R*S)
//! Height = 0.001 * fractal(UV; 30, 4)
//! ```

mod baking;
mod component;
mod cpu;
mod diagnostics;
mod graph;
mod language;
mod library;
mod limits;
mod operations;
mod program;
mod registers;
#[cfg(feature = "render")]
mod render;

use bevy::prelude::*;

#[cfg(feature = "render")]
pub(crate) use self::library::resolve;
pub use self::{
    baking::BakeSettings,
    component::ProceduralMaterial,
    diagnostics::TextureDiagnostics,
    library::TexturePreset,
    program::{SurfacePoint, SurfaceSample, TextureProgram},
};
use crate::{
    order::{self, Dressing},
    ron_file, startup,
};

/// Loads `.tcode` files, and draws each [`ProceduralMaterial`].
#[derive(Debug, Default)]
pub struct TexturePlugin;

/// The stages of the materials' frame.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureSystems {
    /// In `PostUpdate`, before transforms propagate: makes shaders, and gives entities their materials.
    Apply,
}

/// The name of each operation of T-code, and what it takes after its destination. A `?` marks an
/// optional source, and what follows `;` has its default.
#[doc(hidden)]
pub fn operations() -> impl Iterator<Item = (&'static str, &'static str)> {
    operations::ALL.iter().map(|it| (it.name, it.signature))
}

impl Plugin for TexturePlugin {
    fn build(&self, app: &mut App) {
        startup::after_bevy(app, build);
    }
}

fn build(app: &mut App) {
    order::configure(app);
    app.register_type::<ProceduralMaterial>()
        .configure_sets(PostUpdate, TextureSystems::Apply.in_set(Dressing::Materials))
        .add_plugins((ron_file::asset::<TextureProgram>, diagnostics::plugin));
    #[cfg(feature = "render")]
    app.add_plugins(render::plugin);
}
