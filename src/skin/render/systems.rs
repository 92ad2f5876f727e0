//! Has each skin made off the main thread, and puts it on. The old one stays until then.

use std::sync::{Arc, OnceLock};

use bevy::{
    camera::visibility::{DynamicSkinnedMeshBounds, RenderLayers},
    ecs::{entity::EntityHashSet, entity_disabling::Disabled, system::SystemParam},
    light::NotShadowCaster,
    mesh::skinning::SkinnedMesh,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};

use super::hide::{self, Hide, Made};
use crate::{
    ron_file::loaded,
    skin::{Skin, SkinError, SkinFile, SkinMaps, diagnostics::Tally},
};

/// What entities with the same mesh and skin share.
struct Order {
    mesh: AssetId<Mesh>,
    skin: Skin,
    maps: Option<SkinMaps>,
    hide: OnceLock<Result<Hide, SkinError>>,
}

impl Order {
    fn is_for(&self, mesh: &Mesh3d, skin: &Skin, maps: Option<&SkinMaps>) -> bool {
        self.mesh == mesh.id() && self.skin == *skin && self.maps.as_ref() == maps
    }
}

type Job = Task<Result<Made, SkinError>>;

#[derive(Resource, Default)]
pub struct Workshop {
    orders: Vec<(Arc<Order>, Option<Job>)>,
    waiting: EntityHashSet,
}

#[derive(Component, Default)]
#[component(clone_behavior = Ignore)]
pub struct Worn {
    shown: Option<Arc<Order>>,
    awaited: Option<Arc<Order>>,
    parts: Vec<Entity>,
}

impl Worn {
    pub fn hide(&self) -> Option<&Hide> {
        self.shown.as_ref()?.hide.get()?.as_ref().ok()
    }
}

pub fn shed(
    removed: On<Remove, Skin>,
    mut commands: Commands,
    worn: Query<&Worn, Allow<Disabled>>,
) {
    worn.get(removed.entity)
        .into_iter()
        .flat_map(|it| &it.parts)
        .for_each(|it| commands.entity(*it).try_despawn());
    commands.entity(removed.entity).try_remove::<Worn>();
}

type Wearers<'a> = (
    NameOrEntity,
    &'a Skin,
    &'a Mesh3d,
    Option<&'a SkinMaps>,
    Option<&'a SkinFile>,
    Option<&'a mut Worn>,
);
type Traits<'a> =
    (Option<&'a SkinnedMesh>, Option<&'a RenderLayers>, Has<NotShadowCaster>, &'a GlobalTransform);
type Restyled = Or<(Changed<SkinnedMesh>, Changed<RenderLayers>, Added<NotShadowCaster>)>;
type Disturbed = (
    With<Skin>,
    Allow<Disabled>,
    Or<(Changed<Skin>, Changed<Mesh3d>, Changed<SkinMaps>, Restyled)>,
);

#[derive(SystemParam)]
pub struct Stores<'w> {
    meshes: ResMut<'w, Assets<Mesh>>,
    images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
    files: Res<'w, Assets<Skin>>,
}

pub fn apply(
    mut commands: Commands,
    (workshop, mut stores, mut tally): (ResMut<Workshop>, Stores, ResMut<Tally>),
    (mut wearers, traits): (Query<Wearers, Allow<Disabled>>, Query<Traits, Allow<Disabled>>),
    (disturbed, mut lost_maps): (Query<Entity, Disturbed>, RemovedComponents<SkinMaps>),
    mut mesh_events: MessageReader<AssetEvent<Mesh>>,
) {
    let Workshop { orders, waiting } = workshop.into_inner();
    let (edited, mut due) = (loaded(&mut mesh_events), std::mem::take(waiting));
    due.extend(disturbed.iter().chain(lost_maps.read()));
    // A mesh that has changed since its skin was begun needs another.
    let outdated = Vec::from_iter(
        orders
            .extract_if(.., |it| edited.contains(&it.0.mesh) && it.0.hide.get().is_some())
            .map(|it| it.0.mesh),
    );
    due.extend(
        wearers
            .iter()
            .take_while(|_| !outdated.is_empty())
            .filter(|it| outdated.contains(&it.2.id()))
            .map(|it| it.0.entity),
    );
    for (order, job) in orders.iter_mut() {
        if let Some(made) = job.as_mut().and_then(check_ready) {
            tally.background.add_nanoseconds(made.as_ref().map_or(0, |it| it.nanoseconds));
            _ =
                order.hide.set(made.map(|it| {
                    it.store(&mut stores.meshes, &mut stores.images, &mut stores.materials)
                }));
            *job = None;
        }
    }
    for &entity in &due {
        let Ok((name, skin, mesh, maps, file, worn)) = wearers.get_mut(entity) else { continue };
        let mut new = None;
        let worn = worn.map_or_else(|| new.insert(Worn::default()), Mut::into_inner);
        // One job at a time, so that a slider that is dragged does not start one each frame.
        if worn.awaited.is_none() {
            worn.awaited = orders
                .iter()
                .map(|it| &it.0)
                .find(|it| it.is_for(mesh, skin, maps))
                .cloned()
                .or_else(|| {
                    let is_loading = file.is_some_and(|it| !stores.files.contains(&it.0))
                        && *skin == Skin::default();
                    let (source, copy, maps) = (
                        stores.meshes.get(mesh).filter(|_| !is_loading)?.clone(),
                        skin.clone(),
                        maps.copied(),
                    );
                    let job = AsyncComputeTaskPool::get_or_init(default)
                        .spawn(async move { hide::make(source, copy, maps) });
                    orders.push((
                        Arc::new(Order {
                            mesh: mesh.id(),
                            skin: skin.clone(),
                            maps,
                            hide: OnceLock::new(),
                        }),
                        Some(job),
                    ));
                    orders.last().map(|it| it.0.clone())
                });
        }
        let finished = worn.awaited.take_if(|it| it.hide.get().is_some());
        // An invalid skin may hold a NaN, and so never equal itself.
        let is_final = finished.as_ref().is_some_and(|it| {
            it.is_for(mesh, skin, maps) || it.skin.validate().is_err() && skin.validate().is_err()
        });
        waiting.extend((!is_final).then_some(entity));
        match finished.as_ref().and_then(|it| it.hide.get()).zip(traits.get(entity).ok()) {
            Some((Ok(hide), traits)) => {
                worn.parts.drain(..).for_each(|it| commands.entity(it).try_despawn());
                worn.parts.extend(
                    (0..hide.levels.len())
                        .map(|level| put_on(&mut commands, entity, hide, level, traits)),
                );
                worn.shown = finished;
            }
            Some((Err(error), _)) if is_final => error!("the Skin of {name}: {error}"),
            _ => {}
        }
        new.into_iter().for_each(|it| _ = commands.entity(entity).try_insert(it));
    }
    orders.retain(|it| Arc::strong_count(&it.0) > 1);
    tally.cells = orders
        .iter()
        .filter_map(|it| it.0.hide.get()?.as_ref().ok())
        .map(|it| it.arrows.len())
        .sum();
    tally.waiting = waiting.len();
}

fn put_on(
    commands: &mut Commands,
    wearer: Entity,
    hide: &Hide,
    level: usize,
    (joints, layers, is_shadowless, transform): (
        Option<&SkinnedMesh>,
        Option<&RenderLayers>,
        bool,
        &GlobalTransform,
    ),
) -> Entity {
    let range = hide.range(level, transform.scale().abs().max_element());
    let mut part = commands.spawn((
        Mesh3d(hide.levels[level].clone()),
        MeshMaterial3d(hide.material.clone()),
        range,
        ChildOf(wearer),
    ));
    joints.into_iter().for_each(|it| _ = part.insert((it.clone(), DynamicSkinnedMeshBounds)));
    layers.into_iter().for_each(|it| _ = part.insert(it.clone()));
    part.insert_if(NotShadowCaster, || is_shadowless).id()
}
