//! The triangles of a game's mesh.

use bevy::mesh::{Mesh, PrimitiveTopology};

pub(crate) struct Triangles<'a> {
    pub positions: &'a [[f32; 3]],
    /// Each is within the positions. A strip's do not all wind the same way.
    pub corners: Vec<[usize; 3]>,
}

impl<'a> Triangles<'a> {
    /// An error follows the words "its mesh".
    pub fn of(mesh: &'a Mesh) -> Result<Self, &'static str> {
        let positions =
            mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok().and_then(|it| it.as_float3());
        let positions = positions
            .ok_or("has no positions in the main world; give it `RenderAssetUsages::MAIN_WORLD`")?;
        let stride = match mesh.primitive_topology() {
            PrimitiveTopology::TriangleList => 3,
            PrimitiveTopology::TriangleStrip => 1,
            _ => return Err("is not made of triangles"),
        };
        let indices: Vec<usize> = match mesh.try_indices() {
            Ok(indices) => indices.iter().collect(),
            Err(_) => (0..positions.len()).collect(),
        };
        let corners = indices.array_windows().step_by(stride).copied();
        let corners = corners.filter(|it: &[usize; 3]| it.iter().all(|it| *it < positions.len()));
        Ok(Self { positions, corners: corners.collect() })
    }
}
