//! Merges coloured primitives into one mesh.

use bevy::{ecs::system::SystemParam, prelude::*};

#[derive(Default)]
pub struct Kit(Option<Mesh>);

impl Kit {
    pub fn with(mut self, shape: impl Into<Mesh>, transform: Transform, color: Color) -> Self {
        let mesh = shape.into().transformed_by(transform);
        let colors = vec![color.to_linear().to_f32_array(); mesh.count_vertices()];
        let mesh = mesh.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors);
        match &mut self.0 {
            Some(whole) => whole.merge(&mesh).expect("primitives have the same attributes"),
            None => self.0 = Some(mesh),
        }
        self
    }

    /// A rod with round ends.
    pub fn rod(self, from: Vec3, to: Vec3, radius: f32, color: Color) -> Self {
        let shape = Capsule3d::new(radius, from.distance(to)).mesh().longitudes(12).latitudes(6);
        let turn = Quat::from_rotation_arc(Vec3::Y, (to - from).normalize());
        self.with(shape, Transform::from_translation(from.midpoint(to)).with_rotation(turn), color)
    }

    /// An ellipsoid, pitched about x.
    pub fn blob(self, centre: Vec3, radii: Vec3, pitch: f32, color: Color) -> Self {
        let transform =
            Transform { translation: centre, rotation: Quat::from_rotation_x(pitch), scale: radii };
        self.with(Sphere::new(1.0).mesh().uv(18, 12), transform, color)
    }

    pub fn blocks(self, blocks: impl IntoIterator<Item = Block>, color: Color) -> Self {
        blocks.into_iter().fold(self, |kit, block| {
            kit.with(
                Cuboid { half_size: block.half_size },
                Transform::from_translation(block.centre).with_rotation(block.turn),
                color,
            )
        })
    }
}

/// A box that is both drawn and collided with, so that prints match what is seen.
#[derive(Clone, Copy)]
pub struct Block {
    pub centre: Vec3,
    pub turn: Quat,
    pub half_size: Vec3,
}

impl Block {
    pub fn collider(self) -> (Vec3, Quat, bevy_rapier3d::prelude::Collider) {
        let Vec3 { x, y, z } = self.half_size;
        (self.centre, self.turn, bevy_rapier3d::prelude::Collider::cuboid(x, y, z))
    }
}

/// Turns kits into components.
#[derive(SystemParam)]
pub struct Workshop<'w> {
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<StandardMaterial>>,
}

impl Workshop<'_> {
    pub fn finish(
        &mut self,
        kit: Kit,
        roughness: f32,
    ) -> (Mesh3d, MeshMaterial3d<StandardMaterial>) {
        let material = StandardMaterial { perceptual_roughness: roughness, ..default() };
        (
            Mesh3d(self.meshes.add(kit.0.expect("the kit has parts"))),
            MeshMaterial3d(self.materials.add(material)),
        )
    }
}
