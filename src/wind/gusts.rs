//! Gusts, as three long waves that travel with the wind.

use bevy::math::{DVec3, Mat3A, Vec3, Vec3A};
use serde::{Deserialize, Serialize};

use super::{Wind, flow::Shape};

/// For each wave: its cycles in a gust's length along the wind and across it, and its share of the
/// gustiness. No two are in a simple ratio.
const WAVES: [(f32, f32, f32); 3] = [(1.0, 0.23, 0.45), (0.382, -0.31, 0.35), (2.414, -0.9, 0.2)];

#[derive(Default, Clone, Serialize, Deserialize)]
pub struct Gusts {
    pub(super) phases: DVec3,
}

impl Gusts {
    /// `velocity` is the wind's, in world axes.
    pub fn advance(&mut self, wind: &Wind, velocity: Vec3, seconds: f64) -> Shape {
        let along = velocity.normalize_or(Vec3::X);
        let across = along.cross(Vec3::Y).normalize_or(Vec3::X);
        let [first, second, third] =
            WAVES.map(|it| Vec3A::from(along * it.0 + across * it.1) / wind.gust_length);
        let waves = Mat3A::from_cols(first, second, third).transpose();
        self.phases = (self.phases - (waves * velocity).as_dvec3() * seconds).fract_gl();
        let depths = Vec3A::from_array(WAVES.map(|it| it.2)) * wind.gustiness;
        Shape::Stream {
            velocity: velocity.into(),
            waves,
            phases: self.phases.as_vec3().into(),
            depths,
        }
    }
}
