//! Finds what stands between a sound and a microphone.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::{
    prelude::{RapierContextColliders, RapierContextSimulation, RapierRigidBodySet},
    rapier::prelude::{Collider, ColliderHandle, QueryFilter, QueryPipeline, Ray},
};

use crate::sound::propagation::occlusion::{self, Obstacles};

/// Sound passes round a loose body that is not this many metres both long and wide.
const DEBRIS: f32 = 0.9;

/// Keeps a collider, or all those of a rigid body, from muffling sound: a fence, or a trigger wall.
#[derive(Component, Reflect, Debug, Clone, Copy, Default)]
#[reflect(Component, Default)]
pub struct LetsSoundThrough;

type RapierWorld = (
    &'static RapierContextSimulation,
    &'static RapierRigidBodySet,
    &'static RapierContextColliders,
);

#[derive(SystemParam)]
pub struct Rays<'w, 's> {
    worlds: Query<'w, 's, RapierWorld>,
    parents: Query<'w, 's, &'static ChildOf>,
    open: Query<'w, 's, (), With<LetsSoundThrough>>,
}

impl Obstacles for QueryPipeline<'_> {
    fn first_hit(&self, from: Vec3, to: Vec3) -> Option<f32> {
        self.cast_ray(&Ray::new(from, to - from), 1.0, true).map(|it| it.1)
    }
}

impl Rays<'_, '_> {
    /// A sound is not hidden by its `owners`, by what they are mounted on, or by the rest of a
    /// moving body that they are part of. Nor is it by a collider round the listener, such as a
    /// player's capsule.
    pub fn passage(&self, from: Vec3, to: Vec3, owners: [Option<Entity>; 4]) -> f32 {
        let is_own = |entity: Entity| {
            owners
                .iter()
                .flatten()
                .any(|&it| it == entity || self.parents.iter_ancestors(it).any(|it| it == entity))
        };
        let through = |(simulation, bodies, colliders): (
            &RapierContextSimulation,
            &RapierRigidBodySet,
            &RapierContextColliders,
        )| {
            let hides = |_: ColliderHandle, collider: &Collider| {
                let entity = Entity::try_from_bits(collider.user_data as u64);
                let body = collider.parent().and_then(|it| bodies.bodies.get(it));
                let body_entity = body.and_then(|it| Entity::try_from_bits(it.user_data as u64));
                let is_moving = body.is_some_and(|it| !it.is_fixed());
                let is_debris = || {
                    let size = collider.shape().compute_local_aabb().extents();
                    size.cmpgt(Vec3::splat(DEBRIS)).bitmask().count_ones() < 2
                };
                !(body.is_some_and(|it| it.is_dynamic()) && is_debris()
                    || [entity, body_entity].into_iter().flatten().any(|it| self.open.contains(it))
                    || entity.is_some_and(is_own)
                    || is_moving && body_entity.is_some_and(is_own)
                    || collider.shape().is_convex()
                        && collider.shape().contains_point(collider.position(), to))
            };
            let filter = QueryFilter::new().exclude_sensors().predicate(&hides);
            let dispatcher = simulation.narrow_phase.query_dispatcher();
            let pipeline = simulation.broad_phase.as_query_pipeline(
                dispatcher,
                &bodies.bodies,
                &colliders.colliders,
                filter,
            );
            occlusion::passage(&pipeline, from, to)
        };
        self.worlds.iter().map(through).product()
    }
}
