//! Lets the wind push Rapier's bodies.

use bevy::prelude::*;
use bevy_rapier3d::{
    plugin::SimulationToRenderTime,
    prelude::{
        RapierConfiguration, RapierContextColliders, RapierContextEntityLink,
        RapierRigidBodyHandle, RapierRigidBodySet,
    },
    rapier::prelude::RigidBodyHandle,
};

use super::{
    WindQuery, WindSystems,
    aerodynamics::{Airflow, Load},
    diagnostics::Tally,
};
use crate::{
    rapier_step::{self, AroundStep, Clock},
    setting::{Fault, check},
};

/// A sleeping body is woken by a push of this share of its weight.
const WAKING: f32 = 0.1;

/// Makes the air push on a dynamic rigid body, by the shapes of its colliders. It slows the body in
/// still air too. Give the body its true mass: Rapier's default density is that of air.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Checked)]
#[non_exhaustive]
pub struct WindDrag {
    /// A factor on the force: less for a streamlined or open body.
    pub scale: f32,
}

impl Default for WindDrag {
    fn default() -> Self {
        Self::scaled(1.0)
    }
}

impl WindDrag {
    /// With `scale` times the drag of its colliders' shapes.
    pub fn scaled(scale: f32) -> Self {
        Self { scale }
    }
}

#[derive(Component, Default)]
struct Checked(Fault);

/// The game's own force and torque on each body that we have added to, with its Rapier world.
#[derive(Resource, Default)]
struct Borrowed(Vec<(Entity, RigidBodyHandle, Vec3, Vec3)>);

pub(super) fn plugin(app: &mut App) {
    app.register_type::<WindDrag>().init_resource::<Borrowed>();
    rapier_step::join(app, |schedule| {
        schedule.add_systems((blow.in_set(WindSystems::Drag), give_back.in_set(AroundStep::Calm)));
        schedule.configure_sets(WindSystems::Drag.in_set(AroundStep::Blow));
    });
}

type RapierWorld = (
    &'static mut RapierRigidBodySet,
    &'static RapierContextColliders,
    &'static RapierConfiguration,
    &'static SimulationToRenderTime,
);

fn blow(
    mut dragged: Query<(
        Entity,
        &WindDrag,
        &mut Checked,
        &RapierRigidBodyHandle,
        &RapierContextEntityLink,
    )>,
    mut worlds: Query<RapierWorld>,
    mut borrowed: ResMut<Borrowed>,
    (wind, clock, tally): (WindQuery, Clock, Res<Tally>),
) {
    let _lap = tally.simulation.run();
    for (entity, drag, mut checked, handle, link) in &mut dragged {
        let is_valid =
            checked.0.passes("WindDrag", Some(entity), check("scale", drag.scale, 0.0..=1e3));
        let Ok((mut bodies, colliders, config, lag)) = worlds.get_mut(link.0) else { continue };
        let Some((seconds, _)) = clock.step(config, lag).filter(|_| is_valid) else { continue };
        let Some(body) =
            bodies.bodies.get(handle.0).filter(|it| it.is_dynamic() && it.mass() > 0.0)
        else {
            continue;
        };

        let wind_at = |point| wind.field().felt_at(point, entity);
        let colliders = body.colliders().iter().filter_map(|it| colliders.colliders.get(*it));
        let colliders = colliders.filter(|it| it.is_enabled() && !it.is_sensor());
        let parts: usize = colliders
            .clone()
            .map(|it| it.shape().as_compound().map_or(1, |it| it.shapes().len()))
            .sum();
        let gravity = config.gravity * body.gravity_scale();
        let air = Airflow {
            centre: body.center_of_mass(),
            velocity: body.linvel(),
            spin: body.angvel(),
            wind_at,
            scale: drag.scale,
            compliance: parts as f32 * seconds / body.mass(),
            fall: gravity * seconds,
        };
        let mut load = Load::default();
        for collider in colliders {
            let pose =
                *body.position() * *collider.position_wrt_parent().unwrap_or(collider.position());
            air.push(collider.shape(), Isometry3d::new(pose.translation, pose.rotation), &mut load);
        }
        let inertia =
            body.mass_properties().local_mprops.principal_inertia().min_element().max(1e-12);
        let (force, torque) =
            (load.force, load.torque / (1.0 + load.turning_resistance * seconds / inertia));
        let is_roused = force.length() > WAKING * body.mass() * gravity.length();
        if (force + torque).is_finite() && (is_roused || !body.is_sleeping()) {
            borrowed.0.push((link.0, handle.0, body.user_force(), body.user_torque()));
            let body = &mut bodies.bodies[handle.0];
            body.add_force(force, is_roused);
            body.add_torque(torque, false);
        }
    }
}

fn give_back(mut borrowed: ResMut<Borrowed>, mut worlds: Query<&mut RapierRigidBodySet>) {
    for (world, handle, force, torque) in borrowed.0.drain(..) {
        if let Some(body) =
            worlds.get_mut(world).ok().and_then(|it| it.into_inner().bodies.get_mut(handle))
        {
            rapier_step::set_forces(body, force, torque);
        }
    }
}
