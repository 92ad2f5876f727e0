//! A dense working copy of a rectangle of columns, on which the paper's steps run.

use multiversion::multiversion;

use super::{
    grid::{Area, Ticks, copy_row},
    surface::Surface,
    tile::{LiveTile, Plane},
};

/// Columns that the vector loops handle at once. Each buffer has this many spare at its end.
pub(crate) const LANES: usize = 16;

#[derive(Default)]
pub(crate) struct Patch {
    pub area: Area,
    pub base: Vec<Ticks>,
    /// The base with the earthworks on it. Empty where there are none.
    worked: Vec<Ticks>,
    posts: Vec<Ticks>,
    pub height: Vec<Ticks>,
    pub pressed: Vec<Ticks>,
    pub loose: Vec<Ticks>,
    pub cover: Vec<i32>,
}

impl Patch {
    pub fn load(&mut self, surface: &Surface, area: Area) {
        self.load_shape(surface, area);
        zero(&mut self.pressed, area.len() + LANES);
        zero(&mut self.loose, area.len() + LANES);
        surface
            .tracks
            .read(area, [(Plane::Pressed, &mut self.pressed), (Plane::Loose, &mut self.loose)]);
    }

    /// Loads only the base, the heights and the cover.
    pub fn load_shape(&mut self, surface: &Surface, area: Area) {
        load_shape(self, surface, area);
    }

    /// The ground as it would lie with no tracks.
    #[inline(always)]
    pub fn lie(&self) -> &[Ticks] {
        if self.worked.is_empty() { &self.base } else { &self.worked }
    }

    /// Writes back the columns that lie in `tile`.
    pub fn store(&self, tile: &mut LiveTile) {
        store(self, tile);
    }
}

#[inline(always)]
pub(crate) fn zero<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) {
    buffer.clear();
    buffer.resize(len, T::default());
}

/// For a buffer whose values before `first` are about to be written.
#[inline(always)]
pub(crate) fn zero_from(buffer: &mut Vec<i32>, first: usize, len: usize) {
    buffer.truncate(first);
    buffer.resize(len, 0);
}

#[multiversion(targets = "simd")]
fn load_shape(patch: &mut Patch, surface: &Surface, area: Area) {
    patch.area = area;
    zero_from(&mut patch.base, area.len(), area.len() + LANES);
    for buffer in [&mut patch.height, &mut patch.cover] {
        zero(buffer, area.len() + LANES);
    }
    surface.base.fill(area, surface.cell, &mut patch.base[..area.len()]);
    surface
        .tracks
        .read(area, [(Plane::Offset, &mut patch.height), (Plane::Cover, &mut patch.cover)]);
    for (height, base) in patch.height.iter_mut().zip(&patch.base) {
        *height += base;
    }
    patch.worked.clear();
    if surface.earth.read_shown(area, &mut patch.posts, &mut patch.worked) {
        patch.worked.iter_mut().zip(&patch.base).for_each(|(worked, base)| *worked += base);
        patch.worked.resize(area.len() + LANES, 0);
    }
}

#[multiversion(targets = "simd")]
fn store(patch: &Patch, tile: &mut LiveTile) {
    tile.edit(
        patch.area,
        #[inline(always)]
        |row, [offsets, pressed, loose, cover]| {
            let columns = patch.area.index(row)..patch.area.index(row) + offsets.len();
            let heights = patch.height[columns.clone()].iter().zip(&patch.base[columns.clone()]);
            for (offset, (height, base)) in offsets.iter_mut().zip(heights) {
                *offset = height - base;
            }
            copy_row(pressed, &patch.pressed[columns.clone()]);
            copy_row(loose, &patch.loose[columns.clone()]);
            copy_row(cover, &patch.cover[columns]);
        },
    );
    tile.covered = tile.planes[Plane::Cover as usize].iter().fold(0, |any, it| any | it) != 0;
}
