//! A Gaussian blob of gas: equation 15, and its integral along a ray (Appendix B).

use std::f32::consts::{FRAC_1_SQRT_2, TAU};

use bevy::prelude::*;

/// Further than this many deviations from its centre, a blob is taken to have no gas.
pub const REACH: f32 = 4.5;

/// Gas whose density is a Gaussian round a point.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Blob {
    /// In world space.
    pub center: Vec3,
    /// σ, in metres.
    pub size: f32,
    /// In kilograms.
    pub mass: f32,
    /// The seconds since it was emitted.
    pub age: f32,
    /// Its emitter's colour, times that of the mesh that it came from.
    pub color: LinearRgba,
}

/// In kg/m³, at `offset` from the centre of a blob of one kilogram.
pub fn density(offset: Vec3, variance: f32) -> f32 {
    let spread = TAU * variance;
    ops::exp(-offset.length_squared() / (2.0 * variance)) / (spread * spread.sqrt())
}

/// The same summed along a segment, in kg/m². `centre` is measured from the segment's start.
pub fn column(centre: Vec3, variance: f32, direction: Vec3, length: f32) -> f32 {
    let nearest = centre.dot(direction);
    let miss = (centre - direction * nearest).length_squared() / variance;
    if miss > REACH * REACH {
        return 0.0;
    }
    let scale = FRAC_1_SQRT_2 / variance.sqrt();
    let share = (libm::erff((length - nearest) * scale) + libm::erff(nearest * scale)) / 2.0;
    share * ops::exp(-miss / 2.0) / (TAU * variance)
}

/// Four bytes for a colour. They are its square root, which keeps dark ones apart.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Tint(pub [u8; 4]);

impl From<LinearRgba> for Tint {
    fn from(color: LinearRgba) -> Self {
        Self(color.to_f32_array().map(|it| (255.0 * it.sqrt()).round() as u8))
    }
}

impl From<Tint> for LinearRgba {
    fn from(tint: Tint) -> Self {
        Self::from_f32_array(tint.0.map(|it| (f32::from(it) / 255.0).powi(2)))
    }
}
