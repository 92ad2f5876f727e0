//! Where an entity is at the time of this frame.
//!
//! One that moves in `FixedUpdate` stands still in some frames and leaps in others, and its Doppler
//! shift would do the same. So its velocity is measured there, and it is carried on to the present.

use bevy::{
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
};

use super::touches::Sites;
use crate::setting::Fault;
use crate::sound::{
    Microphone, Reflector, SoundEmitter,
    propagation::{
        Placed,
        trail::{Pose, Trail},
    },
};

/// How the entities that matter to sound moved in the last fixed step.
#[derive(Resource, Default)]
pub struct Strides(EntityHashMap<Stride>);

struct Stride {
    place: Vec3,
    velocity: Vec3,
}

type IsHeard = Or<(With<Microphone>, With<Reflector>, With<SoundEmitter>)>;

pub fn begin_strides(
    mut strides: ResMut<Strides>,
    heard: Query<Entity, IsHeard>,
    sites: Res<Sites>,
    transforms: TransformHelper,
) {
    strides.0.clear();
    strides.0.extend(heard.iter().chain(sites.anchors()).filter_map(|entity| {
        let place = transforms.compute_global_transform(entity).ok()?.translation();
        Some((entity, Stride { place, velocity: Vec3::ZERO }))
    }));
}

pub fn end_strides(mut strides: ResMut<Strides>, transforms: TransformHelper, time: Res<Time>) {
    for (&entity, stride) in &mut strides.0 {
        if let Ok(place) = transforms.compute_global_transform(entity).map(|it| it.translation()) {
            *stride = Stride { place, velocity: (place - stride.place) / time.delta_secs() };
        }
    }
}

#[derive(SystemParam)]
pub struct Places<'w, 's> {
    transforms: Query<'w, 's, &'static GlobalTransform>,
    strides: Res<'w, Strides>,
    fixed: Res<'w, Time<Fixed>>,
}

impl Places<'_, '_> {
    /// `None` if it has gone, or its transform is not finite.
    pub fn transform(&self, entity: Entity) -> Option<Transform> {
        let mut transform = self.transforms.get(entity).ok()?.compute_transform();
        // If something has moved it since, the game smooths it by itself.
        let stride = self
            .strides
            .0
            .get(&entity)
            .filter(|it| it.place.abs_diff_eq(transform.translation, 1e-3));
        transform.translation +=
            stride.map_or(Vec3::ZERO, |it| it.velocity * self.fixed.overstep().as_secs_f32());
        // A scale of zero hides a thing, and leaves its rotation unknown.
        transform.rotation = Quat::from_vec4(Vec4::from(transform.rotation).normalize_or(Vec4::W));
        transform.is_finite().then_some(transform)
    }

    pub fn pose(&self, entity: Entity) -> Option<Pose> {
        let Transform { translation, rotation, .. } = self.transform(entity)?;
        let (right, forward) = ((rotation * Vec3::X).into(), (rotation * Vec3::NEG_Z).into());
        Some(Pose { position: translation.into(), right, forward })
    }
}

/// Whether a microphone or a reflector has been reported as invalid.
#[derive(Component, Default)]
pub struct Checked(pub Fault);

/// Brings `list`, which is in the order of its entities, up to date with `present`.
pub fn follow<T>(
    list: &mut Vec<Placed<T>>,
    present: impl Iterator<Item = (Entity, T, Pose)>,
    (now, fastest): (f64, f64),
) {
    for (entity, what, pose) in present {
        match list.binary_search_by_key(&entity, |it| it.entity) {
            Ok(index) => {
                let placed = &mut list[index];
                placed.what = what;
                placed.trail.extend(now, pose, fastest);
                placed.trail.forget_before(now - 0.3);
            }
            Err(index) => list.insert(index, Placed { entity, what, trail: Trail::new(now, pose) }),
        }
    }
    list.retain(|it| it.trail.time() == now);
}
