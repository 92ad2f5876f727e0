//! The gas in a save: every blob, and where each emitter had got to.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Gas, GasEmitter,
    cloud::Cloud,
    clouds::{Clouds, Owned},
    emitter::{MOST_AT_ONCE, Outflow},
    motion::Puff,
    systems::Source,
};
use crate::{
    envelope::{SaveError, as_ron, is_tame, require},
    identity::{Key, Roll, Unsaved},
    random::Random,
};

const MAX_CLOUDS: usize = 1 << 17;

#[derive(Serialize, Deserialize, Default)]
pub struct Record {
    clouds: Vec<CloudRecord>,
    sources: Vec<(Key, SourceRecord)>,
    made: u32,
}

#[derive(Serialize, Deserialize)]
struct CloudRecord {
    number: u32,
    /// The entity and the channel of one that a link feeds.
    fed: Option<(Key, u8)>,
    #[serde(with = "as_ron")]
    gas: Gas,
    puffs: Vec<Puff>,
    random: Random,
    steps: u32,
    is_sculpture: bool,
    lingers: bool,
}

#[derive(Serialize, Deserialize, Default)]
struct SourceRecord {
    cloud: Option<u32>,
    last_place: Option<Transform>,
    owed: f64,
    burst: u32,
}

fn is_unsaved(world: &World, owned: &Owned) -> bool {
    world.get::<Unsaved>(owned.entity).is_some()
}

impl Record {
    /// `feeders` are the entities that links give clouds to.
    pub fn of(world: &mut World, feeders: &Roll) -> Self {
        let sources = Roll::of::<With<Source>>(world).record(|entity| {
            let Source { cloud, outflow: Outflow { last_place, owed }, .. } =
                *world.get::<Source>(entity)?;
            let burst = world.get::<GasEmitter>(entity).map_or(0, |it| it.burst.min(MOST_AT_ONCE));
            Some(SourceRecord { cloud, last_place, owed, burst })
        });
        let (Some(clouds), feeders) = (world.get_resource::<Clouds>(), feeders.keys()) else {
            return default();
        };
        let record = |(&number, owned): (&u32, &Owned)| CloudRecord {
            number,
            fed: feeders.get(&owned.entity).map(|it| Key::clone(it)).zip(owned.channel),
            gas: owned.cloud.gas.clone(),
            // A sculpture is carved afresh.
            puffs: if owned.is_sculpture { Vec::new() } else { owned.cloud.puffs().to_vec() },
            random: owned.cloud.random.clone(),
            steps: owned.cloud.steps,
            is_sculpture: owned.is_sculpture,
            lingers: owned.lingers,
        };
        let saved = clouds.all.iter().filter(|it| !is_unsaved(world, it.1));
        Self { clouds: saved.map(record).collect(), sources, made: clouds.made }
    }

    pub fn check(mut self) -> Result<Self, SaveError> {
        if self.clouds.len() > MAX_CLOUDS {
            return Err(SaveError::TooLarge("there may be 131,072 clouds of gas"));
        }
        require(self.clouds.iter().all(|it| it.gas.validate().is_ok()), "a gas is out of range")?;
        let is_place = |it: Transform| is_tame(it.translation) && it.rotation.is_normalized();
        let is_sound = |(_, it): &(Key, SourceRecord)| {
            (0.0..1.0).contains(&it.owed)
                && it.burst <= MOST_AT_ONCE
                && it.last_place.is_none_or(is_place)
        };
        require(self.sources.iter().all(is_sound), "an emitter is out of range")?;
        self.clouds.iter_mut().for_each(|it| it.puffs.retain(Puff::is_sound));
        Ok(self)
    }

    pub fn restore(self, world: &mut World, feeders: &Roll) {
        let Some(mut clouds) = world.get_resource_mut::<Clouds>() else { return };
        let (old, feeders) = (std::mem::take(&mut clouds.all), feeders.entities());
        clouds.made = self.made;
        for CloudRecord { number, fed, gas, puffs, random, steps, is_sculpture, lingers } in
            self.clouds
        {
            let mut cloud = Cloud::new(gas, 0, number);
            (*cloud.puffs_mut(), cloud.random, cloud.steps) = (puffs, random, steps);
            let feeder = fed.as_ref().and_then(|it| feeders.get(&it.0).copied());
            let mut owned = Owned::new(cloud, feeder.unwrap_or(Entity::PLACEHOLDER));
            (owned.channel, owned.is_sculpture, owned.lingers) =
                (fed.map(|it| it.1), is_sculpture, lingers);
            clouds.all.insert(number, owned);
        }
        for (entity, record) in Roll::of::<With<Source>>(world).pair(self.sources) {
            if let (Some(record), Some(mut emitter)) =
                (&record, world.get_mut::<GasEmitter>(entity))
            {
                emitter.burst = record.burst;
            }
            let SourceRecord { cloud, last_place, owed, .. } = record.unwrap_or_default();
            let mut clouds = world.resource_mut::<Clouds>();
            let cloud =
                cloud.filter(|it| clouds.all.get_mut(it).map(|it| it.entity = entity).is_some());
            if let Some(mut source) = world.get_mut::<Source>(entity) {
                (source.cloud, source.outflow, source.carved) =
                    (cloud, Outflow { last_place, owed }, None);
            }
        }
        // Those that are not saved carry on, under numbers that no saved one has.
        for owned in Vec::from_iter(old.into_values().filter(|it| is_unsaved(world, it))) {
            let (entity, is_emitted, mut clouds) =
                (owned.entity, owned.channel.is_none(), world.resource_mut::<Clouds>());
            clouds.made = clouds.made.wrapping_add(1);
            let number = clouds.made;
            clouds.all.insert(number, owned);
            if let Some(mut source) = world.get_mut::<Source>(entity).filter(|_| is_emitted) {
                source.cloud = Some(number);
            }
        }
    }
}
