//! Lets the GPU cull plants where it can, so that one at rest costs the CPU nothing.
//!
//! Bevy 0.19 tells a view of such a mesh only in the frame in which the mesh appears. A camera or a
//! shadow that comes later, or changes its layers, would never draw it, so those are told here.

use std::any::TypeId;

use bevy::{
    camera::visibility::RenderLayers,
    pbr::{RenderGpuCulledEntities, RenderMeshInstances, collect_gpu_culled_meshes},
    platform::collections::HashMap,
    prelude::*,
    render::{
        MainWorld, Render, RenderApp, RenderSystems,
        batching::gpu_preprocessing::GpuPreprocessingSupport,
        view::{
            ExtractedView, NoIndirectDrawing, RenderShadowMapVisibleEntities,
            RenderVisibleEntities, RetainedViewEntity,
        },
    },
};

#[derive(Resource, Default)]
pub struct GpuCulling {
    is_possible: bool,
    /// Bevy keeps no bounds for a mesh that it meets while no camera would cull it, and then panics.
    pub is_on: bool,
}

pub fn switch(
    mut culling: ResMut<GpuCulling>,
    cameras: Query<(), (With<Camera>, Without<NoIndirectDrawing>)>,
) {
    if culling.is_on != (culling.is_possible && !cameras.is_empty()) {
        culling.is_on ^= true;
    }
}

pub fn plugin(app: &mut App) {
    let catch_up = catch_up.run_if(resource_exists::<RenderGpuCulledEntities>);
    app.init_resource::<GpuCulling>()
        .sub_app_mut(RenderApp)
        .add_systems(ExtractSchedule, detect.run_if(run_once))
        .add_systems(
            Render,
            catch_up.in_set(RenderSystems::PrepareMeshes).after(collect_gpu_culled_meshes),
        );
}

fn detect(
    mut main: ResMut<MainWorld>,
    support: Option<Res<GpuPreprocessingSupport>>,
    instances: Option<Res<RenderMeshInstances>>,
) {
    let builds_on_gpu = matches!(instances.as_deref(), Some(RenderMeshInstances::GpuBuilding(_)));
    if builds_on_gpu && support.is_some_and(|it| it.is_culling_supported()) {
        main.resource_mut::<GpuCulling>().is_possible = true;
    }
}

/// The layers of each view in the last frame, and whether it had any such mesh.
type Known = HashMap<(Entity, Option<RetainedViewEntity>), (Option<RenderLayers>, bool)>;

fn catch_up(
    mut cameras: Query<
        (Entity, Option<&RenderLayers>, &mut RenderVisibleEntities),
        With<ExtractedView>,
    >,
    mut lights: Query<(Entity, Option<&RenderLayers>, &mut RenderShadowMapVisibleEntities)>,
    meshes: Res<RenderGpuCulledEntities>,
    (mut before, mut now): (Local<Known>, Local<Known>),
) {
    std::mem::swap(&mut *before, &mut *now);
    now.clear();
    let mut visit = |key, layers: Option<&RenderLayers>, visible: &mut RenderVisibleEntities| {
        let class = visible.classes.entry(TypeId::of::<Mesh3d>()).or_default();
        let is_up_to_date = |it: &(Option<RenderLayers>, bool)| {
            it.0.as_ref() == layers && !(it.1 && class.entities_gpu_culling.is_empty())
        };
        if !before.get(&key).is_some_and(is_up_to_date) {
            for (&mesh, own) in &meshes.entities {
                let pair = (Entity::PLACEHOLDER, mesh);
                if !layers.is_none_or(|it| it.intersects(own)) {
                    class
                        .removed_entities
                        .extend(class.entities_gpu_culling.remove(&mesh).map(|_| pair));
                } else if class.entities_gpu_culling.insert(mesh, Entity::PLACEHOLDER).is_none() {
                    class.add_entity(pair);
                }
            }
            class.sort_added_entities();
        }
        now.insert(key, (layers.cloned(), !class.entities_gpu_culling.is_empty()));
    };
    cameras
        .iter_mut()
        .for_each(|(entity, layers, mut visible)| visit((entity, None), layers, &mut visible));
    for (entity, layers, mut maps) in &mut lights {
        maps.subviews
            .iter_mut()
            .for_each(|(view, visible)| visit((entity, Some(*view)), layers, visible));
    }
}
