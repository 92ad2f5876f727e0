//! Ages plants, and gives each the stage for its age. Only those that are changing are visited.

use std::sync::Arc;

use bevy::{
    ecs::{entity::EntityIndexSet, entity_disabling::Disabled},
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    component::{Plant, PlantEvent, PlantInputs},
    condition::{Condition, Stride},
    diagnostics::Tally,
    lineage::{InputHistory, Key, Lineage},
    stage::{MeshMaker, Stage},
};
use crate::{
    plant::{PlantModel, Species},
    ron_file::loaded,
    setting::Fault,
};

/// A model in steps takes no longer than this, at a rate of 1.
const SECONDS_OF_STEPS: f64 = 10.0;

#[derive(Resource, Default)]
pub struct Nursery {
    pub lineages: HashMap<Key, Lineage>,
    /// Those that have been asked for something lately.
    busy: Vec<Key>,
    /// The plants that are changing, or waiting for a stage.
    pub awake: EntityIndexSet,
    pub maker: Option<MeshMaker>,
    /// Whether a lineage may have lost its last plant.
    pub(super) needs_sweeping: bool,
    /// Whether a model has been replaced, or a plant has lost its inputs, in this frame.
    is_upset: bool,
}

#[derive(Component, Default)]
pub struct Rooting {
    pub lineage: Option<(Key, Arc<()>)>,
    pub stage: Option<Arc<Stage>>,
    /// Whether that is the stage for its age, or the best that there will be.
    pub is_current: bool,
    /// The age that it was left at, by which a seek is noticed.
    age: Option<f64>,
    /// How much older it grew in this frame.
    pub step: f64,
    announced_until: f64,
    /// From a save, for its own lineage once it has one.
    pub(super) inherited: InputHistory,
    /// One more frame after it stops, so that what draws it sees it at rest.
    is_dozing: bool,
    /// It is full-grown and has its last stage, so only its condition can change.
    is_grown: bool,
    fault: Fault,
}

/// A clone finds its own place.
impl Clone for Rooting {
    fn clone(&self) -> Self {
        Self::default()
    }
}

pub fn uproot(removed: On<Remove, Plant>, mut commands: Commands, mut nursery: ResMut<Nursery>) {
    nursery.needs_sweeping = true;
    commands.entity(removed.entity).try_remove::<(Rooting, Condition)>();
}

pub fn revive(inserted: On<Insert, Plant>, mut plants: Query<(&mut Condition, &mut Transform)>) {
    if let Ok((mut condition, mut transform)) = plants.get_mut(inserted.entity) {
        std::mem::take(&mut *condition)
            .fall
            .into_iter()
            .for_each(|it| transform.rotation = it.upright);
    }
}

type Disturbed = Or<(Changed<Plant>, Changed<PlantInputs>, Changed<Condition>)>;

pub fn wake(
    nursery: ResMut<Nursery>,
    (disturbed, plants): (Query<Entity, Disturbed>, Query<(Entity, &Plant)>),
    (mut lost_inputs, mut enabled): (RemovedComponents<PlantInputs>, RemovedComponents<Disabled>),
    mut model_events: MessageReader<AssetEvent<PlantModel>>,
    (models, tally): (Res<Assets<PlantModel>>, Res<Tally>),
) {
    let (_lap, Nursery { lineages, awake, is_upset, .. }) =
        (tally.simulation.run(), nursery.into_inner());
    *is_upset = !(lost_inputs.is_empty() && enabled.is_empty() && model_events.is_empty());
    awake.extend(disturbed.iter().chain(lost_inputs.read()).chain(enabled.read()));
    let loaded = loaded(&mut model_events);
    if !loaded.is_empty() {
        lineages.retain(|key, it| {
            models.get(key.model).is_none_or(|model| Arc::ptr_eq(&model.0, &it.model.0))
        });
        awake.extend(plants.iter().filter(|it| loaded.contains(&it.1.model.id())).map(|it| it.0));
    }
}

type Growing<'a> =
    (&'a mut Plant, &'a mut Rooting, &'a mut Condition, Option<Ref<'a, PlantInputs>>);

pub fn grow(
    nursery: ResMut<Nursery>,
    mut plants: Query<Growing>,
    (mut models, mut meshes): (ResMut<Assets<PlantModel>>, Option<ResMut<Assets<Mesh>>>),
    (time, tally): (Res<Time>, Res<Tally>),
    mut events: MessageWriter<PlantEvent>,
) {
    let (_lap, Nursery { lineages, busy, awake, maker, needs_sweeping, is_upset }) =
        (tally.simulation.run(), nursery.into_inner());
    for lineage in busy.iter() {
        let spent = lineages
            .get_mut(lineage)
            .map_or(0, |it| it.reap(meshes.as_mut().map(|it| it.bypass_change_detection())));
        tally.background.add_nanoseconds(spent);
    }
    let frame = Stride::new(time.delta_secs());
    awake.retain(|&entity| {
        let Ok((mut plant, rooting, mut condition, inputs)) = plants.get_mut(entity) else {
            return false;
        };
        let (rooting, condition) = (rooting.into_inner(), condition.bypass_change_detection());
        let is_recovering = condition.advance(&frame);
        events.write_batch(condition.take_news().map(|name| PlantEvent {
            plant: entity,
            name: name.into(),
            value: 0.0,
            age: plant.age,
        }));
        let is_edited =
            *is_upset || plant.is_changed() || inputs.as_ref().is_some_and(Ref::is_changed);
        if is_recovering && rooting.is_grown && rooting.is_current && !is_edited {
            rooting.is_dozing = false;
            return true;
        }
        let inputs = inputs.as_deref();
        rooting.is_grown = false;
        let check = plant.check().and_then(|()| inputs.map_or(Ok(()), PlantInputs::check));
        let (id, is_valid) =
            (plant.model.id(), rooting.fault.passes("the Plant", Some(entity), check));
        if let Some(species) = Species::of(id).filter(|_| !models.contains(id)) {
            _ = models.insert(id, species.model());
        }
        (rooting.step, rooting.is_current) = (0.0, !is_valid);
        let mut is_changing = false;
        if let Some(model) = models.get(id).filter(|_| is_valid) {
            let inputs =
                inputs.filter(|inputs| model.inputs().any(|it| inputs.get(it.0).is_some()));
            let key = Key {
                model: id,
                seed: plant.seed,
                stages: plant.stages,
                owner: inputs.map(|_| entity),
            };
            let lineage = lineages.entry(key).or_insert_with(|| Lineage::new(key, model.clone()));
            let is_member =
                rooting.lineage.as_ref().is_some_and(|it| Arc::ptr_eq(&it.1, &lineage.token));
            if !is_member {
                let left = rooting.lineage.replace((key, lineage.token.clone()));
                *needs_sweeping |= left.is_some();
                let inherited = std::mem::take(&mut rooting.inherited).into_iter();
                for (stage, values) in inherited
                    .filter(|it| key.owner.is_some() && it.1.len() == model.inputs().count())
                {
                    lineage.change_inputs(stage, values);
                }
                // Until now it has grown on the defaults.
                if key.owner.is_some() && left.is_some_and(|it| it.0 == Key { owner: None, ..key })
                {
                    lineage.set_inputs(model.0.grammar.inputs.iter().map(|it| it.1), 0.0);
                }
            }
            if let Some(inputs) = inputs {
                let values = model
                    .0
                    .grammar
                    .inputs
                    .iter()
                    .map(|it| inputs.get(&it.0).map_or(it.1, f64::from));
                lineage.set_inputs(values, plant.age.min(lineage.final_age));
            }
            let age = rooting.advance(
                &plant,
                lineage,
                f64::from(condition.pace(plant.rate)) * time.delta_secs_f64(),
            );
            plant.reborrow().map_unchanged(|it| &mut it.age).set_if_neq(age);
            busy.extend(
                (lineage.wake(lineage.timetable.stage_at(age)) && !busy.contains(&key))
                    .then_some(key),
            );
            is_changing = rooting.follow(&plant, condition.pace(plant.rate) > 0.0, lineage);
            rooting.is_grown = !is_changing
                && rooting.step == 0.0
                && plant.rate >= 0.0
                && age >= lineage.final_age;
            rooting.announce(entity, age, lineage, &mut events);
        }
        is_changing |= is_recovering;
        rooting.is_dozing = !is_changing && !rooting.is_dozing;
        is_changing || rooting.is_dozing
    });
    if std::mem::take(needs_sweeping) {
        lineages.retain(|_, it| Arc::strong_count(&it.token) > 1);
    }
    busy.retain(|key| lineages.get_mut(key).is_some_and(|it| it.tend(*maker)));
}

impl Rooting {
    /// Carries on from a saved age, and announces nothing from before it.
    pub(super) fn resume(&mut self, age: f64, inherited: InputHistory) {
        (self.age, self.inherited, self.is_current) = (Some(age), inherited, false);
        self.announced_until = if age == 0.0 { -1.0 } else { age };
    }

    /// Returns its new age.
    fn advance(
        &mut self,
        plant: &Plant,
        Lineage { model, final_age, .. }: &Lineage,
        seconds: f64,
    ) -> f64 {
        let before = plant.age.min(*final_age);
        if self.age != Some(plant.age) || plant.rate < 0.0 {
            self.announced_until = if before == 0.0 && plant.rate >= 0.0 { -1.0 } else { before };
        }
        let pace = if model.is_continuous() {
            1.0
        } else {
            (model.duration() / SECONDS_OF_STEPS).max(1.0)
        };
        // The frame in which its age is set shows that age.
        let is_still = plant.paused || self.age != Some(plant.age);
        let age = (before + if is_still { 0.0 } else { f64::from(plant.rate) * pace * seconds })
            .clamp(0.0, *final_age);
        (self.age, self.step) = (Some(age), age - before);
        age
    }

    /// Takes the best stage that there is, and asks for those to come. Returns whether it has more to do.
    fn follow(&mut self, plant: &Plant, thrives: bool, lineage: &mut Lineage) -> bool {
        let (age, timetable) = (plant.age, lineage.timetable);
        let (stage, last) = (timetable.stage_at(age), timetable.stage_at(lineage.final_age));
        self.is_current = lineage.ask_for(stage);
        if let Some(nearest) = lineage.nearest(stage) {
            let miss = |it: &Stage| (it.age - age).abs();
            let is_better = self
                .stage
                .as_ref()
                .map_or(miss(nearest) <= nearest.reach, |it| miss(nearest) < miss(it));
            if self.is_current || is_better {
                self.stage.take_if(|it| !Arc::ptr_eq(it, nearest));
                self.stage.get_or_insert_with(|| nearest.clone());
            }
        }
        let is_growing = !plant.paused
            && thrives
            && if plant.rate > 0.0 {
                age < lineage.final_age
            } else {
                plant.rate < 0.0 && age > 0.0
            };
        let owes_news = lineage.known_until < age
            && self.announced_until < age
            && stage < last
            && !lineage.has_failed_by(stage + 1);
        if is_growing || owes_news {
            let ahead = (3.0 * self.step.abs()).max(timetable.interval());
            let is_backward = is_growing && plant.rate < 0.0;
            lineage.ask_for(
                timetable.stage_at(if is_backward { age - ahead } else { age + ahead }).min(last),
            );
        }
        is_growing || owes_news || !self.is_current
    }

    fn announce(
        &mut self,
        plant: Entity,
        age: f64,
        lineage: &Lineage,
        events: &mut MessageWriter<PlantEvent>,
    ) {
        let (until, all) = (age.min(lineage.known_until), &lineage.announcements);
        if until > self.announced_until {
            let news = &all[all.partition_point(|it| it.age <= self.announced_until)..];
            for it in news.iter().take_while(|it| it.age <= until) {
                events.write(PlantEvent {
                    plant,
                    name: it.name.clone(),
                    value: it.value,
                    age: it.age,
                });
            }
            self.announced_until = until;
        }
    }
}
