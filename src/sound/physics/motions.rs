//! Notes how every body moves just before Rapier's step. A blow is told from a push by the speed at
//! which two things meet, and the step leaves no record of that.

use std::collections::BTreeMap;

use bevy::{platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    plugin::SimulationToRenderTime,
    prelude::{RapierConfiguration, RapierRigidBodySet},
    rapier::prelude::{ColliderHandle, RigidBody, RigidBodyHandle},
};

use crate::{rapier_step::Clock, sound::diagnostics::Tally};

/// By the entity of each Rapier world.
#[derive(Resource, Default)]
pub struct Watches(pub BTreeMap<Entity, Watch>);

#[derive(Default)]
pub struct Watch {
    /// `None` if Rapier takes no step this time.
    pub step: Option<Step>,
    last_seconds: f32,
    /// The bodies that are awake, in the order of their handles: now, and at the step before.
    pub motions: Vec<(RigidBodyHandle, Motion)>,
    earlier: Vec<(RigidBodyHandle, Motion)>,
    /// The pairs that touched in this step, and in the one before.
    pub pairs: [HashMap<[ColliderHandle; 2], Lasting>; 2],
}

#[derive(Clone, Copy)]
pub struct Step {
    /// Its start and its length on the game's clock.
    pub start: f64,
    pub span: f32,
    /// Its length in Rapier's time, and that of one call of Rapier's pipeline.
    pub seconds: f32,
    pub substep: f32,
}

/// What a contact carries over to the next step.
#[derive(Clone, Copy)]
pub struct Lasting {
    pub point: Vec3,
    /// The speed at which it was still closing, from a blow that has been heard.
    pub unspent: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Motion {
    pub pose: Isometry3d,
    pub centre: Vec3,
    pub velocity: Vec3,
    pub spin: Vec3,
    /// How far short of its velocity it fell in the step before. Rapier stops a fast body at the
    /// surface that it is about to hit, and bounces it only in the next step.
    pub held_back: Vec3,
}

impl Motion {
    pub fn of(body: &RigidBody) -> Self {
        let pose = Isometry3d::new(body.translation(), *body.rotation());
        Self {
            pose,
            centre: body.center_of_mass(),
            velocity: body.linvel(),
            spin: body.angvel(),
            held_back: Vec3::ZERO,
        }
    }

    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.velocity + self.spin.cross(point - self.centre)
    }
}

pub fn find(motions: &[(RigidBodyHandle, Motion)], handle: RigidBodyHandle) -> Option<&Motion> {
    let index = motions.binary_search_by_key(&handle.into_raw_parts(), |it| it.0.into_raw_parts());
    index.ok().map(|it| &motions[it].1)
}

pub fn watch(
    mut watches: ResMut<Watches>,
    worlds: Query<(Entity, &RapierRigidBodySet, &RapierConfiguration, &SimulationToRenderTime)>,
    (clock, tally): (Clock, Res<Tally>),
) {
    let _lap = tally.simulation.run();
    watches.0.retain(|&world, _| worlds.contains(world));
    for (world, bodies, config, lag) in &worlds {
        let watch = watches.0.entry(world).or_default();
        let (start, span) = clock.span(lag);
        watch.step = clock
            .step(config, lag)
            .filter(|_| span > 0.0)
            .map(|(seconds, substep)| Step { start, span, seconds, substep });
        let Some(step) = watch.step else { continue };
        let last_seconds = std::mem::replace(&mut watch.last_seconds, step.seconds);
        std::mem::swap(&mut watch.motions, &mut watch.earlier);
        watch.motions.clear();
        let awake = bodies
            .bodies
            .iter()
            .filter(|it| !it.1.is_fixed() && !it.1.is_sleeping() && it.1.is_enabled());
        watch.motions.extend(awake.map(|(handle, body)| {
            let motion = Motion::of(body);
            let travel = find(&watch.earlier, handle).map(|it| motion.centre - it.centre);
            let held_back = travel.map_or(Vec3::ZERO, |it| motion.velocity * last_seconds - it);
            (handle, Motion { held_back, ..motion })
        }));
    }
}
