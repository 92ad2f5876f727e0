//! Polygons, round things and surfaces.

use std::f32::consts::PI;

use bevy::math::{DMat3, DVec3, Vec3, ops};

use super::{Hold, Paint, Patch, Polygon, Ring, RingKind, Turtle, cylinder::Control};
use crate::plant::{files::surface, limits};

/// Between `{` and `}`.
pub enum Outline {
    Polygon { corners: Vec<Vec3>, first: Option<(Vec3, Paint, Hold)> },
    Cylinder { controls: Vec<Control>, kind: u8 },
}

/// Each row gives a Bézier control point from four of another basis.
const FROM_B_SPLINE: [[f32; 4]; 4] =
    [[1., 4., 1., 0.], [0., 4., 2., 0.], [0., 2., 4., 0.], [0., 1., 4., 1.]];
const FROM_CATMULL_ROM: [[f32; 4]; 4] =
    [[0., 6., 0., 0.], [-1., 6., 1., 0.], [0., 1., 6., -1.], [0., 0., 6., 0.]];

impl Outline {
    /// Its memory, in corners.
    fn weight(&self) -> usize {
        match self {
            Self::Polygon { corners, .. } => corners.len(),
            Self::Cylinder { controls, .. } => 8 * controls.len(),
        }
    }
}

impl Turtle<'_> {
    pub(super) fn open_outline(&mut self, kind: u8) {
        self.outlines.push(match kind {
            1..=4 => Outline::Cylinder { controls: Vec::new(), kind },
            _ => Outline::Polygon { corners: Vec::new(), first: None },
        });
    }

    /// Adds a corner or a control point, if an outline is open.
    pub(super) fn mark(&mut self) {
        let Some(mut outline) = self.outlines.pop() else { return };
        self.open_marks -= outline.weight();
        match &mut outline {
            Outline::Polygon { corners, first } => {
                first.get_or_insert_with(|| {
                    (self.pose.frame.up.as_vec3(), self.pose.paint, self.new_hold())
                });
                corners.push(self.pose.position.as_vec3());
            }
            Outline::Cylinder { controls, .. } => {
                controls.extend((controls.len() < limits::BRANCH_DEPTH).then(|| self.control()));
            }
        }
        self.open_marks += outline.weight();
        self.outlines.push(outline);
    }

    pub(super) fn close_outline(&mut self) {
        self.open_marks -= self.outlines.last().map_or(0, Outline::weight);
        match self.outlines.pop() {
            Some(Outline::Polygon { corners, first: Some((normal, paint, hold)) })
                if corners.len() > 2 =>
            {
                let start = self.drawing.corners.len();
                self.drawing.corners.extend(corners);
                let corners = start..self.drawing.corners.len();
                self.drawing.polygons.push(Polygon { corners, normal, paint, hold });
            }
            Some(Outline::Cylinder { controls, kind }) => self.sweep_all(controls, kind),
            _ => {}
        }
    }

    /// Takes it into the extent, along `axes`.
    fn round_radius(&mut self, diameter: Option<f64>, axes: DVec3) -> f32 {
        let radius = 0.5 * diameter.map_or(self.pose.width, |it| it * self.pose.scale);
        self.drawing.include(self.pose.position + radius * axes);
        self.drawing.include(self.pose.position - radius * axes);
        radius.abs() as f32
    }

    pub(super) fn draw_sphere(&mut self, diameter: Option<f64>) {
        let radius = self.round_radius(diameter, DVec3::ONE);
        self.sphere(radius);
    }

    fn sphere(&mut self, radius: f32) {
        let (middle, mut previous) = (self.ring(RingKind::Round), None);
        let bands = middle.sides.div_ceil(2).min(32);
        for band in 0..=bands {
            let (girth, depth) = ops::sin_cos(PI * f32::from(band) / f32::from(bands));
            let (centre, along) =
                (middle.centre - middle.axis * radius * depth, radius * (1.0 - depth));
            let ring = Ring {
                previous,
                centre,
                radius: radius * girth.max(0.0),
                tilt: -depth,
                along,
                ..middle
            };
            previous = Some(self.push_ring(ring));
        }
    }

    /// A game has no one screen to face. A sphere is a disc from every side, and a hoop faces +z.
    pub(super) fn draw_disc(&mut self, diameter: Option<f64>, faces_screen: bool, is_hoop: bool) {
        let radius = self.round_radius(diameter, DVec3::new(1.0, 1.0, 0.0));
        if faces_screen && !is_hoop {
            return self.sphere(radius);
        }
        let flat = self.ring(RingKind::Round);
        let (axis, up) = if faces_screen { (Vec3::Z, Vec3::Y) } else { (flat.up, flat.axis) };
        let rim = if self.ring(RingKind::Line).is_in_pixels {
            0.06 * radius
        } else {
            flat.radius.min(radius)
        };
        let [outer, inner] = if is_hoop { [radius + rim, radius - rim] } else { [radius, 0.0] };
        let outer = Ring {
            axis,
            up,
            radius: outer,
            tilt: 1.0,
            sides: (2 * flat.sides).min(limits::SIDES),
            ..flat
        };
        let previous = Some(self.push_ring(outer));
        self.push_ring(Ring { previous, radius: inner, ..outer });
    }

    pub(super) fn draw_surface(&mut self, name: u8, parameters: &[f64]) {
        let view = self.view;
        let Some(index) = view.surfaces.iter().rposition(|it| it.0 == name) else { return };
        let (surface, hold, pose) = (&view.surfaces[index].1, self.new_hold(), self.pose);
        let first = parameters.first().copied().unwrap_or(1.0);
        let scales = parameters.first_chunk().map_or(DVec3::splat(first), |it| DVec3::from(*it));
        let axes =
            DMat3::from_cols(pose.frame.left, pose.frame.heading, pose.frame.up) * pose.scale;
        let placed = (axes * DMat3::from_diagonal(scales)).as_mat3();
        let texture =
            surface.texture.filter(|it| view.texture(*it).is_some()).unwrap_or(pose.paint.texture);
        let spans = view.texture(texture).is_some_and(|it| it.spans_surface);
        let reach = (pose.paint.wilt > 0.0).then(|| {
            let points = surface.patches.iter().flat_map(|it| it.points);
            points.map(|it| (placed * it).length()).fold(1e-20, f32::max)
        });
        for (number, patch) in surface.patches.iter().enumerate() {
            let [top, bottom] = patch.colors.map(|it| (it != 0.0).then_some(it));
            let paint = Paint {
                color: top.unwrap_or(pose.paint.color),
                back: bottom.or(pose.paint.back),
                texture,
                ..pose.paint
            };
            let mut points = patch.points.map(|it| placed * it);
            if let Some(reach) = reach {
                points = points.map(|it| sag(it, pose.paint.wilt * it.length() / reach));
            }
            self.push_patch(Patch {
                points: points.map(|it| hold.anchor + it),
                divisions: surface.divisions,
                mapped_as: spans.then_some((index as u16, number as u16)),
                is_joined: surface.is_joined && number > 0,
                paint,
                hold,
            });
        }
        if surface.end != DVec3::ZERO {
            self.jump(pose.position + axes * surface.end * first);
        }
    }

    fn push_patch(&mut self, patch: Patch) {
        let corner =
            |pick: fn(Vec3, Vec3) -> Vec3| patch.points.into_iter().fold(patch.points[0], pick);
        self.drawing.include(corner(Vec3::min).as_dvec3());
        self.drawing.include(corner(Vec3::max).as_dvec3());
        self.drawing.patches.push(patch);
    }

    pub(super) fn clear_net(&mut self, id: i64, basis: u8) {
        self.nets.retain(|it| it.0 != id);
        self.nets.drain(..self.nets.len().saturating_sub(limits::NESTING));
        self.nets.push((id, basis, [None; 16]));
    }

    pub(super) fn set_net_point(&mut self, id: i64, row: usize, column: usize) {
        if let Some(net) =
            self.nets.iter_mut().rfind(|it| it.0 == id).filter(|_| row.max(column) < 4)
        {
            net.2[4 * row + column] = Some(self.pose.position);
        }
    }

    pub(super) fn draw_net(&mut self, id: i64, divisions: &[f64]) {
        let net = self.nets.iter().rfind(|it| it.0 == id && it.2.iter().all(Option::is_some));
        let Some(&(_, basis, points)) = net else { return };
        let mut points = points.map(|it| it.unwrap_or_default().as_vec3());
        if let Some(matrix) =
            [FROM_B_SPLINE, FROM_CATMULL_ROM].get(usize::from(basis).wrapping_sub(2))
        {
            let term = |to: usize, from: usize| {
                points[from] * matrix[to / 4][from / 4] * matrix[to % 4][from % 4]
            };
            points =
                std::array::from_fn(|to| (0..16).map(|from| term(to, from)).sum::<Vec3>() / 36.0);
        }
        let divisions = [0, 1].map(|it| divisions.get(it).map_or(5, |it| surface::divisions(*it)));
        let (paint, hold) = (self.pose.paint, self.new_hold());
        self.push_patch(Patch {
            points,
            divisions,
            mapped_as: None,
            is_joined: false,
            paint,
            hold,
        });
    }
}

/// Lets a point of a blade hang, and draws it in as the blade shrivels.
fn sag(offset: Vec3, amount: f32) -> Vec3 {
    let length = offset.length();
    (offset - Vec3::Y * length * 1.6 * amount).normalize_or_zero() * length * (1.0 - 0.25 * amount)
}
