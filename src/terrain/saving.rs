//! Every terrain and tool of a world, on its way to a save and back.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Ground, SoilResistance, Terrain,
    building::{Built, Pending},
    ground::record::GroundRecord,
    tools::record::{ToolRecord, ToolState},
};
use crate::{
    envelope::SaveError,
    identity::{Key, Roll, Unsaved},
};

#[derive(Serialize, Deserialize)]
pub struct Record {
    grounds: Vec<(Key, GroundRecord)>,
    tools: Vec<(Key, ToolRecord)>,
}

/// Whether every terrain that can be built has been.
pub fn is_ready(world: &mut World) -> bool {
    let mut terrains =
        world.query_filtered::<(Ref<Terrain>, Has<Built>, Has<Pending>), Without<Unsaved>>();
    terrains
        .iter(world)
        .all(|(terrain, is_built, is_pending)| !is_pending && (is_built || !terrain.is_added()))
}

/// Returns the part of the work that is slow.
pub fn snapshot(world: &mut World) -> impl FnOnce() -> Result<Record, SaveError> + Send + use<> {
    let tools =
        Roll::of::<With<SoilResistance>>(world).record(|it| ToolRecord::of(world.entity(it)));
    let grounds = Roll::of::<With<Terrain>>(world)
        .record(|it| Some(world.get::<Built>(it)?.0.read().snapshot()));
    move || {
        let grounds = grounds.into_iter().map(|(key, record)| Ok((key, record()?)));
        Ok(Record { grounds: grounds.collect::<Result<_, SaveError>>()?, tools })
    }
}

/// Untouched copies of a world's grounds, for a save to be poured into off the main thread.
pub struct Blanks(Vec<(Key, (Entity, Ground))>);

/// A record that has been checked and unpacked.
pub struct State {
    grounds: Vec<(Entity, Ground)>,
    tools: Vec<(Key, ToolState)>,
}

impl Blanks {
    pub fn of(world: &mut World) -> Self {
        Self(
            Roll::of::<With<Terrain>>(world)
                .record(|it| Some((it, world.get::<Built>(it)?.0.read().blank()))),
        )
    }

    /// A terrain that the save lacks goes back to untouched ground.
    pub fn fill(mut self, record: Record) -> Result<State, SaveError> {
        let mut grounds = Vec::new();
        for (key, record) in record.grounds {
            let missing = || SaveError::Mismatch(format!("there is no terrain {key}"));
            let index = self.0.iter().position(|it| it.0 == key).ok_or_else(missing)?;
            let (entity, blank) = self.0.swap_remove(index).1;
            grounds.push((entity, blank.restored(record)?));
        }
        grounds.extend(self.0.into_iter().map(|it| it.1));
        let tools = record.tools.into_iter().map(|(key, tool)| Ok((key, tool.check()?)));
        Ok(State { grounds, tools: tools.collect::<Result<_, SaveError>>()? })
    }
}

impl State {
    /// Changes nothing if it fails. Returns the old grounds, which are slow to drop.
    pub fn restore(self, world: &mut World) -> Result<Vec<Ground>, SaveError> {
        let is_there = |(entity, ground): &(Entity, Ground)| {
            world.get::<Built>(*entity).is_some_and(|it| it.0.read().is_like(ground))
        };
        if !self.grounds.iter().all(is_there) {
            return Err(SaveError::Mismatch(
                "a terrain went or was rebuilt while it loaded".to_owned(),
            ));
        }
        for (entity, tool) in Roll::of::<With<SoilResistance>>(world).pair(self.tools) {
            tool.unwrap_or_default().restore(world.entity_mut(entity));
        }
        let replace = |(entity, new)| Some(world.get::<Built>(entity)?.0.write().replace(new));
        Ok(self.grounds.into_iter().filter_map(replace).collect())
    }
}
