//! The cells of a skin as meshes.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};

use super::{Tessellation, colouring::Colourist, sculpting::Sculptor};

/// A skin with more is subdivided less.
const MAX_TRIANGLES: usize = 12_000_000;
/// What lies between the cells is this share of a cell above the mesh, so as to hide it.
const LIFT: f32 = 0.01;

#[derive(Default)]
struct Level {
    positions: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    colors: Vec<[f32; 4]>,
    roughnesses: Vec<[f32; 2]>,
    joints: Vec<[u16; 4]>,
    weights: Vec<[f32; 4]>,
    indices: Vec<u32>,
}

impl Level {
    fn push(&mut self, position: Vec3, normal: Vec3, finish: Vec4) {
        self.positions.push(position.into());
        self.normals.push(normal.into());
        self.colors.push(finish.with_w(1.0).into());
        self.roughnesses.push([finish.w, 0.5]);
    }

    fn into_mesh(self) -> Mesh {
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
        if !self.joints.is_empty() {
            mesh.insert_attribute(
                Mesh::ATTRIBUTE_JOINT_INDEX,
                VertexAttributeValues::Uint16x4(self.joints),
            );
            mesh.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, self.weights);
        }
        mesh.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, self.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, self.normals)
            .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, self.colors)
            .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, self.roughnesses)
            .with_inserted_indices(Indices::U32(self.indices))
    }
}

impl Tessellation {
    /// In metres. It goes by the smaller cells, but not by the odd scrap at a boundary.
    pub(super) fn lift(&self) -> f32 {
        let mut widths = Vec::from_iter(
            self.cells.iter().map(|it| 2.0 * it.corners[0].point.distance(it.centre.point)),
        );
        LIFT * *widths.select_nth_unstable_by(self.cells.len() / 20, f32::total_cmp).1
    }

    /// The cells, and the surface between them, at each level of detail: from the skin's
    /// `subdivisions` down to none, each with a quarter of the triangles of the one before.
    ///
    /// They have vertex colours, the roughness in U, and joints if the domain's mesh has.
    pub fn meshes(&self) -> Vec<Mesh> {
        let (domain, colourist) = (&self.domain, Colourist::new(&self.skin.look));
        let coarsest: usize = self.cells.iter().map(|it| 6 * it.corners.len()).sum();
        let subdivisions = (1..=self.skin.shape.subdivisions)
            .rfind(|it| coarsest << (2 * it) <= MAX_TRIANGLES)
            .unwrap_or(0);
        let (mut sculptor, mut finishes) = (Sculptor::new(&self.skin, subdivisions), Vec::new());
        let mut levels: Vec<_> = (0..=subdivisions).map(|_| Level::default()).collect();
        let lift = self.lift();
        for level in &mut levels {
            for (point, normal) in domain.points.iter().zip(&domain.normals) {
                level.push(*point + *normal * lift, *normal, colourist.of_gap());
            }
            (level.joints, level.weights) = domain.influences
                [..domain.influences.len().min(domain.points.len())]
                .iter()
                .map(|it| (it.joints, it.weights))
                .unzip();
            level.indices.extend(domain.triangles.as_flattened());
        }
        for (index, cell) in self.cells.iter().enumerate() {
            let mut sculpture = sculptor.sculpt(cell, index);
            let own = colourist.of_cell(cell, &mut sculpture.random);
            finishes.clear();
            finishes.extend(sculpture.vertices.iter().map(|it| colourist.of_vertex(own, it)));
            for (level, triangles) in levels.iter_mut().zip(sculpture.triangles) {
                let (first, count) = (
                    level.positions.len() as u32,
                    triangles.as_flattened().iter().max().map_or(0, |it| *it as usize + 1),
                );
                for (vertex, finish) in sculpture.vertices[..count].iter().zip(&finishes) {
                    level.push(
                        cell.centre.point + Vec3::from(vertex.offset),
                        vertex.normal.into(),
                        *finish,
                    );
                }
                if !domain.influences.is_empty() {
                    level.joints.extend(std::iter::repeat_n(sculpture.joints, count));
                    level
                        .weights
                        .extend(sculpture.vertices[..count].iter().map(|it| it.weights.to_array()));
                }
                level.indices.extend(triangles.as_flattened().iter().map(|it| first + it));
            }
        }
        levels.into_iter().rev().map(Level::into_mesh).collect()
    }
}
