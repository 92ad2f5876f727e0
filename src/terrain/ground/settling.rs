//! Carries erosion on after a solid has passed, one pass at a time, until the soil lies still.
//!
//! The paper erodes only inside each body's bounding box, so its result depends on how long the
//! body stays. Here each tile keeps track of its own restless columns.

use multiversion::multiversion;

use super::{
    erosion::{Erosion, Slopes},
    grid::{Area, Ticks},
    patch::Patch,
    surface::Surface,
    tracks::Tracks,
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
    changed: Vec<Area>,
    /// The gains of each changed area, one area after another.
    gains: Vec<Ticks>,
}

impl Settling {
    /// Every tile reads the same surface and gives away only its own soil, so the gains can be
    /// worked out on any number of threads and simply added.
    pub fn pass(&mut self, surface: &mut Surface, max_threads: usize) {
        self.restless.clear();
        self.restless.extend(surface.tracks.take_restless());
        let jobs = self.restless.chunks(TILES_A_BATCH);
        let count = jobs.len();
        self.batches.truncate(2 * count + 8);
        self.batches.resize_with(count.max(self.batches.len()), Batch::default);
        parallel::for_each(self.batches.iter_mut().zip(jobs), max_threads, |(batch, areas)| {
            batch.erode(surface, areas);
        });
        for batch in &self.batches[..count] {
            pour(batch, &mut surface.tracks);
        }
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
            for row in changed.rows() {
                let gains = &self.erosion.gains[self.patch.area.index(row)..];
                self.gains.extend_from_slice(&gains[..changed.width()]);
            }
            self.changed.push(changed);
        }
    }
}

#[multiversion(targets = "simd")]
fn pour(batch: &Batch, tracks: &mut Tracks) {
    let mut gains = &batch.gains[..];
    for &area in &batch.changed {
        tracks.pour(area, gains);
        gains = &gains[area.len()..];
    }
}
