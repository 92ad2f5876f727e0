//! The domain as a fine triangle mesh, with a few vertices across each cell.
//!
//! Every kind of domain becomes one of these, so cells are packed and traced in one way on all. It
//! holds the fields, carries particles along the surface, and gives the topology of the tessellation.

mod boundary;
mod cutting;
mod ordering;
mod refinement;
mod tiling;
mod topology;

use bevy::math::{Vec2, Vec3};

pub use self::{
    boundary::Wall,
    topology::{NONE, Topology, next},
};
use super::influence::Influence;

/// The offset itself, or on a tile the shortest one that leads to the same place.
#[inline]
pub fn shortest(offset: Vec3, period: Option<f32>) -> Vec3 {
    period.map_or(offset, |it| {
        let wrap = |x: f32| x - it * (f32::from(x > 0.5 * it) - f32::from(x < -0.5 * it));
        Vec3::new(wrap(offset.x), wrap(offset.y), offset.z)
    })
}

pub fn vertex_normals(
    triangles: &[[u32; 3]],
    count: usize,
    offset: impl Fn(u32, u32) -> Vec3,
) -> Vec<Vec3> {
    let mut normals = vec![Vec3::ZERO; count];
    for &[a, b, c] in triangles {
        let normal = offset(a, b).cross(offset(a, c));
        [a, b, c].into_iter().for_each(|it| normals[it as usize] += normal);
    }
    normals.into_iter().map(|it| it.normalize_or(Vec3::Z)).collect()
}

/// The cell that is wanted at a place.
#[derive(Debug, Clone, Copy, Default)]
pub struct Metric {
    pub normal: Vec3,
    pub along: Vec3,
    /// From one cell to the next, along and across.
    pub spacing: Vec2,
}

impl Metric {
    pub fn across(&self) -> Vec3 {
        self.normal.cross(self.along)
    }

    /// In the space where the cell is a unit wide every way. What leaves the surface counts as
    /// distance too, so that the far side of a fold is far.
    #[inline]
    pub fn measure(&self, offset: Vec3) -> Vec3 {
        Vec3::new(offset.dot(self.along), offset.dot(self.across()), offset.dot(self.normal))
            / self.spacing.extend(self.spacing.max_element())
    }

    pub fn offset(&self, measured: Vec2) -> Vec3 {
        self.along * (measured.x * self.spacing.x) + self.across() * (measured.y * self.spacing.y)
    }
}

#[derive(Debug, Clone, Default)]
pub struct Substrate {
    pub points: Vec<Vec3>,
    pub metrics: Vec<Metric>,
    /// Empty unless the mesh has joints.
    pub influences: Vec<Influence>,
    /// Empty unless the domain has a boundary.
    pub walls: Vec<Option<Wall>>,
    /// Which connected piece each vertex is in.
    pub pieces: Vec<u32>,
    pub curvatures: Vec<f32>,
    pub topology: Topology,
    pub period: Option<f32>,
}

/// A point on the surface, and the vertex that is nearest to it.
#[derive(Debug, Clone, Copy)]
pub struct Spot {
    pub point: Vec3,
    pub vertex: u32,
}

impl Substrate {
    #[inline]
    pub fn offset(&self, from: Vec3, to: Vec3) -> Vec3 {
        shortest(to - from, self.period)
    }

    pub fn spot(&self, vertex: u32) -> Spot {
        Spot { point: self.points[vertex as usize], vertex }
    }

    pub fn wall(&self, spot: Spot) -> Option<(f32, Vec3)> {
        let wall = (*self.walls.get(spot.vertex as usize)?)?;
        Some(((spot.point - wall.point).dot(wall.inward), wall.inward))
    }

    /// Moves along the surface, and so never through a fold or across a boundary.
    pub fn walk(&self, from: Spot, offset: Vec3) -> Spot {
        let (target, mut vertex) = (from.point + offset, from.vertex);
        let distance = |it: u32| self.offset(self.points[it as usize], target).length_squared();
        let mut least = distance(vertex);
        loop {
            let start = vertex;
            for &neighbour in self.topology.neighbours(start) {
                let own = distance(neighbour);
                if own < least {
                    (least, vertex) = (own, neighbour);
                }
            }
            if vertex == start {
                break;
            }
        }
        let (point, metric) = (self.points[vertex as usize], &self.metrics[vertex as usize]);
        let rest = self.offset(point, target).reject_from_normalized(metric.normal);
        let mut spot = Spot {
            point: point + rest.clamp_length_max(0.5 * metric.spacing.min_element()),
            vertex,
        };
        if let Some((depth, inward)) = self.wall(spot) {
            spot.point -= inward * depth.min(0.0);
        }
        spot
    }
}
