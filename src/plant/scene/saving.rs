//! Plants in a save. Loading also brings back those that have gone, and takes away newer ones.

use std::collections::{BTreeMap, VecDeque};

use bevy::{asset::AssetPath, platform::collections::HashMap, prelude::*};
use serde::{Deserialize, Serialize};

use super::{
    component::{Plant, PlantInputs, Potted},
    condition::Condition,
    lineage::InputHistory,
    scatter::{PlantScatter, Sown},
    systems::{Nursery, Rooting},
};
use crate::{
    envelope::{SaveError, require},
    identity::{Key, Roll, Saved, Serial, Unsaved},
    plant::{PlantModel, Species, limits},
};

const MAX_PLANTS: usize = 1 << 21;
/// No input of a save holds from a later stage than this.
const LAST_STAGE: u32 = 1 << 24;

#[derive(Serialize, Deserialize, Default)]
pub struct Record {
    kinds: Vec<Kind>,
    plants: Vec<PlantRecord>,
}

/// What many plants have in common.
#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, Hash)]
struct Kind {
    model: ModelName,
    scatter: Option<Key>,
}

#[derive(Serialize, Deserialize, Clone, PartialEq, Eq, Hash)]
enum ModelName {
    Species(String),
    Path(String),
    /// It was made in code, so it cannot be brought back.
    Unknown,
}

#[derive(Serialize, Deserialize)]
struct PlantRecord {
    kind: u32,
    name: Option<String>,
    seed: u64,
    stages: u32,
    age: f64,
    rate: f32,
    paused: bool,
    transform: Transform,
    /// In the world, for one that is the child of something other than a scatter.
    global: Option<Box<Transform>>,
    is_potted: bool,
    condition: Condition,
    inputs: Option<(BTreeMap<String, f32>, InputHistory)>,
}

/// A plant with a name is known by that, and any other by where it was put.
#[derive(PartialEq, Eq, Hash)]
enum Mark {
    Name(String),
    Place(u64, [u32; 2]),
    /// Failing that, one that has been moved is known by its seed, and by whether it has a parent.
    Seed(u64, bool),
}

impl PlantRecord {
    fn mark(&self, has_moved: bool) -> Mark {
        if has_moved && self.name.is_none() {
            return Mark::Seed(self.seed, self.global.is_some());
        }
        let place =
            || Mark::Place(self.seed, self.transform.translation.xz().to_array().map(f32::to_bits));
        self.name.clone().map_or_else(place, Mark::Name)
    }

    fn is_sound(&self) -> bool {
        let is_change = |(stage, values): &(u32, Vec<f64>)| {
            *stage < LAST_STAGE && values.iter().all(|it| it.is_finite())
        };
        let is_history =
            |it: &InputHistory| it.len() <= limits::HISTORY && it.iter().all(is_change);
        self.condition.is_sound() && self.inputs.as_ref().is_none_or(|it| is_history(&it.1))
    }
}

impl ModelName {
    fn of(model: &Handle<PlantModel>) -> Self {
        match (Species::of(model.id()), model.path()) {
            (Some(species), _) => Self::Species(species.name().to_owned()),
            (_, Some(path)) => Self::Path(path.to_string()),
            _ => Self::Unknown,
        }
    }

    fn load(&self, world: &World) -> Option<Handle<PlantModel>> {
        match self {
            Self::Species(name) => {
                Species::ALL.iter().find(|it| it.name() == name).map(|it| it.handle())
            }
            Self::Path(path) => Some(
                world
                    .get_resource::<AssetServer>()?
                    .load(AssetPath::try_parse(path).ok()?.into_owned()),
            ),
            Self::Unknown => None,
        }
    }
}

type Seen<'a> = (
    (Entity, &'a Serial, Option<&'a Name>, Option<&'a ChildOf>),
    (&'a Plant, &'a Rooting, &'a Condition, Option<&'a PlantInputs>),
    (&'a Transform, &'a GlobalTransform),
);

impl Record {
    pub fn of(world: &mut World) -> Self {
        Self::with_entities(world).0
    }

    fn with_entities(world: &mut World) -> (Self, Vec<Entity>) {
        let scatters = Roll::of::<With<PlantScatter>>(world);
        let (scatters, mut query) = (scatters.keys(), world.query_filtered::<Seen, Saved>());
        let Some(nursery) = world.get_resource::<Nursery>() else { return default() };
        let (mut record, mut entities, mut kinds) = (Self::default(), Vec::new(), HashMap::new());
        for ((entity, _, name, parent), (plant, rooting, condition, inputs), (transform, global)) in
            query.iter(world).sort::<&Serial>()
        {
            let parent = parent.map(ChildOf::parent);
            let scatter = parent.filter(|it| scatters.contains_key(it));
            if parent.is_some_and(|it| scatter.is_none() && world.get::<Unsaved>(it).is_some()) {
                continue;
            }
            let kind = *kinds.entry((plant.model.id(), scatter)).or_insert_with(|| {
                let scatter = scatter.map(|it| Key::clone(scatters[&it]));
                record.kinds.push(Kind { model: ModelName::of(&plant.model), scatter });
                record.kinds.len() as u32 - 1
            });
            let history = || {
                let lineage = rooting.lineage.as_ref().and_then(|it| nursery.lineages.get(&it.0));
                lineage.map_or(&rooting.inherited, |it| &it.history).clone()
            };
            let Plant { seed, stages, age, rate, paused, .. } = *plant;
            record.plants.push(PlantRecord {
                kind,
                seed,
                stages,
                age,
                rate,
                paused,
                name: name.map(Name::to_string),
                transform: *transform,
                global: (parent != scatter).then(|| Box::new(global.compute_transform())),
                is_potted: std::iter::successors(Some(entity), |it| {
                    Some(world.get::<ChildOf>(*it)?.parent())
                })
                .any(|it| world.get::<Potted>(it).is_some()),
                condition: condition.clone(),
                inputs: inputs.map(|it| (it.0.clone(), history())),
            });
            entities.push(entity);
        }
        (record, entities)
    }

    pub fn check(self) -> Result<Self, SaveError> {
        if self.plants.len() > MAX_PLANTS {
            return Err(SaveError::TooLarge("there may be 2,097,152 plants"));
        }
        let is_sound = |it: &PlantRecord| (it.kind as usize) < self.kinds.len() && it.is_sound();
        require(self.plants.iter().all(is_sound), "a plant is out of range").map(|()| self)
    }

    pub fn restore(self, world: &mut World) {
        if !world.contains_resource::<Nursery>() {
            return;
        }
        let ((present, entities), scatters) =
            (Self::with_entities(world), Roll::of::<With<PlantScatter>>(world));
        let mut numbers = HashMap::new();
        let mut number = |it| {
            let count = numbers.len();
            *numbers.entry(it).or_insert(count)
        };
        let [saved_kinds, present_kinds] =
            [&self.kinds, &present.kinds].map(|it| Vec::from_iter(it.iter().map(&mut number)));
        let (mut records, mut present) =
            (self.plants, Vec::from_iter(present.plants.iter().zip(entities)));
        for has_moved in [false, true] {
            let mut unclaimed = HashMap::<_, VecDeque<usize>>::with_capacity(present.len());
            for (index, (plant, _)) in present.iter().enumerate() {
                unclaimed
                    .entry((present_kinds[plant.kind as usize], plant.mark(has_moved)))
                    .or_default()
                    .push_back(index);
            }
            for plant in std::mem::take(&mut records) {
                let mark = (saved_kinds[plant.kind as usize], plant.mark(has_moved));
                match unclaimed.get_mut(&mark).and_then(VecDeque::pop_front) {
                    Some(index) => plant.restore(
                        world,
                        std::mem::replace(&mut present[index].1, Entity::PLACEHOLDER),
                    ),
                    None => records.push(plant),
                }
            }
            present.retain(|it| it.1 != Entity::PLACEHOLDER);
        }
        let scatters = scatters.entities();
        for plant in records {
            let Kind { model, scatter } = &self.kinds[plant.kind as usize];
            plant.replant(world, model, scatter.as_ref().map(|it| scatters.get(it).copied()));
        }
        present.into_iter().rev().for_each(|it| _ = world.try_despawn(it.1));
    }
}

impl PlantRecord {
    /// `scatter` is `Some(None)` if its scatter has gone, and so it stays gone too.
    fn replant(mut self, world: &mut World, model: &ModelName, scatter: Option<Option<Entity>>) {
        let Some(model) = model.load(world).filter(|_| scatter != Some(None)) else { return };
        self.transform = self.global.take().map_or(self.transform, |it| *it);
        let mut plant = world.spawn(Plant::new(model));
        let entity = plant.id();
        if self.is_potted && scatter.is_none() {
            plant.insert(Potted);
        }
        self.name.take().into_iter().for_each(|it| _ = plant.insert(Name::new(it)));
        if let Some(scatter) = scatter.flatten() {
            plant.insert(ChildOf(scatter));
            world.get_mut::<Sown>(scatter).into_iter().for_each(|mut it| it.plants.push(entity));
        }
        self.restore(world, entity);
    }

    fn restore(self, world: &mut World, entity: Entity) {
        let Self { seed, stages, age, rate, paused, transform, condition, inputs, .. } = self;
        let (mut entity, (inputs, history)) = (world.entity_mut(entity), inputs.unzip());
        if let Some(mut plant) = entity.get_mut::<Plant>() {
            (plant.seed, plant.stages, plant.age, plant.rate, plant.paused) =
                (seed, stages, age, rate, paused);
        }
        entity.get_mut::<Transform>().into_iter().for_each(|mut it| _ = it.set_if_neq(transform));
        entity
            .get_mut::<Condition>()
            .into_iter()
            .for_each(|mut it| _ = it.set_if_neq(condition.clone()));
        match inputs {
            Some(inputs) => _ = entity.insert(PlantInputs(inputs)),
            None if entity.contains::<PlantInputs>() => _ = entity.remove::<PlantInputs>(),
            None => {}
        }
        let Some(mut rooting) = entity.get_mut::<Rooting>() else { return };
        let history = history.unwrap_or_default();
        // A growth of its own has been through other inputs, so it starts again.
        let left = rooting.lineage.take_if(|it| it.0.owner.is_some() || !history.is_empty());
        rooting.resume(age, history);
        if let Some((key, _)) = left {
            let mut nursery = world.resource_mut::<Nursery>();
            nursery.needs_sweeping = true;
            key.owner.into_iter().for_each(|_| _ = nursery.lineages.remove(&key));
        }
    }
}
