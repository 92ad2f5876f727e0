//! Several soils on one terrain.

use std::{fmt, sync::Arc};

use bevy::prelude::*;

use super::{Soil, Terrain};

const MAX_SAMPLES: u32 = 4097;

/// Lays several soils over one terrain, in place of its single [`Soil`].
///
/// The map is sampled every 25 cm, or 1,024 times across a larger terrain. A finer grid, height map
/// or [`Terrain::base_spacing`] raises that, up to 4,096 times. Reflection does not carry the layout.
///
/// ```
/// # use bevy_loam::prelude::*;
/// // Snow to the north of z = -10, sand elsewhere.
/// let map = SoilMap::from_fn([Soil::sand(), Soil::snow()], |at| usize::from(at.y < -10.0));
/// ```
#[derive(Component, Reflect, Debug, Clone)]
#[reflect(Component)]
pub struct SoilMap {
    /// Up to [`SoilMap::MAX_SOILS`] soils. They may be edited while the game runs.
    pub soils: Vec<Soil>,
    /// Width of the border in which two soils blend, in metres.
    pub blend_width: f32,
    #[reflect(ignore, clone)]
    pub(crate) layout: Layout,
}

impl SoilMap {
    /// The most soils that one terrain holds.
    pub const MAX_SOILS: usize = 8;

    /// `index_at` picks a soil for each point `(x, z)`, in metres from the terrain's centre.
    pub fn from_fn(
        soils: impl IntoIterator<Item = Soil>,
        index_at: impl Fn(Vec2) -> usize + Send + Sync + 'static,
    ) -> Self {
        Self::with_layout(soils, Layout::Function(Arc::new(index_at)))
    }

    /// Stretches a grid of soil indices over the terrain, in rows of `width` from −z to +z.
    pub fn from_grid(
        soils: impl IntoIterator<Item = Soil>,
        width: usize,
        indices: impl Into<Arc<[u8]>>,
    ) -> Self {
        let indices = indices.into();
        Self::with_layout(soils, Layout::Grid { width, indices })
    }

    fn with_layout(soils: impl IntoIterator<Item = Soil>, layout: Layout) -> Self {
        Self { soils: soils.into_iter().collect(), blend_width: 1.0, layout }
    }

    /// Sets [`blend_width`](Self::blend_width), which is 1 m by default.
    pub fn with_blend_width(mut self, metres: f32) -> Self {
        self.blend_width = metres;
        self
    }

    /// How many samples the map is resolved into, along x and z.
    pub(crate) fn samples(&self, terrain: &Terrain) -> UVec2 {
        let samples = match &self.layout {
            Layout::Uniform => return UVec2::splat(2),
            Layout::Function(_) => UVec2::ZERO,
            Layout::Grid { width, indices } => {
                let size = [*width, indices.len() / width.max(&1)];
                UVec2::from(size.map(|it| it.min(MAX_SAMPLES as usize) as u32)) + 1
            }
        };
        samples
            .max(terrain.default_samples())
            .max(terrain.base_samples())
            .min(UVec2::splat(MAX_SAMPLES))
    }

    /// Whether the two maps put the same indices in the same places.
    pub(crate) fn has_layout_of(&self, other: &Self) -> bool {
        self.soils.len() == other.soils.len()
            && self.blend_width == other.blend_width
            && match (&self.layout, &other.layout) {
                (Layout::Uniform, Layout::Uniform) => true,
                (Layout::Function(own), Layout::Function(other)) => Arc::ptr_eq(own, other),
                (Layout::Grid { indices: own, .. }, Layout::Grid { indices: other, .. }) => {
                    Arc::ptr_eq(own, other)
                }
                _ => false,
            }
    }
}

impl From<Soil> for SoilMap {
    fn from(soil: Soil) -> Self {
        Self::with_layout([soil], Layout::Uniform)
    }
}

#[derive(Clone, Default)]
pub(crate) enum Layout {
    #[default]
    Uniform,
    Function(Arc<dyn Fn(Vec2) -> usize + Send + Sync>),
    Grid {
        width: usize,
        indices: Arc<[u8]>,
    },
}

impl fmt::Debug for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Uniform => "Uniform",
            Self::Function(_) => "Function",
            Self::Grid { .. } => "Grid",
        })
    }
}
