//! Works out a body's modes when it is first touched, and keeps them until it changes.

use std::collections::VecDeque;

use bevy::{
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
};

#[cfg(feature = "physics")]
use crate::sound::physics::shapes::Shapes;
use crate::sound::{Resonator, SoundBody, SoundMaterial, SoundOutline, settings::gain_of};

/// A fixed body longer than this, in metres, is taken for part of a building.
const BUILT_IN_SIZE: f32 = 1.5;
/// Like bodies share their tables if they come within this many kinds of each other.
const RECENT_KINDS: usize = 32;

/// A body's modes, and where they sit on its entity.
#[derive(Debug, Clone)]
pub(crate) struct Tuning {
    pub resonator: Resonator,
    /// From the outline's frame to the entity's, without scale.
    pub frame: Isometry3d,
    pub gain: f32,
}

/// A collider as an outline.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub outline: SoundOutline,
    pub frame: Isometry3d,
    pub is_fixed: bool,
}

#[derive(Clone, PartialEq)]
struct Kind {
    material: SoundMaterial,
    body: SoundBody,
    size: Vec3,
    outline: std::mem::Discriminant<SoundOutline>,
    is_built_in: bool,
}

impl Kind {
    /// The scale in a transform is never quite steady.
    fn is_like(&self, other: &Self) -> bool {
        (self.size / other.size).abs_diff_eq(Vec3::ONE, 1e-3)
            && *self == Self { size: self.size, ..other.clone() }
    }
}

#[derive(Resource, Default)]
pub struct Tunings {
    by_entity: EntityHashMap<(Kind, Resonator)>,
    recent: VecDeque<Entity>,
    swept_at: f64,
}

#[cfg(not(feature = "physics"))]
#[derive(SystemParam)]
pub struct Shapes;

#[cfg(not(feature = "physics"))]
impl Shapes {
    fn of(&mut self, _: Entity) -> Option<Shape> {
        None
    }

    fn body_of(&self, _: Entity) -> Option<Entity> {
        None
    }

    fn contains(&self, _: Entity) -> bool {
        false
    }
}

#[derive(SystemParam)]
pub struct Tuner<'w, 's> {
    tunings: ResMut<'w, Tunings>,
    bodies: Query<'w, 's, (&'static SoundMaterial, &'static SoundBody)>,
    children: Query<'w, 's, &'static Children>,
    #[cfg(feature = "physics")]
    shapes: Shapes<'w, 's>,
    #[cfg(not(feature = "physics"))]
    shapes: Shapes,
}

impl Tuner<'_, '_> {
    /// `None` if the entity makes no sound.
    pub(crate) fn tuning(&mut self, entity: Entity) -> Option<Tuning> {
        let own = self.bodies.get(entity).ok();
        let (material, body) =
            own.or_else(|| self.bodies.get(self.shapes.body_of(entity)?).ok())?;
        let given = body.outline.map(|outline| Shape {
            outline,
            frame: Isometry3d::IDENTITY,
            is_fixed: false,
        });
        let Some(Shape { outline, frame, is_fixed }) = given.or_else(|| self.shapes.of(entity))
        else {
            warn_once!(
                "{entity} makes no sound: it needs a collider, or an outline in its SoundBody"
            );
            return None;
        };
        let is_built_in =
            is_fixed && body.form == default() && outline.size().max_element() > BUILT_IN_SIZE;
        let kind = Kind {
            material: material.clone(),
            body: SoundBody::new(body.form),
            size: outline.size(),
            outline: std::mem::discriminant(&outline),
            is_built_in,
        };

        let Tunings { by_entity, recent, .. } = &mut *self.tunings;
        let like =
            |entity| by_entity.get(entity).filter(|it| it.0.is_like(&kind)).map(|it| it.1.clone());
        let resonator = like(&entity).or_else(|| recent.iter().find_map(like)).or_else(|| {
            recent.truncate(RECENT_KINDS - 1);
            recent.push_front(entity);
            Resonator::with_mounting(material, body.form, outline, is_built_in).ok()
        })?;
        if !by_entity.get(&entity).is_some_and(|it| it.1.is(&resonator)) {
            by_entity.insert(entity, (kind, resonator.clone()));
        }
        body.validate().ok().map(|()| Tuning { resonator, frame, gain: gain_of(body.volume_db) })
    }

    /// The entity itself, or for a rigid body with no shape, the nearest collider below it.
    pub fn part_near(
        &self,
        entity: Entity,
        point: Vec3,
        place: impl Fn(Entity) -> Option<Vec3>,
    ) -> Entity {
        if self.shapes.contains(entity)
            || self.bodies.get(entity).is_ok_and(|it| it.1.outline.is_some())
        {
            return entity;
        }
        let distance = |part: &Entity| place(*part).map_or(f32::MAX, |it| it.distance(point));
        let parts = self.children.iter_descendants(entity).filter(|it| self.shapes.contains(*it));
        parts.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(entity)
    }
}

/// Once a second, forgets the bodies that have gone.
pub fn sweep(mut tunings: ResMut<Tunings>, entities: Query<()>, time: Res<Time<Virtual>>) {
    if time.elapsed_secs_f64() >= tunings.swept_at + 1.0 {
        tunings.swept_at = time.elapsed_secs_f64();
        tunings.by_entity.retain(|&entity, _| entities.contains(entity));
        let spare = 2 * tunings.by_entity.len();
        tunings.by_entity.shrink_to(spare);
    }
}
