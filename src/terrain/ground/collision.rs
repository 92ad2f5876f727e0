//! Collision (Sumner, O'Brien and Hodgins 1998): each column that a solid has entered is lowered
//! to the solid's underside.

use bevy::math::{IVec2, ops};

use super::{
    grid::{Area, Ticks, to_metres, to_ticks},
    patch::Patch,
    soil_field::SoilCursor,
    underside::Underside,
};
use crate::terrain::Terrain;

/// A column this close below a solid still touches it, in metres.
pub(crate) const TOUCH: f32 = 0.0001;

/// A column that a solid touched during the step.
#[derive(Clone, Copy)]
pub(crate) struct Hit {
    /// Its place in the patch.
    pub index: u32,
    /// How far it was lowered.
    pub lowered: Ticks,
    /// How much of that is to be moved outward.
    pub moved: f32,
}

/// The solid's side of a collision.
pub(crate) struct Press<'a> {
    /// The lowest that the solid came during the step.
    pub swept: &'a Underside,
    /// Where it is at the end of the step.
    pub resting: &'a Underside,
    /// Depth to which it enters the soil before that gives way for good, in metres.
    pub give: f32,
    /// The farthest that it may push a column below the ground without its tracks, in metres.
    pub max_depth: f32,
    /// The length of the step, in sixtieths of a second.
    pub steps: f32,
    /// Marks the columns that it covers.
    pub tag: i32,
}

/// Lowers the columns of `within`, and lists them in row order. Returns whether any was lowered
/// from under another solid.
pub(crate) fn collide(
    patch: &mut Patch,
    within: Area,
    press: &Press,
    soils: &mut SoilCursor,
    hits: &mut Vec<Hit>,
) -> bool {
    let mut undermined = false;
    let (mut compression, mut loose_compression) = (0.0, 0.0);
    for row in within.rows() {
        let first = patch.area.index(row);
        let swept = press.swept.row(row, within.width());
        let resting = press.resting.row(row, within.width());
        for (x, (&swept, &resting)) in swept.iter().zip(resting).enumerate() {
            let index = first + x;
            let before = patch.height[index];
            if swept > to_metres(before) + TOUCH {
                continue;
            }
            let soil = soils.at(row + IVec2::new(x as i32, 0));
            let deepest = patch.lie()[index] - to_ticks(press.max_depth.min(Terrain::MAX_HEIGHT));
            let floor = deepest.max(patch.base[index] - to_ticks(soil.depth));
            let after = to_ticks(swept + press.give).max(floor).min(before);
            patch.height[index] = after;
            let brushed_aside = patch.loose[index].min(before - after);
            patch.loose[index] -= brushed_aside;
            patch.pressed[index] += before - after - brushed_aside;
            undermined |= after < before && patch.cover[index] != 0;
            if resting <= to_metres(after) + TOUCH {
                patch.cover[index] = press.tag;
            }
            if compression != soil.imprint.compression {
                compression = soil.imprint.compression;
                loose_compression = ops::powf(compression, press.steps);
            }
            hits.push(Hit {
                index: index as u32,
                lowered: before - after,
                moved: (before - after - brushed_aside) as f32 * compression
                    + brushed_aside as f32 * loose_compression,
            });
        }
    }
    undermined
}
