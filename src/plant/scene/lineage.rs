//! One growth, and the stages of it that its plants show.

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

use bevy::{
    platform::time::Instant,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::stage::{MeshMaker, Stage, Timetable};
use crate::{
    SourceError,
    plant::{Announcement, Growth, GrowthSettings, PlantModel, limits},
};

/// Stages that no plant shows are kept up to this many bytes, while several plants are growing.
const SPARE_BYTES: usize = 96 << 20;
/// Otherwise only those this near to a growing plant's are.
const NEAR: u32 = 6;
const STAGES_A_JOB: usize = 8;
/// Frames with nothing asked of it, after which it lets its growth go.
const PATIENCE: u32 = 240;

/// Values of all inputs, each with the stage that they hold from.
pub type InputHistory = Vec<(u32, Vec<f64>)>;

/// Plants with the same key are the same plant at different ages.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key {
    pub model: AssetId<PlantModel>,
    pub seed: u64,
    pub stages: u32,
    /// For a plant with inputs of its own.
    pub owner: Option<Entity>,
}

pub struct Lineage {
    pub model: PlantModel,
    seed: u64,
    pub timetable: Timetable,
    pub final_age: f64,
    /// Each of its plants holds one too.
    pub token: Arc<()>,
    stages: BTreeMap<u32, Arc<Stage>>,
    wanted: Vec<u32>,
    /// The stage that a plant is at, if any is changing this frame.
    in_use: Option<u32>,
    idle_frames: u32,
    growth: Option<Growth>,
    job: Option<Task<Harvest>>,
    inputs: Vec<f64>,
    /// Inputs that the growth has not been told of, with the stage that they hold from.
    changes: Vec<(u32, Vec<f64>)>,
    /// Those and all the earlier ones, for a save.
    pub history: InputHistory,
    pub announcements: Vec<Announcement>,
    /// The age up to which the announcements are complete.
    pub known_until: f64,
    /// The first stage that it cannot grow to.
    first_failure: Option<u32>,
    undrawable: BTreeSet<u32>,
    pub error: Option<SourceError>,
}

struct Harvest {
    growth: Option<Growth>,
    stages: Vec<(u32, Result<Stage<Mesh>, SourceError>)>,
    /// With the age that they go up to.
    announcements: Option<(f64, Vec<Announcement>)>,
    failure: Option<(u32, SourceError)>,
    nanoseconds: u64,
}

impl Lineage {
    pub fn new(key: Key, model: PlantModel) -> Self {
        Self {
            seed: key.seed,
            timetable: Timetable::new(model.duration(), key.stages, model.is_continuous()),
            final_age: model.duration(),
            token: Arc::default(),
            stages: BTreeMap::new(),
            wanted: Vec::new(),
            in_use: None,
            idle_frames: PATIENCE,
            growth: None,
            job: None,
            inputs: Vec::new(),
            changes: Vec::new(),
            history: Vec::new(),
            announcements: Vec::new(),
            known_until: -1.0,
            first_failure: None,
            undrawable: BTreeSet::new(),
            error: None,
            model,
        }
    }

    /// The first values hold from the start, and later ones from the stage after `age`.
    pub fn set_inputs(&mut self, values: impl Iterator<Item = f64> + Clone, age: f64) {
        if values.clone().eq(self.inputs.iter().copied()) {
            return;
        }
        let first =
            if self.inputs.is_empty() { 0 } else { self.timetable.stage_at(age).saturating_add(1) };
        self.change_inputs(first, values.collect());
    }

    pub fn change_inputs(&mut self, first: u32, values: Vec<f64>) {
        self.inputs = values;
        for changes in [&mut self.changes, &mut self.history] {
            changes.retain(|it| it.0 < first);
            changes.push((first, self.inputs.clone()));
        }
        if self.history.len() > limits::HISTORY {
            self.history.remove(1);
        }
        self.stages.split_off(&first);
        self.undrawable.split_off(&first);
        self.first_failure.take_if(|it| *it >= first);
        if first > 0 {
            let settling =
                (self.model.0.grammar.settling / self.timetable.interval()).ceil() as u32;
            self.final_age =
                self.timetable.age_of(first.saturating_add(settling)).max(self.model.duration());
            self.known_until = self.known_until.min(self.timetable.age_of(first));
        }
    }

    /// Returns whether it had been left alone until now.
    pub fn wake(&mut self, stage: u32) -> bool {
        self.in_use = Some(stage);
        std::mem::take(&mut self.idle_frames) >= PATIENCE
    }

    /// Returns whether there is nothing to wait for.
    pub fn ask_for(&mut self, stage: u32) -> bool {
        let is_there = self.stages.contains_key(&stage)
            || self.undrawable.contains(&stage)
            || self.has_failed_by(stage);
        if !is_there && self.wanted.len() < STAGES_A_JOB && !self.wanted.contains(&stage) {
            self.wanted.push(stage);
        }
        is_there
    }

    pub fn has_failed_by(&self, stage: u32) -> bool {
        self.first_failure.is_some_and(|it| it <= stage)
    }

    pub fn nearest(&self, stage: u32) -> Option<&Arc<Stage>> {
        let (before, after) =
            (self.stages.range(..=stage).next_back(), self.stages.range(stage..).next());
        before.into_iter().chain(after).min_by_key(|it| it.0.abs_diff(stage)).map(|it| it.1)
    }

    pub fn bytes(&self) -> usize {
        self.stages.values().map(|it| it.bytes).sum()
    }

    /// Takes in a finished job, and returns the nanoseconds that it took.
    pub fn reap(&mut self, mut meshes: Option<&mut Assets<Mesh>>) -> u64 {
        let Some(harvest) = self.job.as_mut().and_then(check_ready) else { return 0 };
        (self.job, self.growth) = (None, harvest.growth);
        let outdated = self.changes.first().map_or(u32::MAX, |it| it.0);
        if let Some((age, announcements)) = harvest.announcements
            && let age = age.min(self.timetable.age_of(outdated))
            && age > self.known_until
        {
            (self.announcements, self.known_until) = (announcements, age);
        }
        for (index, stage) in harvest.stages.into_iter().filter(|it| it.0 < outdated) {
            match stage {
                Ok(stage) => {
                    _ = self.stages.insert(index, Arc::new(stage.store(meshes.as_deref_mut())))
                }
                Err(error) => {
                    self.undrawable.insert(index);
                    self.report(error);
                }
            }
        }
        if let Some((stage, error)) = harvest.failure.filter(|it| it.0 < outdated) {
            self.first_failure = Some(stage);
            self.report(error);
        }
        harvest.nanoseconds
    }

    /// Starts on what was asked for this frame. Returns whether it needs tending in the next.
    pub fn tend(&mut self, maker: Option<MeshMaker>) -> bool {
        let in_use = self.in_use.take();
        self.idle_frames += u32::from(in_use.is_none() && self.job.is_none());
        let is_resting = self.idle_frames >= PATIENCE;
        let is_shared = Arc::strong_count(&self.token) > 2;
        if is_resting || !is_shared || self.bytes() > SPARE_BYTES {
            // What lies near a plant was made for it, or has only just been left.
            let is_near =
                |it: u32| !is_resting && in_use.is_some_and(|now| it.abs_diff(now) <= NEAR);
            self.stages.retain(|index, stage| Arc::strong_count(stage) > 1 || is_near(*index));
        }
        if is_resting && self.inputs.is_empty() {
            self.growth = None;
        }
        if self.job.is_none() && !self.wanted.is_empty() {
            self.start_job(maker);
        }
        self.wanted.clear();
        !is_resting
    }

    fn start_job(&mut self, maker: Option<MeshMaker>) {
        let (model, timetable, mut growth) =
            (self.model.clone(), self.timetable, self.growth.take());
        let (changes, mut wanted) = (std::mem::take(&mut self.changes), self.wanted.clone());
        let settings = GrowthSettings { seed: self.seed, ..default() };
        wanted.sort_unstable();
        let final_age = self.final_age;
        self.job = Some(AsyncComputeTaskPool::get_or_init(default).spawn(async move {
            let (started, mut stages, mut announcements) = (Instant::now(), Vec::new(), None);
            let mut work = || {
                let growth = match &mut growth {
                    Some(growth) => growth,
                    none => none.insert(Growth::new(&model, settings).map_err(|it| (0, it))?),
                };
                growth.prolong(final_age);
                for (stage, values) in &changes {
                    growth.seek(timetable.age_of(*stage)).map_err(|it| (*stage, it))?;
                    let mut inputs = model.inputs().zip(values);
                    inputs
                        .try_for_each(|((name, _), value)| growth.set_input(name, *value))
                        .map_err(|it| (*stage, it))?;
                }
                for (index, age) in wanted.iter().map(|it| (*it, timetable.age_of(*it))) {
                    growth.seek(age).map_err(|it| (index, it))?;
                    announcements = Some((age, growth.announcements().to_vec()));
                    stages.push((
                        index,
                        Stage::make(growth, age, timetable, model.0.view.flexibility, maker),
                    ));
                }
                Ok(())
            };
            let failure = work().err();
            Harvest {
                growth,
                stages,
                announcements,
                failure,
                nanoseconds: started.elapsed().as_nanos() as u64,
            }
        }));
    }

    /// Only the first is logged.
    fn report(&mut self, error: SourceError) {
        self.error.get_or_insert_with(|| {
            error!("a plant keeps the last shape that it had:\n{error}");
            error
        });
    }
}
