//! Moves, and the stems that they draw.
//!
//! cpfg draws each line as a cone of its own. Here lines that follow one another share a mitred
//! ring, so that a stem is one smooth tube.

use bevy::math::{DVec3, Vec2, Vec3, ops};

use super::{Ring, RingKind, Turtle};
use crate::plant::files::{
    palette::FIRST_NAMED,
    view::{CIRCLE, LineStyle, RIBBON},
};

/// The cosine of the sharpest corner that is mitred.
const SHARPEST: f32 = 0.55;

impl Turtle<'_> {
    pub(super) fn advance(&mut self, length: f64, draws: bool) {
        let (view, pose) = (self.view, &mut self.pose);
        if !view.tropisms.is_empty() {
            pose.frame.obey_tropisms(&view.tropisms, &pose.elasticities);
        }
        let pieces = if draws { pose.pieces } else { 1 };
        let length = length * pose.scale / f64::from(pieces);
        let start = draws.then(|| self.start_line(length.abs() as f32));
        let first_new = self.drawing.rings.len();
        for _ in 0..pieces {
            let pose = &mut self.pose;
            let heading = pose.frame.heading;
            pose.position += pose.frame.follow_bend(length, pose.curvature - pose.droop);
            self.drawing.include(self.pose.position);
            self.lengthen_branch(heading, length.abs() as f32);
            self.pose.line_end =
                self.pose.line_end.filter(|_| draws).map(|it| self.end_line(it, length as f32));
        }
        self.tapering = start.map(|it| (it, first_new));
        if self.pose.old_elasticity != 0.0 {
            self.pose.frame.obey_old_tropism(self.pose.old_elasticity * view.old_tropism);
        }
        if draws {
            self.pose.frame.save();
        }
    }

    /// A branch swings as the square of its length. Which of two swings it follows depends on its
    /// heading alone, so that it does not change as the string does.
    fn lengthen_branch(&mut self, heading: DVec3, length: f32) {
        if !self.branches.is_empty() {
            let share = 0.5 + 0.5 * ops::sin(heading.dot(DVec3::new(3.1, 1.3, 2.3)) as f32);
            self.pose.swing +=
                Vec2::new(share, 1.0 - share) * length * (2.0 * self.pose.branch_length + length);
            self.pose.branch_length += length;
        }
    }

    /// A ring where the turtle stands.
    pub(super) fn ring(&self, kind: RingKind) -> Ring {
        let (pose, style) = (&self.pose, self.view.style);
        let contour = match (kind, style) {
            (RingKind::Round, _) | (_, LineStyle::Pixel) => CIRCLE,
            (RingKind::Line, LineStyle::Polygon) => RIBBON,
            (RingKind::Line, _) if !self.is_extended => CIRCLE,
            _ => pose.contour,
        };
        let is_in_pixels = style == LineStyle::Pixel && kind != RingKind::Round;
        Ring {
            previous: None,
            kind,
            centre: pose.position.as_vec3(),
            axis: pose.frame.heading.as_vec3(),
            up: pose.frame.up.as_vec3(),
            radius: 0.5 * pose.width as f32,
            is_in_pixels,
            tilt: 0.0,
            contours: [contour; 2],
            blend: 0.0,
            sides: match contour {
                RIBBON => 1,
                CIRCLE if is_in_pixels => 4,
                CIRCLE => pose.sides.max(3),
                _ => pose.sides,
            },
            along: 0.0,
            weight: 0.0,
            paint: pose.paint,
            hold: self.hold(),
        }
    }

    pub(super) fn push_ring(&mut self, ring: Ring) -> u32 {
        self.drawing.rings.push(ring);
        self.drawing.rings.len() as u32 - 1
    }

    /// Returns the ring that the line starts from.
    fn start_line(&mut self, length: f32) -> u32 {
        let ring = self.ring(RingKind::Line);
        let joins = |it: &u32| {
            let end = &self.drawing.rings[*it as usize];
            let is_untwisted = ring.contours[0] == CIRCLE || end.up.dot(ring.up) > 0.0;
            end.axis.dot(ring.axis) > SHARPEST && end.contours == ring.contours && is_untwisted
        };
        let start = match self.pose.line_end.filter(joins) {
            None => self.push_ring(ring),
            Some(index) => {
                // A line that has just begun to grow turns the joint no further than its length.
                let end = &mut self.drawing.rings[index as usize];
                end.axis = (end.axis * end.weight + ring.axis * length.min(ring.radius))
                    .normalize_or(end.axis);
                let (Ring { radius, paint, sides, .. }, end) = (ring, *end);
                if (radius, paint, sides) == (end.radius, end.paint, end.sides) {
                    index
                } else {
                    let previous = Some(index).filter(|_| paint.texture == end.paint.texture);
                    self.push_ring(Ring { previous, radius, paint, sides, ..end })
                }
            }
        };
        *self.pose.line_end.insert(start)
    }

    fn end_line(&mut self, start: u32, length: f32) -> u32 {
        let (from, to) = (&self.drawing.rings[start as usize], self.ring(RingKind::Line));
        let own = (length.abs() / to.radius.max(1e-20)).min(1.0);
        let axis = if from.previous.is_some() {
            from.axis.lerp(to.axis, own).normalize_or(to.axis)
        } else {
            to.axis
        };
        // A round stem does not twist as the turtle rolls.
        let carried: Option<Vec3> =
            (to.contours[0] == CIRCLE).then(|| from.up.reject_from_normalized(axis));
        self.push_ring(Ring {
            previous: Some(start),
            axis,
            up: carried.and_then(Vec3::try_normalize).unwrap_or(to.up),
            along: from.along + length.abs(),
            weight: own * to.radius + (1.0 - own) * from.weight,
            ..to
        })
    }

    /// Gives the last line the width, and perhaps the colour, that are in force now.
    #[inline]
    pub(super) fn end_taper(&mut self) {
        let Some((start, first_new)) = self.tapering.take() else { return };
        let (old, new) = self.drawing.rings.split_at_mut(first_new);
        let (start, paint, count) = (&mut old[start as usize], self.pose.paint, new.len() as f32);
        let radius = if self.view.is_tapered { 0.5 * self.pose.width as f32 } else { start.radius };
        let is_ramp = paint.color.min(start.paint.color) >= FIRST_NAMED as f32;
        let blends =
            self.view.blends_colors || is_ramp && (paint.color - start.paint.color).abs() <= 1.0;
        let (narrowing, length) =
            (start.radius - radius, new.last().map_or(0.0, |it| it.along) - start.along);
        // The tilt fades where a line is shorter than it is wide, as a newborn one is.
        let tilt = narrowing * length
            / (length * length + narrowing * narrowing + radius * radius).max(1e-30);
        let tilt = if start.is_in_pixels { 0.0 } else { tilt };
        if start.previous.is_none() {
            start.tilt = tilt;
        }
        for (index, ring) in new.iter_mut().enumerate() {
            let left = 1.0 - (index + 1) as f32 / count;
            (ring.radius, ring.tilt) = (radius + narrowing * left, tilt);
            if blends {
                ring.paint.color = paint.color + (start.paint.color - paint.color) * left;
            }
        }
    }
}
