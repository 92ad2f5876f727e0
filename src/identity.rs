//! Tells which entity of this world is which of a saved one. Entity ids differ from run to run.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bevy::{
    ecs::{
        entity::EntityHashMap,
        entity_disabling::Disabled,
        query::{Allow, QueryFilter},
    },
    platform::collections::HashMap,
    prelude::*,
};
use serde::{Deserialize, Serialize};

/// Leaves an entity out of saves, and keeps loading from changing it.
#[derive(Component, Reflect, Debug, Clone, Copy, Default)]
#[reflect(Component, Default)]
pub struct Unsaved;

/// Grows with the time at which the entity was spawned.
#[derive(Component, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Serial(u64);

impl Default for Serial {
    fn default() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }
}

impl Serial {
    pub fn number(&self) -> u64 {
        self.0
    }
}

impl Clone for Serial {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// An entity's `Name`, if it has one, and how many older entities of its kind have the same.
#[derive(Serialize, Deserialize, Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    name: String,
    rank: u32,
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match (self.name.as_str(), u64::from(self.rank) + 1) {
            ("", number) => write!(f, "unnamed number {number}"),
            (name, 1) => write!(f, "\"{name}\""),
            (name, number) => write!(f, "\"{name}\" number {number}"),
        }
    }
}

/// The entities that are saved, disabled ones too.
pub(crate) type Saved = (Without<Unsaved>, Allow<Disabled>);

/// The saved entities of one kind, oldest first.
pub(crate) struct Roll(pub Vec<(Key, Entity)>);

impl Roll {
    pub fn of<Kind: QueryFilter>(world: &mut World) -> Self {
        let mut query = world.query_filtered::<(&Serial, Entity, Option<&Name>), (Kind, Saved)>();
        let mut counts = HashMap::<&str, u32>::new();
        let keyed = query.iter(world).sort::<&Serial>().map(|(_, entity, name)| {
            let name = name.map_or("", Name::as_str);
            let count = counts.entry(name).or_default();
            *count += 1;
            (Key { name: name.to_owned(), rank: *count - 1 }, entity)
        });
        Self(keyed.collect())
    }

    pub fn keys(&self) -> EntityHashMap<&Key> {
        self.0.iter().map(|(key, entity)| (*entity, key)).collect()
    }

    pub fn entities(&self) -> HashMap<&Key, Entity> {
        self.0.iter().map(|(key, entity)| (key, *entity)).collect()
    }

    /// What `read` gives for each, to be saved.
    pub fn record<T>(&self, read: impl Fn(Entity) -> Option<T>) -> Vec<(Key, T)> {
        self.0.iter().filter_map(|(key, entity)| Some((key.clone(), read(*entity)?))).collect()
    }

    /// Each entity, with its record if it has one.
    pub fn pair<T>(self, records: Vec<(Key, T)>) -> impl Iterator<Item = (Entity, Option<T>)> {
        let mut records = HashMap::<_, _>::from_iter(records);
        self.0.into_iter().map(move |(key, entity)| (entity, records.remove(&key)))
    }
}

/// Changes when a save has been loaded, after which nothing worked out from the old state holds.
#[derive(Resource, Default)]
pub(crate) struct Restored;
