//! The [`Terrain`] component: the size and undisturbed shape of a piece of ground.

use std::{fmt, sync::Arc};

use bevy::prelude::*;

use super::{HeightMap, Soil, SoilMap};
use crate::{
    identity::Serial,
    setting::{InvalidSetting, check},
};

/// A rectangle of soft ground, centred on the entity's `Transform`.
///
/// The transform may move it and turn it about Y, but not tilt or scale it. Changing its shape,
/// cell size or seed rebuilds the ground and wipes its tracks. Reflection carries the settings, but
/// not the shape: a terrain loaded from a scene is flat.
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component)]
#[require(Transform, Soil, Serial)]
pub struct Terrain {
    /// Length along x and z, in metres.
    pub size: Vec2,
    /// Width of one column of soil, in metres. The default is 1 cm.
    pub cell_size: f32,
    /// Metres between samples of a closure or of noise. By default 25 cm, or more on a terrain
    /// that would otherwise need over 1,024 samples a side.
    pub base_spacing: Option<f32>,
    /// Bytes that tracks may take before the oldest fade. The default is 256 MB.
    pub memory_budget: usize,
    /// Seed of the spray.
    pub seed: u64,
    #[reflect(ignore, clone)]
    pub(crate) relief: Relief,
}

/// Rolling hills of fractal Perlin noise.
#[derive(Reflect, Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Hills {
    /// Rough height of the hilltops above zero, and depth of the valleys below it, in metres.
    pub amplitude: f32,
    /// Rough distance between hilltops, in metres.
    pub wavelength: f32,
    /// Layers of ever finer detail, from 1 to 16.
    pub octaves: u32,
    /// Seed of the noise.
    pub seed: u64,
}

impl Default for Hills {
    fn default() -> Self {
        Self::new(1.5, 40.0)
    }
}

impl Hills {
    /// So many metres high and apart, with three octaves.
    pub const fn new(amplitude: f32, wavelength: f32) -> Self {
        Self { amplitude, wavelength, octaves: 3, seed: 0 }
    }

    /// Sets [`octaves`](Self::octaves).
    pub const fn with_octaves(self, octaves: u32) -> Self {
        Self { octaves, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub const fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// Why a terrain could not be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TerrainError {
    /// A number of the terrain or its soil map is out of range.
    #[error(transparent)]
    Invalid(#[from] InvalidSetting),
    /// A number of the soil at this index is out of range.
    #[error("soil {0}: {1}")]
    Soil(usize, InvalidSetting),
    /// The height closure gave NaN or a huge value.
    #[error("the height at {at} is {height}, but must be within {} m of zero", Terrain::MAX_HEIGHT)]
    #[non_exhaustive]
    Height {
        /// Metres from the terrain's centre.
        at: Vec2,
        /// What the closure gave.
        height: f32,
    },
    /// The soil map points past its list of soils.
    #[error("the soil map asks for soil {index} at {at}, but has only {soils}")]
    #[non_exhaustive]
    SoilIndex {
        /// Metres from the terrain's centre.
        at: Vec2,
        /// The index that was asked for.
        index: usize,
        /// How many soils there are.
        soils: usize,
    },
    /// The soil map's grid is empty or ragged.
    #[error("the soil map's indices do not make whole rows")]
    SoilGrid,
    /// The height map is an asset that is not loaded.
    #[error("the height map is not loaded")]
    HeightMapMissing,
}

impl Terrain {
    /// The farthest that the ground may lie above or below the entity, in metres.
    pub const MAX_HEIGHT: f32 = 4096.0;

    /// Level ground with its surface at the entity's height.
    pub fn flat(size: Vec2) -> Self {
        Self::with_relief(size, Relief::Flat)
    }

    /// Ground shaped by noise.
    pub fn from_noise(size: Vec2, hills: Hills) -> Self {
        Self::with_relief(size, Relief::Hills(hills))
    }

    /// Ground whose height at `(x, z)`, in metres from its centre, is given by a closure.
    pub fn from_fn(size: Vec2, height_at: impl Fn(Vec2) -> f32 + Send + Sync + 'static) -> Self {
        Self::with_relief(size, Relief::Function(HeightFn(Arc::new(height_at))))
    }

    /// Ground from a height map asset, whose top level stands `height` metres above the entity.
    ///
    /// Bodies and characters over the terrain wait in place until the map has loaded.
    pub fn from_height_map(size: Vec2, height: f32, map: Handle<HeightMap>) -> Self {
        Self::with_relief(size, Relief::Asset { map, height })
    }

    /// Like [`from_height_map`](Self::from_height_map), for a map already in memory.
    pub fn from_levels(size: Vec2, height: f32, map: HeightMap) -> Self {
        Self::with_relief(size, Relief::Map { map, height })
    }

    fn with_relief(size: Vec2, relief: Relief) -> Self {
        Self {
            size,
            cell_size: 0.01,
            base_spacing: None,
            memory_budget: 256_000_000,
            seed: 0,
            relief,
        }
    }

    /// Sets [`cell_size`](Self::cell_size).
    pub fn with_cell_size(mut self, metres: f32) -> Self {
        self.cell_size = metres;
        self
    }

    /// Sets [`base_spacing`](Self::base_spacing).
    pub fn with_base_spacing(mut self, metres: f32) -> Self {
        self.base_spacing = Some(metres);
        self
    }

    /// Sets [`memory_budget`](Self::memory_budget).
    pub fn with_memory_budget(mut self, bytes: usize) -> Self {
        self.memory_budget = bytes;
        self
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// How many samples a side a closure, noise or soil map gets by default.
    pub(crate) fn default_samples(&self) -> UVec2 {
        self.samples_at((self.size.max_element() / 1024.0).max(0.25))
    }

    /// How many samples the undisturbed shape has along x and z.
    pub(crate) fn base_samples(&self) -> UVec2 {
        match (&self.relief, self.base_spacing) {
            (Relief::Flat | Relief::Asset { .. }, _) => UVec2::splat(2),
            (Relief::Map { map, .. }, _) => map.size(),
            (_, Some(spacing)) => self.samples_at(spacing),
            (_, None) => self.default_samples(),
        }
    }

    fn samples_at(&self, spacing: f32) -> UVec2 {
        (self.size / spacing).round().max(Vec2::ONE).as_uvec2() + 1
    }

    pub(crate) fn validate(&self, soils: &SoilMap) -> Result<(), TerrainError> {
        check("cell_size", self.cell_size, 0.002..=1.0)?;
        check("size.x", self.size.x, self.cell_size..=20_000.0)?;
        check("size.y", self.size.y, self.cell_size..=20_000.0)?;
        check("memory_budget", self.memory_budget as f32, 4e6..=f32::MAX)?;
        if let Some(spacing) = self.base_spacing {
            let finest = self.size.max_element() / (HeightMap::MAX_SIDE - 1) as f32;
            check("base_spacing", spacing, finest..=20_000.0)?;
        }
        match &self.relief {
            Relief::Hills(hills) => {
                check("amplitude", hills.amplitude, 0.0..=Self::MAX_HEIGHT / 2.0)?;
                check("wavelength", hills.wavelength, 0.1..=1e6)?;
                check("octaves", hills.octaves as f32, 1.0..=16.0)?;
            }
            Relief::Map { height, .. } | Relief::Asset { height, .. } => {
                check("height", *height, 0.0..=Self::MAX_HEIGHT)?;
            }
            Relief::Flat | Relief::Function(_) => {}
        }
        check("blend_width", soils.blend_width, 0.0..=1000.0)?;
        let soil_count = soils.soils.len() as f32;
        check("soils.len()", soil_count, 1.0..=SoilMap::MAX_SOILS as f32)?;
        for (index, soil) in soils.soils.iter().enumerate() {
            soil.validate().map_err(|error| TerrainError::Soil(index, error))?;
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum Relief {
    #[default]
    Flat,
    Hills(Hills),
    Function(HeightFn),
    Map {
        map: HeightMap,
        height: f32,
    },
    Asset {
        map: Handle<HeightMap>,
        height: f32,
    },
}

#[derive(Clone)]
pub(crate) struct HeightFn(pub Arc<dyn Fn(Vec2) -> f32 + Send + Sync>);

impl PartialEq for HeightFn {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for HeightFn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("HeightFn")
    }
}
