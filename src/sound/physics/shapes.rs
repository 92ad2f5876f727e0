//! The outline of a collider.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::{
    parry::shape::{Shape as RawShape, TypedShape},
    prelude::{Collider, RigidBody},
};

use crate::sound::{SoundOutline, scene::tuning::Shape, synthesis::outline::SIZES};

/// What stands for a surface with no thickness, or with no end, in metres.
const SHEET: f32 = 0.1;
const LARGEST: f32 = 200.0;

#[derive(SystemParam)]
pub struct Shapes<'w, 's> {
    colliders: Query<'w, 's, &'static Collider>,
    bodies: Query<'w, 's, &'static RigidBody>,
    parents: Query<'w, 's, &'static ChildOf>,
}

impl Shapes<'_, '_> {
    pub fn contains(&self, entity: Entity) -> bool {
        self.colliders.contains(entity)
    }

    /// The rigid body that a collider belongs to.
    pub fn body_of(&self, entity: Entity) -> Option<Entity> {
        [entity]
            .into_iter()
            .chain(self.parents.iter_ancestors(entity))
            .find(|it| self.bodies.contains(*it))
    }

    pub fn of(&self, entity: Entity) -> Option<Shape> {
        let (outline, frame) = outline(&*self.colliders.get(entity).ok()?.raw);
        let body = self.body_of(entity).and_then(|it| self.bodies.get(it).ok());
        Some(Shape { outline, frame, is_fixed: body.is_none_or(|it| *it == RigidBody::Fixed) })
    }
}

fn outline(shape: &dyn RawShape) -> (SoundOutline, Isometry3d) {
    let cylinder = |radius: f32, half: f32, border: f32| SoundOutline::Cylinder {
        radius: radius + border,
        length: 2.0 * (half + border),
    };
    let outline = match shape.as_typed_shape() {
        TypedShape::Ball(ball) => SoundOutline::Ball(ball.radius),
        TypedShape::Cylinder(it) => cylinder(it.radius, it.half_height, 0.0),
        TypedShape::RoundCylinder(it) => {
            cylinder(it.inner_shape.radius, it.inner_shape.half_height, it.border_radius)
        }
        TypedShape::Cone(it) => cylinder(0.6 * it.radius, it.half_height, 0.0),
        TypedShape::Capsule(it) => {
            let axis = (it.segment.b - it.segment.a).normalize_or(Vec3::Y);
            let frame = Isometry3d::new(it.center(), Quat::from_rotation_arc(Vec3::Y, axis));
            // Each cap has the volume of two thirds of a radius more.
            return (cylinder(it.radius, it.half_height() + it.radius * 2.0 / 3.0, 0.0), frame);
        }
        TypedShape::HalfSpace(it) => {
            let frame = Isometry3d::from_rotation(Quat::from_rotation_arc(Vec3::Y, it.normal));
            return (SoundOutline::Cuboid(vec3(LARGEST, 3.0 * SHEET, LARGEST)), frame);
        }
        _ => return bounding_box(shape),
    };
    (outline, Isometry3d::IDENTITY)
}

fn bounding_box(shape: &dyn RawShape) -> (SoundOutline, Isometry3d) {
    let bounds = shape.compute_local_aabb();
    let size = Vec3::select(
        bounds.extents().cmpgt(Vec3::splat(*SIZES.start())),
        bounds.extents(),
        Vec3::splat(SHEET),
    );
    (
        SoundOutline::Cuboid(size.min(Vec3::splat(*SIZES.end()))),
        Isometry3d::from_translation(bounds.center()),
    )
}
