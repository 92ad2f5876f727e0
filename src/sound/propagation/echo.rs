//! Sound that comes by way of a flat surface (section 5.4).
//!
//! As in the paper, the surface is a second source, with a diffuse and a Phong term. The paper puts
//! that source at the middle of the surface. Here it is at the mirror point, or as near to it as the
//! surface reaches, so that a long wall's echo has the right delay.

use std::f64::consts::PI;

use bevy::math::{DVec2, DVec3};

use super::trail::Pose;
use crate::sound::Reflector;

/// In metres. A surface much smaller than the Fresnel zone of this wave mirrors little of it.
const WAVELENGTH: f64 = 0.4;
/// An echo fades out as the source or the microphone comes within this of the surface's plane.
const GRAZING_HEIGHT: f64 = 0.3;

pub struct Bounce {
    pub point: DVec3,
    /// The pressure that arrives, as a share of what a path of the same length in the open brings.
    pub gain: f64,
}

/// `wall`'s vectors reach from its middle to two of its edges.
pub fn bounce(reflector: &Reflector, wall: &Pose, source: DVec3, listener: DVec3) -> Bounce {
    let facing = wall.right.cross(wall.forward);
    let (normal, area) = (facing.normalize_or_zero(), 4.0 * facing.length());
    let heights = [source, listener].map(|it| (it - wall.position).dot(normal));
    if heights[0] * heights[1] <= 0.0 {
        return Bounce { point: wall.position, gain: 0.0 };
    }
    let mirror = source.lerp(listener, heights[0] / (heights[0] + heights[1])) - wall.position;
    let share = |edge: DVec3| (mirror.dot(edge) / edge.length_squared()).clamp(-1.0, 1.0);
    let point = wall.position + wall.right * share(wall.right) + wall.forward * share(wall.forward);

    let (incoming, there) = (point - source).normalize_and_length();
    let (outgoing, back) = (listener - point).normalize_and_length();
    let cosines = DVec2::new(incoming.dot(normal), outgoing.dot(normal)).abs();
    let reach = there * back / (there + back);
    let diffuse = (area * cosines.element_product() / (PI * reach * reach)).min(1.0);
    let alignment = incoming.reflect(normal).dot(outgoing).max(0.0);
    let zones = area * cosines.x / (WAVELENGTH * reach);
    let specular =
        alignment.powf(reflector.shininess.into()) * zones * zones / (1.0 + zones * zones);

    let diffusion = f64::from(reflector.diffusion);
    let intensity =
        f64::from(reflector.reflectivity) * (diffusion * diffuse + (1.0 - diffusion) * specular);
    let clear = (heights[0].abs().min(heights[1].abs()) / GRAZING_HEIGHT).min(1.0);
    Bounce { point, gain: intensity.sqrt() * clear * clear * (3.0 - 2.0 * clear) }
}
