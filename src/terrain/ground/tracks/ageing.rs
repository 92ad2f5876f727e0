//! Packs tiles that lie still, and fades the oldest to stay within the memory budget.

use std::sync::Arc;

use bevy::{math::IVec2, platform::collections::HashMap};

use super::{Packing, Slot, Tracks, journal::Entry};
use crate::terrain::ground::tile::{LiveTile, PackedTile, Planes};

/// Settling passes for which a tile must lie still before it is packed.
const PASSES_BEFORE_PACKING: u64 = 60;
/// One pass packs this many tiles and a share of the rest, so that a big print makes no slow frame.
const PACKINGS_A_PASS: usize = 32;
/// Settling passes between the steps of a fade.
const PASSES_A_FADE_STEP: u64 = 8;
/// The share of the budget at which fading starts, which leaves room for it to be slow, and for
/// the gaps that the allocator leaves.
const FADE_FROM: f64 = 0.88;
/// What the tables take for a tile, with their room to grow.
const INDEX_BYTES: usize = 128;

impl Tracks {
    /// The memory in use, with the tables that index it.
    pub fn bytes(&self) -> usize {
        let queued = self.oldest_first.capacity() + self.fading.capacity();
        self.packed_bytes
            + (self.live.len() + self.spare.len()) * size_of::<Planes>()
            + self.live.capacity() * size_of::<LiveTile>()
            + self.slots.allocation_size()
            + queued * size_of::<Packing>()
            + self.journal.entries.capacity() * size_of::<Entry>()
    }

    /// What [`bytes`](Self::bytes) can be brought down to. It goes by counts and not by capacities,
    /// so that a ground which has been loaded fades just as the one that was saved.
    fn weight(&self) -> usize {
        self.packed_bytes
            + (self.live.len() + self.max_spare())
                * (size_of::<Planes>() + 2 * size_of::<LiveTile>())
            + self.slots.len() * INDEX_BYTES
            + self.journal_capacity() * size_of::<Entry>()
    }

    fn max_spare(&self) -> usize {
        (self.budget / 64 / size_of::<Planes>()).min(32)
    }

    fn journal_capacity(&self) -> usize {
        (self.budget >> 13).min(8192).next_power_of_two()
    }

    /// Packs and fades tiles. Called once for each settling pass.
    pub fn age(&mut self) {
        self.passes += 1;
        self.pack_still_tiles();
        let fade_from = (self.budget as f64 * FADE_FROM) as usize;
        while self.weight().saturating_sub(self.fading_bytes) > fade_from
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
            let over_budget = self.weight() > self.budget;
            match packed_as(&mut self.slots, oldest) {
                Some(tile) if tile.strength > 0 && !over_budget => break,
                Some(_) => self.remove(oldest.at),
                None => {}
            }
            self.fading_bytes -= oldest.bytes as usize;
            self.fading.pop_front();
        }
        let is_over = self.bytes() > self.budget;
        // Riding over old tracks leaves stale entries, which must not pile up.
        if self.oldest_first.len() > self.slots.len() * if is_over { 1 } else { 2 } + 64 {
            let slots = &mut self.slots;
            self.oldest_first.retain(|it| packed_as(slots, *it).is_some());
        }
        if is_over {
            self.spare.clear();
            self.live.shrink_to(2 * self.live.len());
            self.slots.shrink_to_fit();
            self.oldest_first.shrink_to(self.oldest_first.len() * 5 / 4);
            self.fading.shrink_to(self.fading.len() * 5 / 4);
        }
    }

    fn pack_still_tiles(&mut self) {
        // Live tiles may take half of the budget. Only the excess is packed early, as all would make a slow frame.
        let excess = self.live.len().saturating_sub(self.budget / 2 / size_of::<Planes>());
        let wait = if excess > 0 { 2 } else { PASSES_BEFORE_PACKING };
        let mut allowance = PACKINGS_A_PASS + excess.max(self.live.len() / 30);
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

    pub(super) fn pack(&mut self, index: usize) {
        let tile = self.live.swap_remove(index);
        if let Some(moved) = self.live.get(index) {
            self.slots.insert(moved.at, Slot::Live(index));
        }
        self.packings += 1;
        match tile.pack(self.packings) {
            Some(packed) => self.store(tile.at, packed, !tile.is_earthwork),
            None => _ = self.slots.remove(&tile.at),
        }
        if tile.revision > 0 {
            self.journal.note(tile.at, tile.revision, self.journal_capacity());
        }
        if self.spare.len() < self.max_spare() && Arc::strong_count(&tile.planes) == 1 {
            self.spare.push(tile.planes);
        }
    }

    /// It is the newest packing.
    pub(super) fn store(&mut self, at: IVec2, tile: PackedTile, may_fade: bool) {
        self.packed_bytes += tile.bytes();
        let packing = Packing { at, serial: tile.serial, bytes: tile.bytes() as u32 };
        self.oldest_first.extend(may_fade.then_some(packing));
        self.slots.insert(at, Slot::Packed(Arc::new(tile)));
    }

    fn fade(&mut self) {
        for index in 0..self.fading.len() {
            let packing = self.fading[index];
            if let Some(tile) = packed_as(&mut self.slots, packing).map(Arc::make_mut) {
                tile.strength = (tile.strength - 1).max(0);
                self.note_change(packing.at);
            }
        }
    }

    /// Of a packed tile.
    pub(super) fn remove(&mut self, at: IVec2) {
        if let Some(Slot::Packed(tile)) = self.slots.remove(&at) {
            self.packed_bytes -= tile.bytes();
            self.note_change(at);
        }
    }

    /// Of a packed tile.
    pub(super) fn note_change(&mut self, at: IVec2) {
        let revision = self.journal.next();
        self.journal.note(at, revision, self.journal_capacity());
    }
}

pub(super) fn packed_as(
    slots: &mut HashMap<IVec2, Slot>,
    packing: Packing,
) -> Option<&mut Arc<PackedTile>> {
    match slots.get_mut(&packing.at)? {
        Slot::Packed(tile) if tile.serial == packing.serial => Some(tile),
        _ => None,
    }
}
