//! Raises a polygon into a cell: Itoh, Miyata and Shimada 2003, "Organic texture generation".
//!
//! It is scaled, swept, distorted, skewed and tapered into a prism, which Loop's subdivision smooths
//! while Fournier's midpoint displacement roughens it.

use std::collections::HashMap;

use bevy::prelude::*;

use super::{
    Skin,
    influence::Influence,
    subdivision::Scheme,
    tessellation::{Cell, Foothold},
};
use crate::random::Random;

/// More corners than this, which only a curved boundary gives, are thinned out.
const MAX_CORNERS: usize = 24;

#[derive(Debug, Clone, Copy, Default)]
pub struct Vertex {
    /// From the cell's centre.
    pub offset: Vec3A,
    /// For the joints of the cell.
    pub weights: Vec4,
    /// From 0 at the base to 1 on the top.
    pub elevation: f32,
    /// The fractal, in units of its amplitude.
    pub bump: f32,
    /// How much has been ground off, from 0 to 1.
    pub worn: f32,
    /// How far it lies under the next cell, where they overlap, from 0 to 1.
    pub sheltered: f32,
    pub normal: Vec3A,
}

/// One cell, at the finest level.
pub struct Sculpture<'a> {
    pub vertices: &'a [Vertex],
    /// From the coarsest level to the finest.
    pub triangles: &'a [Vec<[u32; 3]>],
    pub joints: [u16; 4],
    pub random: Random,
}

pub struct Sculptor<'a> {
    skin: &'a Skin,
    subdivisions: u32,
    schemes: HashMap<usize, Scheme>,
    vertices: Vec<Vertex>,
    spare: Vec<Vertex>,
}

impl<'a> Sculptor<'a> {
    pub fn new(skin: &'a Skin, subdivisions: u32) -> Self {
        Self {
            skin,
            subdivisions,
            schemes: HashMap::new(),
            vertices: Vec::new(),
            spare: Vec::new(),
        }
    }

    /// `index` is the cell's, and gives it its own random numbers.
    pub fn sculpt(&mut self, cell: &Cell, index: usize) -> Sculpture<'_> {
        let (shape, mut random) = (
            &self.skin.shape,
            Random::new(self.skin.seed ^ (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15), 4),
        );
        let finish = Random::new(random.index(1 << 30) as u64, 5);
        let influence =
            Influence::mean(cell.corners.iter().chain([&cell.centre]).map(|it| &it.influence));
        let radius = self.prism(cell, &influence, &mut random);
        let worn_level = 1.0 - self.skin.look.wear * (0.25 + 0.3 * random.unit());
        let ring = self.vertices.len() / 2;
        let scheme =
            self.schemes.entry(ring).or_insert_with(|| Scheme::new(ring as u32, self.subdivisions));
        let (mut amplitude, decay) = (1.0, ops::exp2(shape.fractal_dimension - 3.0));
        for stencils in &scheme.stencils {
            amplitude *= decay;
            std::mem::swap(&mut self.vertices, &mut self.spare);
            self.vertices.clear();
            self.vertices.extend(stencils.iter().map(|stencil| {
                let [a, b] = stencil.parents.map(|it| &self.spare[it as usize]);
                let mut smooth = Vec4::ZERO;
                for &(from, weight) in &stencil.smooth {
                    smooth += self.spare[from as usize]
                        .offset
                        .extend(self.spare[from as usize].elevation)
                        * weight;
                }
                let blended = (a.offset.extend(a.elevation) + b.offset.extend(b.elevation))
                    .lerp(2.0 * smooth, shape.smoothing)
                    * 0.5;
                let kick = if stencil.parents[0] == stencil.parents[1] {
                    0.0
                } else {
                    amplitude * random.signed()
                };
                let (weights, bump) =
                    (0.5 * (a.weights + b.weights), 0.5 * (a.bump + b.bump) + kick);
                Vertex {
                    offset: Vec3A::from_vec4(blended),
                    elevation: blended.w,
                    weights,
                    bump,
                    ..default()
                }
            }));
        }
        let up = Vec3A::from(cell.centre.normal);
        for vertex in &mut self.vertices {
            vertex.offset += up
                * (radius
                    * shape.fractal_amplitude
                    * vertex.bump
                    * (3.0 * vertex.elevation).min(1.0));
        }
        let (along, overlap) = (
            Vec3A::from(cell.direction) * shape.skew.signum() / radius,
            (shape.skew.abs() - 0.5).clamp(0.0, 1.0),
        );
        for vertex in &mut self.vertices {
            vertex.sheltered = overlap
                * (0.6 + 0.5 * shape.skew.abs() - vertex.offset.dot(along)).clamp(0.0, 1.5)
                / 1.5;
        }
        let top = self.vertices.iter().map(|it| it.offset.dot(up)).fold(0.0, f32::max);
        for vertex in &mut self.vertices {
            let excess = (vertex.offset.dot(up) - worn_level * top).max(0.0);
            (vertex.offset, vertex.worn) =
                (vertex.offset - up * (0.85 * excess), (4.0 * excess / top.max(1e-20)).min(1.0));
        }
        for corners in &scheme.triangles[self.subdivisions as usize] {
            let [a, b, c] = corners.map(|it| self.vertices[it as usize].offset / radius);
            let normal = (b - a).cross(c - a);
            corners.iter().for_each(|it| self.vertices[*it as usize].normal += normal);
        }
        self.vertices.iter_mut().for_each(|it| it.normal = it.normal.normalize_or(up));
        Sculpture {
            vertices: &self.vertices,
            triangles: &scheme.triangles,
            joints: influence.joints,
            random: finish,
        }
    }

    /// Makes the control mesh, and returns the cell's radius.
    fn prism(&mut self, cell: &Cell, influence: &Influence, random: &mut Random) -> f32 {
        let (shape, centre) = (&self.skin.shape, cell.centre.point);
        let corners =
            Vec::from_iter(cell.corners.iter().step_by(cell.corners.len().div_ceil(MAX_CORNERS)));
        let radius =
            corners.iter().map(|it| it.point.distance(centre)).sum::<f32>() / corners.len() as f32;
        let vertex = |at: &Foothold, offset: Vec3, elevation: f32| Vertex {
            offset: offset.into(),
            weights: at.influence.weights_for(influence).into(),
            elevation,
            ..default()
        };
        let flow = 0.5 * shape.skew * radius * cell.direction;
        let mut rings = [Vec::new(), Vec::new()];
        for corner in corners {
            let base = (corner.point - centre) * shape.scale;
            let shake = random.in_ball() * shape.distortion;
            // A top corner is not shaken so far down that it would sink.
            let shake =
                shake - corner.normal * shake.dot(corner.normal) * (1.0 - shape.sweep.min(1.0));
            let rise = corner.normal.lerp(cell.centre.normal, shape.taper) * shape.sweep;
            rings[0].push(vertex(corner, base, 0.0));
            rings[1].push(vertex(
                corner,
                base * (1.0 - shape.taper) + (rise + shake) * radius + flow,
                1.0,
            ));
        }
        self.vertices.clear();
        // With a point in the middle of each side, a rectangle stays one as it is smoothed.
        for ring in &rings {
            for (own, next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
                self.vertices.extend([
                    *own,
                    Vertex {
                        offset: own.offset.midpoint(next.offset),
                        weights: own.weights.midpoint(next.weights),
                        ..*own
                    },
                ]);
            }
        }
        let lift =
            (cell.centre.normal * shape.sweep + 0.3 * shape.distortion * random.in_ball()) * radius;
        self.vertices.push(vertex(&cell.centre, lift + flow, 1.0));
        self.vertices.iter_mut().for_each(|it| it.bump = random.signed());
        radius.max(1e-20)
    }
}
