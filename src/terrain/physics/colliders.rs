//! The colliders through which Rapier's queries and character controllers see a terrain.

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    prelude::*,
    rapier::prelude::{ColliderBuilder, ColliderHandle, InteractionGroups, SharedShape},
};

use super::{
    coupling::{Coupling, RapierWorld, RapierWorldItem},
    ground_shape::GroundShape,
    retiring::Retired,
    to_pose,
};
use crate::terrain::{
    building::{Built, Recipe},
    diagnostics::Tally,
    ground::grid::Area,
    placement::Placement,
};

/// Triangles reach this far beyond a character, in metres, plus two of its steps.
const FOOTING_MARGIN: f32 = 0.1;
/// The farthest that they reach from its centre.
const MAX_FOOTING: f32 = 4.0;

#[derive(Default)]
pub(super) struct Colliders {
    whole: Option<ColliderHandle>,
    /// What its bounds allow for.
    headroom: f32,
    /// Of the ground that they show, which loading replaces.
    ground_id: u64,
    footings: HashMap<Entity, Footing>,
}

/// The triangles under a character controller.
struct Footing {
    handle: ColliderHandle,
    squares: Area,
    is_needed: bool,
}

type Ground<'a> =
    (Entity, &'a Built, Ref<'a, Recipe>, Ref<'a, Placement>, Option<&'a CollisionGroups>);
type Character<'a> =
    (Entity, &'a KinematicCharacterController, Option<&'a Collider>, &'a GlobalTransform);

pub(super) fn keep_up(
    mut terrains: Query<(Ground, &mut Coupling)>,
    characters: Query<Character>,
    mut worlds: Query<RapierWorld>,
    mut retired: ResMut<Retired>,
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
        let ground_id = built.0.read().id;
        let changed = std::mem::replace(&mut coupling.colliders.ground_id, ground_id) != ground_id
            || whole.is_none_or(|it| it.collision_groups() != groups)
            || recipe.is_changed()
            || placement.is_changed();
        let headroom = built.0.read().surface.headroom();
        if std::mem::replace(&mut coupling.colliders.headroom, headroom) != headroom || changed {
            coupling.colliders.whole =
                Some(set(&mut world, coupling.colliders.whole, GroundShape::whole(&built.0)));
            coupling.wake_all(&mut world);
        }

        let world_entity = coupling.world;
        let footings = &mut coupling.colliders.footings;
        footings.values_mut().for_each(|footing| footing.is_needed = false);
        for (entity, controller, collider, transform) in &characters {
            let (centre, reach) = footing(controller, collider, transform);
            let centre = placement.local_point(centre);
            let Some((squares, is_changing)) = GroundShape::squares_around(&built.0, centre, reach)
            else {
                continue;
            };
            let known = footings.get(&entity);
            let handle = match known {
                Some(known) if known.squares == squares && !is_changing && !changed => known.handle,
                _ => set(
                    &mut world,
                    known.map(|it| it.handle),
                    GroundShape::triangles(&built.0, squares),
                ),
            };
            footings.insert(entity, Footing { handle, squares, is_needed: true });
        }
        for (_, footing) in footings.extract_if(|_, footing| !footing.is_needed) {
            retired.add(world_entity, footing.handle, &mut world);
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
