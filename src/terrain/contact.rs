//! The message by which the terrain announces what touches it.

use bevy::prelude::*;

use super::{Ground, Soil, placement::Placement};

/// Below this speed, in m/s, a contact is at rest and is not announced.
const RESTING_SPEED: f32 = 0.05;

/// Sent once a step for each body or [`Imprinter`](super::Imprinter) that moves on the ground,
/// and for a skinned mesh once for each joint that does.
/// Resting contact is silent. Everything is in world space.
#[derive(Message, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TerrainContact {
    /// The terrain's entity.
    pub terrain: Entity,
    /// The rigid body or the imprinter.
    pub entity: Entity,
    /// How it is moving on the ground.
    pub kind: ContactKind,
    /// The centre of pressure.
    pub point: Vec3,
    /// The direction in which the ground pushes.
    pub normal: Vec3,
    /// The push over this step, in N·s. For what the ground cannot move, such as a kinematic body,
    /// it is the push that the soil would give.
    pub impulse: f32,
    /// The length of the step.
    pub seconds: f32,
    /// The velocity at which the surface slides over the ground, in m/s. Zero for pure rolling.
    pub slip: Vec3,
    /// The velocity of the body as a whole, in m/s.
    pub velocity: Vec3,
    /// The soil at the point.
    pub soil: Soil,
    /// Its index in the terrain's [`SoilMap`](super::SoilMap), or zero.
    pub soil_index: usize,
}

/// Soil in bulk is being cut, is sliding or is landing. It is sent once a frame for each place.
#[derive(Message, Clone)]
pub(crate) struct SoilStirred {
    pub terrain: Entity,
    /// In world space.
    pub point: Vec3,
    /// The work done on it in this frame.
    pub joules: f32,
    /// Whether that was an edit, which takes no time.
    pub is_sudden: bool,
    pub soil: Soil,
    pub soil_index: usize,
}

/// How something moves on the ground.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Reflect)]
#[non_exhaustive]
pub enum ContactKind {
    /// It has just come down.
    Footfall,
    /// It is going in deeper.
    Sinking,
    /// It is turning over the ground, perhaps with some slip.
    Rolling,
    /// It is skidding.
    Sliding,
}

/// A contact in the terrain's frame.
pub(crate) struct Touch {
    pub entity: Entity,
    pub is_new: bool,
    pub point: Vec3,
    pub normal: Vec3,
    pub impulse: f32,
    pub seconds: f32,
    pub velocity: Vec3,
    /// The velocity that the body's turning adds at the point.
    pub turning: Vec3,
}

impl Touch {
    /// `None` for a contact at rest.
    pub fn announce(
        &self,
        terrain: Entity,
        ground: &Ground,
        placement: &Placement,
    ) -> Option<TerrainContact> {
        let level = |velocity: Vec3| velocity.reject_from_normalized(self.normal);
        let slip = level(self.velocity + self.turning);
        let sinking = -(self.velocity + self.turning).dot(self.normal);
        let rolling = level(self.turning).length();
        let kind = if self.is_new && sinking > RESTING_SPEED {
            ContactKind::Footfall
        } else if rolling > RESTING_SPEED.max(level(self.velocity).length() / 2.0) {
            ContactKind::Rolling
        } else if slip.length() > RESTING_SPEED.max(sinking) {
            ContactKind::Sliding
        } else if sinking > RESTING_SPEED {
            ContactKind::Sinking
        } else {
            return None;
        };
        let (soils, turn) = (&ground.surface.soils, placement.to_world.rotation);
        Some(TerrainContact {
            terrain,
            entity: self.entity,
            kind,
            point: placement.to_world * self.point,
            normal: turn * self.normal,
            impulse: self.impulse,
            seconds: self.seconds,
            slip: turn * slip,
            velocity: turn * self.velocity,
            soil: soils.at(self.point.xz()).into_owned(),
            soil_index: soils.index_at(self.point.xz()),
        })
    }

    /// The contact of a stroke that the ground could not resist, judged by the print that it left.
    pub fn of_print(entity: Entity, ground: &Ground, stroke: usize, seconds: f32) -> Option<Self> {
        let print =
            ground.pressing.prints.get(stroke).filter(|it| it.lowered > 0 && seconds > 0.0)?;
        let (surface, at) = (&ground.surface, print.centre.xz());
        let area = print.columns as f32 * surface.cell * surface.cell;
        let pressure = surface.soils.at(at).strength.pressure(print.depth, area.sqrt());
        Some(Self {
            entity,
            is_new: print.is_first,
            point: print.centre,
            normal: super::ground::base::normal_of(surface.base.height_and_slope(at).1),
            impulse: pressure * area * seconds,
            seconds,
            velocity: print.travel / seconds,
            turning: print.turning / seconds,
        })
    }
}
