//! Builds a [`Ground`] for each [`Terrain`], and keeps it in step with the entity's components.

use std::sync::{Arc, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use bevy::{
    asset::LoadState,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, TaskPool, futures::check_ready},
};

use super::{Ground, HeightMap, Soil, SoilMap, Terrain, TerrainError, description::Relief};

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

/// What a ground is built from. It changes when the soils are edited.
#[derive(Component)]
pub(crate) struct Recipe {
    pub terrain: Terrain,
    pub soils: SoilMap,
}

/// A ground is on its way. Any that is there already stays until then.
#[derive(Component)]
pub(crate) enum Pending {
    HeightMap,
    Building(Box<Recipe>, Task<Result<Ground, TerrainError>>),
}

/// The error that was last reported for a terrain, so that it is reported once.
#[derive(Component)]
pub(super) struct Reported(String);

type Described<'a> = (Entity, Ref<'a, Terrain>, Ref<'a, Soil>, Option<Ref<'a, SoilMap>>);
type Progress<'a> = (Option<(&'a mut Recipe, &'a mut Built)>, Option<&'a mut Pending>);

pub(super) fn start_building(
    mut commands: Commands,
    mut terrains: Query<(Described, Progress)>,
    mut map_events: MessageReader<AssetEvent<HeightMap>>,
    mut removed_maps: RemovedComponents<SoilMap>,
    height_maps: Res<Assets<HeightMap>>,
    server: Res<AssetServer>,
) {
    let any_news = map_events.read().count() + removed_maps.read().count() > 0;
    for ((entity, terrain, soil, map), (current, mut pending)) in &mut terrains {
        let waiting = matches!(pending.as_deref(), Some(Pending::HeightMap));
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
        let wanted = match resolved {
            Ok(Some(terrain)) => Recipe { terrain, soils },
            Ok(None) => {
                entity.try_insert(Pending::HeightMap);
                continue;
            }
            Err(message) => {
                if waiting {
                    entity.try_remove::<Pending>();
                }
                entity.queue_silenced(|entity: EntityWorldMut| report(entity, message));
                continue;
            }
        };

        match (current, pending.as_deref_mut()) {
            (Some((mut recipe, built)), _) if recipe.needs_no_rebuild_for(&wanted) => {
                entity.try_remove::<(Pending, Reported)>();
                if recipe.terrain != wanted.terrain || recipe.soils.soils != wanted.soils.soils {
                    wanted.tune(&mut built.0.write());
                    *recipe = wanted;
                }
            }
            (_, Some(Pending::Building(recipe, _))) if recipe.needs_no_rebuild_for(&wanted) => {
                **recipe = wanted
            }
            _ => build(entity, wanted),
        }
    }
}

impl Recipe {
    fn needs_no_rebuild_for(&self, other: &Self) -> bool {
        self.terrain == other.terrain.clone().with_memory_budget(self.terrain.memory_budget)
            && self.soils.has_layout_of(&other.soils)
    }

    /// Applies the settings that can change without a rebuild.
    fn tune(&self, ground: &mut Ground) {
        let slips_alike = |(a, b): (&Soil, &Soil)| {
            (a.density, a.strength, a.slip) == (b.density, b.strength, b.slip)
        };
        let is_as_strong =
            ground.surface.soils.soils.iter().zip(&self.soils.soils).all(slips_alike);
        ground.surface.soils.soils.clone_from(&self.soils.soils);
        ground.surface.tracks.budget = self.terrain.memory_budget;
        if !is_as_strong {
            let (earth, bed) = ground.earth();
            earth.follow_soils(bed);
        }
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
            (None, LoadState::NotLoaded) => return Err(TerrainError::HeightMapMissing.to_string()),
            (None, _) => return Ok(None),
        };
    }
    Ok(Some(terrain))
}

fn build(mut entity: EntityCommands, recipe: Recipe) {
    let (terrain, soils) = (recipe.terrain.clone(), recipe.soils.clone());
    if terrain.base_samples().max(soils.samples(&terrain)).element_product() > MAX_IMMEDIATE_SAMPLES
    {
        let pool = AsyncComputeTaskPool::get_or_init(TaskPool::default);
        let task = pool.spawn(async move { Ground::new(&terrain, soils) });
        entity.try_insert(Pending::Building(Box::new(recipe), task));
    } else {
        let result = Ground::new(&terrain, soils);
        entity.queue_silenced(|entity: EntityWorldMut| install(entity, recipe, result));
    }
}

pub(super) fn finish_building(mut commands: Commands, mut pending: Query<(Entity, &mut Pending)>) {
    for (entity, mut pending) in &mut pending {
        if let Pending::Building(_, task) = &mut *pending
            && let Some(result) = check_ready(task)
            && let Pending::Building(recipe, _) =
                std::mem::replace(&mut *pending, Pending::HeightMap)
        {
            commands
                .entity(entity)
                .queue_silenced(|entity: EntityWorldMut| install(entity, *recipe, result));
        }
    }
}

/// A failed rebuild keeps the ground that was there.
fn install(mut entity: EntityWorldMut, recipe: Recipe, result: Result<Ground, TerrainError>) {
    entity.remove::<Pending>();
    match result {
        Ok(mut ground) => {
            recipe.tune(&mut ground);
            // Removing first lets physics and rendering let go of the old ground.
            entity.remove::<(Built, Reported)>();
            entity.insert((recipe, Built(SharedGround(Arc::new(RwLock::new(ground))))));
        }
        Err(error) => report(entity, error.to_string()),
    }
}

fn report(mut entity: EntityWorldMut, message: String) {
    if entity.get::<Reported>().is_none_or(|it| it.0 != message) {
        let name = entity.get::<Name>().map_or(entity.id().to_string(), Name::to_string);
        error!("terrain {name}: {message}");
        entity.insert(Reported(message));
    }
}

pub(super) fn drop_ground(removed: On<Remove, Terrain>, mut commands: Commands) {
    commands.entity(removed.entity).try_remove::<(Built, Recipe, Pending, Reported)>();
}

/// Takes `B` off a terrain whenever its ground goes or its entity is disabled.
#[cfg(any(feature = "physics", feature = "render"))]
pub(super) fn remove_with_ground<B: Bundle>(app: &mut App) {
    use bevy::ecs::entity_disabling::Disabled;
    app.add_observer(|event: On<Remove, Built>, mut commands: Commands| {
        commands.entity(event.entity).try_remove::<B>();
    });
    app.add_observer(|event: On<Add, Disabled>, mut commands: Commands| {
        commands.entity(event.entity).try_remove::<B>();
    });
}
