//! Follows whichever schedule and timestep the game chose for Rapier.

use bevy::{
    ecs::{schedule::NodeId, system::SystemParam},
    prelude::*,
};
use bevy_rapier3d::{
    plugin::{PhysicsSet, SimulationToRenderTime},
    prelude::{RapierConfiguration, TimestepMode},
    rapier::dynamics::RigidBody,
};

/// The turns that the domains take around Rapier's step, in order.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum AroundStep {
    /// The air adds its forces.
    Blow,
    /// The ground adds its forces and joints.
    Push,
    /// Sees the bodies just as the step will find them.
    Watch,
    /// After the step: the ground takes back what it added.
    Repay,
    /// So does the air.
    Calm,
    /// Sees what the step did.
    Measure,
}

#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Joining;

/// Calls `add_systems` on each schedule in which Rapier steps. The game may add Rapier after us,
/// so this waits until start-up.
pub(crate) fn join(app: &mut App, add_systems: fn(&mut Schedule)) {
    use {AroundStep::*, PhysicsSet::*};
    let join = move |mut schedules: ResMut<Schedules>| {
        for (_, schedule) in schedules.iter_mut().filter(|it| has_step(it.1)) {
            add_systems(schedule.configure_sets((
                (Blow, Push, Watch).chain().after(SyncBackend).before(StepSimulation),
                (Repay, Calm, Measure).chain().after(StepSimulation).before(Writeback),
            )));
        }
    };
    app.add_systems(
        PreStartup,
        join.run_if(resource_exists::<TimestepMode>).in_set(Joining).ambiguous_with(Joining),
    );
}

/// A schedule that only orders a system against Rapier's set has that set too, but empty.
fn has_step(schedule: &Schedule) -> bool {
    let graph = schedule.graph();
    let set = graph.system_sets.get_key(PhysicsSet::StepSimulation.intern());
    set.is_some_and(|it| graph.hierarchy().neighbors(NodeId::Set(it)).next().is_some())
}

/// Gives a body back the force and torque that the game had put on it.
pub(crate) fn set_forces(body: &mut RigidBody, force: Vec3, torque: Vec3) {
    body.reset_forces(false);
    body.reset_torques(false);
    body.add_force(force, false);
    body.add_torque(torque, false);
}

/// How far Rapier is about to advance.
#[derive(SystemParam)]
pub(crate) struct Clock<'w> {
    mode: Res<'w, TimestepMode>,
    time: Res<'w, Time>,
}

impl Clock<'_> {
    /// The stretch of the game's clock that the coming step stands for: its start and its length.
    pub fn span(&self, lag: &SimulationToRenderTime) -> (f64, f32) {
        let (end, frame) = (self.time.elapsed_secs_f64(), self.time.delta_secs());
        match *self.mode {
            TimestepMode::Interpolated { dt, .. } => {
                (end - f64::from(frame + lag.diff), dt * ((frame + lag.diff) / dt).ceil())
            }
            _ => (end - f64::from(frame), frame),
        }
    }

    /// The seconds until our next turn, and those of one call of Rapier's pipeline.
    pub fn step(
        &self,
        config: &RapierConfiguration,
        lag: &SimulationToRenderTime,
    ) -> Option<(f32, f32)> {
        let frame = self.time.delta_secs();
        let (each, count, substeps) = match *self.mode {
            TimestepMode::Fixed { dt, substeps } => (dt, 1.0, substeps),
            TimestepMode::Variable { max_dt, time_scale, substeps } => {
                ((frame * time_scale).min(max_dt), 1.0, substeps)
            }
            TimestepMode::Interpolated { dt, time_scale, substeps } => {
                (dt * time_scale, ((lag.diff + frame) / dt).ceil(), substeps)
            }
        };
        let runs = config.physics_pipeline_active && substeps > 0 && each > 0.0 && count > 0.0;
        runs.then(|| (each * count, each / substeps as f32))
    }
}
