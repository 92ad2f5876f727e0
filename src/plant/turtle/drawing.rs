//! What the turtle has drawn, before it is cut into triangles.

use std::ops::Range;

use bevy::math::{DVec3, Vec2, Vec3};

use crate::plant::files::view::{ContourIndex, View};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Paint {
    /// Indices into the palette.
    pub color: f32,
    pub back: Option<f32>,
    pub wilt: f32,
    pub texture: u16,
}

/// What a part hangs from, for the wind.
#[derive(Debug, Clone, Copy)]
pub struct Hold {
    /// How far each of the two ways of swinging moves its branch, in square units of length.
    pub swing: Vec2,
    /// Where the blade that it belongs to starts.
    pub anchor: Vec3,
    /// From 0 to 1, and the same for an organ all its life.
    pub lot: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RingKind {
    /// Of an `F` or a `G`.
    Line,
    /// Of a generalized cylinder.
    Tube,
    /// Of a sphere or a disc.
    Round,
}

/// A cross-section. With the one before it, it bounds a strip.
#[derive(Debug, Clone, Copy)]
pub struct Ring {
    pub previous: Option<u32>,
    pub kind: RingKind,
    pub centre: Vec3,
    pub axis: Vec3,
    pub up: Vec3,
    pub radius: f32,
    pub is_in_pixels: bool,
    /// The sine of the angle by which its normals lean along the axis.
    pub tilt: f32,
    pub contours: [ContourIndex; 2],
    pub blend: f32,
    pub sides: u16,
    /// The length of the tube up to here.
    pub along: f32,
    /// How much a line's heading counts in the mitre at its end.
    pub weight: f32,
    pub paint: Paint,
    pub hold: Hold,
}

impl Ring {
    /// The directions of a contour's x and y.
    pub fn frame(&self) -> [Vec3; 2] {
        let up = self.up.reject_from_normalized(self.axis).try_normalize();
        let up = up.unwrap_or_else(|| self.axis.any_orthonormal_vector());
        [up, up.cross(self.axis)]
    }

    pub fn contour_point(&self, view: &View, share: f32) -> Vec2 {
        let [first, second] = self.contours.map(|it| view.contour(it));
        if self.blend == 0.0 {
            first.point(share)
        } else {
            first.point(share).lerp(second.point(share), self.blend)
        }
    }
}

/// A bicubic Bézier patch.
#[derive(Debug, Clone, Copy)]
pub struct Patch {
    /// Row by row.
    pub points: [Vec3; 16],
    pub divisions: [u8; 2],
    /// If one texture spans the surface: the surface and the patch, in the view.
    pub mapped_as: Option<(u16, u16)>,
    /// Whether it shares normals with the patch before it.
    pub is_joined: bool,
    pub paint: Paint,
    pub hold: Hold,
}

#[derive(Debug, Clone)]
pub struct Polygon {
    pub corners: Range<usize>,
    pub normal: Vec3,
    pub paint: Paint,
    pub hold: Hold,
}

#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub rings: Vec<Ring>,
    pub patches: Vec<Patch>,
    pub polygons: Vec<Polygon>,
    pub corners: Vec<Vec3>,
    /// Around the origin, each place of the turtle, round things and control points.
    pub extent: [DVec3; 2],
}

impl Drawing {
    #[inline]
    pub fn include(&mut self, point: DVec3) {
        self.extent = [self.extent[0].min(point), self.extent[1].max(point)];
    }

    /// The farthest that its box reaches from the root.
    pub fn size(&self) -> f32 {
        self.extent[0].abs().max(self.extent[1].abs()).length() as f32
    }

    /// The extent, and the vertices of generalized cylinders.
    pub fn cpfg_box(mut self, view: &View) -> [DVec3; 2] {
        for ring in std::mem::take(&mut self.rings).iter().filter(|it| it.kind == RingKind::Tube) {
            let ([x, y], radius) =
                (ring.frame(), if ring.is_in_pixels { 0.0 } else { ring.radius });
            for side in 0..=ring.sides {
                let point =
                    radius * ring.contour_point(view, f32::from(side) / f32::from(ring.sides));
                self.include((ring.centre + point.x * x + point.y * y).as_dvec3());
            }
        }
        self.extent
    }

    /// Whether the two have the same parts, so that their vertices pair up.
    pub fn has_layout_of(&self, other: &Self) -> bool {
        let ring = |it: &Ring| (it.previous, it.kind, it.sides, it.contours, it.paint.texture);
        let patch = |it: &Patch| (it.divisions, it.paint.texture);
        let polygon = |it: &Polygon| (it.corners.end, it.paint.texture);
        self.rings.iter().map(ring).eq(other.rings.iter().map(ring))
            && self.patches.iter().map(patch).eq(other.patches.iter().map(patch))
            && self.polygons.iter().map(polygon).eq(other.polygons.iter().map(polygon))
    }
}
