//! How much an obstacle takes from a path (section 5.4).
//!
//! The paper damps a path by the share of it that is hidden. Here the measure is the shortest way
//! round, and the loss is Maekawa's for a screen, counted from the edge of the shadow. So a post
//! hardly matters, a wall does, and there is no step where the shadow begins.

use bevy::math::Vec3;

/// Says whether anything stands between two points.
pub trait Obstacles {
    /// The share of the way at which the first thing is met.
    fn first_hit(&self, from: Vec3, to: Vec3) -> Option<f32>;
}

/// In metres: the loss is that of about 700 Hz. Higher sound loses more, through the blur.
const WAVELENGTH: f32 = 0.5;
/// A longer way round, in metres, loses no more than this one: 24 dB.
const LONGEST_DETOUR: f32 = 9.4;
/// The ends of a path are often on a surface, which does not hide them.
const END_CLEARANCE: f32 = 0.15;
const FIRST_OFFSET: f32 = 0.12;
const REFINEMENTS: u32 = 4;

/// The share of the pressure that gets from `from` to `to`.
pub fn passage(obstacles: &impl Obstacles, from: Vec3, to: Vec3) -> f32 {
    let fresnel_number = 2.0 * detour(obstacles, from, to).min(LONGEST_DETOUR) / WAVELENGTH;
    (3.0 / (3.0 + 20.0 * fresnel_number)).sqrt()
}

/// How much longer the way round is, by one bend over, under or to either side.
fn detour(obstacles: &impl Obstacles, from: Vec3, to: Vec3) -> f32 {
    let (along, length) = (to - from).normalize_and_length();
    if length <= 3.0 * END_CLEARANCE {
        return 0.0;
    }
    let (from, to) = (from + along * END_CLEARANCE, to - along * END_CLEARANCE);
    let Some(near) = obstacles.first_hit(from, to) else { return 0.0 };
    let far = 1.0 - obstacles.first_hit(to, from).unwrap_or(1.0 - near);
    let middle = from.lerp(to, near.midpoint(far));
    let extra = |bend: Vec3| from.distance(bend) + bend.distance(to) - from.distance(to);
    let is_open = |bend: Vec3| {
        obstacles.first_hit(from, bend).is_none() && obstacles.first_hit(to, bend).is_none()
    };

    let side = along.cross(Vec3::Y).try_normalize().unwrap_or(Vec3::X);
    let ways = [side.cross(along), side, -side, along.cross(side)];
    let (mut shut, mut offset) = (0.0, FIRST_OFFSET);
    while extra(middle + side * shut) < LONGEST_DETOUR && offset < 1e3 {
        let nearest = |way: Vec3| {
            let halve = |(shut, open): (f32, f32), _| match shut.midpoint(open) {
                half if is_open(middle + way * half) => (shut, half),
                half => (half, open),
            };
            extra(middle + way * (0..REFINEMENTS).fold((shut, offset), halve).1)
        };
        let open_ways = ways.into_iter().filter(|way| is_open(middle + *way * offset));
        if let Some(shortest) = open_ways.map(nearest).reduce(f32::min) {
            return shortest.max(0.0);
        }
        (shut, offset) = (offset, 2.0 * offset);
    }
    LONGEST_DETOUR
}
