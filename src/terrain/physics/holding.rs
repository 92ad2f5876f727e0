//! Holds bodies still while the ground cannot carry them.

use bevy::prelude::*;
use bevy_rapier3d::prelude::*;

use super::{Ignoring, coupling::Coupling, loans::Loans};
use crate::terrain::{
    Terrain,
    building::{Built, Pending},
    placement::Placement,
};

type Loading = (With<Pending>, Without<Built>);
type Coming = Or<(With<Pending>, With<Built>)>;

/// Keeps bodies from falling through a terrain that is still loading.
pub(super) fn hold_over_loading_terrain(
    terrains: Query<(&Terrain, &Placement), Loading>,
    worlds: Query<(Entity, &RapierRigidBodySet)>,
    ignoring: Ignoring,
    mut loans: ResMut<Loans>,
) {
    for terrain in &terrains {
        for (world, bodies) in &worlds {
            for (handle, body) in bodies.bodies.iter().filter(|(_, it)| it.is_dynamic()) {
                let entity = Entity::try_from_bits(body.user_data as u64);
                if is_over(terrain, body.translation())
                    && !entity.is_some_and(|it| ignoring.covers(it))
                {
                    loans.hold(world, handle, body);
                }
            }
        }
    }
}

/// The same for character controllers, which move before Rapier's step.
pub(super) fn hold_characters(
    terrains: Query<(&Terrain, &Placement, Option<&Coupling>), Coming>,
    mut characters: Query<(Entity, &mut KinematicCharacterController)>,
    transforms: bevy::transform::helper::TransformHelper,
) {
    for (terrain, placement, coupling) in &terrains {
        // Queries find a new collider only after the next step.
        if coupling.is_some_and(|it| it.has_stepped) {
            continue;
        }
        for (entity, mut controller) in &mut characters {
            let place = transforms.compute_global_transform(entity);
            if place.is_ok_and(|it| is_over((terrain, placement), it.translation())) {
                controller.translation = None;
            }
        }
    }
}

fn is_over((terrain, placement): (&Terrain, &Placement), point: Vec3) -> bool {
    placement.local_point(point.xz()).abs().cmple(terrain.size / 2.0).all()
}

/// With time paused, Rapier's variable timestep still takes steps, of no length. They pump the slight
/// stretch of loaded joints into velocity, which would throw a vehicle as soon as time resumed.
pub(super) fn hold_while_paused(
    (mode, time): (Res<TimestepMode>, Res<Time>),
    terrains: Query<&Coupling>,
    worlds: Query<(Entity, &RapierRigidBodySet)>,
    mut loans: ResMut<Loans>,
) {
    if !matches!(*mode, TimestepMode::Variable { time_scale, .. } if time.delta_secs() * time_scale == 0.0)
    {
        return;
    }
    for (world, bodies) in
        worlds.iter().filter(|(world, _)| terrains.iter().any(|it| it.world == *world))
    {
        for (handle, body) in
            bodies.bodies.iter().filter(|(_, it)| it.is_dynamic() && !it.is_sleeping())
        {
            loans.hold(world, handle, body);
        }
    }
}
