//! Turns Rapier's shapes into [`Solid`]s.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;
use bevy_rapier3d::{
    parry::{
        shape::{Shape, SupportMap, TypedShape},
        transformation::try_convex_hull,
    },
    prelude::{Collider, RigidBody},
};

use super::to_isometry;
use crate::{
    pose::pose_of,
    terrain::{
        Imprinter, Solid,
        imprinter::{Piece, Pieces},
    },
};

/// Adds `shape` at `pose`. Shapes with no surface, and the endless half-space, add nothing.
pub(super) fn with_shape(solid: Solid, shape: &dyn Shape, pose: Isometry3d) -> Solid {
    let with_mesh = |solid: Solid, (vertices, indices): (Vec<Vec3>, Vec<[u32; 3]>)| {
        solid.with_triangles(
            indices.iter().map(|it| it.map(|index| pose * vertices[index as usize])),
        )
    };
    match shape.as_typed_shape() {
        TypedShape::Ball(ball) => solid.with_ball(pose.translation.into(), ball.radius),
        TypedShape::Cuboid(cuboid) => solid.with_cuboid(pose, 2.0 * cuboid.half_extents),
        TypedShape::Capsule(capsule) => {
            solid.with_capsule(pose * capsule.segment.a, pose * capsule.segment.b, capsule.radius)
        }
        TypedShape::Cylinder(cylinder) => {
            let end = Vec3::Y * cylinder.half_height;
            solid.with_cylinder(pose * -end, pose * end, cylinder.radius)
        }
        TypedShape::Compound(compound) => {
            compound.shapes().iter().fold(solid, |solid, (place, part)| {
                with_shape(solid, &**part, pose * to_isometry(place))
            })
        }
        TypedShape::Triangle(triangle) => {
            solid.with_triangles([triangle.vertices().map(|it| pose * it)])
        }
        TypedShape::TriMesh(mesh) => solid
            .with_triangles(mesh.triangles().map(|it| it.vertices().map(|corner| pose * corner))),
        TypedShape::ConvexPolyhedron(hull) => with_mesh(solid, hull.to_trimesh()),
        TypedShape::HeightField(field) => with_mesh(solid, field.to_trimesh()),
        TypedShape::Voxels(voxels) => with_mesh(solid, voxels.to_trimesh()),
        _ => match shape.as_support_map().and_then(hull_of) {
            Some(hull) => with_mesh(solid, hull),
            None => solid,
        },
    }
}

/// The hull of a cone, a rounded shape or any other convex one, through its farthest points.
fn hull_of(shape: &dyn SupportMap) -> Option<(Vec<Vec3>, Vec<[u32; 3]>)> {
    const AROUND: u16 = 64;
    const UP: u16 = 8;
    let mut points: Vec<Vec3> = Vec::new();
    for (around, up) in (0..AROUND).flat_map(|around| (0..2 * UP + 2).map(move |up| (around, up))) {
        // Directions just beside the poles and the equator find both edges of a flat face.
        let (side, step) = if up > UP { (-1.0, up - UP - 1) } else { (1.0, up) };
        let latitude = side * (f32::from(step) / f32::from(UP)).clamp(0.002, 0.998) * PI / 2.0;
        let turn = Quat::from_rotation_y(TAU * (f32::from(around) + 0.01) / f32::from(AROUND));
        let point = shape.local_support_point(turn * Quat::from_rotation_z(latitude) * Vec3::X);
        if !points.iter().any(|known| known.distance_squared(point) < 1e-8) {
            points.push(point);
        }
    }
    points.iter().all(|it| it.is_finite()).then(|| try_convex_hull(&points).ok())?
}

type Shaped<'a> = (Entity, Option<Ref<'a, Collider>>, &'a GlobalTransform, &'a mut Pieces);

/// Gives each [`Imprinter`] that has a collider its shape.
pub(super) fn follow_colliders(
    mut imprinters: Query<Shaped, With<Imprinter>>,
    bodies: Query<&RigidBody>,
    parents: Query<&ChildOf>,
) {
    for (entity, collider, transform, mut shape) in &mut imprinters {
        let body = std::iter::once(entity)
            .chain(parents.iter_ancestors(entity))
            .find_map(|it| bodies.get(it).ok());
        let pose = pose_of(transform);
        match collider {
            Some(_) if body == Some(&RigidBody::Dynamic) => *shape = Pieces::of_collider(None),
            None if shape.from_collider => *shape = Pieces::default(),
            None => {}
            Some(collider)
                if collider.is_changed() || !shape.from_collider || shape.pieces.is_empty() =>
            {
                let solid = with_shape(Solid::default(), &*collider.raw, Isometry3d::IDENTITY);
                let pressed_at = shape.pieces.first().and_then(|it| it.pressed_at);
                *shape = Pieces::of_collider(Some(Piece { pressed_at, ..Piece::new(solid, pose) }));
            }
            Some(_) => shape.pieces.iter_mut().for_each(|piece| piece.pose = pose),
        }
    }
}
