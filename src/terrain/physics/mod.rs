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
mod loans;
mod motors;
mod press;
mod rig;
mod shapes;

use bevy::{ecs::schedule::InternedScheduleLabel, prelude::*};
use bevy_rapier3d::{plugin::PhysicsSet, rapier::math::Pose};

use super::{Placing, TerrainSystems, building, imprinter};

/// Makes a rigid body, or one collider of it, pass through all terrain and leave no mark.
#[derive(Component, Reflect, Debug, Clone, Copy, Default)]
#[reflect(Component, Default)]
pub struct IgnoresTerrain;

pub(super) fn plugin(app: &mut App) {
    app.register_type::<IgnoresTerrain>()
        .init_resource::<loans::Loans>()
        .add_plugins(building::remove_with_ground::<coupling::Coupling>)
        .add_observer(coupling::remove_from_rapier)
        .add_systems(PreStartup, join_rapiers_schedule)
        .add_systems(
            PostUpdate,
            shapes::follow_colliders
                .in_set(TerrainSystems::Settle)
                .before(imprinter::follow_meshes),
        );
}

/// The game chooses Rapier's schedule, and may add Rapier after us, so this waits until start-up.
fn join_rapiers_schedule(mut schedules: ResMut<Schedules>) {
    let labels: Vec<InternedScheduleLabel> = schedules
        .iter()
        .filter(|(_, it)| it.graph().system_sets.contains(PhysicsSet::StepSimulation))
        .map(|(_, it)| it.label())
        .collect();
    for label in labels {
        schedules.add_systems(
            label,
            (
                // Character controllers move at the start of `SyncBackend`.
                (coupling::couple, colliders::keep_up, loans::hold_characters)
                    .chain()
                    .after(Placing)
                    .before(PhysicsSet::SyncBackend),
                (loans::hold_over_loading_terrain, loans::hold_while_paused, carry::carry)
                    .chain()
                    .in_set(TerrainSystems::Carry)
                    .after(PhysicsSet::SyncBackend)
                    .before(PhysicsSet::StepSimulation),
                (loans::repay, press::press)
                    .chain()
                    .in_set(TerrainSystems::Press)
                    .after(PhysicsSet::StepSimulation)
                    .before(PhysicsSet::Writeback),
            ),
        );
    }
}

fn to_isometry(pose: &Pose) -> Isometry3d {
    Isometry3d::new(pose.translation, pose.rotation)
}

fn to_pose(isometry: Isometry3d) -> Pose {
    Pose::from_parts(isometry.translation.into(), isometry.rotation)
}
