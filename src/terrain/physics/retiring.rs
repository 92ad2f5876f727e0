//! Takes our colliders out of Rapier, a step late.
//!
//! `bevy_rapier3d` panics if a collision ends with a collider that is gone and was not its own. So
//! each is first disabled for a step, in which its collisions end.

use bevy::prelude::*;
use bevy_rapier3d::rapier::prelude::{ColliderHandle, SharedShape};

use super::coupling::{RapierWorld, RapierWorldItem};
use crate::rapier_step::Clock;

#[derive(Resource, Default)]
pub(super) struct Retired(Vec<Leaving>);

struct Leaving {
    world: Entity,
    collider: ColliderHandle,
    has_stepped: bool,
}

impl Retired {
    pub fn add(&mut self, world: Entity, collider: ColliderHandle, parts: &mut RapierWorldItem) {
        if let Some(raw) = parts.colliders.colliders.get_mut(collider) {
            // Its shape holds the whole ground.
            raw.set_shape(SharedShape::ball(f32::EPSILON));
            raw.set_enabled(false);
            self.0.push(Leaving { world, collider, has_stepped: false });
        }
    }
}

pub(super) fn remove(mut retired: ResMut<Retired>, mut worlds: Query<RapierWorld>, clock: Clock) {
    retired.0.retain_mut(|leaving| {
        let Ok(mut world) = worlds.get_mut(leaving.world) else { return false };
        let is_due = std::mem::replace(
            &mut leaving.has_stepped,
            clock.step(world.config, world.lag).is_some(),
        );
        if is_due {
            let (islands, bodies) = (&mut world.simulation.islands, &mut world.bodies.bodies);
            world.colliders.colliders.remove(leaving.collider, islands, bodies, false);
        }
        !is_due
    });
}
