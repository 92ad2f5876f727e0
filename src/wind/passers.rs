//! The wakes of bodies that have no [`Wake`] of their own. They outlast the bodies.

use bevy::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Wake, field::Field, flow::Flow, wake::Trail};
use crate::envelope::is_tame;

/// In seconds. It is short, as every ring slows the sampling of the wind around it.
const LIFETIME: f32 = 1.0;

#[derive(Clone, Serialize, Deserialize)]
struct Passer {
    /// `None` after loading, until a body is seen where it was.
    #[serde(skip)]
    body: Option<Entity>,
    radius: f32,
    place: Vec3,
    /// If it has passed since the air was last stirred.
    velocity: Option<Vec3>,
    trail: Trail,
}

#[derive(Default, Clone, Serialize, Deserialize)]
pub struct Passers(Vec<Passer>);

impl Passers {
    /// Says that a body has moved through the air for the last `seconds`.
    #[cfg(feature = "physics")]
    pub fn pass(&mut self, body: Entity, radius: f32, [place, velocity]: [Vec3; 2], seconds: f32) {
        let was_there = |it: &Passer| {
            it.body.is_none() && it.place.distance(place - velocity * seconds) < radius
        };
        let known = self
            .0
            .iter()
            .position(|it| it.body == Some(body))
            .or_else(|| self.0.iter().position(was_there));
        let passer =
            |trail| Passer { body: Some(body), radius, place, velocity: Some(velocity), trail };
        match known.map(|it| &mut self.0[it]) {
            Some(known) => *known = passer(std::mem::take(&mut known.trail)),
            None => self.0.push(passer(Trail::default())),
        }
    }

    pub(super) fn stir(&mut self, field: &Field, seconds: f32, flows: &mut Vec<Flow>) {
        self.0.retain_mut(|Passer { body, radius, place, velocity, trail }| {
            let (wake, velocity) = (
                Wake { lifetime: LIFETIME, ..Wake::new(*radius) },
                velocity.take_if(|_| seconds > 0.0),
            );
            let airspeed =
                velocity.map_or(Vec3A::ZERO, |it| Vec3A::from(it) - field.mean_at(*place));
            trail.advance(&wake, (*place).into(), airspeed, seconds, |it| field.mean_at(it.into()));
            flows.extend(trail.flows(&wake, body.unwrap_or(Entity::PLACEHOLDER), |_| 1.0));
            velocity.is_some() || !trail.is_empty() || seconds == 0.0
        });
    }

    /// Without any that a save could not have got from a real body.
    pub(super) fn sound(mut self) -> Self {
        self.0.retain(|it| {
            (0.01..=1e3).contains(&it.radius)
                && is_tame(it.place)
                && it.velocity.is_none_or(is_tame)
                && it.trail.is_sound()
        });
        self.0.truncate(1024);
        self
    }
}
