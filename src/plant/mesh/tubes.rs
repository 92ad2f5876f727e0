//! Stems, generalized cylinders and round things, which are all chains of rings.

use std::f32::consts::TAU;

use bevy::math::{Vec2, Vec3};

use super::{Builder, Detail, Vertex};
use crate::plant::{
    files::view::{CIRCLE, ContourIndex, RIBBON, View},
    turtle::{Ring, RingKind},
};

/// Widths in pixels are those of a window this high that the plant fills.
const WINDOW: f32 = 400.0;

/// The vertices of a ring.
#[derive(Clone, Copy)]
struct Loop {
    part: usize,
    first: u32,
    sides: u32,
    /// Its `v`, and the length of the tube up to it.
    v: f32,
    along: f32,
}

#[derive(Clone, Copy, Default)]
struct Link {
    successors: u32,
    /// How many rings come before it.
    depth: u32,
    /// Whether the tube would lose its shape without it.
    is_needed: bool,
    /// Its own vertices, or if it is left out those of the ring that stands for it.
    drawn: Option<Loop>,
}

impl Builder<'_> {
    pub fn tubes(&mut self) -> Result<(), String> {
        let (guide, mut links) = (&self.guide.rings, self.links());
        let thinnest = self.guide.size()
            * if self.view.thins { self.detail.pick([0.0, 6e-4, 1.6e-3]) } else { 0.0 };
        let is_thin = |it: &Ring| {
            it.contours[0] == CIRCLE
                && it.radius < thinnest * if it.kind == RingKind::Round { 3.0 } else { 1.0 }
        };
        let mut section = Section::default();
        for (index, ring) in self.drawing.rings.iter().enumerate() {
            let (link, previous) = (links[index], ring.previous.map(|it| it as usize));
            let before = previous.and_then(|it| links[it].drawn);
            let is_thinned = is_strap(ring, self.view) && ring.hold.lot >= self.kept();
            if is_thinned || is_thin(&guide[index]) && previous.is_none_or(|it| is_thin(&guide[it]))
            {
                continue;
            }
            let is_inside = before.is_some()
                && link.successors == 1
                && !link.is_needed
                && !is_thin(&guide[index]);
            if is_inside && !link.depth.is_multiple_of(self.detail.pick([1, 2, 4])) {
                links[index].drawn = before;
                continue;
            }
            let drawn = self.ring(ring, before, &mut section)?;
            links[index].drawn = Some(drawn);
            let indices = &mut self.mesh.parts[drawn.part].indices;
            before.into_iter().for_each(|it| stitch(indices, it, drawn));
            let is_end = link.successors == 0 || (before.is_none() && !self.view.thins);
            if is_end
                && ring.kind == RingKind::Line
                && section.is_closed
                && self.detail == Detail::Full
            {
                let (first, is_last) = (drawn.first, u32::from(link.successors == 0));
                indices.extend(
                    (1..drawn.sides.saturating_sub(1))
                        .flat_map(|it| [first, first + it + is_last, first + it + 1 - is_last]),
                );
            }
        }
        Ok(())
    }

    fn links(&self) -> Vec<Link> {
        let rings = &self.guide.rings;
        let mut links = vec![Link::default(); rings.len()];
        for (index, ring) in rings.iter().enumerate() {
            let Some(previous) = ring.previous.map(|it| it as usize) else { continue };
            let before = &rings[previous];
            let is_widest = before.radius > ring.radius
                && before.previous.is_some_and(|it| rings[it as usize].radius < before.radius);
            let changes_color = (ring.paint.color - before.paint.color).abs() >= 1.0;
            links[previous].successors += 1;
            links[previous].is_needed |= is_widest || changes_color;
            (links[index].depth, links[index].is_needed) =
                (links[previous].depth + 1, changes_color);
        }
        links
    }

    fn ring(
        &mut self,
        ring: &Ring,
        before: Option<Loop>,
        section: &mut Section,
    ) -> Result<Loop, String> {
        section.prepare(self, ring);
        let sides = section.points.len() as u32 - 1;
        let part = self.part(ring.paint.texture, section.points.len())?;
        // A generalized cylinder that changes its texture keeps the first.
        let part = before.map_or(part, |it| it.part);
        let radius =
            ring.radius * if ring.is_in_pixels { self.drawing.size() / WINDOW } else { 1.0 };
        let radius =
            if is_strap(ring, self.view) { radius * self.kept().powf(-0.8) } else { radius };
        let v = match (self.view.texture(ring.paint.texture), before) {
            (None, _) => ring.along,
            (Some(_), None) => 0.0,
            (Some(it), Some(before)) => {
                before.v + (ring.along - before.along) / (TAU * radius * it.ratio).abs().max(1e-6)
            }
        };
        let is_blade = !section.is_closed;
        let (coat, [x, y], level) = (
            self.coat(ring.paint, is_blade),
            ring.frame(),
            (1.0 - ring.tilt * ring.tilt).max(0.0).sqrt(),
        );
        let vertices = &mut self.mesh.parts[part].vertices;
        let first = vertices.len() as u32;
        vertices.extend(section.points.iter().enumerate().map(|(side, (point, normal))| {
            let (position, outward) =
                (ring.centre + radius * (point.x * x + point.y * y), normal.x * x + normal.y * y);
            let normal =
                outward * level * radius.signum() + ring.axis * ring.tilt * normal.dot(*point);
            Vertex {
                position,
                normal: normal.normalize_or(outward),
                uv: Vec2::new(side as f32 / sides as f32, v),
                coat,
                sway: ring.hold.sway(ring.centre, is_strap(ring, self.view)),
                growth: Vec3::ZERO,
            }
        }));
        Ok(Loop { part, first, sides, v, along: ring.along })
    }
}

/// The points and normals of the cross-section that was last used.
#[derive(Default)]
struct Section {
    key: ([ContourIndex; 2], f32, u16),
    points: Vec<(Vec2, Vec2)>,
    is_closed: bool,
}

impl Section {
    fn prepare(&mut self, builder: &Builder, ring: &Ring) {
        let key = (ring.contours, ring.blend, ring.sides);
        if std::mem::replace(&mut self.key, key) == key {
            return;
        }
        let [first, second] = ring.contours.map(|it| builder.view.contour(it));
        self.is_closed = first.is_closed;
        let fewer = (f32::from(ring.sides) * builder.detail.pick([1.0, 0.55, 0.3])).round() as u16;
        let sides = f32::from(fewer.max(if self.is_closed { 3 } else { 1 }).min(ring.sides));
        self.points.clear();
        self.points.extend((0..=sides as u16).map(|side| {
            let (share, reach) = (f32::from(side) / sides, (0.5 / sides).min(0.2));
            let normal = first.normal(share, reach).lerp(second.normal(share, reach), ring.blend);
            (ring.contour_point(builder.view, share), normal)
        }));
    }
}

/// Whether it is part of a long blade, such as one of grass.
fn is_strap(ring: &Ring, view: &View) -> bool {
    ring.contours[0] != RIBBON && !view.contour(ring.contours[0]).is_closed
}

/// The two may differ in their numbers of sides.
fn stitch(indices: &mut Vec<u32>, from: Loop, to: Loop) {
    let (mut behind, mut ahead) = (0, 0);
    while behind < from.sides || ahead < to.sides {
        indices.extend([from.first + behind, to.first + ahead]);
        if ahead == to.sides || (behind < from.sides && behind * to.sides <= ahead * from.sides) {
            behind += 1;
            indices.push(from.first + behind);
        } else {
            ahead += 1;
            indices.push(to.first + ahead);
        }
    }
}
