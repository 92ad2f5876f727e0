//! The tracks in a save.

use std::sync::Arc;

use bevy::{math::IVec2, platform::collections::HashSet};
use serde::{Deserialize, Serialize};

use super::{Packing, Slot, Tracks};
use crate::{
    envelope::{SaveError, require},
    terrain::ground::{
        coding::CodedPlane,
        grid::{Area, Ticks},
        tile::{LiveTile, PLANES, PackedTile, Plane, UNFADED},
    },
};

/// 8 km.
pub const MAX_TICKS: Ticks = 1 << 29;
const MAX_TILES: usize = 1 << 19;
const MAX_LIVE_TILES: usize = 1 << 15;
const MAX_COUNT: u64 = 1 << 60;

#[derive(Serialize, Deserialize)]
pub(crate) struct TracksRecord {
    /// In the order in which they settle.
    live: Vec<(TileRecord, Live)>,
    /// Oldest first.
    packed: Vec<(TileRecord, Packed)>,
    fading: Vec<Packing>,
    packings: u64,
    passes: u64,
    filled_up_to: u64,
    rise: Ticks,
    fall: Ticks,
}

#[derive(Serialize, Deserialize)]
struct TileRecord {
    at: IVec2,
    planes: [CodedPlane; PLANES.len()],
    is_earthwork: bool,
}

#[derive(Serialize, Deserialize)]
struct Live {
    rise: Ticks,
    fall: Ticks,
    restless: Area,
    changed_at: u64,
    covered: bool,
    has_prints: bool,
}

#[derive(Serialize, Deserialize)]
struct Packed {
    serial: u64,
    strength: i32,
    filled: Ticks,
    filled_at: u64,
}

fn check_counts(live: usize, packed: usize) -> Result<(), SaveError> {
    let limit = SaveError::TooLarge("a terrain may have 524,288 tiles, and 32,768 of them live");
    if live <= MAX_LIVE_TILES && live + packed <= MAX_TILES { Ok(()) } else { Err(limit) }
}

fn is_height(ticks: Ticks) -> bool {
    (-MAX_TICKS..=MAX_TICKS).contains(&ticks)
}

impl Tracks {
    pub fn record(&self) -> Result<TracksRecord, SaveError> {
        check_counts(self.live.len(), self.slots.len() - self.live.len())?;
        let live = self.live.iter().map(|tile| {
            let LiveTile {
                at,
                rise,
                fall,
                restless,
                changed_at,
                covered,
                has_prints,
                is_earthwork,
                ..
            } = *tile;
            let planes = tile.planes.each_ref().map(CodedPlane::new);
            (
                TileRecord { at, planes, is_earthwork },
                Live { rise, fall, restless, changed_at, covered, has_prints },
            )
        });
        let mut packed = Vec::from_iter(self.slots.iter().filter_map(|(&at, slot)| {
            let Slot::Packed(tile) = slot else { return None };
            let PackedTile { serial, strength, filled, filled_at, is_earthwork, .. } = **tile;
            let planes = PLANES.map(|it| CodedPlane::new(&tile.plane(it)));
            Some((
                TileRecord { at, planes, is_earthwork },
                Packed { serial, strength, filled, filled_at },
            ))
        }));
        packed.sort_unstable_by_key(|it| it.1.serial);
        let Self { packings, passes, filled_up_to, rise, fall, .. } = *self;
        let (live, fading) = (live.collect(), self.fading.iter().copied().collect());
        Ok(TracksRecord { live, packed, fading, packings, passes, filled_up_to, rise, fall })
    }

    /// Every tile must be one of `tiles`.
    pub fn restore(record: TracksRecord, tiles: Area) -> Result<Self, SaveError> {
        const FAULT: &str = "a tile is out of range";
        let TracksRecord { live, packed, fading, packings, passes, filled_up_to, rise, fall } =
            record;
        check_counts(live.len(), packed.len())?;
        require(packings.max(passes) < MAX_COUNT && is_height(rise) && is_height(fall), FAULT)?;
        require(fading.len() <= MAX_TILES && fading.iter().all(|it| it.bytes < 1 << 15), FAULT)?;
        let mut tracks = Self { packings, passes, filled_up_to, rise, fall, ..Self::default() };
        for (tile, Live { rise, fall, restless, changed_at, covered, has_prints }) in live {
            require(changed_at <= passes && is_height(rise) && is_height(fall), FAULT)?;
            let tile = tracks.unfold(&tile, tiles)?;
            let restless = restless.intersect(Area::of_tile(tile.at));
            tracks.slots.insert(tile.at, Slot::Live(tracks.live.len()));
            tracks.live.push(LiveTile {
                rise,
                fall,
                restless,
                changed_at,
                covered,
                has_prints,
                ..tile
            });
        }
        let is_fading = HashSet::<u64>::from_iter(fading.iter().map(|it| it.serial));
        for (tile, Packed { serial, strength, filled, filled_at }) in packed {
            require((0..=UNFADED).contains(&strength) && (0..=MAX_TICKS).contains(&filled), FAULT)?;
            let tile = tracks.unfold(&tile, tiles)?;
            let mut packed = tile.pack(serial).ok_or(SaveError::Corrupted("a tile is empty"))?;
            (packed.strength, packed.filled, packed.filled_at) = (strength, filled, filled_at);
            tracks.store(tile.at, packed, !tile.is_earthwork && !is_fading.contains(&serial));
        }
        tracks.fading_bytes = fading
            .iter()
            .try_fold(0_usize, |sum, it| sum.checked_add(it.bytes as usize))
            .ok_or(SaveError::Corrupted(FAULT))?;
        tracks.fading = fading.into();
        Ok(tracks)
    }

    fn unfold(&self, record: &TileRecord, tiles: Area) -> Result<LiveTile, SaveError> {
        let is_new = !self.slots.contains_key(&record.at);
        require(is_new && tiles.contains(record.at), "a tile is out of place")?;
        let mut tile =
            LiveTile { is_earthwork: record.is_earthwork, ..LiveTile::untouched(record.at, None) };
        for ((plane, values), coded) in
            PLANES.into_iter().zip(Arc::make_mut(&mut tile.planes)).zip(&record.planes)
        {
            *values =
                coded.decode(if matches!(plane, Plane::Cover) { i32::MAX } else { MAX_TICKS })?;
        }
        Ok(tile)
    }
}
