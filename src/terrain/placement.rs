//! Where each terrain stands in the world.

use bevy::{prelude::*, transform::helper::TransformHelper};

use super::Terrain;

/// The terrain's frame: its entity's position, and its turn about Y.
#[derive(Component, Default, Clone, Copy, PartialEq)]
pub(crate) struct Placement {
    pub to_world: Isometry3d,
    pub to_local: Isometry3d,
    /// The transform also tilts or scales, which has been reported.
    distorted: bool,
}

impl Placement {
    /// It subtracts before it turns, which loses nothing far from the origin.
    pub fn local_pose(&self, world: Isometry3d) -> Isometry3d {
        let turn = self.to_local.rotation;
        Isometry3d::new(
            turn * (world.translation - self.to_world.translation),
            turn * world.rotation,
        )
    }

    /// The terrain's own `(x, z)` under a world `(x, z)`.
    pub fn local_point(&self, world: Vec2) -> Vec2 {
        let from_centre = Vec3::new(world.x, 0.0, world.y) - Vec3::from(self.to_world.translation);
        (self.to_local.rotation * from_centre).xz()
    }
}

/// Works from `Transform`s, because physics runs before this frame's are propagated.
pub(super) fn place_terrains(
    mut terrains: Query<(Entity, NameOrEntity, &mut Placement), With<Terrain>>,
    transforms: TransformHelper,
) {
    for (entity, name, mut placement) in &mut terrains {
        let Ok(transform) = transforms.compute_global_transform(entity) else {
            continue;
        };
        let matrix = transform.affine().matrix3;
        let heading = ops::atan2(matrix.z_axis.x, matrix.z_axis.z);
        let to_world = if transform.affine().is_finite() {
            Isometry3d::new(transform.translation(), Quat::from_rotation_y(heading))
        } else {
            placement.to_world
        };
        let distorted = !transform.affine().is_finite()
            || !matrix.abs_diff_eq(Mat3A::from_quat(to_world.rotation), 1e-3);
        if distorted && !placement.distorted {
            error!(
                "terrain {name}: its transform may only move it and turn it about Y; the rest is ignored"
            );
        }
        placement.set_if_neq(Placement { to_world, to_local: to_world.inverse(), distorted });
    }
}
