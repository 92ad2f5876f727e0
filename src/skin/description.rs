//! What a skin is: how its cells are packed, shaped and coloured.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::field::{DirectionField, ScalarField};
use crate::{
    InvalidSetting, Preset, SourceError,
    ron_file::{self, TextAsset, preset, rgb},
    setting::{Parameter, check, parameters},
};

/// Covers the entity's `Mesh3d` with scales, plates or stones, which are made off the main thread.
///
/// Lengths are in the mesh's own space, before the entity's scale. It is also an asset, read from `.skin.ron` files.
#[derive(Component, Asset, Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[reflect(Component, Default)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Skin {
    /// Whether cells have six neighbours or four.
    pub arrangement: Arrangement,
    /// The side of a square that has a cell's area, in metres.
    pub cell_size: f32,
    /// A cell's length along the direction, over its width.
    pub anisotropy: f32,
    /// From 0 to 1: how much cells differ in size, and stray from their rows.
    pub irregularity: f32,
    /// The way that cells are long, lie in rows and lean.
    pub direction: DirectionField,
    /// Multiplies the size, from place to place.
    pub size_field: ScalarField,
    /// Multiplies the anisotropy, from place to place.
    pub anisotropy_field: ScalarField,
    /// The side of the square that it is baked on as a tile, in metres.
    pub tile_size: f32,
    /// Another seed gives other cells with the same look.
    pub seed: u64,
    /// What each polygon is raised into.
    pub shape: CellShape,
    /// Their colours and their state.
    pub look: SkinLook,
}

/// With an anisotropy of 1 the cells that are packed are circles or squares, and otherwise ellipses or rectangles.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Arrangement {
    /// Circles or ellipses, which give mostly hexagons.
    #[serde(alias = "Elliptic")]
    Hexagonal,
    /// Squares or rectangles, which give mostly quadrilaterals.
    Rectangular,
}

/// The paper's parameters of a cell. Lengths are in its radii: the mean distance to its corners.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CellShape {
    /// Of its polygon. Below 1 leaves gaps, and above 1 cells press into each other.
    pub scale: f32,
    /// Its height.
    pub sweep: f32,
    /// How far its top is moved along the direction, in half radii. From about 2, cells overlap.
    pub skew: f32,
    /// How far its top corners move toward its centre, from 0 to 1. Near 1 it is a thorn.
    pub taper: f32,
    /// How far each top corner is moved at random.
    pub distortion: f32,
    /// From 2, for gentle swells, to 3, for grit.
    pub fractal_dimension: f32,
    /// The height of the largest bumps.
    pub fractal_amplitude: f32,
    /// From 0, which keeps the prism's edges, to 1, which is Loop's smooth surface.
    pub smoothing: f32,
    /// Of Loop's, up to 4. Each makes four triangles of one.
    pub subdivisions: u32,
}

/// Colours are sRGB, and are written `(red, green, blue)`.
#[derive(Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SkinLook {
    /// From 1 to 16, evenly spaced along a scale from 0 to 1.
    #[serde(with = "palette")]
    pub colors: Vec<Srgba>,
    /// Where on that scale each cell lies.
    pub pattern: ScalarField,
    /// How far a cell strays along the scale, and in brightness.
    pub color_variation: f32,
    /// Of what lies between the cells.
    #[serde(with = "rgb")]
    pub gap_color: Srgba,
    /// Perceptual, from 0 to 1.
    pub roughness: f32,
    /// How far a cell strays from that.
    pub roughness_variation: f32,
    /// From 0 to 1. It grinds the tops flat, and leaves them pale and dull.
    pub wear: f32,
    /// From 0 to 1. It darkens and glosses the gaps first, and then the tops.
    pub wetness: f32,
}

mod palette {
    use bevy::color::{ColorToComponents, Srgba};
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(colors: &[Srgba], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(colors.iter().map(|it| it.to_f32_array_no_alpha()))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Srgba>, D::Error> {
        Vec::deserialize(deserializer)
            .map(|it| it.into_iter().map(Srgba::from_f32_array_no_alpha).collect())
    }
}

impl Default for Skin {
    /// Plain, even hexagons of 5 cm.
    fn default() -> Self {
        Self {
            arrangement: Arrangement::Hexagonal,
            cell_size: 0.05,
            anisotropy: 1.0,
            irregularity: 0.0,
            direction: DirectionField::Constant(Vec3::NEG_Y),
            size_field: ScalarField::Constant(1.0),
            anisotropy_field: ScalarField::Constant(1.0),
            tile_size: 1.0,
            seed: 0,
            shape: default(),
            look: default(),
        }
    }
}

impl Default for CellShape {
    fn default() -> Self {
        Self {
            scale: 1.0,
            sweep: 0.35,
            skew: 0.0,
            taper: 0.1,
            distortion: 0.05,
            fractal_dimension: 2.3,
            fractal_amplitude: 0.02,
            smoothing: 1.0,
            subdivisions: 2,
        }
    }
}

impl Default for SkinLook {
    fn default() -> Self {
        Self {
            colors: vec![Srgba::rgb(0.36, 0.4, 0.22), Srgba::rgb(0.55, 0.53, 0.3)],
            pattern: ScalarField::Constant(0.5),
            color_variation: 0.2,
            gap_color: Srgba::rgb(0.13, 0.12, 0.08),
            roughness: 0.5,
            roughness_variation: 0.1,
            wear: 0.0,
            wetness: 0.0,
        }
    }
}

impl Skin {
    /// Each preset, by the name of its file.
    pub const PRESETS: &[Preset<Self>] = &[
        ("crocodile", Self::crocodile),
        ("lizard", Self::lizard),
        ("snake", Self::snake),
        ("thorny", Self::thorny),
        ("cobblestone", Self::cobblestone),
        ("cracked_mud", Self::cracked_mud),
    ];

    /// Rows of rectangular plates.
    pub fn crocodile() -> Self {
        preset!(Skin, "skins/crocodile.skin.ron")
    }

    /// Small hexagonal beads.
    pub fn lizard() -> Self {
        preset!(Skin, "skins/lizard.skin.ron")
    }

    /// Glossy scales that overlap.
    pub fn snake() -> Self {
        preset!(Skin, "skins/snake.skin.ron")
    }

    /// Spines that lean back.
    pub fn thorny() -> Self {
        preset!(Skin, "skins/thorny.skin.ron")
    }

    /// Worn setts, in courses.
    pub fn cobblestone() -> Self {
        preset!(Skin, "skins/cobblestone.skin.ron")
    }

    /// Flat plates of dried clay.
    pub fn cracked_mud() -> Self {
        preset!(Skin, "skins/cracked_mud.skin.ron")
    }

    /// Sets [`cell_size`](Self::cell_size).
    pub fn with_cell_size(self, cell_size: f32) -> Self {
        Self { cell_size, ..self }
    }

    /// Sets [`direction`](Self::direction).
    pub fn with_direction(self, direction: DirectionField) -> Self {
        Self { direction, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Reads the bytes of a `.skin.ron` file. Omitted fields are the default's.
    /// `path` is only used to name the file in errors.
    pub fn from_ron(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        ron_file::parse(bytes, path, Self::validate)
    }

    /// Checks that every value is a number within its range.
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        self.clone().parameters().into_iter().try_for_each(Parameter::check)?;
        check("shape.subdivisions", self.shape.subdivisions as f32, 0.0..=4.0)?;
        check("look.colors", self.look.colors.len() as f32, 1.0..=16.0)?;
        let channels = |it: &Srgba| it.to_f32_array_no_alpha();
        self.look
            .colors
            .iter()
            .flat_map(channels)
            .try_for_each(|it| check("look.colors", it, 0.0..=1.0))?;
        channels(&self.look.gap_color)
            .into_iter()
            .try_for_each(|it| check("look.gap_color", it, 0.0..=1.0))?;
        self.direction.check()?;
        self.size_field.check("size_field", ScalarField::FACTORS)?;
        self.anisotropy_field.check("anisotropy_field", ScalarField::FACTORS)?;
        self.look.pattern.check("look.pattern", -10.0..=10.0)
    }

    pub(crate) fn parameters(&mut self) -> [Parameter<'_>; 17] {
        parameters! { self;
            cell_size: 1e-5..=1e3,
            anisotropy: 0.2..=5.0,
            irregularity: 0.0..=1.0,
            tile_size: 1e-4..=1e4,
            shape.scale: 0.1..=2.0,
            shape.sweep: 0.0..=6.0,
            shape.skew: -6.0..=6.0,
            shape.taper: 0.0..=1.0,
            shape.distortion: 0.0..=1.0,
            shape.fractal_dimension: 2.0..=3.0,
            shape.fractal_amplitude: 0.0..=0.5,
            shape.smoothing: 0.0..=1.0,
            look.color_variation: 0.0..=1.0,
            look.roughness: 0.0..=1.0,
            look.roughness_variation: 0.0..=1.0,
            look.wear: 0.0..=1.0,
            look.wetness: 0.0..=1.0,
        }
    }
}

impl TextAsset for Skin {
    const EXTENSION: &[&str] = &["skin.ron"];

    fn read(bytes: &[u8], path: &str) -> Result<Self, SourceError> {
        Self::from_ron(bytes, path)
    }
}

/// Takes the entity's [`Skin`] from an asset, and follows it as it reloads. Until the asset loads,
/// or if it fails to, the skin already there stays.
#[derive(Component, Reflect, Debug, Clone, Default)]
#[reflect(Component, Default)]
#[require(Skin)]
pub struct SkinFile(pub Handle<Skin>);

impl AsRef<Handle<Skin>> for SkinFile {
    fn as_ref(&self) -> &Handle<Skin> {
        &self.0
    }
}

/// Has the entity's [`Skin`] baked into maps in the layout of its mesh's UVs, rather than made of triangles.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Skin)]
#[non_exhaustive]
pub struct SkinMaps {
    /// Pixels along each side, up to 4096.
    pub size: u32,
}

impl Default for SkinMaps {
    fn default() -> Self {
        Self::new(1024)
    }
}

impl SkinMaps {
    /// With `size` pixels along each side.
    pub const fn new(size: u32) -> Self {
        Self { size }
    }
}
