//! Grows a model, in steps or in continuous time. It needs no ECS.

mod context;
mod derivation;
pub(super) mod dice;
mod equations;
mod expansion;
mod integration;
mod interpretation;
mod machine;
mod occurrence;
mod printf;
mod runge_kutta;
mod scheduler;
mod showing;
mod state;
mod word;

use std::sync::Arc;

use self::{derivation::Deriver, scheduler::Scheduler, state::State};
pub use self::{machine::Announcement, showing::GrowthBox};
use super::{PlantModel, language::source::Outcome, limits, model::Model};
use crate::SourceError;

/// Slices of continuous time in a model's duration, unless the settings say otherwise.
const SLICES: f64 = 64.0;
/// States that are kept on the way to maturity, so that seeking back need not start again.
const CHECKPOINTS: f64 = 8.0;
const LONGEST_CHECKPOINT: usize = 100_000;

/// How one plant of a model differs from another.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct GrowthSettings {
    /// With 0, the model draws the numbers that it would in cpfg.
    pub seed: u64,
    /// Replaces the model's `duration:` or `derivation length:`.
    pub duration: Option<f64>,
    /// The longest stretch of continuous time between two tests of a condition. The solver takes
    /// shorter steps where it needs to. It is a 64th of the model's duration unless given.
    pub step: Option<f64>,
}

/// One plant, at any age.
///
/// ```
/// use bevy_loam::plant::{Growth, GrowthSettings, PlantModel};
///
/// let model = PlantModel::from_text("Lsystem: 1\nderivation length: 3\nAxiom: A\nA --> AB\nB --> A\nendlsystem", "algae.l")?;
/// let mut algae = Growth::new(&model, GrowthSettings::default())?;
/// algae.seek(model.duration())?;
/// assert_eq!(algae.text()?, "ABAAB\n");
/// # Ok::<(), bevy_loam::SourceError>(())
/// ```
#[derive(Clone)]
pub struct Growth {
    model: Arc<Model>,
    seed: u64,
    duration: f64,
    least_final_age: f64,
    slice: f64,
    /// The state at the end of a slice. Slices do not depend on the ages that are looked at, so
    /// seeking gives the same bits as playing.
    settled: State,
    /// In continuous time, the state at the age that was asked for.
    current: Option<State>,
    checkpoints: Vec<State>,
    /// The inputs from each age on.
    inputs: Vec<(f64, Vec<f64>)>,
    deriver: Deriver,
}

impl GrowthSettings {
    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

impl std::fmt::Debug for Growth {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Growth")
            .field("seed", &self.seed)
            .field("age", &self.age())
            .finish_non_exhaustive()
    }
}

impl Growth {
    /// A plant at age 0.
    pub fn new(
        PlantModel(model): &PlantModel,
        settings: GrowthSettings,
    ) -> Result<Self, SourceError> {
        let grammar = &model.grammar;
        let duration = settings.duration.unwrap_or(grammar.duration);
        let slice = match grammar.is_continuous {
            true => settings.step.unwrap_or(usual_slice(model).max(duration / SLICES / SLICES)),
            false => 1.0,
        };
        let refuse =
            |message: String| Err(model.sources.error(&grammar.duration_place.flaw(message)));
        if !(0.0..=limits::STEPS).contains(&duration) {
            return refuse(format!(
                "the duration is {duration}, but must be from 0 to {}",
                limits::STEPS
            ));
        } else if !(slice > 0.0 && slice.is_finite() && duration / slice <= limits::STEPS) {
            return refuse(format!(
                "the step is {slice}, but must be a millionth of the duration or more"
            ));
        }
        let duration = if grammar.is_continuous { duration } else { duration.floor() };
        let defaults: Vec<_> = grammar.inputs.iter().map(|it| it.1).collect();
        let settled = State::of_axiom(model, duration, settings.seed, &defaults)
            .map_err(|it| model.sources.error(&it))?;
        let mut growth = Self {
            model: model.clone(),
            seed: settings.seed,
            duration,
            least_final_age: 0.0,
            slice,
            checkpoints: vec![settled.clone()],
            settled,
            current: None,
            inputs: vec![(0.0, defaults)],
            deriver: Deriver::default(),
        };
        growth.seek(0.0).map(|()| growth)
    }

    /// In the model's own time, or in steps.
    pub fn age(&self) -> f64 {
        self.state().machine.time
    }

    /// The age at which it stops: its duration, or `settling:` after the last change of an input.
    pub fn final_age(&self) -> f64 {
        let last_change = self.inputs.last().map(|it| it.0).filter(|it| *it > 0.0);
        last_change
            .map_or(0.0, |it| it + self.model.grammar.settling)
            .max(self.duration)
            .max(self.least_final_age)
    }

    /// Goes forward or back to `age`, but no further than [`final_age`](Self::final_age).
    ///
    /// After an error it is at some earlier age.
    pub fn seek(&mut self, age: f64) -> Result<(), SourceError> {
        self.current = None;
        self.reach(age.max(0.0).min(self.final_age())).map_err(|flaw| {
            self.rewind(self.settled.machine.time);
            self.model.sources.error(&flaw)
        })
    }

    /// Sets an input from the present age on, and forgets any later changes. An input that the
    /// model lacks is passed over, and so is a value that is not finite.
    ///
    /// After each 10,000 changes it forgets its past, and can no longer seek back into that.
    pub fn set_input(&mut self, name: &str, value: f64) -> Result<(), SourceError> {
        let (age, index) =
            (self.age(), self.model.grammar.inputs.iter().position(|it| it.0 == name));
        let Some(index) = index.filter(|_| value.is_finite()) else { return Ok(()) };
        let mut values = self.inputs_at(age).to_vec();
        if values[index] == value && self.inputs.last().is_some_and(|it| it.0 <= age) {
            return Ok(());
        }
        values[index] = value;
        if age == 0.0 {
            let axiom = State::of_axiom(&self.model, self.duration, self.seed, &values);
            self.settled = axiom.map_err(|it| self.model.sources.error(&it))?;
        }
        if age == 0.0 || self.inputs.len() >= limits::HISTORY {
            self.checkpoints = vec![self.settled.clone()];
            let in_force = self.inputs.partition_point(|it| it.0 <= self.settled.machine.time);
            self.inputs.drain(..in_force.saturating_sub(1));
        }
        self.checkpoints.retain(|it| it.machine.time <= age);
        self.inputs.retain(|it| it.0 < age);
        self.inputs.push((age, values));
        self.seek(age)
    }

    /// Lets it grow on at least until `age`.
    pub(crate) fn prolong(&mut self, age: f64) {
        self.least_final_age = age;
    }

    /// The name and the parameters of each module of the string.
    pub fn modules(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        let word = &self.state().word;
        word.modules.iter().map(|it| (self.model.grammar.name(it.symbol), word.parameters(*it)))
    }

    /// What it has said with `announce` so far, oldest first.
    pub fn announcements(&self) -> &[Announcement] {
        &self.state().machine.announcements
    }

    /// What it has written with `printf` so far.
    pub fn printed(&self) -> &str {
        &self.state().machine.printed
    }

    fn state(&self) -> &State {
        self.current.as_ref().unwrap_or(&self.settled)
    }

    fn inputs_at(&self, age: f64) -> &[f64] {
        &self.inputs[self.inputs.partition_point(|it| it.0 <= age).saturating_sub(1)].1
    }

    fn rewind(&mut self, age: f64) {
        let after = self.checkpoints.partition_point(|it| it.machine.time <= age);
        self.settled = self.checkpoints[after.saturating_sub(1)].clone();
    }

    fn reach(&mut self, age: f64) -> Outcome<()> {
        let model = self.model.clone();
        let skips_ahead =
            |it: &State| it.machine.time > self.settled.machine.time && it.machine.time <= age;
        if age < self.settled.machine.time || self.checkpoints.iter().any(skips_ahead) {
            self.rewind(age);
        }
        let mut scheduler = Scheduler::new(&model);
        loop {
            let time = self.settled.machine.time;
            let in_force = self.inputs.partition_point(|it| it.0 <= time);
            self.settled.machine.inputs.clone_from(&self.inputs[in_force.saturating_sub(1)].1);
            let next_change = self.inputs.get(in_force).map_or(f64::INFINITY, |it| it.0);
            let end = next_change.min(((time / self.slice + 1e-6).floor() + 1.0) * self.slice);
            if self.settled.machine.is_stopped {
                return Ok(());
            } else if end > age {
                break;
            }
            let spent = self.settled.machine.work;
            if model.grammar.is_continuous {
                scheduler.advance(&mut self.settled, end)?;
                // Asking for finer steps is no fault of the model's.
                let work = &mut self.settled.machine.work;
                *work = spent
                    + ((*work - spent) as f64 * (self.slice / usual_slice(&model)).min(1.0)) as u64;
            } else {
                self.deriver.step(&model, &mut self.settled)?;
            }
            if end > self.duration {
                self.settled.machine.work = 0;
            }
            self.keep_checkpoint();
        }
        if model.grammar.is_continuous {
            let mut current = self.settled.clone();
            scheduler.advance(&mut current, age.max(self.settled.machine.time))?;
            self.current = Some(current);
        }
        Ok(())
    }

    fn keep_checkpoint(&mut self) {
        let (time, last) =
            (self.settled.machine.time, self.checkpoints.last().map_or(0.0, |it| it.machine.time));
        let size = self.settled.word.len() + self.settled.machine.memory.len();
        if time >= last + self.duration / CHECKPOINTS && size <= LONGEST_CHECKPOINT {
            // Past maturity only the newest is kept, as there is no end to them.
            if last > self.duration && self.checkpoints.len() > 1 {
                self.checkpoints.pop();
            }
            self.checkpoints.push(self.settled.clone());
        }
    }
}

fn usual_slice(model: &Model) -> f64 {
    Some(model.grammar.duration / SLICES).filter(|it| *it > 1e-9).unwrap_or(1.0)
}
