//! Couples terrains to Rapier.
//!
//! Each terrain owns a fixed body. Before a step, `carry` ties every body near the ground to it by
//! force-limited motors. After the step, `press` reads the loads back and dents the ground.
//! `colliders` lets Rapier's queries see the surface, without ever holding a body up.

mod carried;
mod carry;
mod colliders;
mod coupling;
mod ground_shape;
mod holding;
mod loans;
mod motors;
mod press;
mod retiring;
mod rig;
mod shapes;
mod tools;

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::{plugin::PhysicsSet, rapier::math::Pose};

use super::{Blade, Bucket, Imprinter, Placing, TerrainSystems, building, imprinter};
use crate::{
    inheritance,
    rapier_step::{self, AroundStep},
};

/// Makes a rigid body or a collider, and all those below it, pass through terrain and leave no mark.
#[derive(Component, Reflect, Debug, Clone, Copy, Default)]
#[reflect(Component, Default)]
pub struct IgnoresTerrain;

#[derive(SystemParam)]
pub(super) struct Ignoring<'w, 's> {
    marked: Query<'w, 's, (), With<IgnoresTerrain>>,
    parents: Query<'w, 's, &'static ChildOf>,
}

impl Ignoring<'_, '_> {
    fn covers(&self, entity: Entity) -> bool {
        self.marked.contains(entity)
            || self.parents.iter_ancestors(entity).any(|it| self.marked.contains(it))
    }
}

pub(super) fn plugin(app: &mut App) {
    app.register_type::<IgnoresTerrain>()
        .register_required_components::<Blade, IgnoresTerrain>()
        .register_required_components::<Bucket, IgnoresTerrain>()
        .init_resource::<loans::Loans>()
        .init_resource::<retiring::Retired>()
        .add_plugins(building::remove_with_ground::<coupling::Coupling>)
        .add_observer(coupling::remove_from_rapier)
        .add_systems(
            PostUpdate,
            shapes::follow_colliders
                .in_set(TerrainSystems::Settle)
                .before(inheritance::hand_down::<Imprinter, imprinter::Shapeless, ()>),
        );
    rapier_step::join(app, add_to_step);
}

fn add_to_step(schedule: &mut Schedule) {
    schedule.add_systems((
        // Character controllers move at the start of `SyncBackend`.
        (coupling::couple, colliders::keep_up, holding::hold_characters)
            .chain()
            .after(Placing)
            .before(PhysicsSet::SyncBackend),
        (
            retiring::remove,
            holding::hold_over_loading_terrain,
            holding::hold_while_paused,
            carry::carry,
            tools::resist,
        )
            .chain()
            .in_set(TerrainSystems::Carry),
        (loans::repay, press::press).chain().in_set(TerrainSystems::Press),
    ));
    schedule.configure_sets((
        TerrainSystems::Carry.in_set(AroundStep::Push),
        TerrainSystems::Press.in_set(AroundStep::Repay),
    ));
}

fn to_isometry(pose: &Pose) -> Isometry3d {
    Isometry3d::new(pose.translation, pose.rotation)
}

fn to_pose(isometry: Isometry3d) -> Pose {
    Pose::from_parts(isometry.translation.into(), isometry.rotation)
}
