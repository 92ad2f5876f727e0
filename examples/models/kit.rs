//! Merges coloured primitives into one mesh.

#![allow(dead_code, reason = "each example uses a part of it")]

use std::hash::{DefaultHasher, Hash, Hasher};

use bevy::{
    ecs::system::SystemParam,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};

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

    /// A box with its edges taken off.
    pub fn slab(self, centre: Vec3, size: Vec3, color: Color) -> Self {
        let bevel = (0.2 * size.min_element()).min(0.09);
        self.with(bevelled(size, bevel), Transform::from_translation(centre), color)
    }

    pub fn into_mesh(self) -> Mesh {
        self.0.expect("the kit has parts")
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

/// A box whose edges are rounded to `radius`, so that they catch the light.
pub fn bevelled(size: Vec3, radius: f32) -> Mesh {
    let (mut positions, mut normals, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    for (axis, side) in (0..3).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let [out, across, up] = [0, 1, 2].map(|it| Vec3::AXES[(axis + it) % 3]);
        let first = positions.len() as u32;
        // A face is four vertices square, and its outer ones lean halfway to the next face.
        let steps = [(-1.0, -1.0), (-1.0, 0.0), (1.0, 0.0), (1.0, 1.0)];
        for ((u, lean_u), (v, lean_v)) in steps.into_iter().flat_map(|v| steps.map(|u| (u, v))) {
            let normal = (side * (out + across * lean_u) + up * lean_v).normalize();
            positions.push(
                (side * (out + across * u) + up * v) * (size / 2.0 - radius) + normal * radius,
            );
            normals.push(normal);
        }
        for corner in (0..11).filter(|it| it % 4 < 3) {
            indices.extend([0, 1, 5, 0, 5, 4].map(|it| first + corner + it));
        }
    }
    Mesh::new(PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, vec![Vec2::ZERO; positions.len()])
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_indices(Indices::U32(indices))
}

/// A number from −1 to 1 that looks random, and is always the same for the same key.
pub fn scatter(key: [u32; 3]) -> f32 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    (hasher.finish() >> 40) as f32 / (1 << 23) as f32 - 1.0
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
        (Mesh3d(self.meshes.add(kit.into_mesh())), MeshMaterial3d(self.materials.add(material)))
    }
}
