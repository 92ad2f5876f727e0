//! Bézier patches and polygons.

use std::collections::HashMap;

use bevy::math::{Rect, Vec2, Vec3, Vec3A};
use earcut::Earcut;

use super::{Builder, Vertex};
use crate::plant::{
    limits,
    turtle::{Patch, Polygon},
};

/// Only blades that are shorter than this share of the plant are thinned.
const SMALL: f32 = 0.075;

/// The cubic Bernstein polynomials, and their derivatives a little inside the patch, where a
/// pointed tip still has a direction.
fn bernstein(t: f32) -> [[f32; 4]; 2] {
    let (s, inset) = (1.0 - t, 0.01 + 0.98 * t);
    let rest = 1.0 - inset;
    [
        [s * s * s, 3.0 * s * s * t, 3.0 * s * t * t, t * t * t],
        [-rest * rest, rest * (1.0 - 3.0 * inset), inset * (2.0 - 3.0 * inset), inset * inset],
    ]
}

fn blend(points: [Vec3A; 4], weights: [f32; 4]) -> Vec3A {
    points[0] * weights[0]
        + points[1] * weights[1]
        + points[2] * weights[2]
        + points[3] * weights[3]
}

/// Calls `visit` with the place, the point and the normal of each node of a grid, row by row.
fn sample(points: &[Vec3; 16], [across, along]: [u32; 2], mut visit: impl FnMut(Vec2, Vec3, Vec3)) {
    let column = |it: usize| [0, 4, 8, 12].map(|row| Vec3A::from(points[row + it] - points[0]));
    let columns = [0, 1, 2, 3].map(column);
    for row in 0..=along {
        let v = row as f32 / along as f32;
        let ([weights, slopes], [inset, _]) = (bernstein(v), bernstein(0.01 + 0.98 * v));
        let [curve, slope, inner] =
            [weights, slopes, inset].map(|weights| columns.map(|it| blend(it, weights)));
        for column in 0..=across {
            let u = column as f32 / across as f32;
            let [weights, slopes] = bernstein(u);
            let normal = blend(inner, slopes)
                .normalize_or_zero()
                .cross(blend(slope, weights).normalize_or_zero());
            visit(
                Vec2::new(u, v),
                points[0] + Vec3::from(blend(curve, weights)),
                normal.normalize_or(Vec3A::Y).into(),
            );
        }
    }
}

impl Builder<'_> {
    pub fn patches(&mut self) -> Result<(), String> {
        let (largest, mut at) = (SMALL * self.guide.size(), 0);
        for surface in self.drawing.patches.chunk_by(|_, next| next.is_joined) {
            let guide = &self.guide.patches[at].points;
            let kept = if guide[0].distance(guide[15]) < largest { self.kept() } else { 1.0 };
            at += surface.len();
            if surface[0].hold.lot >= kept {
                continue;
            }
            let part = self.part(surface[0].paint.texture, 0)?;
            let first = self.mesh.parts[part].vertices.len();
            surface.iter().try_for_each(|it| self.patch(it, kept.powf(-0.45)))?;
            if surface.len() > 1 {
                share_normals(&mut self.mesh.parts[part].vertices[first..]);
            }
        }
        Ok(())
    }

    fn patch(&mut self, patch: &Patch, enlargement: f32) -> Result<(), String> {
        let fewer = |count: u8, least: u32| {
            let count = u32::from(count);
            count.div_ceil(self.detail.pick([1, 2, 4])).max(least.min(count))
        };
        // With one row, a blade that is pointed at both ends would have no area.
        let [across, along] = [fewer(patch.divisions[0], 1), fewer(patch.divisions[1], 2)];
        let part = self.part(patch.paint.texture, ((across + 1) * (along + 1)) as usize)?;
        let coat = self.coat(patch.paint, true);
        let part = &mut self.mesh.parts[part];
        let (first, anchor) = (part.vertices.len(), patch.hold.anchor);
        sample(&patch.points, [across, along], |uv, point, normal| {
            let position = anchor + (point - anchor) * enlargement;
            let sway = patch.hold.sway(point, true);
            part.vertices.push(Vertex { position, normal, uv, coat, sway, growth: Vec3::ZERO });
        });
        if let Some((surface, index)) = patch.mapped_as {
            let surface = &self.view.surfaces[usize::from(surface)].1;
            let (patches, all) = (&surface.patches, surface.bounds);
            let mut vertices = part.vertices[first..].iter_mut();
            sample(&patches[usize::from(index)].points, [across, along], |_, point, _| {
                let share = (all.max - point.truncate()) / all.size().max(Vec2::splat(1e-20));
                vertices.next().into_iter().for_each(|it| it.uv = share);
            });
        }
        for (row, column) in (0..along).flat_map(|row| (0..across).map(move |column| (row, column)))
        {
            let a = first as u32 + row * (across + 1) + column;
            let (b, c, d) = (a + 1, a + across + 1, a + across + 2);
            // The diagonals mirror each other about the midrib.
            part.indices.extend(if 2 * column < across {
                [a, b, c, b, d, c]
            } else {
                [a, b, d, a, d, c]
            });
        }
        Ok(())
    }

    pub fn polygons(&mut self) -> Result<(), String> {
        let (mut earcut, mut triangles) = (Earcut::new(), Vec::<u32>::new());
        for Polygon { corners, normal, paint, hold } in &self.drawing.polygons {
            let corners = &self.drawing.corners[corners.clone()];
            let (part, coat) = (self.part(paint.texture, corners.len())?, self.coat(*paint, true));
            let fan = corners.windows(2).map(|it| (it[0] - corners[0]).cross(it[1] - corners[0]));
            let normal = fan
                .sum::<Vec3>()
                .try_normalize()
                .map_or(*normal, |it| it * it.dot(*normal).signum());
            let (x, y) = normal.any_orthonormal_pair();
            let flat = |it: &Vec3| Vec2::new(x.dot(*it - corners[0]), y.dot(*it - corners[0]));
            triangles.clear();
            if self.view.has_concave_polygons
                && corners.len() <= limits::POINTS
                && corners.iter().all(|it| flat(it).is_finite())
            {
                earcut.earcut(
                    corners.iter().map(|it| flat(it).as_dvec2().to_array()),
                    &[],
                    &mut triangles,
                );
            } else {
                triangles.extend((2..corners.len() as u32).flat_map(|it| [0, it - 1, it]));
            }
            let (part, all) = (
                &mut self.mesh.parts[part],
                corners.iter().fold(Rect::EMPTY, |all, it| all.union_point(flat(it))),
            );
            let first = part.vertices.len() as u32;
            for &[a, b, c] in triangles.as_chunks().0 {
                let [p, q, r] = [a, b, c].map(|it| corners[it as usize]);
                let faces_normal = (q - p).cross(r - p).dot(normal) >= 0.0;
                part.indices
                    .extend(if faces_normal { [a, b, c] } else { [a, c, b] }.map(|it| first + it));
            }
            part.vertices.extend(corners.iter().map(|&position| Vertex {
                position,
                normal,
                uv: (flat(&position) - all.min) / all.size().max(Vec2::splat(1e-20)),
                coat,
                sway: hold.sway(position, false),
                growth: Vec3::ZERO,
            }));
        }
        Ok(())
    }
}

/// Smooths the seams between the patches of one surface.
fn share_normals(vertices: &mut [Vertex]) {
    let origin = vertices[0].position;
    let cell = 1e-3 * vertices.iter().map(|it| it.position.distance(origin)).fold(1e-20, f32::max);
    let key = |it: &Vertex| ((it.position - origin) / cell).round().as_ivec3();
    let mut sums = HashMap::new();
    for vertex in &*vertices {
        let sum: &mut Vec3 = sums.entry(key(vertex)).or_default();
        *sum += vertex.normal * sum.dot(vertex.normal).signum();
    }
    for vertex in vertices {
        let sum = sums[&key(vertex)];
        vertex.normal = (sum * sum.dot(vertex.normal).signum()).normalize_or(vertex.normal);
    }
}
