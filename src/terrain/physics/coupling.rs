//! A terrain's standing in a Rapier world, from when it is built until it goes.

use std::collections::BTreeMap;

use bevy::{
    ecs::{
        entity_disabling::Disabled,
        query::{Allow, QueryData},
    },
    prelude::*,
};
use bevy_rapier3d::{
    prelude::*,
    rapier::prelude::{RigidBodyBuilder, RigidBodyHandle},
};

use super::{carried::Carried, colliders::Colliders, retiring::Retired};
use crate::terrain::building::Built;

/// The parts of one Rapier world.
#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct RapierWorld {
    pub simulation: &'static mut RapierContextSimulation,
    pub bodies: &'static mut RapierRigidBodySet,
    pub colliders: &'static mut RapierContextColliders,
    pub joints: &'static mut RapierContextJoints,
    pub config: &'static RapierConfiguration,
    pub lag: &'static SimulationToRenderTime,
}

impl RapierWorldItem<'_, '_> {
    /// The seconds of one of the solver's steps within `step`.
    pub fn substep(&self, step: f32, extra_substeps: usize) -> f32 {
        step / (self.simulation.integration_parameters.num_solver_iterations + extra_substeps)
            .max(1) as f32
    }
}

#[derive(Component)]
pub(super) struct Coupling {
    /// The entity of the Rapier world.
    pub world: Entity,
    /// A fixed body at the world's origin, which holds our joints and colliders.
    pub anchor: RigidBodyHandle,
    pub colliders: Colliders,
    pub has_stepped: bool,
    /// The bodies near the ground, by stroke id, which gives them a repeatable order.
    pub carried: BTreeMap<u64, Carried>,
}

impl Coupling {
    pub fn wake_all(&self, world: &mut RapierWorldItem) {
        for carried in self.carried.values() {
            if let Some(body) = world.bodies.bodies.get_mut(carried.handle) {
                body.wake_up(true);
            }
        }
    }
}

type Link<'a> = (Entity, Option<&'a RapierContextEntityLink>, Option<&'a Coupling>);

pub(super) fn couple(
    mut commands: Commands,
    terrains: Query<Link, With<Built>>,
    default_world: Query<Entity, With<DefaultRapierContext>>,
    mut worlds: Query<&mut RapierRigidBodySet>,
) {
    for (terrain, link, coupling) in &terrains {
        let world = link.map(|it| it.0).or(default_world.single().ok());
        if world == coupling.map(|it| it.world) {
            continue;
        }
        let mut terrain = commands.entity(terrain);
        terrain.try_remove::<Coupling>();
        if let Some((world, mut bodies)) = world.and_then(|it| Some((it, worlds.get_mut(it).ok()?)))
        {
            let anchor = RigidBodyBuilder::fixed().user_data(terrain.id().to_bits().into());
            terrain.try_insert(Coupling {
                world,
                anchor: bodies.bodies.insert(anchor),
                colliders: Colliders::default(),
                has_stepped: false,
                carried: BTreeMap::new(),
            });
        }
    }
}

pub(super) fn remove_from_rapier(
    removed: On<Remove, Coupling>,
    couplings: Query<&Coupling, Allow<Disabled>>,
    mut worlds: Query<RapierWorld>,
    mut retired: ResMut<Retired>,
) {
    let Ok(coupling) = couplings.get(removed.entity) else { return };
    let Ok(mut world) = worlds.get_mut(coupling.world) else { return };
    coupling.wake_all(&mut world);
    let colliders = world.bodies.bodies.get(coupling.anchor).map(|it| it.colliders().to_vec());
    let joints = &mut *world.joints;
    world.bodies.bodies.remove(
        coupling.anchor,
        &mut world.simulation.islands,
        &mut world.colliders.colliders,
        &mut joints.impulse_joints,
        &mut joints.multibody_joints,
        false,
    );
    colliders.into_iter().flatten().for_each(|it| retired.add(coupling.world, it, &mut world));
}
