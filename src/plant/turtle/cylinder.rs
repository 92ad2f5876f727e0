//! Generalized cylinders: a contour swept along a spline.

use bevy::math::{DQuat, DVec3, Vec2, ops};

use super::{Ring, RingKind, Turtle, frame::carry};

#[derive(Debug, Clone, Copy)]
pub struct Control {
    /// As the turtle stood.
    ring: Ring,
    /// Of the axis, in chords: arriving and leaving.
    tangents: [f32; 2],
    radius_tangents: [Vec2; 2],
    scales_radius_tangents: bool,
    /// The ring that was drawn for it.
    drawn: Option<u32>,
}

/// The weights of the two ends and their tangents, and the derivatives of those weights.
fn hermite(t: f32) -> [[f32; 4]; 2] {
    let (s, rise) = (1.0 - t, t * t * (3.0 - 2.0 * t));
    [
        [1.0 - rise, rise, t * s * s, -t * t * s],
        [-6.0 * t * s, 6.0 * t * s, s * (1.0 - 3.0 * t), t * (3.0 * t - 2.0)],
    ]
}

fn blend<T: std::ops::Mul<f32, Output = T> + std::iter::Sum>(
    values: [T; 4],
    weights: [f32; 4],
) -> T {
    values.into_iter().zip(weights).map(|(value, weight)| value * weight).sum()
}

impl Turtle<'_> {
    pub(super) fn control(&self) -> Control {
        Control {
            ring: self.ring(RingKind::Tube),
            tangents: self.pose.tangents,
            radius_tangents: self.pose.radius_tangents,
            scales_radius_tangents: self.pose.scales_radius_tangents,
            drawn: None,
        }
    }

    pub(super) fn add_control(&mut self, strips: usize) {
        let mut control = self.control();
        if let Some(index) = self.pose.control {
            let mut last = self.controls[index as usize];
            self.sweep(&mut last, &mut control, strips);
            self.controls[index as usize] = last;
        }
        self.pose.control = Some(self.controls.len() as u32);
        self.controls.push(control);
    }

    /// `{(kind)` … `}(kind)`: 1 and 2 are Hermite, 3 and 4 B-splines, and even ones are closed.
    pub(super) fn sweep_all(&mut self, mut controls: Vec<Control>, kind: u8) {
        let (is_closed, count) = (kind.is_multiple_of(2), controls.len());
        if kind > 2 {
            let knots = if is_closed { count } else { count.saturating_sub(2) };
            let around = |at: usize| [0, 1, 2].map(|it| controls[(at + it) % count]);
            controls = (0..knots).map(|it| knot_of_spline(around(it))).collect();
        }
        if is_closed && controls.len() > 1 {
            controls.push(controls[0]);
        }
        for at in 1..controls.len() {
            let (mut from, mut to) = (controls[at - 1], controls[at]);
            if kind > 2 {
                let chord = from.ring.centre.distance(to.ring.centre).max(1e-20);
                (from.tangents[1], to.tangents[0]) =
                    (from.tangents[1] / chord, to.tangents[0] / chord);
            }
            self.sweep(&mut from, &mut to, 4);
            controls[at].drawn = to.drawn;
        }
    }

    fn sweep(&mut self, from: &mut Control, to: &mut Control, strips: usize) {
        let first = from.drawn.unwrap_or_else(|| self.push_ring(from.ring));
        let (a, b, chord) = (from.ring, to.ring, from.ring.centre.distance(to.ring.centre));
        let axis = [
            a.centre,
            b.centre,
            a.axis * chord * from.tangents[1],
            b.axis * chord * to.tangents[0],
        ];
        let tangent = |it: &Control, end: usize| {
            it.radius_tangents[end]
                * Vec2::new(1.0, if it.scales_radius_tangents { chord } else { 1.0 })
        };
        let (start, end) = (Vec2::new(0.0, a.radius), Vec2::new(1.0, b.radius));
        let profile = match [tangent(from, 1), tangent(to, 0)] {
            [Vec2::ZERO, Vec2::ZERO] => [start, end, end - start, end - start],
            [leaving, arriving] => [start, end, leaving, arriving],
        };
        let (mut previous, first_new) = (first, self.drawing.rings.len());
        for strip in 1..=strips {
            let share = strip as f32 / strips as f32;
            let [point, slope] = hermite(share).map(|it| blend(profile, it));
            let [centre, velocity] = hermite(point.x).map(|it| blend(axis, it));
            let last = &self.drawing.rings[previous as usize];
            let heading = velocity.try_normalize().unwrap_or(if strip == strips {
                b.axis
            } else {
                last.axis
            });
            let mut ring = Ring {
                previous: Some(previous),
                centre,
                axis: heading,
                up: carry(last.up.as_dvec3(), last.axis.as_dvec3(), heading.as_dvec3()).as_vec3(),
                radius: point.y,
                tilt: -Vec2::new(slope.x * velocity.length(), slope.y).normalize_or_zero().y,
                contours: [a.contours[0], b.contours[0]],
                blend: if a.contours == b.contours { 0.0 } else { share },
                along: last.along + last.centre.distance(centre),
                ..b
            };
            ring.tilt *= f32::from(!ring.is_in_pixels);
            ring.hold.swing = a.hold.swing.lerp(b.hold.swing, share);
            if (b.paint.color - a.paint.color).abs() <= 1.0 || self.view.blends_colors {
                ring.paint.color = a.paint.color + (b.paint.color - a.paint.color) * share;
            }
            previous = self.push_ring(ring);
        }
        (from.drawn, to.drawn) = (Some(first), Some(previous));
        if self.view.twists {
            let carried = self.drawing.rings[previous as usize].up;
            let twist = ops::atan2(carried.cross(b.up).dot(b.axis), carried.dot(b.up));
            for (index, ring) in self.drawing.rings[first_new..].iter_mut().enumerate() {
                let angle = f64::from(twist) * (index + 1) as f64 / strips as f64;
                let turned: DVec3 =
                    DQuat::from_axis_angle(ring.axis.as_dvec3(), angle) * ring.up.as_dvec3();
                ring.up = turned.as_vec3();
            }
        }
    }
}

/// Where a uniform B-spline passes near the middle one. Its tangents are lengths, not chords.
fn knot_of_spline([before, mut knot, after]: [Control; 3]) -> Control {
    let (a, b, c) = (before.ring, knot.ring, after.ring);
    let velocity = 0.5 * (c.centre - a.centre);
    knot.ring.centre = (a.centre + 4.0 * b.centre + c.centre) / 6.0;
    knot.ring.radius = (a.radius + 4.0 * b.radius + c.radius) / 6.0;
    knot.ring.axis = velocity.normalize_or(b.axis);
    knot.ring.up = carry(b.up.as_dvec3(), b.axis.as_dvec3(), knot.ring.axis.as_dvec3()).as_vec3();
    knot.tangents = [velocity.length(); 2];
    knot
}
