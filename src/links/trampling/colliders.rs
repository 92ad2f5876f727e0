//! How far a stem must lean to clear a collider.

use bevy::{ecs::entity::EntityHashSet, prelude::*};
use bevy_rapier3d::{
    prelude::*,
    rapier::{geometry::Collider as RawCollider, parry::bounding_volume::Aabb},
};

use super::{Stem, Tally, Undergrowth};
use crate::identity::Restored;

/// The shares of its height at which a stem is tested.
const LEVELS: [f32; 3] = [0.12, 0.45, 0.85];
/// A plant is crushed by what leaves it less than this share of its height.
const CRUSHING_ROOM: f32 = 0.2;
/// A frame's travel is tested in steps of this many metres, and at most this many.
const STRIDE: f32 = 0.2;
const MOST_STRIDES: f32 = 8.0;
/// What nothing can stop has the mass of its bounds full of this many kg/m³.
const NOMINAL_DENSITY: f32 = 300.0;

type Mover<'a> = (
    Entity,
    &'a RapierColliderHandle,
    &'a RapierContextEntityLink,
    Has<KinematicCharacterController>,
);

type Moved = (With<RapierColliderHandle>, Changed<GlobalTransform>);

pub(super) fn brush(
    (movers, moved): (Query<Mover>, Query<Entity, Moved>),
    worlds: Query<(&RapierRigidBodySet, &RapierContextColliders)>,
    mut undergrowth: Undergrowth,
    (mut touching, mut due): (Local<EntityHashSet>, Local<Vec<(u32, Entity)>>),
    (restored, time, tally): (Res<Restored>, Res<Time>, Res<Tally>),
) {
    let _lap = tally.run();
    // One that has come to rest on a plant must go on holding it down.
    touching.extend(moved.iter().chain(
        movers.iter().map(|it| it.0).take(if restored.is_changed() { usize::MAX } else { 0 }),
    ));
    if time.delta_secs() == 0.0 {
        return;
    }
    due.extend(movers.iter_many(touching.drain()).map(|it| (it.1.0.into_raw_parts().0, it.0)));
    due.sort_unstable();
    for (entity, handle, link, is_character) in movers.iter_many(due.drain(..).map(|it| it.1)) {
        let Ok((bodies, colliders)) = worlds.get(link.0) else { continue };
        let Some(collider) =
            colliders.colliders.get(handle.0).filter(|it| it.is_enabled() && !it.is_sensor())
        else {
            continue;
        };
        let body =
            collider.parent().and_then(|it| bodies.bodies.get(it)).filter(|it| !it.is_fixed());
        if body.is_none() && !is_character {
            continue;
        }
        let (bounds, own) = (collider.compute_aabb(), collider.shape().compute_local_aabb());
        let mass = body
            .filter(|it| it.is_dynamic())
            .map_or(NOMINAL_DENSITY * own.volume(), |it| it.mass());
        let travel = (body.map_or(Vec3::ZERO, |it| it.linvel()) * time.delta_secs())
            .clamp_length_max(STRIDE * MOST_STRIDES);
        let area = Rect::from_corners(bounds.mins.xz(), bounds.maxs.xz());
        let swept = area.union(Rect { min: area.min - travel.xz(), max: area.max - travel.xz() });
        if undergrowth
            .push(entity, swept, mass, |stem| meet(stem, collider, [&bounds, &own], travel))
        {
            touching.insert(entity);
        }
    }
}

/// The collider has come `travel` in this frame. `bounds` are in the world, and in its own frame.
fn meet(
    stem: &Stem,
    collider: &RawCollider,
    [bounds, own]: [&Aabb; 2],
    travel: Vec3,
) -> Option<(Vec2, bool)> {
    let (room, pose) = ((bounds.mins.y - stem.root.y) / stem.height, collider.position());
    if room > 1.0 || bounds.maxs.y < stem.root.y {
        return None;
    }
    let (strides, mut most) = ((travel.length() / STRIDE).ceil().max(1.0), Vec2::ZERO);
    for (stride, level) in (0..strides as usize).flat_map(|stride| LEVELS.map(|it| (stride, it))) {
        // Moving the stem ahead stands for moving the collider back.
        let point = stem.root + Vec3::Y * level * stem.height + travel * (stride as f32 / strides);
        let local = pose.inverse_transform_point(point);
        if local.distance(local.max(own.mins).min(own.maxs)) > stem.spread {
            continue;
        }
        let nearest = collider.shape().project_local_point(local, true);
        let gap = pose.rotation * (local - nearest.point);
        let lean = if nearest.is_inside {
            let way = (travel.xz().normalize_or_zero() + 2.0 * (point - bounds.center()).xz())
                .normalize_or(Vec2::X);
            if room < CRUSHING_ROOM && level == LEVELS[0] {
                return Some((way, true));
            }
            way * ops::acos(room.clamp(1.0 - level, 1.0))
                .max(ops::atan(stem.spread / (level * stem.height)))
        } else {
            let overlap = (stem.spread - gap.length()).max(0.0);
            gap.xz().normalize_or_zero() * ops::atan(overlap / (level.max(0.3) * stem.height))
        };
        most = if lean.length_squared() > most.length_squared() { lean } else { most };
    }
    (most != Vec2::ZERO).then_some((most, false))
}
