//! An edge cuts the soil that it passes through, and that is put ahead of it: Li and Moshell 1993,
//! section 9.1.

use bevy::math::{IVec2, Isometry3d, Vec2, Vec3, Vec3Swizzles, ops};

use super::{Bed, Earth, stirring::BREAKING_LIFT, wall::Wall};
use crate::terrain::ground::{
    grid::{Area, to_metres, to_ticks},
    soil_field::SoilCursor,
};

/// What an edge has cut is counted in this many parts of its width.
pub(crate) const LANES: usize = 16;
/// Ticks of soil in each, from the left.
pub(crate) type Chip = [i64; LANES];

/// In metres. An edge that has gone farther in one step was put there.
const LONGEST_SWEEP: f32 = 3.0;

/// The line along which a tool cuts, in the terrain's frame.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub middle: Vec3,
    /// From the middle to its right end.
    pub half: Vec3,
    /// Level, and square to it.
    pub ahead: Vec2,
    /// Of the face above it, over which soil spills.
    pub height: f32,
}

impl Edge {
    /// It lies along the pose's x. `None` if that stands on end.
    pub fn new(pose: Isometry3d, width: f32, height: f32) -> Option<Self> {
        let across = pose.rotation * Vec3::X;
        let ahead = -across.xz().try_normalize().filter(|_| across.y.abs() < 0.95)?.perp();
        Some(Self { middle: pose.translation.into(), half: across * width / 2.0, ahead, height })
    }

    pub fn reversed(self) -> Self {
        Self { half: -self.half, ahead: -self.ahead, ..self }
    }

    /// How far a point is to the right, from −1 to 1 between the ends, and ahead, in metres.
    fn locate(&self, at: Vec2) -> (f32, f32) {
        let (offset, half) = (at - self.middle.xz(), self.half.xz());
        (offset.dot(half) / half.length_squared(), offset.dot(self.ahead))
    }

    /// The posts around the ground between two distances ahead.
    fn area(&self, near: f32, far: f32, spacing: f32) -> Area {
        let middle = self.middle.xz() + self.ahead * near.midpoint(far);
        let half = self.half.xz().abs() + self.ahead.abs() * (far - near) / 2.0 + spacing;
        Area::between(middle - half, middle + half, spacing)
    }

    /// Wholly under the hard base, where it leaves the ground be.
    pub fn is_in_cellar(&self, bed: Bed) -> bool {
        let at = self.middle.xz();
        bed.base.height(at) - bed.soils.at(at).depth > self.middle.y + self.height.min(2.0) + 0.5
    }

    /// The posts that it is passing through lie behind this.
    pub fn wall(&self, spacing: f32) -> Wall {
        let middle = self.middle + (self.ahead * spacing / 2.0).extend(0.0).xzy();
        Wall::new([middle - self.half, middle + self.half], self.height, spacing)
    }
}

impl Earth {
    /// How far the soil just ahead of an edge stands above it, at the most.
    pub fn depth_ahead(&self, bed: Bed, edge: &Edge) -> f32 {
        let points = [-0.95, -0.5, 0.0, 0.5, 0.95].map(|it| edge.middle + edge.half * it);
        let depth = |it: Vec3| {
            let at = it.xz() + edge.ahead * self.spacing;
            let height = to_metres(self.post(bed, self.post_near(at)).height());
            if bed.base.contains(at) && !edge.is_in_cellar(bed) { height - it.y } else { 0.0 }
        };
        points.into_iter().map(depth).fold(0.0, f32::max)
    }

    /// Takes out the soil that an edge went forward through. A post goes down bit by bit as the edge
    /// crosses its cell, where the paper's would drop at once.
    pub fn cut(&mut self, bed: Bed, from: &Edge, to: &Edge) -> Chip {
        let (spacing, mut chip) = (self.spacing, [0; LANES]);
        let reach = [from, to].map(|it| it.area(-spacing / 2.0, spacing / 2.0, spacing));
        let area = reach[0].union(reach[1]).intersect(self.extent);
        let is_still = (from.middle, from.half) == (to.middle, to.half);
        if is_still
            || from.middle.distance(to.middle) > LONGEST_SWEEP
            || from.ahead.dot(to.ahead) < 0.5
        {
            return chip;
        }
        // The share of a post that is taken, the level that it is taken down to, and its lane.
        let bite = |at: IVec2| {
            let [(_, before), (side, after)] =
                [from, to].map(|it| it.locate(at.as_vec2() * spacing));
            let [left_before, left_after] =
                [before, after].map(|it| (it / spacing + 0.5).clamp(0.0, 1.0));
            let cover = ((1.0 - side.abs()) * to.half.xz().length() / spacing + 0.5).min(1.0);
            (left_after < left_before && cover > 0.0).then(|| {
                let lane = ((side + 1.0) / 2.0 * LANES as f32) as usize;
                let level =
                    to.middle.lerp(from.middle, (after / (after - before)).clamp(0.0, 1.0)).y
                        + side * to.half.y;
                ((1.0 - left_after / left_before) * cover, level, lane.min(LANES - 1))
            })
        };
        let is_bitten =
            |at: IVec2| bite(at).is_some_and(|it| to_metres(self.post(bed, at).height()) > it.1);

        if to.is_in_cellar(bed) || !area.points().any(is_bitten) {
            return chip;
        }
        let mut soils = SoilCursor::new(bed.soils, spacing);
        self.edit(bed, area, |at, post| {
            if let Some((share, level, lane)) = bite(at) {
                let taken = share * (to_metres(post.height()) - level).clamp(0.0, to.height);
                chip[lane] += post
                    .cut(post.height() - to_ticks(taken), post.base - to_ticks(soils.at(at).depth));
            }
        });
        let volume = chip.iter().sum::<i64>() as f64 * self.tick_volume();
        self.note_work(bed, self.post_near(to.middle.xz()), volume, BREAKING_LIFT, false);
        chip
    }

    /// Spreads a chip over the berm ahead of an edge. This stands for eq. 9.2, with a length that is
    /// the berm's own. Most goes next to the tool, and rolls down from there.
    pub fn raise_berm(&mut self, bed: Bed, edge: &Edge, chip: &Chip) {
        let (amount, spacing) = (chip.iter().sum::<i64>(), self.spacing);
        if amount <= 0 {
            return;
        }
        let repose = ops::tan(bed.strength(edge.middle.xz()).angle_of_repose()).max(0.3);
        let length = (self.depth_ahead(bed, edge).min(3.0) / repose).max(2.0 * spacing);
        // Lanes hold unequal numbers of posts, which a blur evens out.
        let blurred: [f32; LANES] = std::array::from_fn(|lane| {
            let near = lane.saturating_sub(2)..(lane + 3).min(LANES);
            chip[near.clone()].iter().sum::<i64>() as f32 / near.len() as f32
        });
        let lumps = bed.soils.at(edge.middle.xz()).look.lumps;
        self.pour(bed, &[edge.area(0.0, length + spacing, spacing)], amount, |at| {
            let (side, ahead) = edge.locate(at.as_vec2() * spacing);
            // A berm is lower toward its ends, and so shorter.
            let out =
                (ahead - spacing / 2.0) / (length * (1.0 - 0.6 * side * side)).max(2.0 * spacing);
            if !(0.0..1.0).contains(&out) || side.abs() > 1.0 {
                return 0.0;
            }
            let lane = ((side + 1.0) / 2.0 * LANES as f32) as usize;
            blurred[lane.min(LANES - 1)]
                * (1.0 - 0.8 * out)
                * (1.0 + side * side)
                * (1.0 + 0.9 * lumps * speckle(at))
        });
    }
}

/// From −1 to 1, and unrelated from post to post.
fn speckle(post: IVec2) -> f32 {
    let mixed =
        (post.x as u32).wrapping_mul(0x9e37_79b1) ^ (post.y as u32).wrapping_mul(0x85eb_ca6b);
    ((mixed ^ mixed >> 15).wrapping_mul(0x2c1b_3c6d) >> 16) as f32 / 32768.0 - 1.0
}
