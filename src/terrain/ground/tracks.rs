//! The sparse store of everything that has been done to the ground.
//!
//! A tile is made on first touch, packed once it has lain still, and fades away, oldest first,
//! when the store nears its memory budget.

use std::collections::VecDeque;

use bevy::{math::IVec2, platform::collections::HashMap};

use super::{
    grid::{Area, TILE, Ticks, tile_of},
    tile::{LiveTile, PackedTile, Plane, Planes, TileView},
};
use crate::parallel;

/// Settling passes for which a tile must lie still before it is packed.
const PASSES_BEFORE_PACKING: u64 = 60;
/// One pass packs this many tiles and a share of the rest, so that a big print makes no slow frame.
const PACKINGS_A_PASS: usize = 32;
/// Settling passes between the steps of a fade.
const PASSES_A_FADE_STEP: u64 = 8;
/// The share of the budget at which fading starts, which leaves room for it to be slow, and for
/// the gaps that the allocator leaves.
const FADE_FROM: f64 = 0.85;
/// Tiles that a thread edits at a time.
const TILES_A_BATCH: usize = 64;
const MAX_SPARE_TILES: usize = 32;

enum Slot {
    Live(usize),
    Packed(Box<PackedTile>),
}

/// A packed tile's place in the queue. It is stale if the tile has woken since.
#[derive(Clone, Copy)]
struct Packing {
    at: IVec2,
    serial: u64,
    bytes: u32,
}

#[derive(Default)]
pub(crate) struct Tracks {
    slots: HashMap<IVec2, Slot>,
    live: Vec<LiveTile>,
    spare: Vec<Box<Planes>>,
    /// The live tiles to edit, each with the number of an edit. Kept only for its memory.
    edits: Vec<(usize, usize)>,
    oldest_first: VecDeque<Packing>,
    fading: VecDeque<Packing>,
    fading_bytes: usize,
    packed_bytes: usize,
    packings: u64,
    passes: u64,
    /// Packed or removed tiles that the renderer has yet to hear of. `None` if nothing draws.
    unseen: Option<Vec<IVec2>>,
    /// No offset anywhere is above the first or below the second.
    pub rise: Ticks,
    pub fall: Ticks,
    pub budget: usize,
}

impl Tracks {
    #[inline]
    pub fn tile(&self, at: IVec2) -> Option<TileView<'_>> {
        Some(match self.slots.get(&at)? {
            Slot::Live(index) => TileView::Live(&self.live[*index]),
            Slot::Packed(tile) => TileView::Packed(tile),
        })
    }

    /// The place of every tile, in no particular order.
    pub fn places(&self) -> impl ExactSizeIterator<Item = IVec2> {
        self.slots.keys().copied()
    }

    pub fn live(&self) -> impl ExactSizeIterator<Item = &LiveTile> {
        self.live.iter()
    }

    /// Takes the restless area of each tile, leaving all at rest.
    pub fn take_restless(&mut self) -> impl Iterator<Item = Area> {
        let areas = self.live.iter_mut().map(|tile| std::mem::take(&mut tile.restless));
        areas.filter(|area| !area.is_empty())
    }

    /// Copies `area` of each plane into its buffer, row by row. Untouched columns are not written.
    #[inline(always)]
    pub fn read<const N: usize>(&self, area: Area, mut buffers: [(Plane, &mut [i32]); N]) {
        for at in area.tiles().points() {
            let Some(tile) = self.tile(at) else { continue };
            let whole = Area::of_tile(at);
            let part = whole.intersect(area);
            for (plane, buffer) in buffers.iter_mut().filter(|(plane, _)| tile.may_have(*plane)) {
                for row in part.rows() {
                    let values = &mut buffer[area.index(row)..][..part.width()];
                    tile.read(*plane, whole.index(row), values);
                }
            }
        }
    }

    /// The four columns of the square whose first corner is `column`, row by row.
    #[inline]
    pub fn square(&self, plane: Plane, column: IVec2) -> [i32; 4] {
        let (mut corners, at) = ([0; 4], tile_of(column));
        if tile_of(column + 1) != at {
            self.read(Area::new(column, IVec2::splat(2)), [(plane, &mut corners)]);
        } else if let Some(tile) = self.tile(at) {
            let index = Area::of_tile(at).index(column);
            tile.read(plane, index, &mut corners[..2]);
            tile.read(plane, index + TILE as usize, &mut corners[2..]);
        }
        corners
    }

    /// No offset in `area` is above this.
    pub fn rise_in(&self, area: Area) -> Ticks {
        let tiles = area.tiles();
        if tiles.len() > 64 {
            return self.rise;
        }
        let rises = tiles.points().filter_map(|at| self.tile(at).map(TileView::rise));
        rises.fold(0, Ticks::max)
    }

    /// Calls `change` on each tile that `area` touches or borders on.
    pub fn edit(&mut self, area: Area, change: impl Fn(&mut LiveTile)) {
        for at in area.grown(1).tiles().points() {
            let index = self.wake(at);
            change(&mut self.live[index]);
            self.widen_bounds(index);
        }
    }

    /// Like [`edit`](Self::edit) for many areas, which `change` is told apart by their index.
    /// Tiles are shared out among threads, and each takes its changes in order.
    pub fn edit_all(
        &mut self,
        areas: impl Iterator<Item = (usize, Area)>,
        max_threads: usize,
        change: impl Fn(usize, &mut LiveTile) + Sync,
    ) {
        let mut edits = std::mem::take(&mut self.edits);
        for (number, area) in areas {
            edits.extend(area.grown(1).tiles().points().map(|at| (self.wake(at), number)));
        }
        edits.sort_unstable();
        let max_threads = max_threads.min(edits.len() / TILES_A_BATCH);
        let batches = self.live.chunks_mut(TILES_A_BATCH).enumerate().take(if edits.is_empty() {
            0
        } else {
            usize::MAX
        });
        parallel::for_each(batches, max_threads, |(batch, tiles)| {
            let first = batch * TILES_A_BATCH;
            let [from, to] =
                [first, first + tiles.len()].map(|end| edits.partition_point(|it| it.0 < end));
            edits[from..to]
                .iter()
                .for_each(|&(index, number)| change(number, &mut tiles[index - first]));
        });
        edits.drain(..).for_each(|(index, _)| self.widen_bounds(index));
        self.edits = edits;
    }

    fn widen_bounds(&mut self, index: usize) {
        let tile = &self.live[index];
        (self.rise, self.fall) = (self.rise.max(tile.rise), self.fall.min(tile.fall));
    }

    /// Makes a tile live, and returns its index.
    fn wake(&mut self, at: IVec2) -> usize {
        if let Some(Slot::Live(index)) = self.slots.get(&at) {
            self.live[*index].changed_at = self.passes;
            return *index;
        }
        let mut tile = LiveTile::untouched(at, self.spare.pop());
        let index = self.live.len();
        if let Some(Slot::Packed(packed)) = self.slots.insert(at, Slot::Live(index)) {
            tile.restore(&packed);
            self.packed_bytes -= packed.bytes();
        }
        tile.changed_at = self.passes;
        self.live.push(tile);
        index
    }

    /// The memory in use, with the tables that index it.
    pub fn bytes(&self) -> usize {
        let queued = self.oldest_first.capacity() + self.fading.capacity();
        self.packed_bytes
            + (self.live.len() + self.spare.len()) * size_of::<Planes>()
            + self.live.capacity() * size_of::<LiveTile>()
            + self.slots.allocation_size()
            + queued * size_of::<Packing>()
    }

    /// Packs and fades tiles. Called once for each settling pass.
    pub fn age(&mut self) {
        self.passes += 1;
        self.pack_still_tiles();
        if self.bytes() > self.budget {
            self.spare.clear();
            self.slots.shrink_to(2 * self.slots.len());
            self.oldest_first.shrink_to(2 * self.oldest_first.len());
            self.fading.shrink_to(2 * self.fading.len());
        }
        let fade_from = (self.budget as f64 * FADE_FROM) as usize;
        while self.bytes().saturating_sub(self.fading_bytes) > fade_from
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            if packed_as(&mut self.slots, oldest).is_some() {
                self.fading_bytes += oldest.bytes as usize;
                self.fading.push_back(oldest);
            }
        }
        if self.passes.is_multiple_of(PASSES_A_FADE_STEP) {
            self.fade();
        }
        while let Some(&oldest) = self.fading.front() {
            let over_budget = self.bytes() > self.budget;
            match packed_as(&mut self.slots, oldest) {
                Some(tile) if tile.strength > 0 && !over_budget => break,
                Some(_) => self.remove(oldest),
                None => {}
            }
            self.fading_bytes -= oldest.bytes as usize;
            self.fading.pop_front();
        }
        // Riding over old tracks leaves stale entries, which must not pile up.
        if self.oldest_first.len() > 2 * self.slots.len() + 64 {
            let slots = &mut self.slots;
            self.oldest_first.retain(|it| packed_as(slots, *it).is_some());
        }
    }

    fn pack_still_tiles(&mut self) {
        let crowded = self.live.len() * size_of::<Planes>() > self.budget / 2;
        let (wait, mut allowance) = if crowded {
            (2, usize::MAX)
        } else {
            (PASSES_BEFORE_PACKING, PACKINGS_A_PASS + self.live.len() / 30)
        };
        let mut index = 0;
        while allowance > 0
            && let Some(tile) = self.live.get(index)
        {
            if tile.restless.is_empty() && self.passes - tile.changed_at >= wait {
                self.pack(index);
                allowance -= 1;
            } else {
                index += 1;
            }
        }
    }

    fn pack(&mut self, index: usize) {
        let tile = self.live.swap_remove(index);
        if let Some(moved) = self.live.get(index) {
            self.slots.insert(moved.at, Slot::Live(index));
        }
        self.packings += 1;
        if let Some(packed) = tile.pack(self.packings) {
            self.packed_bytes += packed.bytes();
            let packing =
                Packing { at: tile.at, serial: packed.serial, bytes: packed.bytes() as u32 };
            self.oldest_first.extend((!tile.is_earthwork).then_some(packing));
            self.slots.insert(tile.at, Slot::Packed(Box::new(packed)));
        } else {
            self.slots.remove(&tile.at);
        }
        if tile.unseen
            && let Some(unseen) = &mut self.unseen
        {
            unseen.push(tile.at);
        }
        if self.spare.len() < MAX_SPARE_TILES {
            self.spare.push(tile.planes);
        }
    }

    fn fade(&mut self) {
        for packing in &self.fading {
            if let Some(tile) = packed_as(&mut self.slots, *packing) {
                tile.strength = (tile.strength - 1).max(0);
                self.unseen.iter_mut().for_each(|it| it.push(packing.at));
            }
        }
    }

    fn remove(&mut self, packing: Packing) {
        self.slots.remove(&packing.at);
        self.packed_bytes -= packing.bytes as usize;
        self.unseen.iter_mut().for_each(|it| it.push(packing.at));
    }

    /// Appends the tiles that have changed since the last call.
    #[cfg(feature = "render")]
    pub fn take_unseen(&mut self, changed: &mut Vec<IVec2>) {
        changed.append(self.unseen.get_or_insert_default());
        for tile in &mut self.live {
            if std::mem::take(&mut tile.unseen) {
                changed.push(tile.at);
            }
        }
    }

    /// One plane of a tile, row by row.
    pub fn plane(&self, plane: Plane, at: IVec2) -> [i32; (TILE * TILE) as usize] {
        let mut values = [0; (TILE * TILE) as usize];
        self.read(Area::of_tile(at), [(plane, &mut values)]);
        values
    }
}

fn packed_as(slots: &mut HashMap<IVec2, Slot>, packing: Packing) -> Option<&mut PackedTile> {
    match slots.get_mut(&packing.at)? {
        Slot::Packed(tile) if tile.serial == packing.serial => Some(tile),
        _ => None,
    }
}
