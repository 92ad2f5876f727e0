//! The rigid part of a transform.

use bevy::prelude::*;

pub(crate) fn pose_of(transform: &GlobalTransform) -> Isometry3d {
    // Shear gives a rotation that is not of unit length, and a scale of zero leaves it unknown.
    let turn = Quat::from_vec4(Vec4::from(transform.rotation()).normalize_or(Vec4::W));
    Isometry3d::new(transform.translation(), turn)
}
