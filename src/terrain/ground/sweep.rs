//! The path of a solid through one step. The paper tests only the pose at the end of each step,
//! which would leave a fast wheel's rut as a row of dents.

use bevy::math::{Isometry3d, Quat, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::solid::Solid;
use crate::envelope::is_tame;

/// The turn between two poses, in radians. A rim of radius R is scalloped by R / 800.
const MAX_TURN: f32 = 0.1;
const MAX_POSES: f32 = 512.0;

/// The solid's centre moves in a straight line while it turns about one axis.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Sweep {
    /// The centre, in the solid's own frame.
    pivot: Vec3,
    end_rotation: Quat,
    pub end: Vec3,
    pub travel: Vec3,
    /// Axis times angle.
    pub turn: Vec3,
}

impl Sweep {
    pub fn new(solid: &Solid, from: Isometry3d, to: Isometry3d) -> Self {
        let pivot = solid.centre();
        let turn = to.rotation * from.rotation.inverse();
        Self {
            pivot,
            end_rotation: to.rotation,
            end: to * pivot,
            travel: to * pivot - from * pivot,
            turn: (if turn.w < 0.0 { -turn } else { turn }).to_scaled_axis(),
        }
    }

    pub fn is_sound(&self) -> bool {
        [self.pivot, self.end, self.travel, self.turn].into_iter().all(is_tame)
            && (self.end_rotation.length() - 1.0).abs() < 0.01
    }

    /// The pose when `remaining` of the step, from 0 to 1, is still to come.
    pub fn before_end(&self, remaining: f32) -> Isometry3d {
        let rotation = Quat::from_scaled_axis(self.turn * -remaining) * self.end_rotation;
        Isometry3d::new(self.end - self.travel * remaining - rotation * self.pivot, rotation)
    }

    /// How far a point of the solid, given in its own frame, would go in a whole step at the
    /// velocity that it has at `pose`. This is the paper's eq. 8, with the arm from the centre.
    pub fn movement(&self, pose: Isometry3d, point: Vec3) -> Vec3 {
        self.travel + self.turn.cross(pose.rotation * (point - self.pivot))
    }

    /// How many poses cover the path without gaps. What counts is how far the lowest point slips,
    /// so a rolling wheel needs few.
    pub fn poses_needed(&self, solid: &Solid, cell: f32) -> usize {
        let drop = solid.drop(self.end_rotation);
        let slip = self.travel + self.turn.cross(Vec3::NEG_Y * drop);
        let slip = slip.xz().length() + self.turn.y.abs() * solid.radius();
        let stride = (solid.thickness() / 4.0).clamp(cell, 2.0 * cell);
        let poses = (slip / stride).max(self.turn.length() / MAX_TURN);
        poses.ceil().clamp(1.0, MAX_POSES) as usize
    }
}
