//! The wind in a save: how far its gusts and eddies have travelled, and its wakes.

use bevy::{math::DVec3, prelude::*};
use serde::{Deserialize, Serialize};

use super::{
    gathering::{Air, History},
    gusts::Gusts,
    passers::Passers,
    wake::Trail,
};
use crate::{
    envelope::{SaveError, is_tame, require},
    identity::{Key, Roll},
};

#[derive(Serialize, Deserialize, Default)]
pub struct Record {
    sources: Vec<(Key, SourceRecord)>,
    passers: Passers,
    last_seconds: f32,
}

#[derive(Serialize, Deserialize, Default)]
struct SourceRecord {
    gusts: Gusts,
    progress: [[(DVec3, f64); 2]; 2],
    trail: Trail,
    pose: Option<Isometry3d>,
    velocity: Vec3A,
}

/// Eddies stand still until their lattice is made, and would fall behind the saved ones.
pub fn is_ready(world: &World) -> bool {
    world.get_resource::<Air>().is_none_or(|it| !it.library.is_waiting)
}

impl Record {
    pub fn of(world: &mut World) -> Self {
        let sources = Roll::of::<With<History>>(world).record(|entity| {
            let History { gusts, layers, trail, pose, velocity, .. } =
                world.get::<History>(entity)?;
            let (gusts, trail, progress) =
                (gusts.clone(), trail.clone(), layers.each_ref().map(|it| it.progress));
            Some(SourceRecord { gusts, progress, trail, pose: *pose, velocity: *velocity })
        });
        let air = world.get_resource::<Air>().map(|it| (it.passers.clone(), it.last_seconds));
        let (passers, last_seconds) = air.unwrap_or_default();
        Self { sources, passers, last_seconds }
    }

    pub fn check(mut self) -> Result<Self, SaveError> {
        let is_sound = |(_, it): &(Key, SourceRecord)| {
            let is_progress = |(offset, time): &(DVec3, f64)| {
                is_tame(offset.as_vec3()) && (0.0..1e6).contains(time)
            };
            it.progress.as_flattened().iter().all(is_progress)
                && is_tame(it.gusts.phases.as_vec3())
                && is_tame(it.velocity)
        };
        require(
            self.sources.iter().all(is_sound) && self.last_seconds >= 0.0,
            "the wind's time is out of range",
        )?;
        self.sources
            .iter_mut()
            .filter(|it| !it.1.trail.is_sound())
            .for_each(|it| it.1.trail = default());
        Ok(Self { passers: self.passers.sound(), ..self })
    }

    pub fn restore(self, world: &mut World) {
        for (entity, record) in Roll::of::<With<History>>(world).pair(self.sources) {
            let Some(mut history) = world.get_mut::<History>(entity) else { continue };
            let SourceRecord { gusts, progress, trail, pose, velocity } =
                record.unwrap_or_default();
            (history.gusts, history.trail, history.pose, history.velocity) =
                (gusts, trail, pose, velocity);
            history.layers.iter_mut().zip(progress).for_each(|(layers, it)| layers.progress = it);
        }
        if let Some(mut air) = world.get_resource_mut::<Air>() {
            (air.passers, air.last_seconds) = (self.passers, self.last_seconds);
        }
    }
}
