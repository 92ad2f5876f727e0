//! Shows the earth in the columns, interpolated between its posts, with the tracks riding on it.
//!
//! Slippage sees only the earth, and erosion only how the columns differ from it. So neither
//! undoes the other's work. Soil that comes or goes wipes out as much of a track as it is deep.

use std::sync::Arc;

#[cfg(feature = "physics")]
use bevy::math::{IVec2, Vec2};
use multiversion::multiversion;

use super::{Earth, Slippage, block::Block, ring::RINGED};
use crate::parallel;
use crate::terrain::ground::{
    grid::{Area, TILE_COLUMNS, Ticks},
    tile::{LiveTile, Plane},
    tracks::Tracks,
};

const BLOCKS_A_BATCH: usize = 64;

#[derive(Default)]
pub(super) struct Overlay {
    /// Parts of tiles.
    stale: Vec<Area>,
}

impl Slippage {
    /// Returns the area in which the ground changed under solids.
    pub fn show(&mut self, earth: &mut Earth, tracks: &mut Tracks, max_threads: usize) -> Area {
        let (stale, shift) = (&mut self.overlay.stale, earth.shift);
        stale.clear();
        for block in earth.unshown.iter().map(|it| &earth.blocks[*it]) {
            let columns = Area {
                min: ((block.unshown.min - 1) << shift) + 1,
                max: block.unshown.max << shift,
            };
            stale.extend(columns.tiles().points().map(|it| Area::of_tile(it).intersect(columns)));
        }
        stale.sort_unstable_by_key(|it| it.tiles().min.to_array());
        stale.dedup_by(|next, kept| {
            (next.tiles() == kept.tiles()).then(|| *kept = kept.union(*next)).is_some()
        });
        let tiles = stale.iter().map(|it| Area::of_tile(it.tiles().min).grown(-1));
        tracks.edit_all(tiles.enumerate(), max_threads, |it, tile| update(earth, stale[it], tile));
        let count = earth.unshown.drain(..).count();
        let batches =
            earth.blocks.chunks_mut(BLOCKS_A_BATCH).take(if count == 0 { 0 } else { usize::MAX });
        parallel::for_each(batches, max_threads.min(count / BLOCKS_A_BATCH), |blocks| {
            blocks.iter_mut().filter(|it| !it.unshown.is_empty()).for_each(mark_shown);
        });
        let is_covered =
            |it: &&Area| tracks.tile(it.tiles().min).is_some_and(|it| it.may_have(Plane::Cover));
        stale.iter().filter(is_covered).fold(Area::EMPTY, |all, it| all.union(*it))
    }
}

#[multiversion(targets = "simd")]
fn mark_shown(block: &mut Block) {
    let planes = Arc::make_mut(&mut block.planes);
    for ((shown, height), base) in planes.shown.iter_mut().zip(&planes.height).zip(&planes.base) {
        *shown = height - base;
    }
    block.unshown = Area::EMPTY;
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn update(earth: &Earth, area: Area, tile: &mut LiveTile) {
    let posts = earth.posts_around(area);
    let ([mut height, mut base], mut new) = ([[0; RINGED]; 2], [0; TILE_COLUMNS]);
    for block in posts.tiles().points().filter_map(|it| earth.block(it)) {
        block.copy_out(posts, &mut height, &block.planes.height);
        block.copy_out(posts, &mut base, &block.planes.base);
    }
    height.iter_mut().zip(&base).take(posts.len()).for_each(|(height, base)| *height -= base);
    earth.interpolate(&height, area, &mut new);
    let restless = tile.restless;
    if !tile.has_prints {
        tile.edit(
            area,
            #[inline(always)]
            |row, [offsets, ..]| {
                offsets
                    .iter_mut()
                    .zip(&new[area.index(row)..])
                    .for_each(|(offset, new)| *offset = *new)
            },
        );
        (tile.restless, tile.is_earthwork, tile.has_prints) = (restless, true, false);
        return;
    }
    let (mut shown, mut old) = ([0; RINGED], [0; TILE_COLUMNS]);
    earth.read(posts, &mut shown, |it| &it.planes.shown);
    earth.interpolate(&shown, area, &mut old);
    tile.edit(
        area,
        #[inline(always)]
        |row, [offsets, pressed, loose, cover]| {
            let count = offsets.len();
            let (old, new) = (&old[area.index(row)..][..count], &new[area.index(row)..][..count]);
            let (pressed, loose, cover) =
                (&mut pressed[..count], &mut loose[..count], &cover[..count]);
            for x in 0..count {
                let (change, track) = (new[x] - old[x], offsets[x] - old[x]);
                let wiped = if cover[x] == 0 { change.abs() } else { 0 };
                // Soil does not heap up under a solid, and goes from under it once that is dug out.
                let buried = (-track - pressed[x]).max(0);
                let change = if cover[x] == 0 { change } else { (change + buried).min(0) };
                offsets[x] += change - track.min(wiped).max(-wiped);
                (pressed[x], loose[x]) = ((pressed[x] - wiped).max(0), (loose[x] - wiped).max(0));
            }
        },
    );
    (tile.restless, tile.is_earthwork) = (restless, true);
}

impl Earth {
    fn posts_around(&self, columns: Area) -> Area {
        let beyond = i32::from(self.shift > 0);
        Area { min: columns.min >> self.shift, max: ((columns.max - 1) >> self.shift) + 1 + beyond }
    }

    /// From the posts around some columns, to those columns.
    #[inline(always)]
    fn interpolate(&self, posts: &[Ticks], area: Area, columns: &mut [Ticks]) {
        if self.shift == 0 {
            return columns[..area.len()].copy_from_slice(&posts[..area.len()]);
        }
        let (around, shift, last) = (self.posts_around(area), self.shift, (1 << self.shift) - 1);
        let between = |from: Ticks, to: Ticks, at: i32| {
            from + ((i64::from(to - from) * i64::from(at & last)) >> shift) as Ticks
        };
        for (start, row) in area.rows().zip(columns.chunks_mut(area.width())) {
            let (mut x, mut rest) = (start.x, row);
            let first = around.index(start >> shift);
            let mut sections = posts[first..]
                .iter()
                .zip(&posts[first + around.width()..])
                .map(|(near, far)| between(*near, *far, start.y));
            let mut left = sections.next().unwrap_or_default();
            while !rest.is_empty() {
                let (run, later) =
                    rest.split_at_mut(((last + 1 - (x & last)) as usize).min(rest.len()));
                let right = sections.next().unwrap_or_default();
                (x..).zip(run.iter_mut()).for_each(|(x, column)| *column = between(left, right, x));
                (x, rest, left) = (x + run.len() as i32, later, right);
            }
        }
    }

    /// The height over the base that it gives to each column of `area`. Returns false, and writes
    /// nothing, if it has not been worked there.
    pub fn read_shown(&self, area: Area, posts: &mut Vec<Ticks>, columns: &mut Vec<Ticks>) -> bool {
        let around = self.posts_around(area);
        if self.is_untouched()
            || area.is_empty()
            || around.tiles().points().all(|it| self.block(it).is_none())
        {
            return false;
        }
        posts.clear();
        posts.resize(around.len(), 0);
        self.read(around, posts, |it| &it.planes.shown);
        columns.resize(area.len(), 0);
        self.interpolate(posts, area, columns);
        true
    }

    /// The slope that it adds to the base, as a mean over `reach` metres either way.
    #[cfg(feature = "physics")]
    pub fn slope(&self, at: Vec2, reach: f32) -> Vec2 {
        if self.is_untouched() {
            return Vec2::ZERO;
        }
        let reach = reach.max(self.spacing);
        let shown = |at: Vec2| {
            let (along, mut corners) = (at / self.spacing, [0; 4]);
            self.read(Area::new(along.floor().as_ivec2(), IVec2::splat(2)), &mut corners, |it| {
                &it.planes.shown
            });
            let ([a, b, c, d], share) =
                (corners.map(crate::terrain::ground::grid::to_metres), along.fract_gl());
            Vec2::new(a, c).lerp(Vec2::new(b, d), share.x).dot(Vec2::new(1.0 - share.y, share.y))
        };
        Vec2::from(Vec2::AXES.map(|it| shown(at + it * reach) - shown(at - it * reach)))
            / (2.0 * reach)
    }
}
