//! Which soil lies where.

use std::{borrow::Cow, sync::Arc};

use bevy::math::{IVec2, UVec2, Vec2};

use crate::terrain::{Soil, SoilMap, Terrain, TerrainError, soil_map::Layout};

/// How much of each soil there is at a point, out of 255.
pub(crate) type Shares = [u8; SoilMap::MAX_SOILS];

#[derive(Clone)]
pub(crate) struct SoilField {
    pub soils: Vec<Soil>,
    /// Row by row, with the first and last samples on the terrain's edges.
    pub shares: Arc<[Shares]>,
    pub count: UVec2,
    size: Vec2,
}

impl SoilField {
    pub fn new(terrain: &Terrain, map: &SoilMap) -> Result<Self, TerrainError> {
        if let Layout::Grid { width, indices } = &map.layout
            && (indices.is_empty() || !indices.len().is_multiple_of(*width))
        {
            return Err(TerrainError::SoilGrid);
        }
        let count = map.samples(terrain);
        let last = (count - 1).as_vec2();
        let mut shares = Vec::with_capacity(count.element_product() as usize);
        for sample in (0..count.y).flat_map(|z| (0..count.x).map(move |x| UVec2::new(x, z))) {
            let across = sample.as_vec2() / last;
            let at = (across - 0.5) * terrain.size;
            let index = match &map.layout {
                Layout::Uniform => 0,
                Layout::Function(index_at) => index_at(at),
                Layout::Grid { width, indices } => {
                    let pick =
                        |across: f32, len: usize| ((across * len as f32) as usize).min(len - 1);
                    let row = pick(across.y, indices.len() / width);
                    usize::from(indices[row * width + pick(across.x, *width)])
                }
            };
            let soils = map.soils.len();
            if index >= soils {
                return Err(TerrainError::SoilIndex { at, index, soils });
            }
            shares.push(std::array::from_fn(|soil| if soil == index { 255 } else { 0 }));
        }

        // Two box blurs make a tent as wide as the border. Interpolation adds one sample's width.
        let reach = (map.blend_width / 2.0 * last / terrain.size - 0.5).round();
        let reach = reach.max(Vec2::ZERO).as_uvec2();
        let (width, rows) = (count.x as usize, count.y as usize);
        for radius in [reach / 2, reach - reach / 2] {
            (0..rows).for_each(|z| blur(&mut shares[z * width..], 1, width, radius.x as usize));
            (0..width).for_each(|x| blur(&mut shares[x..], width, rows, radius.y as usize));
        }
        Ok(Self { soils: map.soils.clone(), shares: shares.into(), count, size: terrain.size })
    }

    fn shares_at(&self, at: Vec2) -> [f32; SoilMap::MAX_SOILS] {
        let last = (self.count - 1).as_vec2();
        let along = ((at / self.size + 0.5) * last).max(Vec2::ZERO).min(last);
        let first = along.as_uvec2().min(self.count - 2);
        let t = along - first.as_vec2();
        let width = self.count.x as usize;
        let index = first.y as usize * width + first.x as usize;
        let [a, b, c, d] = [0, 1, width, width + 1].map(|step| self.shares[index + step]);
        let mix = |from: u8, to: u8| f32::from(from) * (1.0 - t.x) + f32::from(to) * t.x;
        std::array::from_fn(|it| mix(a[it], b[it]) * (1.0 - t.y) + mix(c[it], d[it]) * t.y)
    }

    /// The blend of soils at a point.
    pub fn at(&self, at: Vec2) -> Cow<'_, Soil> {
        let mut blend = Cow::Borrowed(&self.soils[0]);
        if self.soils.len() == 1 {
            return blend;
        }
        let mut total = 0.0;
        for (soil, share) in self.soils.iter().zip(self.shares_at(at)) {
            if share > 0.0 && total == 0.0 {
                blend = Cow::Borrowed(soil);
            } else if share > 0.0 {
                blend.to_mut().blend(soil, share / (total + share));
            }
            total += share;
        }
        blend
    }

    /// The index of the soil that there is most of at a point.
    pub fn index_at(&self, at: Vec2) -> usize {
        let shares = self.shares_at(at);
        (1..self.soils.len()).fold(0, |best, it| if shares[it] > shares[best] { it } else { best })
    }
}

fn blur(line: &mut [Shares], step: usize, len: usize, radius: usize) {
    if radius == 0 {
        return;
    }
    let mut sums = vec![[0_u32; SoilMap::MAX_SOILS]; len + 1];
    for at in 0..len {
        sums[at + 1] =
            std::array::from_fn(|soil| sums[at][soil] + u32::from(line[at * step][soil]));
    }
    for at in 0..len {
        let (from, to) = (at.saturating_sub(radius), (at + radius + 1).min(len));
        let span = (to - from) as u32;
        line[at * step] = std::array::from_fn(|soil| {
            ((sums[to][soil] - sums[from][soil] + span / 2) / span) as u8
        });
    }
}

/// Looks up the soil of nearby lattice points, blending anew only every few of them.
pub(crate) struct SoilCursor<'a> {
    field: &'a SoilField,
    spacing: f32,
    /// Blocks are two to this power points wide: about 8 cm, or a single point.
    shift: u32,
    block: IVec2,
    soil: Cow<'a, Soil>,
}

impl<'a> SoilCursor<'a> {
    pub fn new(field: &'a SoilField, spacing: f32) -> Self {
        Self {
            field,
            spacing,
            shift: ((0.081 / spacing) as u32).max(1).ilog2(),
            block: IVec2::MAX,
            soil: Cow::Borrowed(&field.soils[0]),
        }
    }

    #[inline]
    pub fn at(&mut self, point: IVec2) -> &Soil {
        if self.field.soils.len() > 1 && self.block != point >> self.shift {
            self.block = point >> self.shift;
            let middle = (self.block.as_vec2() + 0.5) * (1 << self.shift) as f32 - 0.5;
            self.soil = self.field.at(middle * self.spacing);
        }
        &self.soil
    }
}
