//! The colliders through which Rapier's queries and character controllers see a terrain.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    prelude::*,
    rapier::prelude::{ColliderBuilder, ColliderHandle, InteractionGroups, SharedShape},
};

use super::{
    coupling::{Coupling, RapierWorld, RapierWorldItem},
    ground_shape::GroundShape,
    to_pose,
};
use crate::terrain::{
    building::{Built, Recipe},
    diagnostics::Tally,
    placement::Placement,
};

/// Triangles reach this far beyond a character, in metres, plus two of its steps.
const FOOTING_MARGIN: f32 = 0.1;
/// The farthest that they reach from its centre.
const MAX_FOOTING: f32 = 4.0;

#[derive(Default)]
pub(super) struct Colliders {
    whole: Option<ColliderHandle>,
    /// The triangles under each character controller.
    footings: HashMap<Entity, ColliderHandle>,
}

type Ground<'a> =
    (Entity, &'a Built, Ref<'a, Recipe>, Ref<'a, Placement>, Option<&'a CollisionGroups>);
type Character<'a> =
    (Entity, &'a KinematicCharacterController, Option<&'a Collider>, &'a GlobalTransform);

pub(super) fn keep_up(
    mut terrains: Query<(Ground, &mut Coupling)>,
    characters: Query<Character>,
    mut worlds: Query<RapierWorld>,
    tally: Res<Tally>,
) {
    let _lap = tally.simulation.run();
    for ((terrain, built, recipe, placement, groups), mut coupling) in &mut terrains {
        let Ok(mut world) = worlds.get_mut(coupling.world) else { continue };
        let (anchor, place) = (coupling.anchor, to_pose(placement.to_world));
        let groups = InteractionGroups::from(groups.copied().unwrap_or_default());
        // Replaces the shape of a collider, or makes the collider.
        let set =
            |world: &mut RapierWorldItem, handle: Option<ColliderHandle>, shape: GroundShape| {
                let (colliders, shape) = (&mut world.colliders.colliders, SharedShape::new(shape));
                if let Some((handle, collider)) =
                    handle.and_then(|it| Some((it, colliders.get_mut(it)?)))
                {
                    collider.set_shape(shape);
                    collider.set_position_wrt_parent(place);
                    collider.set_collision_groups(groups);
                    return handle;
                }
                let collider = ColliderBuilder::new(shape)
                    .position(place)
                    .collision_groups(groups)
                    .solver_groups(InteractionGroups::none())
                    .user_data(terrain.to_bits().into());
                colliders.insert_with_parent(collider, anchor, &mut world.bodies.bodies)
            };

        let whole = coupling.colliders.whole.and_then(|it| world.colliders.colliders.get(it));
        let changed = whole.is_none_or(|it| it.collision_groups() != groups)
            || recipe.is_changed()
            || placement.is_changed();
        if changed {
            coupling.colliders.whole =
                Some(set(&mut world, coupling.colliders.whole, GroundShape::whole(&built.0)));
            coupling.wake_all(&mut world);
        }

        let footings = &mut coupling.colliders.footings;
        for (entity, controller, collider, transform) in &characters {
            let (centre, reach) = footing(controller, collider, transform);
            let centre = placement.local_point(centre);
            let known = footings.get(&entity).copied();
            let Some(shape) = GroundShape::triangles(&built.0, centre - reach, centre + reach)
            else {
                continue;
            };
            let old = known.and_then(|it| {
                world.colliders.colliders.get(it)?.shape().as_shape::<GroundShape>()
            });
            if changed || !old.is_some_and(|old| old.has_parts_of(&shape)) {
                footings.insert(entity, set(&mut world, known, shape));
            }
        }
        for (_, handle) in footings.extract_if(|entity, _| !characters.contains(*entity)) {
            world.remove_collider(handle);
        }
    }
}

/// The centre and half width of the square of ground that a character needs.
fn footing(
    controller: &KinematicCharacterController,
    collider: Option<&Collider>,
    transform: &GlobalTransform,
) -> (Vec2, f32) {
    let own = collider.map(|it| (it, Vec3::ZERO, Quat::IDENTITY));
    let custom = controller.custom_shape.as_ref().map(|(shape, at, turn)| (shape, *at, *turn));
    let Some((shape, at, turn)) = custom.or(own) else {
        return (transform.translation().xz(), 0.0);
    };
    let bounds =
        shape.raw.compute_aabb(&to_pose(transform.to_isometry() * Isometry3d::new(at, turn)));
    let stride = controller.translation.unwrap_or_default().xz().length();
    let reach = bounds.half_extents().xz().max_element() + 2.0 * stride + FOOTING_MARGIN;
    (bounds.center().xz(), reach.min(MAX_FOOTING))
}
