//! Bodies that pass leave wakes in the air.

use bevy::prelude::*;
use bevy_rapier3d::{
    prelude::*,
    rapier::{dynamics::RigidBody as RawBody, geometry::ColliderSet},
};

use super::{Link, Tally};
use crate::wind::{Air, Wake};

/// A slower or a smaller body stirs nothing that would be seen. In m/s, and metres.
const SLOWEST: f32 = 1.5;
const SMALLEST: f32 = 0.15;
/// Anything faster has been teleported.
const FASTEST: f32 = 300.0;
const MOST_BODIES: usize = 24;

/// The Rapier bodies that move the most air each leave a wake, which bends plants and stirs smoke.
///
/// A body that hangs from another by a joint is part of that one's wake. A [`Wake`] on a body
/// replaces this one.
#[derive(Debug, Default)]
pub struct BodyWakePlugin;

impl Plugin for BodyWakePlugin {
    fn build(&self, app: &mut App) {
        super::configure(app);
        // Gas has an `Air` too, but only the wind's plugin clears old wakes from it.
        app.add_systems(
            PostUpdate,
            shed.run_if(resource_exists::<crate::wind::Tally>).in_set(Link::BodyWake),
        );
    }
}

struct Passing {
    body: Entity,
    radius: f32,
    motion: [Vec3; 2],
}

type Exempt = Or<(With<Wake>, With<ImpulseJoint>, With<MultibodyJoint>)>;
type RapierWorld<'a> = (
    &'a RapierContextSimulation,
    &'a RapierRigidBodySet,
    &'a RapierContextColliders,
    &'a RapierConfiguration,
);

fn shed(
    (worlds, exempt): (Query<RapierWorld>, Query<(), Exempt>),
    (mut air, mut passing): (ResMut<Air>, Local<Vec<Passing>>),
    (time, tally): (Res<Time>, Res<Tally>),
) {
    let _lap = tally.run();
    for (simulation, bodies, colliders, _) in
        worlds.iter().filter(|it| it.3.physics_pipeline_active && time.delta_secs() > 0.0)
    {
        let awake = simulation.islands.active_bodies().filter_map(|it| bodies.bodies.get(it));
        passing.extend(
            awake.filter(|it| (SLOWEST..FASTEST).contains(&it.linvel().length())).filter_map(
                |raw| {
                    let body = Entity::try_from_bits(raw.user_data as u64)
                        .filter(|it| !exempt.contains(*it))?;
                    let (centre, radius) = bulk(raw, &colliders.colliders)?;
                    Some(Passing { body, radius, motion: [centre, raw.linvel()] })
                },
            ),
        );
    }
    let swept = |it: &Passing| it.radius * it.radius * it.motion[1].length();
    passing.sort_by(|a, b| swept(b).total_cmp(&swept(a)));
    for Passing { body, radius, motion } in passing.drain(..).take(MOST_BODIES) {
        air.passers.pass(body, radius, motion, time.delta_secs());
    }
}

/// The centre of its largest collider, and the mean of that one's half sizes.
fn bulk(body: &RawBody, colliders: &ColliderSet) -> Option<(Vec3, f32)> {
    let solid =
        body.colliders().iter().filter_map(|it| colliders.get(*it)).filter(|it| !it.is_sensor());
    let balls = solid.map(|it| {
        let bounds = it.shape().compute_local_aabb();
        (it.position().transform_point(bounds.center()), bounds.half_extents().element_sum() / 3.0)
    });
    balls
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .filter(|it| (SMALLEST..=100.0).contains(&it.1) && it.0.is_finite())
}
