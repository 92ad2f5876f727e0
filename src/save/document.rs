//! The body of a save: a record from each domain. `docs/save-format.md` lays it out, and any change
//! to a type in it needs a new version.

use std::collections::BTreeMap;

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    envelope::{Envelope, SaveError},
    gas,
    identity::{Restored, Roll},
    plant,
    terrain::{self, Terrain, saving::Blanks},
    wind,
};

type Extra = BTreeMap<String, Vec<u8>>;

/// `T` is the terrains' record, and then their state.
#[derive(Serialize, Deserialize)]
pub struct Document<T = terrain::saving::Record> {
    terrain: T,
    plants: plant::saving::Record,
    wind: wind::saving::Record,
    gas: gas::saving::Record,
    extra: Extra,
}

/// It has been checked, and can be put in place quickly.
pub type Unpacked = Document<terrain::saving::State>;

/// Takes the state, and returns the slow work of making it bytes.
pub fn snapshot(world: &mut World) -> impl FnOnce() -> Result<Vec<u8>, SaveError> + Send + use<> {
    let mut game = super::WorldSaving::default();
    world.trigger_ref(&mut game);
    let (terrain, terrains) = (terrain::saving::snapshot(world), Roll::of::<With<Terrain>>(world));
    let (plants, wind) = (plant::saving::Record::of(world), wind::saving::Record::of(world));
    let gas = gas::saving::Record::of(world, &terrains);
    // What could not be loaded must not replace a good file.
    move || {
        let (plants, wind, gas) = (plants.check()?, wind.check()?, gas.check()?);
        Envelope::SAVE.seal(&Document { terrain: terrain()?, plants, wind, gas, extra: game.extra })
    }
}

pub fn is_ready_to_load(world: &mut World) -> bool {
    terrain::saving::is_ready(world) && wind::saving::is_ready(world)
}

pub fn unpack(bytes: &[u8], blanks: Blanks) -> Result<Unpacked, SaveError> {
    let Document { terrain, plants, wind, gas, extra } = Envelope::SAVE.open::<Document>(bytes)?;
    let (plants, wind, gas) = (plants.check()?, wind.check()?, gas.check()?);
    Ok(Document { terrain: blanks.fill(terrain)?, plants, wind, gas, extra })
}

impl Unpacked {
    /// Returns the game's own bytes, and what is slow to drop. Only the first step can fail.
    pub fn restore(self, world: &mut World) -> Result<(Extra, impl Send + use<>), SaveError> {
        let (old, terrains) = (self.terrain.restore(world)?, Roll::of::<With<Terrain>>(world));
        self.plants.restore(world);
        self.wind.restore(world);
        self.gas.restore(world, &terrains);
        world.insert_resource(Restored);
        Ok((self.extra, old))
    }
}
