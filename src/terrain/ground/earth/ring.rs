//! Reads a block with the ring of posts around it.

use bevy::math::IVec2;

use super::{Bed, Earth, block::Block};
use crate::terrain::ground::grid::{Area, SIDE, TILE_COLUMNS, Ticks};

/// Posts along a side of a block with its ring, and in all.
pub(super) const RINGED_SIDE: usize = SIDE + 2;
pub(super) const RINGED: usize = RINGED_SIDE * RINGED_SIDE;

type Plane = [Ticks; TILE_COLUMNS];

/// A block and the eight around it.
pub(super) struct Ring<'a> {
    earth: &'a Earth,
    area: Area,
    blocks: [[Option<&'a Block>; 3]; 3],
}

impl<'a> Ring<'a> {
    pub fn new(earth: &'a Earth, at: IVec2) -> Self {
        let blocks = [-1, 0, 1].map(|z| [-1, 0, 1].map(|x| earth.block(at + IVec2::new(x, z))));
        Self { earth, area: Area::of_tile(at).grown(1), blocks }
    }

    /// Row by row, with zero where there is no such plane.
    #[inline(always)]
    pub fn read(
        &self,
        values: &mut [Ticks; RINGED],
        plane: impl Fn(&'a Block) -> Option<&'a Plane>,
    ) {
        static NOTHING: Plane = [0; TILE_COLUMNS];
        let planes = self.blocks.map(|it| it.map(|it| it.and_then(&plane).unwrap_or(&NOTHING)));
        for (z, row) in values.as_chunks_mut::<RINGED_SIDE>().0.iter_mut().enumerate() {
            let ([left, middle, right], start) =
                (planes[z.div_ceil(SIDE)], (z + SIDE - 1) % SIDE * SIDE);
            (row[0], row[SIDE + 1]) = (left[start + SIDE - 1], right[start]);
            row[1..=SIDE].copy_from_slice(&middle[start..start + SIDE]);
        }
    }

    /// For a plane of heights. Posts that have no block are undisturbed, and those off the terrain
    /// repeat its edge.
    #[inline(always)]
    pub fn read_levels(
        &self,
        bed: Bed,
        values: &mut [Ticks; RINGED],
        plane: impl Fn(&'a Block) -> &'a Plane,
    ) {
        self.read(values, |it| Some(plane(it)));
        if self.blocks.as_flattened().iter().any(Option::is_none)
            || self.area.intersect(self.earth.extent) != self.area
        {
            self.mend_edges(bed, values);
        }
    }

    fn mend_edges(&self, bed: Bed, values: &mut [Ticks; RINGED]) {
        let (area, inside, mut base) =
            (self.area, self.area.intersect(self.earth.extent), [0; RINGED]);
        for (at, _) in
            area.tiles().points().zip(self.blocks.as_flattened()).filter(|it| it.1.is_none())
        {
            let missing = Area::of_tile(at).intersect(inside);
            if !missing.is_empty() {
                bed.base.fill(missing, self.earth.spacing, &mut base[..missing.len()]);
                missing
                    .points()
                    .zip(base)
                    .for_each(|(post, height)| values[area.index(post)] = height);
            }
        }
        if inside != area {
            area.points()
                .for_each(|it| values[area.index(it)] = values[area.index(self.earth.clamped(it))]);
        }
    }
}
