//! The surfaces that a skin can cover: a tile, a polygon, or any triangle mesh.

use std::collections::HashSet;

use bevy::{
    mesh::{PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::{SkinError, influence::Influence};

const MAX_POLYGON_POINTS: usize = 20_000;
const BAD_POINT: SkinError =
    SkinError::BadSurface("a point is not a number, or is over a million metres away");

/// A surface to pack cells on.
#[derive(Debug, Clone)]
pub struct SkinDomain {
    pub(super) points: Vec<Vec3>,
    pub(super) normals: Vec<Vec3>,
    /// Each of these two is empty if the mesh has none.
    pub(super) uvs: Vec<Vec2>,
    pub(super) influences: Vec<Influence>,
    pub(super) triangles: Vec<[u32; 3]>,
    /// Edges that cells do not cross, with the lower index first.
    pub(super) features: HashSet<[u32; 2]>,
    /// The side of a tile.
    pub(super) period: Option<f32>,
}

fn is_sound(point: &Vec3) -> bool {
    point.abs().cmple(Vec3::splat(1e6)).all()
}

impl SkinDomain {
    fn flat(points: Vec<Vec2>, triangles: Vec<[u32; 3]>) -> Self {
        let bounds = points.iter().fold(Rect::EMPTY, |all, it| all.union_point(*it));
        Self {
            normals: vec![Vec3::Z; points.len()],
            uvs: points
                .iter()
                .map(|it| {
                    vec2(it.x - bounds.min.x, bounds.max.y - it.y) / bounds.size().max_element()
                })
                .collect(),
            points: points.iter().map(|it| it.extend(0.0)).collect(),
            influences: Vec::new(),
            triangles,
            features: HashSet::new(),
            period: None,
        }
    }

    /// A square from the origin to `size` in x and y, whose opposite sides are joined.
    pub fn tile(size: f32) -> Result<Self, SkinError> {
        crate::setting::check("tile_size", size, 1e-4..=1e4)?;
        // With four squares a side, no edge reaches half way round.
        let points = (0..25).map(|it| uvec2(it % 5, it / 5).as_vec2() * size / 4.0).collect();
        let squares = (0..16).map(|it| it / 4 * 5 + it % 4);
        let triangles =
            squares.flat_map(|it| [[it, it + 1, it + 6], [it, it + 6, it + 5]]).collect();
        Ok(Self { period: Some(size), ..Self::flat(points, triangles) })
    }

    /// A polygon in the xy plane. Cells line up along its outline, its holes and its feature `lines`,
    /// and cross none of them.
    pub fn polygon(
        outline: &[Vec2],
        holes: &[Vec<Vec2>],
        lines: &[Vec<Vec2>],
    ) -> Result<Self, SkinError> {
        let loops = || [outline].into_iter().chain(holes.iter().map(Vec::as_slice));
        let sides =
            || loops().flat_map(|it| (0..it.len()).map(|at| [it[at], it[(at + 1) % it.len()]]));
        // A line is cut at its middles too, so that its two sides have points of their own.
        let halves = lines
            .iter()
            .flat_map(|it| it.array_windows())
            .flat_map(|&[a, b]| [[a, a.midpoint(b)], [a.midpoint(b), b]]);
        let segments: Vec<_> = sides().chain(halves).collect();
        if segments.len() > MAX_POLYGON_POINTS {
            return Err(SkinError::BadSurface("a polygon may have 20,000 points at most"));
        }
        let mut plane = ConstrainedDelaunayTriangulation::<Point2<f64>>::new();
        for segment in segments {
            let mut insert = |it: Vec2| {
                plane
                    .insert(Point2::new(it.x.into(), it.y.into()))
                    .ok()
                    .filter(|_| is_sound(&it.extend(0.0)))
            };
            let (from, to) = insert(segment[0]).zip(insert(segment[1])).ok_or(BAD_POINT)?;
            if from != to && plane.try_add_constraint(from, to).is_empty() {
                return Err(SkinError::BadSurface(
                    "the outline, holes and lines of a polygon may not cross",
                ));
            }
        }
        let point = |it: Point2<f64>| vec2(it.x as f32, it.y as f32);
        let is_inside = |at: Vec2| {
            let crosses = |[a, b]: &[Vec2; 2]| {
                (a.y > at.y) != (b.y > at.y) && at.x < a.x.lerp(b.x, (at.y - a.y) / (b.y - a.y))
            };
            sides().filter(crosses).count() % 2 == 1
        };
        let faces = plane.inner_faces().filter(|it| is_inside(point(it.center())));
        let triangles = faces.map(|it| it.vertices().map(|it| it.fix().index() as u32)).collect();
        let constraints = plane.undirected_edges().filter(|it| it.is_constraint_edge());
        let features = constraints
            .map(|it| it.vertices().map(|it| it.fix().index() as u32))
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        Self {
            features,
            ..Self::flat(plane.vertices().map(|it| point(it.position())).collect(), triangles)
        }
        .checked()
    }

    /// The surface of a triangle list. Vertices at one place are joined, so cells cross seams of
    /// UVs. They stop at open edges, at sharp creases, and where over two faces meet.
    pub fn from_mesh(mesh: &Mesh) -> Result<Self, SkinError> {
        let gone = |_| {
            SkinError::BadSurface(
                "the mesh has left the main world; give it `RenderAssetUsages::MAIN_WORLD`",
            )
        };
        let attribute = |it| mesh.try_attribute_option(it).map_err(gone);
        let vectors = |it: Option<&VertexAttributeValues>| {
            Vec::from_iter(
                it.and_then(|it| it.as_float3()).into_iter().flatten().map(|it| Vec3::from(*it)),
            )
        };
        let (points, mut normals) = (
            vectors(attribute(Mesh::ATTRIBUTE_POSITION)?),
            vectors(attribute(Mesh::ATTRIBUTE_NORMAL)?),
        );
        let indices: Vec<u32> = match mesh.try_indices_option().map_err(gone)? {
            Some(indices) => indices.iter().map(|it| it as u32).collect(),
            None => (0..points.len() as u32).collect(),
        };
        if mesh.primitive_topology() != PrimitiveTopology::TriangleList {
            return Err(SkinError::BadSurface("the mesh is not a list of triangles"));
        } else if indices.iter().any(|it| *it as usize >= points.len()) {
            return Err(SkinError::BadSurface("the mesh has an index with no vertex"));
        } else if !points.iter().all(is_sound) {
            return Err(BAD_POINT);
        }
        let triangles = indices.as_chunks().0.to_vec();
        if normals.len() != points.len() || !normals.iter().all(is_sound) {
            normals = super::substrate::vertex_normals(&triangles, points.len(), |a, b| {
                points[b as usize] - points[a as usize]
            });
        }
        let uvs = match attribute(Mesh::ATTRIBUTE_UV_0)? {
            Some(VertexAttributeValues::Float32x2(uvs)) if uvs.len() == points.len() => {
                uvs.iter().map(|it| Vec2::from(*it)).collect()
            }
            _ => Vec::new(),
        };
        let influences = match (
            attribute(Mesh::ATTRIBUTE_JOINT_INDEX)?,
            attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT)?,
        ) {
            (
                Some(VertexAttributeValues::Uint16x4(joints)),
                Some(VertexAttributeValues::Float32x4(weights)),
            ) if joints.len().min(weights.len()) >= points.len() => joints
                .iter()
                .zip(weights)
                .map(|(joints, weights)| Influence { joints: *joints, weights: *weights })
                .collect(),
            _ => Vec::new(),
        };
        Self { points, normals, uvs, influences, triangles, features: HashSet::new(), period: None }
            .checked()
    }

    fn checked(self) -> Result<Self, SkinError> {
        if self.area() > 0.0 { Ok(self) } else { Err(SkinError::BadSurface("it has no area")) }
    }

    /// In square metres.
    pub fn area(&self) -> f32 {
        self.triangles.iter().map(|it| f64::from(self.triangle(it).area())).sum::<f64>() as f32
    }

    pub(super) fn triangle(&self, corners: &[u32; 3]) -> Triangle3d {
        Triangle3d { vertices: corners.map(|it| self.points[it as usize]) }
    }
}
