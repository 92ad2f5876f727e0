//! The shape of something that presses into the ground.

use bevy::math::{Isometry3d, Mat3, Quat, Vec3};

/// Triangles are culled in groups of this many.
const TRIANGLES_A_PART: usize = 12;

/// A rigid shape made of balls, boxes, cylinders and triangles, in its own frame.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::terrain::Solid;
/// let boot = Solid::default()
///     .with_cuboid(Isometry3d::IDENTITY, Vec3::new(0.1, 0.02, 0.28))
///     .with_ball(Vec3::new(0.0, 0.03, 0.1), 0.05);
/// ```
///
/// A piece with a size or place that is not finite is left out.
#[derive(Debug, Clone)]
pub struct Solid {
    pub(crate) parts: Vec<Part>,
    pub(crate) triangles: Vec<[Vec3; 3]>,
    /// Corners of the bounding box.
    pub(crate) low: Vec3,
    pub(crate) high: Vec3,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Part {
    pub centre: Vec3,
    /// Of the bounding sphere.
    pub radius: f32,
    pub form: Form,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Form {
    Ball,
    Cylinder {
        axis: Vec3,
        half_length: f32,
        radius: f32,
    },
    Cuboid {
        axes: Mat3,
        half_size: Vec3,
    },
    /// A run of the solid's triangles, and the box around them.
    Triangles {
        first: usize,
        count: usize,
        axes: Mat3,
        half_size: Vec3,
    },
}

impl Part {
    /// How far the part reaches from its centre along a unit direction.
    #[inline]
    pub fn reach(&self, direction: Vec3) -> f32 {
        match self.form {
            Form::Ball => self.radius,
            Form::Cylinder { axis, half_length, radius } => {
                half_length * axis.dot(direction).abs() + radius * axis.cross(direction).length()
            }
            Form::Cuboid { axes, half_size } | Form::Triangles { axes, half_size, .. } => {
                (axes.transpose() * direction).abs().dot(half_size)
            }
        }
    }

    /// Half the size of the axis-aligned box around the part.
    #[inline]
    pub fn half_extents(&self) -> Vec3 {
        Vec3::from_array(Vec3::AXES.map(|axis| self.reach(axis)))
    }

    #[inline]
    pub fn moved(mut self, rotation: &Mat3, translation: Vec3) -> Self {
        self.centre = *rotation * self.centre + translation;
        match &mut self.form {
            Form::Ball => {}
            Form::Cylinder { axis, .. } => *axis = *rotation * *axis,
            Form::Cuboid { axes, .. } | Form::Triangles { axes, .. } => *axes = *rotation * *axes,
        }
        self
    }
}

impl Default for Solid {
    fn default() -> Self {
        Self { parts: Vec::new(), triangles: Vec::new(), low: Vec3::MAX, high: Vec3::MIN }
    }
}

impl Solid {
    /// Adds a ball.
    pub fn with_ball(self, centre: Vec3, radius: f32) -> Self {
        self.with(centre, radius, Form::Ball)
    }

    /// Adds a box, whose sides are `size` long.
    pub fn with_cuboid(self, pose: Isometry3d, size: Vec3) -> Self {
        let (axes, half_size) = (Mat3::from_quat(pose.rotation), size.abs() / 2.0);
        let form = Form::Cuboid { axes, half_size };
        self.with(pose.translation.into(), half_size.length(), form)
    }

    /// Adds a cylinder between the centres of its two ends.
    pub fn with_cylinder(self, from: Vec3, to: Vec3, radius: f32) -> Self {
        let (axis, length) = (to - from).normalize_and_length();
        let (half_length, radius) = (length / 2.0, radius.abs());
        let form = Form::Cylinder { axis, half_length, radius };
        self.with(from.midpoint(to), half_length.hypot(radius), form)
    }

    /// Adds a capsule between the centres of its two round ends.
    pub fn with_capsule(self, from: Vec3, to: Vec3, radius: f32) -> Self {
        self.with_cylinder(from, to, radius).with_ball(from, radius).with_ball(to, radius)
    }

    /// Adds triangles. They need not close a volume, and their winding does not matter.
    pub fn with_triangles(mut self, triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Self {
        let first = self.triangles.len();
        let finite = |corners: &[Vec3; 3]| corners.iter().all(|corner| corner.is_finite());
        self.triangles.extend(triangles.into_iter().filter(finite));
        let count = self.triangles.len() - first;
        self.with_groups(first, count)
    }

    /// Halves a run of triangles across its longest side until each group is small.
    fn with_groups(mut self, first: usize, count: usize) -> Self {
        let run = &mut self.triangles[first..first + count];
        let corners = run.as_flattened().iter().copied();
        let low = corners.clone().fold(Vec3::MAX, Vec3::min);
        let half_size = (corners.fold(Vec3::MIN, Vec3::max) - low) / 2.0;
        if count <= TRIANGLES_A_PART {
            let axes = Mat3::IDENTITY;
            let form = Form::Triangles { first, count, axes, half_size };
            return self.with(low + half_size, half_size.length(), form);
        }
        let axis = half_size.max_position();
        let along = |[a, b, c]: &[Vec3; 3]| a[axis] + b[axis] + c[axis];
        run.select_nth_unstable_by(count / 2, |a, b| along(a).total_cmp(&along(b)));
        self.with_groups(first, count / 2).with_groups(first + count / 2, count - count / 2)
    }

    fn with(mut self, centre: Vec3, radius: f32, form: Form) -> Self {
        let part = Part { centre, radius, form };
        let half = part.half_extents();
        if centre.is_finite() && half.is_finite() && radius.is_finite() && radius > 0.0 {
            self.low = self.low.min(centre - half);
            self.high = self.high.max(centre + half);
            self.parts.push(part);
        }
        self
    }

    /// An empty solid that keeps this one's memory.
    pub(crate) fn emptied(mut self) -> Self {
        self.parts.clear();
        self.triangles.clear();
        Self { low: Vec3::MAX, high: Vec3::MIN, ..self }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.parts.is_empty()
    }

    pub(crate) fn centre(&self) -> Vec3 {
        self.low.midpoint(self.high)
    }

    /// Of the sphere about [`centre`](Self::centre) that holds the solid.
    pub(crate) fn radius(&self) -> f32 {
        self.low.distance(self.high) / 2.0
    }

    pub(crate) fn thickness(&self) -> f32 {
        (self.high - self.low).min_element()
    }

    /// How far the solid reaches below its centre when turned by `rotation`.
    pub(crate) fn drop(&self, rotation: Quat) -> f32 {
        let (down, centre) = (rotation.inverse() * Vec3::NEG_Y, self.centre());
        self.parts.iter().fold(0.0, |lowest, part| {
            let level = (part.centre - centre).dot(down);
            if level + part.radius > lowest { lowest.max(level + part.reach(down)) } else { lowest }
        })
    }
}
