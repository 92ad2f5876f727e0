//! Appendix B by brute force: small steps along each ray, through the sum of all the Gaussians.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;
use bevy_loam::{gas::Blob, prelude::*};

pub fn density(blobs: &[Blob], point: Vec3) -> f32 {
    let gaussian = |it: &Blob| {
        (-point.distance_squared(it.center) / (2.0 * it.size * it.size)).exp()
            / (TAU * it.size * it.size).powf(1.5)
    };
    blobs.iter().map(|it| it.mass * gaussian(it)).sum()
}

/// The blobs within five deviations of a ray's line.
fn near(blobs: &[Blob], ray: Ray3d) -> Vec<Blob> {
    blobs
        .iter()
        .filter(|it| (it.center - ray.origin).reject_from(*ray.direction).length() < 5.0 * it.size)
        .copied()
        .collect()
}

/// In kg/m², by the midpoint rule.
pub fn column(blobs: &[Blob], ray: Ray3d, length: f32, step: f32) -> f32 {
    let (blobs, steps) = (near(blobs, ray), (length / step).ceil());
    (0..steps as u32)
        .map(|it| density(&blobs, ray.get_point((it as f32 + 0.5) * length / steps)))
        .sum::<f32>()
        * length
        / steps
}

/// Equations 22 to 25, under one sun, against black.
pub fn radiance(blobs: &[Blob], gas: &Gas, ray: Ray3d, (to_sun, illuminance): (Dir3, f32)) -> f32 {
    const STEP: f32 = 0.04;
    let (g, own) = (gas.anisotropy, near(blobs, ray));
    let phase =
        (1.0 - g * g) / (4.0 * PI * (1.0 + g * g - 2.0 * g * to_sun.dot(*ray.direction)).powf(1.5));
    let (mut passing, mut sum) = (1.0, 0.0);
    for point in (0..300).map(|it| ray.get_point((it as f32 + 0.5) * STEP)) {
        let opacity = 1.0 - (-gas.extinction * density(&own, point) * STEP).exp();
        if opacity * passing > 2e-5 {
            let lit =
                (-gas.extinction * column(blobs, Ray3d::new(point, to_sun), 3.0, 2.0 * STEP)).exp();
            sum += passing
                * opacity
                * (gas.albedo * phase * lit * illuminance + (1.0 - gas.albedo) * gas.emission);
        }
        passing *= 1.0 - opacity;
    }
    sum
}
