//! Casts rays at the surface by stepping along them as far as is sure to be clear.
//!
//! No triangles are involved, so there are no edges for a ray to slip between.

use bevy::math::{Vec2, Vec3, Vec3Swizzles};

use super::{
    grid::{Area, TILE, tile_of, to_metres},
    surface::Surface,
};

const BISECTIONS: usize = 24;

impl Surface {
    /// The distance at which a ray first crosses the surface, from either side, in lengths of
    /// `direction`.
    pub fn cast_ray(&self, origin: Vec3, direction: Vec3, max_distance: f32) -> Option<f32> {
        let (mut near, far) = self.clip(origin, direction, max_distance)?;
        let run = direction.xz().length();
        let gap = |distance: f32| {
            let point = origin + direction * distance;
            point.y - self.height(point.xz())
        };
        if run <= 1e-7 * direction.y.abs() {
            let distance = -gap(0.0) / direction.y;
            return (0.0..=max_distance).contains(&distance).then_some(distance);
        }

        let start = gap(near);
        if start == 0.0 {
            return Some(near);
        }
        let side = start.signum();
        while near < far {
            let step = self.clear_run(origin + direction * near, direction, side);
            let mut beyond = (near + step.max(0.5 * self.cell / run)).max(near.next_up()).min(far);
            if gap(beyond) * side > 0.0 {
                near = beyond;
                continue;
            }
            for _ in 0..BISECTIONS {
                let middle = near.midpoint(beyond);
                if gap(middle) * side > 0.0 {
                    near = middle;
                } else {
                    beyond = middle;
                }
            }
            return Some(near.midpoint(beyond));
        }
        None
    }

    /// The corners of a box around the whole surface.
    fn bounds(&self) -> (Vec3, Vec3) {
        let half = self.base.half_size * (1.0 + 1e-6) + 1e-5;
        let low = self.base.lowest + to_metres(self.tracks.fall) - 0.01;
        let high = self.base.highest + to_metres(self.tracks.rise) + 0.01;
        (Vec3::new(-half.x, low, -half.y), Vec3::new(half.x, high, half.y))
    }

    /// The stretch of a ray that lies within the bounds.
    fn clip(&self, origin: Vec3, direction: Vec3, max_distance: f32) -> Option<(f32, f32)> {
        if !origin.is_finite() || direction.try_normalize().is_none() || max_distance.is_nan() {
            return None;
        }
        let (low, high) = self.bounds();
        let (mut near, mut far) = (0.0_f32, max_distance);
        for axis in 0..3 {
            if direction[axis] != 0.0 {
                let [a, b] = [low, high].map(|side| (side[axis] - origin[axis]) / direction[axis]);
                (near, far) = (near.max(a.min(b)), far.min(a.max(b)));
            } else if !(low[axis]..=high[axis]).contains(&origin[axis]) {
                return None;
            }
        }
        (near <= far).then_some((near, far))
    }

    /// How far a ray can go from `point` without crossing. `side` is 1 above ground and −1 below.
    fn clear_run(&self, point: Vec3, direction: Vec3, side: f32) -> f32 {
        let (level, district) = (direction.xz().length(), self.base.district_width());
        let slopes = [self.base.steepest, self.base.steepest_within(point.xz(), district)];
        let [anywhere, nearby] = slopes.map(|it| (it * level - direction.y * side).max(1e-12));
        let run_for =
            |clearance: f32| (clearance / anywhere).max((clearance / nearby).min(district / level));
        let over_base = (point.y - self.base.height(point.xz())) * side;
        let reach = if side > 0.0 { self.tracks.rise } else { -self.tracks.fall };
        let past_all_tracks = run_for(over_base - to_metres(reach));

        if past_all_tracks * level > TILE as f32 * self.cell {
            return past_all_tracks;
        }

        // Within one tile, only the tracks near it count.
        let tile = tile_of((point.xz() / self.cell).floor().as_ivec2());
        let around = Area::of_tile(tile);
        let around = Area::new(around.min, around.size() + 1);
        let near_reach = match side > 0.0 {
            true => self.tracks.rise_in(around),
            false if around.tiles().points().any(|at| self.tracks.tile(at).is_some()) => reach,
            false => 0,
        };
        let ahead = Vec2::select(direction.xz().cmpgt(Vec2::ZERO), Vec2::ONE, Vec2::ZERO);
        let exit = (tile.as_vec2() + ahead) * TILE as f32 * self.cell;
        let to_exit = ((exit - point.xz()).abs() / direction.xz().abs()).min_element();
        past_all_tracks.max(run_for(over_base - to_metres(near_reach)).min(to_exit))
    }
}
