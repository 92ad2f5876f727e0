//! The ground as it stands: the base, its soils and its tracks, read together.

use bevy::math::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::{
    base::{Base, normal_of},
    earth::Earth,
    grid::{Area, tile_of, to_metres},
    soil_field::SoilField,
    tile::Plane,
    tracks::Tracks,
};

/// A solid wholly this far below the hard base is in a cellar or a cave, and leaves the ground be.
const CELLAR: f32 = 0.5;

pub(crate) struct Surface {
    pub base: Base,
    pub soils: SoilField,
    pub earth: Earth,
    pub tracks: Tracks,
    /// Width of a column, in metres.
    pub cell: f32,
}

/// A plane that no ground rises above, within the region that it was made for.
#[derive(Clone, Copy)]
pub(crate) struct Ceiling {
    pub point: Vec3,
    pub normal: Vec3,
}

impl Ceiling {
    #[inline]
    pub fn clearance(&self, point: Vec3) -> f32 {
        (point - self.point).dot(self.normal)
    }
}

impl Surface {
    /// The points of a lattice with this `spacing` that lie on the terrain.
    pub fn extent(&self, spacing: f32) -> Area {
        let half = self.base.half_size + 0.01 * spacing;
        Area::between(-half, half, spacing)
    }

    /// A plane of the tracks, in metres, interpolated between the four columns around a point.
    pub fn track_at(&self, plane: Plane, at: Vec2) -> f32 {
        let along = at / self.cell;
        let first = along.floor();
        let [a, b, c, d] = self.tracks.square(plane, first.as_ivec2()).map(to_metres);
        let t = along - first;
        let (near, far) = (a + (b - a) * t.x, c + (d - c) * t.x);
        near + (far - near) * t.y
    }

    pub fn height(&self, at: Vec2) -> f32 {
        self.base.height(at) + self.track_at(Plane::Offset, at)
    }

    /// Whether a point `over_base` metres above the undisturbed ground clears the nearest column.
    #[inline]
    pub fn is_above_tracks(&self, at: Vec2, over_base: f32) -> bool {
        let column = (at / self.cell).round().as_ivec2();
        let Some(tile) = self.tracks.tile(tile_of(column)) else { return over_base > 0.0 };
        over_base > to_metres(tile.rise()) || {
            let mut offset = [0];
            tile.read(Plane::Offset, Area::of_tile(tile_of(column)).index(column), &mut offset);
            over_base > to_metres(offset[0])
        }
    }

    pub fn normal(&self, at: Vec2) -> Vec3 {
        let across = |axis: Vec2| {
            let step = axis * self.cell / 2.0;
            self.track_at(Plane::Offset, at + step) - self.track_at(Plane::Offset, at - step)
        };
        let track_slope = Vec2::new(across(Vec2::X), across(Vec2::Y)) / self.cell;
        normal_of(self.base.height_and_slope(at).1 + track_slope)
    }

    /// No track is, or can become, deeper than this.
    #[cfg(any(feature = "physics", feature = "render"))]
    pub fn deepest(&self) -> f32 {
        let depths = self.soils.soils.iter().map(|soil| soil.depth);
        depths.fold(-to_metres(self.tracks.fall), f32::max)
    }

    /// No heap is higher than this. It grows in steps, so that bounds are seldom remade.
    #[cfg(any(feature = "physics", feature = "render"))]
    pub fn headroom(&self) -> f32 {
        ((to_metres(self.tracks.rise) + 1.5) as u32).next_power_of_two() as f32
    }

    /// Whether any ground could lie inside a sphere or above it. Quick, and errs towards yes.
    pub fn may_reach(&self, centre: Vec3, radius: f32) -> bool {
        let bottom = centre.y - radius - to_metres(self.tracks.rise);
        bottom <= self.base.highest
            && centre.xz().abs().cmple(self.base.half_size + radius).all()
            && bottom <= self.base.height(centre.xz()) + self.base.steepest * radius
    }

    pub fn is_cellar(&self, centre: Vec3, radius: f32) -> bool {
        let depth = self.base.height(centre.xz()) - (centre.y + radius) - CELLAR;
        depth > 0.0 && depth > self.soils.at(centre.xz()).depth
    }

    /// A close ceiling over the rectangle between two corners.
    pub fn ceiling(&self, low: Vec2, high: Vec2) -> Ceiling {
        let centre = low.midpoint(high);
        let (height, slope) = self.base.height_and_slope(centre);
        let (mut above, mut below, mut unseen) = (0.0_f32, 0.0_f32, 0.0);
        if !self.base.is_level() {
            let needed = ((high - low) * self.base.samples_per_metre).ceil();
            let steps = needed.max(Vec2::splat(2.0)).min(Vec2::splat(16.0));
            if needed.cmpgt(steps).any() {
                unseen = self.base.steepest * ((high - low) / steps).length() / 2.0;
            }
            for step in Area::new(IVec2::ZERO, steps.as_ivec2() + 1).points() {
                let at = low + (high - low) * step.as_vec2() / steps;
                let excess = self.base.height(at) - height - slope.dot(at - centre);
                (above, below) = (above.max(excess), below.min(excess));
            }
        }
        // A peak midway between four samples shows a third of its height at each.
        let bulge = 0.002 + unseen + 2.0 * (above - below);
        let rise = to_metres(self.tracks.rise_in(Area::between(low, high, self.cell).grown(1)));
        Ceiling {
            point: Vec3::new(centre.x, height + above + bulge + rise, centre.y),
            normal: normal_of(slope),
        }
    }
}
