//! The faces of tools, which spoil does not flow through.

use bevy::math::{IVec2, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::{Earth, block::Flux};
use crate::terrain::ground::grid::{Area, Ticks, to_metres};

/// Spoil that flows under a wall stops this far below it, in metres.
const GAP: f32 = 0.02;
/// A wall that has moved less than this, in posts or metres, wakes nothing.
const NEGLIGIBLE: f32 = 0.002;

/// Upright, on the line between two points. Those have their x and z in posts, and y in metres.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Wall {
    ends: [Vec3; 2],
    height: f32,
}

impl Wall {
    pub fn new(ends: [Vec3; 2], height: f32, spacing: f32) -> Self {
        Self { ends: ends.map(|it| it / Vec3::new(spacing, 1.0, spacing)), height }
    }

    /// False for one that no tool could have made.
    pub(super) fn is_sound(&self) -> bool {
        self.ends[0].distance(self.ends[1]) < 1e4 && self.ends[0].length() < 1e8
    }

    fn area(&self) -> Area {
        let [from, to] = self.ends.map(Vec3::xz);
        Area::between(from.min(to) - 1.0, from.max(to) + 1.0, 1.0)
    }

    /// Stops the flux of a block. `heights` are those of the block and the ring around it.
    pub(super) fn hold_back(&self, block: Area, heights: &[Ticks], flux: &mut Flux) {
        let ([from, to], ringed) = (self.ends, block.grown(1));
        let along = (to - from).xz();
        let side = |post: IVec2| along.perp_dot(post.as_vec2() - from.xz()) > 0.0;
        for post in self.area().intersect(block).points() {
            for (axis, step) in IVec2::AXES.into_iter().enumerate() {
                let flux = &mut flux[axis][block.index(post)];
                if *flux == 0 || side(post) == side(post + step) {
                    continue;
                }
                let middle: Vec2 = post.as_vec2() + 0.5 * step.as_vec2();
                let share = (middle - from.xz()).dot(along) / along.length_squared();
                let [giver, taker] =
                    if *flux > 0 { [post, post + step] } else { [post + step, post] }
                        .map(|it| to_metres(heights[ringed.index(it)]));
                let bottom = from.lerp(to, share).y;
                if (0.0..=1.0).contains(&share)
                    && taker > bottom - GAP
                    && giver < bottom + self.height
                {
                    *flux = 0;
                }
            }
        }
    }

    fn is_like(&self, other: &Self) -> bool {
        (0..2).all(|it| self.ends[it].abs_diff_eq(other.ends[it], NEGLIGIBLE))
            && self.height == other.height
    }
}

impl Earth {
    /// Replaces all the walls, and wakes what leant on those that have moved or gone.
    pub fn set_walls(&mut self, walls: &[Wall]) {
        for at in 0..self.walls.len() {
            if walls.get(at).is_some_and(|it| it.is_like(&self.walls[at])) {
                continue;
            }
            let area = self.walls[at].area().intersect(self.extent);
            for block in area.tiles().points() {
                self.indices.get(&block).copied().into_iter().for_each(|it| self.wake(it, area));
            }
            walls.get(at).into_iter().for_each(|it| self.walls[at] = *it);
        }
        self.walls.truncate(walls.len());
        self.walls.extend_from_slice(&walls[self.walls.len()..]);
    }
}
