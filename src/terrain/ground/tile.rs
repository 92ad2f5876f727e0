//! A square of disturbed columns, either live or packed.

use bevy::math::IVec2;

use super::{
    grid::{Area, TILE, TILE_COLUMNS, Ticks},
    packed::{BLOCK, BLOCKS, PackedPlane, block_of},
};

/// The numbers that a column keeps.
#[derive(Clone, Copy)]
pub(crate) enum Plane {
    /// Height above the undisturbed ground.
    Offset,
    /// Depth to which it has been packed, from which Bekker's law carries on.
    Pressed,
    /// Thickness of the soil that has been poured on it, which carries nothing. If it did, a body
    /// would be held up and pushed along by its own rim.
    Loose,
    /// The tag of the body that touches it, or zero.
    Cover,
}

const PLANES: [Plane; 4] = [Plane::Offset, Plane::Pressed, Plane::Loose, Plane::Cover];

/// Below this thickness of loose soil, a heap is as firm as untouched ground: 3 cm.
const MAX_LOOSE: Ticks = 1966;

/// Updates a column's pressed depth and loose thickness as it gains `amount` of soil, or loses it.
#[inline(always)]
pub(crate) fn add_loose(pressed: &mut Ticks, loose: &mut Ticks, amount: Ticks) {
    let total = (*loose + amount).max(0);
    *loose = total.min(MAX_LOOSE);
    *pressed = (*pressed - (total - *loose)).max(0);
}

/// The strength of a tile that has not begun to fade.
pub(crate) const UNFADED: i32 = 16;

pub(crate) struct LiveTile {
    pub at: IVec2,
    pub planes: [[i32; TILE_COLUMNS]; PLANES.len()],
    /// No offset is above this.
    pub rise: Ticks,
    /// The columns from which soil may still slide.
    pub restless: Area,
    /// The settling pass in which it last changed.
    pub changed_at: u64,
    /// Whether the renderer has yet to hear of a change.
    pub unseen: bool,
}

pub(crate) struct PackedTile {
    planes: [PackedPlane; PLANES.len()],
    /// The mean offset and pressed depth of each block, for drawing from afar.
    means: [[Ticks; BLOCKS]; 2],
    pub rise: Ticks,
    /// Counts down from [`UNFADED`] as the tile fades.
    pub strength: i32,
    /// Tells this packing from earlier ones of the same tile.
    pub serial: u64,
}

impl LiveTile {
    pub fn untouched(at: IVec2) -> Self {
        Self {
            at,
            planes: [[0; TILE_COLUMNS]; PLANES.len()],
            rise: 0,
            restless: Area::EMPTY,
            changed_at: 0,
            unseen: false,
        }
    }

    pub fn restore(&mut self, packed: &PackedTile) {
        for plane in PLANES {
            let rows = self.planes[plane as usize].chunks_exact_mut(TILE as usize);
            for (z, row) in rows.enumerate() {
                TileView::Packed(packed).read(plane, z * TILE as usize, row);
            }
        }
        self.rise = packed.rise;
    }

    /// `None` if nothing in the tile differs from untouched ground.
    pub fn pack(&self, serial: u64) -> Option<PackedTile> {
        let any = self.planes.as_flattened().iter().fold(0, |any, it| any | it);
        let offsets = &self.planes[Plane::Offset as usize];
        (any != 0).then(|| PackedTile {
            planes: self.planes.each_ref().map(PackedPlane::new),
            means: [Plane::Offset, Plane::Pressed].map(|it| TileView::Live(self).block_means(it)),
            rise: offsets.iter().copied().fold(0, Ticks::max),
            strength: UNFADED,
            serial,
        })
    }
}

impl PackedTile {
    pub fn bytes(&self) -> usize {
        // The allocator's own header on each allocation.
        const OVERHEAD: usize = (1 + PLANES.len()) * 16;
        let planes: usize = self.planes.iter().map(PackedPlane::heap_bytes).sum();
        size_of::<Self>() + planes + OVERHEAD
    }

    fn faded(&self, value: Ticks) -> Ticks {
        (i64::from(value) * i64::from(self.strength) / i64::from(UNFADED)) as Ticks
    }
}

#[derive(Clone, Copy)]
pub(crate) enum TileView<'a> {
    Live(&'a LiveTile),
    Packed(&'a PackedTile),
}

impl TileView<'_> {
    /// Fills `values` from consecutive columns of one row, starting at `index`.
    #[inline(always)]
    pub fn read(self, plane: Plane, index: usize, values: &mut [i32]) {
        match self {
            Self::Live(tile) => {
                values.copy_from_slice(&tile.planes[plane as usize][index..][..values.len()]);
            }
            Self::Packed(tile) => {
                tile.planes[plane as usize].read(index, values);
                if tile.strength < UNFADED && !matches!(plane, Plane::Cover) {
                    values.iter_mut().for_each(|it| *it = tile.faded(*it));
                }
            }
        }
    }

    pub fn rise(self) -> Ticks {
        match self {
            Self::Live(tile) => tile.rise,
            Self::Packed(tile) => tile.rise,
        }
    }

    /// The mean of each 8 × 8 block of the offset or the pressed plane.
    pub fn block_means(self, plane: Plane) -> [Ticks; BLOCKS] {
        match self {
            Self::Live(tile) => std::array::from_fn(|block| {
                let values = block_of(&tile.planes[plane as usize], block);
                (values.into_iter().map(i64::from).sum::<i64>() / (BLOCK * BLOCK) as i64) as Ticks
            }),
            Self::Packed(tile) => tile.means[plane as usize].map(|mean| tile.faded(mean)),
        }
    }
}
