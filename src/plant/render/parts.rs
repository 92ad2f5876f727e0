//! Gives each plant a child for each level of detail, with the mesh of its stage.

use std::sync::Arc;

use bevy::{
    camera::{
        primitives::Aabb,
        visibility::{NoAutoAabb, NoCpuCulling, RenderLayers, VisibilityRange},
    },
    ecs::entity_disabling::Disabled,
    light::{NotShadowCaster, TransmittedShadowReceiver},
    mesh::MeshTag,
    prelude::*,
};

use super::{
    culling::GpuCulling,
    material::{PlantMaterial, Wardrobe},
    slots::Slots,
};
use crate::{
    plant::{
        Plant,
        scene::{
            diagnostics::Tally,
            stage::Stage,
            systems::{Nursery, Rooting},
        },
    },
    setting::{Fault, check},
};

/// From `state.wgsl`: the most that the wind moves a point, as shares of its height and of the
/// plant's size.
const MOST_LEAN: f32 = 0.6;
const MOST_SWING: f32 = 0.15;
/// Where each level of detail ends, in metres, for a plant of 1 m. They go as the root of its size.
const LEVEL_ENDS: [f32; 3] = [9.0, 26.0, 400.0];
/// Levels dissolve into each other over this share of the distance.
const FADE: f32 = 0.15;

/// How all plants are drawn.
#[derive(Resource, Reflect, Debug, Clone, PartialEq)]
#[reflect(Resource, Default)]
#[non_exhaustive]
pub struct PlantSettings {
    /// Multiplies the distances at which plants lose detail.
    pub detail: f32,
}

impl Default for PlantSettings {
    fn default() -> Self {
        Self { detail: 1.0 }
    }
}

#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct Dressed {
    pub slot: u32,
    stage: Option<Arc<Stage>>,
    /// One for each piece of the stage.
    parts: Vec<Entity>,
}

pub fn undress(
    removed: On<Remove, Plant>,
    mut commands: Commands,
    plants: Query<&Dressed, Allow<Disabled>>,
    mut slots: ResMut<Slots>,
) {
    if let Ok(dressed) = plants.get(removed.entity) {
        slots.release(dressed.slot);
        dressed.parts.iter().for_each(|it| commands.entity(*it).try_despawn());
        commands.entity(removed.entity).try_remove::<Dressed>();
    }
}

/// Around every vertex of a stage, however it grows and sways.
fn swept_bounds(stage: &Stage) -> Aabb {
    let ([min, max], largest) =
        (stage.extent, stage.size + stage.size_rate.abs() * stage.reach as f32);
    let (margin, reach) = match stage.flexibility > 0.0 {
        true => (MOST_LEAN * min.y.abs().max(max.y.abs()), MOST_SWING * largest),
        false => (0.0, 0.0),
    };
    // Leaning keeps a point's distance from the root.
    let radius = min.abs().max(max.abs()).length();
    let [min, max] =
        [min - margin, max + margin].map(|it| it.clamp(Vec3::splat(-radius), Vec3::splat(radius)));
    Aabb::from_min_max(min - reach, max + reach)
}

fn range(level: usize, world_size: f32, detail: f32) -> VisibilityRange {
    // Bevy keeps a table of the different ranges, so sizes are rounded.
    let scale = ops::exp2((4.0 * ops::log2(world_size.max(0.05) * detail * detail)).round() / 8.0);
    let margin = |level: usize| LEVEL_ENDS[level] * scale * (1.0 - FADE)..LEVEL_ENDS[level] * scale;
    VisibilityRange {
        start_margin: level.checked_sub(1).map_or(0.0..0.0, margin),
        end_margin: margin(level),
        use_aabb: false,
    }
}

type Plants<'a> = (
    &'a Plant,
    &'a Rooting,
    Option<&'a mut Dressed>,
    &'a GlobalTransform,
    Option<&'a RenderLayers>,
    Has<NotShadowCaster>,
);
type Relayered = (With<Dressed>, Changed<RenderLayers>);
type Parts<'a> =
    (&'a mut Mesh3d, &'a mut MeshMaterial3d<PlantMaterial>, &'a mut Aabb, &'a mut VisibilityRange);

pub fn dress(
    mut commands: Commands,
    (nursery, settings, tally): (Res<Nursery>, Res<PlantSettings>, Res<Tally>),
    (mut slots, mut wardrobe, materials): (
        ResMut<Slots>,
        ResMut<Wardrobe>,
        Res<Assets<PlantMaterial>>,
    ),
    (mut plants, mut parts): (Query<Plants>, Query<Parts>),
    (everyone, relayered): (Query<Entity, With<Dressed>>, Query<Entity, Relayered>),
    (gpu_culling, mut fault): (Option<Res<GpuCulling>>, Local<Fault>),
) {
    let _lap = tally.drawing.run();
    slots.changed = 0..0;
    let is_valid =
        fault.passes("the PlantSettings", None, check("detail", settings.detail, 1e-3..=1e3));
    let afresh =
        settings.is_changed().then(|| everyone.iter()).into_iter().flatten().chain(&relayered);
    for (entity, is_afresh) in
        nursery.awake.iter().map(|it| (*it, false)).chain(afresh.map(|it| (it, true)))
    {
        let Ok((plant, rooting, dressed, transform, layers, is_shadowless)) =
            plants.get_mut(entity)
        else {
            continue;
        };
        let Some(stage) = &rooting.stage else { continue };
        let mut new = None;
        let dressed = match dressed {
            Some(dressed) => dressed.into_inner(),
            None => new.insert(Dressed { slot: slots.take(), stage: None, parts: Vec::new() }),
        };
        let slot = slots.edit(dressed.slot);
        let lead = |age: f64| (age - stage.age).max(-stage.reach).min(stage.reach) as f32;
        slot.leads = [plant.age, plant.age - rooting.step].map(lead);
        (slot.sizes, slot.flexibility) =
            (slot.leads.map(|it| stage.size + stage.size_rate * it), stage.flexibility);

        if is_afresh || dressed.stage.as_ref().is_none_or(|it| !Arc::ptr_eq(it, stage)) {
            dressed.stage = Some(stage.clone());
            let kept = stage.pieces.len().min(dressed.parts.len());
            dressed.parts.drain(kept..).for_each(|it| commands.entity(it).try_despawn());
            let (bounds, world_size) =
                (swept_bounds(stage), stage.size * transform.affine().y_axis.length());
            for (index, piece) in stage.pieces.iter().enumerate() {
                let material =
                    MeshMaterial3d(wardrobe.material(piece.picture.as_ref(), &materials));
                let range = range(
                    piece.detail as usize,
                    world_size,
                    if is_valid { settings.detail } else { 1.0 },
                );
                let known = dressed
                    .parts
                    .get(index)
                    .filter(|_| !is_afresh)
                    .and_then(|it| parts.get_mut(*it).ok());
                if let Some((mut mesh, mut old_material, mut old_bounds, mut old_range)) = known {
                    (mesh.0, *old_bounds) = (piece.mesh.clone(), bounds);
                    old_material.set_if_neq(material);
                    old_range.set_if_neq(range);
                    continue;
                }
                let looks =
                    (Mesh3d(piece.mesh.clone()), material, MeshTag(dressed.slot), bounds, range);
                let mut part =
                    commands.spawn((looks, NoAutoAabb, TransmittedShadowReceiver, ChildOf(entity)));
                part.insert_if(NoCpuCulling, || gpu_culling.is_some());
                part.insert_if(NotShadowCaster, || is_shadowless);
                layers.into_iter().for_each(|it| _ = part.insert(it.clone()));
                let part = part.id();
                match dressed.parts.get_mut(index) {
                    Some(old) => commands.entity(std::mem::replace(old, part)).try_despawn(),
                    None => dressed.parts.push(part),
                }
            }
        }
        new.into_iter().for_each(|it| _ = commands.entity(entity).try_insert(it));
    }
}
