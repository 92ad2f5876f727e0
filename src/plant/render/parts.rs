//! Gives each plant a child for each level of detail, with the mesh of its stage.

use std::sync::Arc;

use bevy::{
    camera::{
        primitives::Aabb,
        visibility::{NoAutoAabb, NoCpuCulling, VisibilityRange},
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
    styles::Styles,
};
use crate::{
    inheritance::Generated,
    plant::{
        Condition, Plant, PlantCondition,
        scene::{
            diagnostics::Tally,
            stage::Stage,
            systems::{Nursery, Rooting},
        },
    },
};

/// From `state.wgsl`: the most that the wind moves a point, as shares of its height and of the
/// plant's size.
const MOST_LEAN: f32 = 0.6;
const MOST_SWING: f32 = 0.15;
#[derive(Component)]
#[component(clone_behavior = Ignore)]
pub struct Dressed {
    pub slot: u32,
    pub stage: Arc<Stage>,
    /// Whether its bounds allow for being pushed over.
    is_bent: bool,
    /// One for each piece of the stage.
    pub parts: Vec<Entity>,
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
fn swept_bounds(stage: &Stage, is_bent: bool) -> Aabb {
    let ([min, max], largest) =
        (stage.extent, stage.size + stage.size_rate.abs() * stage.reach as f32);
    let (margin, reach) = match stage.flexibility > 0.0 {
        true => (MOST_LEAN * min.y.abs().max(max.y.abs()), MOST_SWING * largest),
        false => (0.0, 0.0),
    };
    // Leaning keeps a point's distance from the root.
    let radius = min.abs().max(max.abs()).length();
    if is_bent {
        return Aabb { center: Vec3A::ZERO, half_extents: Vec3A::splat(1.5 * radius + reach) };
    }
    let [min, max] =
        [min - margin, max + margin].map(|it| it.clamp(Vec3::splat(-radius), Vec3::splat(radius)));
    Aabb::from_min_max(min - reach, max + reach)
}

type Plants<'a> =
    (&'a Plant, (&'a Rooting, &'a Condition), Option<&'a mut Dressed>, Option<&'a ChildOf>);
type Parts<'a> = (&'a mut Mesh3d, &'a mut MeshMaterial3d<PlantMaterial>, &'a mut Aabb);

pub fn dress(
    mut commands: Commands,
    (nursery, culling, tally): (Res<Nursery>, Res<GpuCulling>, Res<Tally>),
    (mut slots, mut wardrobe, materials): (
        ResMut<Slots>,
        ResMut<Wardrobe>,
        Res<Assets<PlantMaterial>>,
    ),
    (mut plants, mut parts, everyone): (Query<Plants>, Query<Parts>, Query<Entity, With<Dressed>>),
    mut styles: Styles,
) {
    let _lap = tally.drawing.run();
    slots.changed = 0..0;
    let mut afresh = styles.restyled();
    afresh.extend(culling.is_changed().then(|| everyone.iter()).into_iter().flatten());
    for &entity in
        nursery.awake.iter().chain(afresh.iter().filter(|it| !nursery.awake.contains(*it)))
    {
        let Ok((plant, (rooting, condition), dressed, parent)) = plants.get_mut(entity) else {
            continue;
        };
        let Some(stage) = &rooting.stage else { continue };
        let index = dressed.as_ref().map_or_else(|| slots.take(), |it| it.slot);
        let slot = slots.edit(index);
        let lead = |age: f64| (age - stage.age).max(-stage.reach).min(stage.reach) as f32;
        slot.leads = [plant.age, plant.age - rooting.step].map(lead);
        (slot.sizes, slot.flexibility) =
            (slot.leads.map(|it| stage.size + stage.size_rate * it), stage.flexibility);
        let PlantCondition { lean, wilt, .. } = condition.summary();
        slot.bends = [lean.into(), if dressed.is_some() { slot.bends[0] } else { lean.into() }];
        slot.wilt = wilt;

        let (is_afresh, is_bent) = (afresh.contains(&entity), lean != Vec2::ZERO || wilt > 0.0);
        if !is_afresh
            && dressed
                .as_ref()
                .is_some_and(|it| Arc::ptr_eq(&it.stage, stage) && it.is_bent == is_bent)
        {
            continue;
        }
        let mut new = None;
        let dressed = match dressed {
            Some(dressed) => dressed.into_inner(),
            None => new.insert(Dressed {
                slot: index,
                stage: stage.clone(),
                is_bent,
                parts: Vec::new(),
            }),
        };
        (dressed.stage, dressed.is_bent) = (stage.clone(), is_bent);
        let kept = if is_afresh { 0 } else { stage.pieces.len().min(dressed.parts.len()) };
        dressed.parts.drain(kept..).for_each(|it| commands.entity(it).try_despawn());
        let (bounds, (layers, is_shadowless, pictures)) =
            (swept_bounds(stage, is_bent), styles.of(entity, parent));
        for (at, piece) in stage.pieces.iter().enumerate() {
            let material =
                MeshMaterial3d(wardrobe.material(piece.picture.as_ref(), pictures, &materials));
            if let Some(Ok((mut mesh, mut old_material, mut old_bounds))) =
                dressed.parts.get(at).map(|it| parts.get_mut(*it))
            {
                (mesh.0, *old_bounds) = (piece.mesh.clone(), bounds);
                old_material.set_if_neq(material);
                continue;
            }
            let looks = (
                Mesh3d(piece.mesh.clone()),
                material,
                MeshTag(index),
                bounds,
                VisibilityRange::abrupt(0.0, 0.0),
            );
            let mut part = commands.spawn((
                looks,
                Generated,
                NoAutoAabb,
                TransmittedShadowReceiver,
                ChildOf(entity),
            ));
            part.insert_if(NoCpuCulling, || culling.is_on)
                .insert_if(NotShadowCaster, || is_shadowless);
            layers.into_iter().for_each(|it| _ = part.insert(it.clone()));
            match dressed.parts.get_mut(at) {
                Some(lost) => *lost = part.id(),
                None => dressed.parts.push(part.id()),
            }
        }
        new.into_iter().for_each(|it| _ = commands.entity(entity).try_insert(it));
    }
}
