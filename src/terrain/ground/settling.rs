//! Carries erosion on after a solid has passed, one pass at a time, until the soil lies still.
//!
//! The paper erodes only inside each body's bounding box, so its result depends on how long the
//! body stays. Here each tile keeps track of its own restless columns.

use bevy::math::Vec2Swizzles;

use super::{
    erosion::{Erosion, Slopes},
    grid::{Area, Ticks, tile_of},
    patch::Patch,
    surface::Surface,
};
use crate::parallel;

/// Tiles in one job: enough to be worth handing to a thread.
const TILES_A_BATCH: usize = 24;

#[derive(Default)]
pub(crate) struct Settling {
    restless: Vec<Area>,
    batches: Vec<Batch>,
}

#[derive(Default)]
struct Batch {
    patch: Patch,
    erosion: Erosion,
    /// Each changed area, and where its gains start.
    changed: Vec<(Area, usize)>,
    gains: Vec<Ticks>,
}

impl Settling {
    /// Every tile reads the same surface and gives away only its own soil, so the gains can be
    /// worked out on any number of threads and simply added.
    pub fn pass(&mut self, surface: &mut Surface, max_threads: usize) {
        self.restless.clear();
        self.restless.extend(surface.tracks.take_restless());
        // Each reads the edges of its neighbours, which are then still in the cache.
        self.restless.sort_unstable_by_key(|it| tile_of(it.min).yx().to_array());
        let jobs = self.restless.chunks(TILES_A_BATCH);
        let count = jobs.len();
        self.batches.truncate(2 * count + 8);
        self.batches.resize_with(count.max(self.batches.len()), Batch::default);
        parallel::for_each(self.batches.iter_mut().zip(jobs), max_threads, |(batch, areas)| {
            batch.erode(surface, areas);
        });
        let batches = &self.batches[..count];
        let areas = batches.iter().enumerate().flat_map(|(index, batch)| {
            (index * TILES_A_BATCH..).zip(batch.changed.iter().map(|(area, _)| *area))
        });
        surface.tracks.edit_all(areas, max_threads, |number, tile| {
            let batch = &batches[number / TILES_A_BATCH];
            let (area, first_gain) = batch.changed[number % TILES_A_BATCH];
            tile.pour(area, &batch.gains[first_gain..]);
        });
    }
}

impl Batch {
    fn erode(&mut self, surface: &Surface, areas: &[Area]) {
        self.changed.clear();
        self.gains.clear();
        for area in areas {
            let soil = surface.soils.at(area.centre() * surface.cell);
            let slopes = Slopes::new(&soil.imprint, surface.cell);
            if !slopes.ever_erode() {
                continue;
            }
            self.patch.load_shape(surface, area.grown(1));
            let changed = self.erosion.single_pass(&self.patch, &slopes);
            self.changed.push((changed, self.gains.len()));
            for row in changed.rows() {
                let gains = &self.erosion.gains[self.patch.area.index(row)..];
                self.gains.extend_from_slice(&gains[..changed.width()]);
            }
        }
    }
}
