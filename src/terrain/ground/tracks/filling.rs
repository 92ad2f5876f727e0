//! Wind and snow fill tracks in, and wear their rims down.
//!
//! A packed tile only counts how far that has gone, and takes it off as it is read.

use std::sync::Arc;

use bevy::math::IVec2;

use super::{Tracks, ageing::packed_as};
use crate::terrain::ground::{
    SETTLING_PERIOD,
    grid::to_ticks,
    tile::{Plane, TileView},
};

/// A tile waits until it is owed this many ticks, so that little is lost to rounding.
const LEAST_STEP: i32 = 16;
const TILES_A_PASS: usize = 12;
/// A tile is filled no more often than once in this many passes, as each time it must be drawn anew.
const LEAST_WAIT: u64 = 120;
/// Nor does it make up for more passes than this, in which there may have been no wind.
const LONGEST_WAIT: u64 = 14_400;

impl Tracks {
    /// Settling passes since the ground was made.
    pub fn passes(&self) -> u64 {
        self.passes
    }

    /// Takes the next few tiles in turn, for the last `passes`. `rate_at` gives the metres a second
    /// at which one fills, and has done since the pass `since`.
    pub fn fill(&mut self, passes: u64, since: u64, rate_at: impl Fn(IVec2) -> f32) {
        let mut index = self.oldest_first.partition_point(|it| it.serial <= self.filled_up_to);
        let mut allowance = TILES_A_PASS * passes as usize;
        while allowance > 0 {
            let Some(&packing) = self.oldest_first.get(index) else {
                return self.filled_up_to = 0;
            };
            index += 1;
            let Some(tile) = packed_as(&mut self.slots, packing) else { continue };
            (self.filled_up_to, allowance) = (packing.serial, allowance - 1);
            let waited = self.passes.saturating_sub(tile.filled_at.max(since));
            if waited < LEAST_WAIT || TileView::Packed(tile).may_have(Plane::Cover) {
                continue;
            }
            let seconds = waited.min(LONGEST_WAIT) as f32 * SETTLING_PERIOD;
            let metres = (rate_at(packing.at) * seconds).min(100.0);
            let depth = to_ticks(metres);
            if metres > 0.0 && depth < LEAST_STEP && waited < LONGEST_WAIT {
                continue;
            }
            let tile = Arc::make_mut(tile);
            (tile.filled, tile.filled_at) = (tile.filled + depth.max(0), self.passes);
            if tile.filled >= tile.relief {
                self.remove(packing.at);
            } else if depth > 0 {
                self.note_change(packing.at);
            }
        }
    }
}
