//! The sparse store of everything that has been done to the ground.
//!
//! A tile is made on first touch, packed once it has lain still, and fades away, oldest first,
//! when the store nears its memory budget.

mod ageing;
mod filling;
mod journal;
pub(super) mod record;

use std::{collections::VecDeque, sync::Arc};

use bevy::{math::IVec2, platform::collections::HashMap};
use serde::{Deserialize, Serialize};

use self::journal::Journal;
use super::{
    grid::{Area, TILE, TILE_COLUMNS, Ticks, tile_of},
    tile::{LiveTile, PackedTile, Plane, Planes, TileView},
};
use crate::parallel;

/// Tiles that a thread edits at a time.
const TILES_A_BATCH: usize = 64;

#[derive(Clone)]
enum Slot {
    Live(usize),
    Packed(Arc<PackedTile>),
}

/// A packed tile's place in the queue. It is stale if the tile has woken since.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Packing {
    at: IVec2,
    serial: u64,
    bytes: u32,
}

#[derive(Default)]
pub(crate) struct Tracks {
    slots: HashMap<IVec2, Slot>,
    live: Vec<LiveTile>,
    spare: Vec<Arc<Planes>>,
    /// The live tiles to edit, each with the number of an edit. Kept only for its memory.
    edits: Vec<(usize, usize)>,
    oldest_first: VecDeque<Packing>,
    fading: VecDeque<Packing>,
    fading_bytes: usize,
    packed_bytes: usize,
    packings: u64,
    passes: u64,
    /// The serial of the tile that was last filled.
    filled_up_to: u64,
    journal: Journal,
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
            self.note_edit(index);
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
        edits.drain(..).for_each(|(index, _)| self.note_edit(index));
        self.edits = edits;
    }

    /// Sets the offsets and pressed depths of a tile, which then neither settles nor fades.
    pub fn overwrite(
        &mut self,
        at: IVec2,
        [offsets, pressed]: &[[Ticks; TILE_COLUMNS]; 2],
        packs: bool,
    ) {
        let (index, area) = (self.wake(at), Area::of_tile(at));
        let tile = &mut self.live[index];
        tile.edit(area, |row, [own_offsets, own_pressed, ..]| {
            own_offsets.copy_from_slice(&offsets[area.index(row)..][..area.width()]);
            own_pressed.copy_from_slice(&pressed[area.index(row)..][..area.width()]);
        });
        (tile.restless, tile.is_earthwork) = (Area::EMPTY, true);
        self.note_edit(index);
        if packs {
            self.pack(index);
        }
    }

    fn note_edit(&mut self, index: usize) {
        let tile = &mut self.live[index];
        if std::mem::take(&mut tile.is_edited) {
            tile.revision = self.journal.next();
        }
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

    /// Grows with every change.
    pub fn revision(&self) -> u64 {
        self.journal.revision
    }

    /// Appends the tiles that have changed since a revision, some of them more than once. Returns
    /// false if that is too long ago to tell, or a save has been loaded since.
    pub fn changed_since(&self, revision: u64, changed: &mut Vec<IVec2>) -> bool {
        if revision != self.journal.revision {
            changed.extend(self.live.iter().filter(|it| it.revision > revision).map(|it| it.at));
        }
        self.journal.since(revision, changed)
    }

    /// Takes the place of `old`, so that those who follow its revisions start afresh.
    pub fn succeed(&mut self, old: &Self) {
        (self.budget, self.journal) = (old.budget, Journal::after(&old.journal));
    }

    /// Shares every tile until one of the two changes it.
    pub fn snapshot(&self) -> Self {
        Self {
            slots: self.slots.clone(),
            live: self.live.clone(),
            spare: Vec::new(),
            edits: Vec::new(),
            journal: Journal::default(),
            oldest_first: VecDeque::new(),
            fading: self.fading.clone(),
            ..*self
        }
    }

    /// One plane of a tile, row by row.
    pub fn plane(&self, plane: Plane, at: IVec2) -> [i32; TILE_COLUMNS] {
        self.tile(at).map_or([0; TILE_COLUMNS], |it| it.plane(plane))
    }
}
