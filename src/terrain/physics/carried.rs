//! What a terrain keeps for each rigid body near it.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_rapier3d::rapier::prelude::{Collider, RigidBodyHandle, SharedShape};

use super::{motors::Motors, shapes::with_shape, to_isometry};
use crate::terrain::{
    Solid,
    ground::{
        bearing::Bearing,
        probe::{Motion, Probe},
        reaction::{Contact, DRIVES, Drive, add_drift},
        surface::Surface,
    },
};

/// Rapier's default friction. A collider with less grips the soil less in proportion.
const FULL_TRACTION_FRICTION: f32 = 0.5;

/// The id of a body's strokes. Imprinters use ids with the top bit set.
pub(super) fn stroke_id(handle: RigidBodyHandle) -> u64 {
    let (index, generation) = handle.into_raw_parts();
    u64::from(index & (u32::MAX >> 1)) << 32 | u64::from(generation)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Asleep, or no step is being taken.
    Idle,
    /// Presses the ground, but does not feel it.
    Kinematic,
    Dynamic,
}

pub(super) struct Carried {
    pub handle: RigidBodyHandle,
    pub entity: Entity,
    pub role: Role,
    pub solid: Solid,
    /// The colliders that the solid was made from, with their places on the body.
    shapes: Vec<(SharedShape, Isometry3d)>,
    traction: f32,
    /// The body at the start of the step, and where it was last pressed, in the terrain's frame.
    pub motion: Motion,
    pub pressed_at: Option<Isometry3d>,
    /// Where it was when we last kept it awake.
    pub stirred_at: Isometry3d,
    pub probe: Probe,
    pub bearing: Option<Bearing>,
    pub contact: Contact,
    pub drives: [Option<Drive>; DRIVES],
    pub motors: Motors,
    /// Whether the game has been told that it is too large to print.
    pub is_reported: bool,
}

impl Carried {
    pub fn new(handle: RigidBodyHandle, entity: Entity) -> Self {
        Self {
            handle,
            entity,
            role: Role::Idle,
            solid: Solid::default(),
            shapes: Vec::new(),
            traction: 1.0,
            motion: Motion::default(),
            pressed_at: None,
            stirred_at: Isometry3d::IDENTITY,
            probe: Probe::default(),
            bearing: None,
            contact: Contact::default(),
            drives: [None; DRIVES],
            motors: Motors::default(),
            is_reported: false,
        }
    }

    /// Remakes the solid if the colliders are not the ones that it was made from.
    pub fn follow<'a>(&mut self, colliders: impl Iterator<Item = &'a Collider> + Clone) {
        let friction = colliders.clone().map(Collider::friction).fold(0.0, f32::max);
        self.traction = (friction / FULL_TRACTION_FRICTION).min(1.0);
        let shapes = colliders.map(|collider| {
            (
                collider.shared_shape(),
                collider.position_wrt_parent().map(to_isometry).unwrap_or_default(),
            )
        });
        let is_same = |(now, then): ((&SharedShape, Isometry3d), &(SharedShape, Isometry3d))| {
            Arc::ptr_eq(&now.0.0, &then.0.0) && now.1 == then.1
        };
        if shapes.clone().count() == self.shapes.len()
            && shapes.clone().zip(&self.shapes).all(is_same)
        {
            return;
        }
        self.shapes = shapes.map(|(shape, place)| (shape.clone(), place)).collect();
        let solid = std::mem::take(&mut self.solid).emptied();
        self.solid = self
            .shapes
            .iter()
            .fold(solid, |solid, (shape, place)| with_shape(solid, &**shape, *place));
        self.pressed_at = None;
    }

    /// Works out the drives for the coming step.
    pub fn feel(&mut self, surface: &Surface) {
        let is_near = self.probe.run(surface, &self.solid, &self.motion);
        self.bearing = is_near.then(|| Bearing::new(&self.probe, &self.motion)).flatten();
        self.drives = self.bearing.as_ref().map_or([None; DRIVES], |bearing| {
            let soil = surface.soils.at(bearing.point.xz());
            self.contact.drives((&self.probe, bearing), &self.motion, &soil.strength, self.traction)
        });
        if let Some(bearing) = self.bearing.filter(|_| !surface.earth.is_at_rest()) {
            add_drift(&mut self.drives, surface.earth.drift(bearing.point.xz()).extend(0.0).xzy());
        }
    }
}
