//! Builds a [`Ground`] for each [`Terrain`], and keeps it in step with the entity's components.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use bevy::{
    asset::LoadState,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, TaskPool, futures::check_ready},
};

use super::{
    Ground, HeightMap, Soil, SoilMap, Terrain, TerrainError, description::Relief, soil_map::Layout,
};

/// A terrain of more samples than this is built off the main thread.
const MAX_IMMEDIATE_SAMPLES: u32 = 200_000;

/// A ground that Rapier's query shapes can read as well as our systems.
#[derive(Clone)]
pub(crate) struct SharedGround(Arc<RwLock<Ground>>);

impl SharedGround {
    pub fn read(&self) -> RwLockReadGuard<'_, Ground> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, Ground> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The ground of a terrain that is ready. Systems that deform it take this mutably, so that the
/// scheduler orders them against readers.
#[derive(Component)]
pub(crate) struct Built(pub SharedGround);

/// What the ground was, or is being, built from. It changes when the soils are edited.
#[derive(Component)]
pub(crate) struct Recipe {
    pub terrain: Terrain,
    pub soils: SoilMap,
}

/// The ground is on its way: being built, or with no task, waiting for its height map.
#[derive(Component)]
pub(crate) struct Pending(Option<Task<Result<Ground, TerrainError>>>);

/// The error that was last reported for a terrain, so that it is reported once.
#[derive(Component)]
pub(super) struct Reported(String);

type Described<'a> =
    (Entity, NameOrEntity, Ref<'a, Terrain>, Ref<'a, Soil>, Option<Ref<'a, SoilMap>>);
type Progress<'a> =
    (Option<&'a mut Recipe>, Option<&'a mut Built>, Option<&'a Pending>, Option<&'a Reported>);

pub(super) fn start_building(
    mut commands: Commands,
    mut terrains: Query<(Described, Progress)>,
    mut map_events: MessageReader<AssetEvent<HeightMap>>,
    mut removed_maps: RemovedComponents<SoilMap>,
    height_maps: Res<Assets<HeightMap>>,
    server: Res<AssetServer>,
) {
    let any_news = map_events.read().count() + removed_maps.read().count() > 0;
    for ((entity, name, terrain, soil, map), (recipe, built, pending, reported)) in &mut terrains {
        let waiting = pending.is_some_and(|it| it.0.is_none());
        let edited =
            terrain.is_changed() || soil.is_changed() || map.as_ref().is_some_and(Ref::is_changed);
        if !(edited || waiting || any_news) {
            continue;
        }
        let mut entity = commands.entity(entity);
        let soils = map.map_or_else(|| Soil::clone(&soil).into(), |map| SoilMap::clone(&map));
        let resolved = match terrain.validate(&soils) {
            Ok(()) => with_height_map(&terrain, &height_maps, &server),
            Err(error) => Err(error.to_string()),
        };
        let terrain = match resolved {
            Ok(Some(terrain)) => terrain,
            Ok(None) => {
                entity.try_insert(Pending(None));
                continue;
            }
            Err(message) => {
                if reported.is_none_or(|it| it.0 != message) {
                    error!("terrain {name}: {message}");
                }
                entity.try_insert(Reported(message));
                if waiting {
                    entity.try_remove::<Pending>();
                }
                continue;
            }
        };
        entity.try_remove::<Reported>();

        match recipe {
            Some(mut recipe) if recipe.needs_no_rebuild_for(&terrain, &soils) && !waiting => {
                if recipe.terrain != terrain || recipe.soils.soils != soils.soils {
                    *recipe = Recipe { terrain, soils };
                    if let Some(built) = built {
                        recipe.tune(&mut built.0.write());
                    }
                }
            }
            _ => build(entity, Recipe { terrain, soils }),
        }
    }
}

impl Recipe {
    fn needs_no_rebuild_for(&self, terrain: &Terrain, soils: &SoilMap) -> bool {
        self.terrain == terrain.clone().with_memory_budget(self.terrain.memory_budget)
            && self.soils.has_layout_of(soils)
    }

    /// Applies the settings that can change without a rebuild.
    fn tune(&self, ground: &mut Ground) {
        ground.surface.soils.soils.clone_from(&self.soils.soils);
        ground.surface.tracks.budget = self.terrain.memory_budget;
    }
}

/// The terrain with its height map in place of the handle, or `None` while that loads.
fn with_height_map(
    terrain: &Terrain,
    height_maps: &Assets<HeightMap>,
    server: &AssetServer,
) -> Result<Option<Terrain>, String> {
    let mut terrain = terrain.clone();
    if let Relief::Asset { map, height } = &terrain.relief {
        terrain.relief = match (height_maps.get(map), server.load_state(map)) {
            (Some(map), _) => Relief::Map { map: map.clone(), height: *height },
            (None, LoadState::Failed(error)) => return Err(error.to_string()),
            (None, _) => return Ok(None),
        };
    }
    Ok(Some(terrain))
}

fn build(mut entity: EntityCommands, recipe: Recipe) {
    let (terrain, soils) = (recipe.terrain.clone(), recipe.soils.clone());
    let soil_samples = match soils.layout {
        Layout::Uniform => 0,
        _ => terrain.default_samples().element_product(),
    };
    let samples = terrain.base_samples().element_product().max(soil_samples);
    entity.try_insert(recipe);
    if samples > MAX_IMMEDIATE_SAMPLES {
        let pool = AsyncComputeTaskPool::get_or_init(TaskPool::default);
        let task = pool.spawn(async move { Ground::new(&terrain, soils) });
        entity.try_insert(Pending(Some(task)));
    } else {
        let result = Ground::new(&terrain, soils);
        entity.queue_silenced(|entity: EntityWorldMut| install(entity, result));
    }
}

pub(super) fn finish_building(mut commands: Commands, mut pending: Query<(Entity, &mut Pending)>) {
    for (entity, mut pending) in &mut pending {
        if let Some(result) = pending.0.as_mut().and_then(check_ready) {
            commands
                .entity(entity)
                .queue_silenced(|entity: EntityWorldMut| install(entity, result));
        }
    }
}

/// A failed rebuild keeps the ground that was there.
fn install(mut entity: EntityWorldMut, result: Result<Ground, TerrainError>) {
    entity.remove::<Pending>();
    match (result, entity.get::<Recipe>()) {
        (Ok(mut ground), Some(recipe)) => {
            recipe.tune(&mut ground);
            // Removing first lets physics and rendering let go of the old ground.
            entity.remove::<Built>();
            entity.insert(Built(SharedGround(Arc::new(RwLock::new(ground)))));
        }
        (Err(error), _) => {
            let name = entity.get::<Name>().map_or(entity.id().to_string(), Name::to_string);
            error!("terrain {name}: {error}");
        }
        (Ok(_), None) => {}
    }
}

pub(super) fn drop_ground(removed: On<Remove, Terrain>, mut commands: Commands) {
    commands.entity(removed.entity).try_remove::<(Built, Recipe, Pending, Reported)>();
}
