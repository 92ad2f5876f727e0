//! What a game spawns, sets and hears.

use std::{collections::BTreeMap, sync::Arc};

use bevy::prelude::*;

use super::{condition::Condition, systems::Rooting};
use crate::{
    InvalidSetting,
    identity::Serial,
    plant::{PlantModel, Species},
    setting::check,
};

/// A plant that grows from its `Transform`, and stops when it is mature.
///
/// Inserting it again makes a plant whole that has been crushed or uprooted.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::prelude::*;
/// fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(Plant::new(assets.load("plants/my_fern.l")));
///     commands.spawn((Plant::from(Species::Broadleaf).with_seed(7).mature(), Transform::from_xyz(5.0, 0.0, 0.0)));
/// }
/// ```
#[derive(Component, Reflect, Debug, Clone, PartialEq)]
#[reflect(Component)]
#[require(Transform, Rooting, Condition, Serial)]
#[cfg_attr(feature = "render", require(Visibility))]
#[non_exhaustive]
pub struct Plant {
    /// What it grows by.
    pub model: Handle<PlantModel>,
    /// In the model's own time, or in steps. Set it to seek. One past maturity is brought back to it.
    pub age: f64,
    /// At 1, a unit of age takes a second; a model of over ten steps takes ten seconds in all.
    /// It may be negative.
    pub rate: f32,
    /// Whether it waits at its age. It still sways.
    pub paused: bool,
    /// Another seed gives another plant. Plants with the same one share their growth and meshes.
    pub seed: u64,
    /// How many times it is meshed in its life. In between, its vertices move on the GPU.
    pub stages: u32,
}

impl Plant {
    /// At age 0, and growing.
    pub fn new(model: Handle<PlantModel>) -> Self {
        Self { model, age: 0.0, rate: 1.0, paused: false, seed: 0, stages: 480 }
    }

    /// Full-grown from the start.
    pub fn mature(self) -> Self {
        self.with_age(f64::INFINITY)
    }

    /// Sets [`age`](Self::age).
    pub fn with_age(self, age: f64) -> Self {
        Self { age, ..self }
    }

    /// Sets [`rate`](Self::rate).
    pub fn with_rate(self, rate: f32) -> Self {
        Self { rate, ..self }
    }

    /// Sets [`seed`](Self::seed).
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(super) fn check(&self) -> Result<(), InvalidSetting> {
        check("age", self.age as f32, 0.0..=f32::INFINITY)?;
        check("rate", self.rate, -1e6..=1e6)?;
        check("stages", self.stages as f32, 1.0..=10_000.0)
    }
}

impl From<Species> for Plant {
    fn from(species: Species) -> Self {
        Self::new(species.handle())
    }
}

/// Keeps a plant, or all the plants below an entity, where the game puts them, rather than
/// [rooted](crate::links::RootingPlugin) in the terrain.
#[derive(Component, Reflect, Debug, Clone, Copy, Default)]
#[reflect(Component, Default)]
pub struct Potted;

/// Values that the plant's model reads by name, as its `inputs:` line declares them.
///
/// Those that it is spawned with hold from age 0, and a change holds from its next stage on. A
/// plant whose model reads any of them has a growth of its own.
#[derive(Component, Reflect, Debug, Clone, Default, PartialEq)]
#[reflect(Component, Default)]
pub struct PlantInputs(pub(super) BTreeMap<String, f32>);

impl PlantInputs {
    /// With one more value.
    pub fn with(mut self, name: &str, value: f32) -> Self {
        self.set(name, value);
        self
    }

    /// A name that the model lacks does nothing.
    pub fn set(&mut self, name: &str, value: f32) {
        match self.0.get_mut(name) {
            Some(old) => *old = value,
            None => _ = self.0.insert(name.to_owned(), value),
        }
    }

    /// If it has been set.
    pub fn get(&self, name: &str) -> Option<f32> {
        self.0.get(name).copied()
    }

    pub(super) fn check(&self) -> Result<(), InvalidSetting> {
        self.0.values().try_for_each(|it| check("an input", *it, f32::MIN..=f32::MAX))
    }
}

/// A growing plant has passed an `announce("name", value)` in its model. Seeking passes none.
///
/// The three herbs announce `flowering` as each flower opens, and `fruiting` as it sets fruit.
/// Every plant also announces when it is `crushed`, `wilted` and `uprooted`.
#[derive(Message, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PlantEvent {
    /// The entity with the [`Plant`].
    pub plant: Entity,
    /// The first argument.
    pub name: Arc<str>,
    /// The second argument, or 0.
    pub value: f64,
    /// The plant's age at the very instant.
    pub age: f64,
}
