//! Runs the strokes of one step side by side.
//!
//! The paper assumes that bodies' patches never overlap. Here strokes that share a tile go into
//! different rounds, so each sees what the other did, in an order that no thread count changes.

use bevy::{
    math::{IVec2, Isometry3d},
    platform::collections::HashMap,
};

use super::{
    grid::Area,
    imprint::{Imprint, Print, Stroke, Visitor},
    spray::Spray,
    surface::Surface,
};
use crate::parallel;

/// Tiles record their rounds as bits. Strokes that find all taken run one by one at the end.
const SHARED_ROUNDS: usize = u64::BITS as usize;

const IDLE_PASSES_BEFORE_FREEING: u32 = 60;
/// After loading, a solid this near to where a saved one was is taken to be it, in metres.
const SAME_PLACE: f32 = 0.02;
/// Settling passes for which a saved solid is waited for.
const ORPHANS_WAIT: u32 = 30;

struct Job {
    /// Index of its stroke.
    stroke: usize,
    visitor: Visitor,
    round: usize,
}

#[derive(Default)]
pub(crate) struct Pressing {
    pub(super) visitors: HashMap<u64, Visitor>,
    pub(super) visitors_seen: u32,
    /// Visitors from a save, whose ids are not known yet, and the passes that they have waited.
    orphans: Vec<Visitor>,
    orphans_waited: u32,
    jobs: Vec<Job>,
    imprints: Vec<Imprint>,
    rounds_of_tile: HashMap<IVec2, u64>,
    /// Settling passes since the last stroke.
    idle_passes: u32,
    /// What each stroke of the last step did.
    pub prints: Vec<Print>,
    pub seed: u64,
}

impl Pressing {
    pub fn run(
        &mut self,
        (surface, spray): (&mut Surface, &mut Spray),
        strokes: &[Stroke],
        seconds: f32,
        max_threads: usize,
    ) {
        self.idle_passes = 0;
        self.prints.clear();
        self.prints.resize(strokes.len(), Print::default());
        for (index, stroke) in strokes.iter().enumerate().filter(|(_, it)| it.is_sound()) {
            if self.recognise(stroke) {
                continue;
            }
            let visitor = self.visitors.remove(&stroke.id).unwrap_or_else(|| {
                self.visitors_seen = self.visitors_seen.wrapping_add(1);
                Visitor::new(self.seed, self.visitors_seen, stroke)
            });
            self.jobs.push(Job { stroke: index, visitor, round: 0 });
        }
        let count = self.jobs.len();
        self.imprints.truncate(2 * count + 8);
        self.imprints.iter_mut().skip(count).for_each(|spare| spare.shrink_for(0));
        self.imprints.resize_with(count.max(self.imprints.len()), Imprint::default);

        let jobs = self.jobs.iter_mut().zip(&mut self.imprints);
        parallel::for_each(jobs, max_threads, |(job, imprint)| {
            imprint.survey(surface, &strokes[job.stroke], &mut job.visitor);
        });
        for round in 0..self.assign_rounds() {
            let jobs = self.jobs.iter_mut().zip(&mut self.imprints);
            let jobs = jobs.filter(|(job, _)| job.round == round);
            parallel::for_each(jobs, max_threads, |(job, imprint)| {
                imprint.deform(surface, &strokes[job.stroke], &mut job.visitor, seconds);
            });
            let imprints = &self.imprints;
            let changed =
                (0..count).filter(|&it| self.jobs[it].round == round && imprints[it].changed);
            let areas = changed.map(|it| (it, imprints[it].area));
            surface.tracks.edit_all(areas, max_threads, |it, tile| imprints[it].patch.store(tile));
        }

        for (job, imprint) in self.jobs.drain(..).zip(&mut self.imprints) {
            self.prints[job.stroke] = imprint.print;
            uncover(surface, imprint.abandoned, job.visitor.tag);
            spray.launch(surface, imprint.shed.drain(..));
            imprint.shrink_for(imprint.area.len());
            if !job.visitor.has_left()
                && let Some(twin) = self.visitors.insert(strokes[job.stroke].id, job.visitor)
            {
                dismiss(twin, surface, spray);
            }
        }
    }

    /// Works out the prints, so that contacts are announced, but leaves the ground as it is.
    pub fn rehearse(&mut self, surface: &Surface, strokes: &[Stroke], seconds: f32) {
        self.idle_passes = 0;
        self.imprints.resize_with(1, Imprint::default);
        let imprint = &mut self.imprints[0];
        self.prints.clear();
        self.prints.resize(strokes.len(), Print::default());
        for (stroke, print) in strokes.iter().zip(&mut self.prints).filter(|it| it.0.is_sound()) {
            let footprint =
                self.visitors.remove(&stroke.id).map(|it| it.footprint).unwrap_or_default();
            let mut visitor = Visitor { footprint, ..Visitor::new(self.seed, 0, stroke) };
            imprint.survey(surface, stroke, &mut visitor);
            imprint.deform(surface, stroke, &mut visitor, seconds);
            imprint.shed.clear();
            *print = imprint.print;
            self.visitors.extend((!visitor.footprint.is_empty()).then_some((stroke.id, visitor)));
        }
    }

    /// Whether a solid must be pressed even though it is still, to be recognised after loading.
    pub fn is_asking_for(&self, id: u64) -> bool {
        !self.orphans.is_empty() && !self.visitors.contains_key(&id)
    }

    /// Gives a solid the saved visitor that was where it is. Returns whether the stroke does no
    /// more than put it there.
    fn recognise(&mut self, stroke: &Stroke) -> bool {
        if !self.is_asking_for(stroke.id) {
            return false;
        }
        let miss =
            |it: &Visitor, pose: Isometry3d| it.sweep.end.distance(pose * stroke.solid.centre());
        let misses =
            self.orphans.iter().map(|it| [stroke.from, stroke.to].map(|pose| miss(it, pose)));
        let nearest =
            misses.enumerate().min_by(|a, b| a.1[0].min(a.1[1]).total_cmp(&b.1[0].min(b.1[1])));
        nearest.filter(|(_, [from, to])| from.min(*to) < SAME_PLACE).is_some_and(
            |(index, [from, to])| {
                self.visitors.insert(stroke.id, self.orphans.remove(index));
                to < from || stroke.from == stroke.to
            },
        )
    }

    /// Everyone that it remembers, in an order that no id changes.
    pub(super) fn visitors(&self) -> Vec<Visitor> {
        let mut all = Vec::from_iter(self.visitors.values().chain(&self.orphans).cloned());
        all.sort_by_key(|it| it.tag);
        all
    }

    pub(super) fn with_orphans(seed: u64, visitors_seen: u32, orphans: Vec<Visitor>) -> Self {
        Self { seed, visitors_seen, orphans, ..Self::default() }
    }

    /// Gives each job the first round that none of its tiles is in, and counts the rounds.
    fn assign_rounds(&mut self) -> usize {
        self.rounds_of_tile.clear();
        let mut rounds = 0;
        for (job, imprint) in self.jobs.iter_mut().zip(&self.imprints) {
            let tiles = imprint.area.tiles();
            let taken = tiles.points().filter_map(|tile| self.rounds_of_tile.get(&tile));
            job.round = taken.fold(0, |all, it| all | it).trailing_ones() as usize;
            if job.round == SHARED_ROUNDS {
                job.round = rounds;
            } else {
                for tile in tiles.points() {
                    *self.rounds_of_tile.entry(tile).or_default() |= 1 << job.round;
                }
            }
            rounds = rounds.max(job.round + 1);
        }
        rounds
    }

    /// Frees the buffers once nothing has moved for a while. Called once for each settling pass.
    pub fn age(&mut self, surface: &mut Surface, spray: &mut Spray) {
        self.orphans_waited += u32::from(!self.orphans.is_empty());
        if self.orphans_waited > ORPHANS_WAIT {
            self.orphans.drain(..).for_each(|it| dismiss(it, surface, spray));
        }
        self.idle_passes = self.idle_passes.saturating_add(1);
        if self.idle_passes == IDLE_PASSES_BEFORE_FREEING {
            self.imprints = Vec::new();
        }
    }

    pub fn forget(&mut self, id: u64, surface: &mut Surface, spray: &mut Spray) {
        if let Some(visitor) = self.visitors.remove(&id) {
            dismiss(visitor, surface, spray);
        }
    }

    #[cfg(feature = "physics")]
    pub fn visitor(&self, id: u64) -> Option<&Visitor> {
        self.visitors.get(&id)
    }

    pub fn stuck_volume(&self) -> i64 {
        self.visitors.values().chain(&self.orphans).map(|it| it.coat.volume()).sum()
    }
}

fn dismiss(mut visitor: Visitor, surface: &mut Surface, spray: &mut Spray) {
    uncover(surface, visitor.footprint, visitor.tag);
    spray.launch(surface, visitor.coat.drop_all(&visitor.sweep));
}

fn uncover(surface: &mut Surface, area: Area, tag: i32) {
    surface.tracks.edit(area, |tile| {
        tile.edit(area, |_, [.., cover]| {
            cover.iter_mut().filter(|it| **it == tag).for_each(|it| *it = 0)
        });
    });
}
