//! A square of disturbed columns, either live or packed.

use std::sync::Arc;

use bevy::math::IVec2;
use multiversion::multiversion;

use super::{
    grid::{Area, TILE_COLUMNS, Ticks, copy_row},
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

pub(crate) const PLANES: [Plane; 4] = [Plane::Offset, Plane::Pressed, Plane::Loose, Plane::Cover];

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

pub(crate) type Planes = [[i32; TILE_COLUMNS]; PLANES.len()];

#[derive(Clone)]
pub(crate) struct LiveTile {
    pub at: IVec2,
    /// A save that is being written may share them.
    pub planes: Arc<Planes>,
    /// Whether any column may be covered. Most tiles have none, and are spared reading that plane.
    pub covered: bool,
    /// No offset is above the first, and none that has changed is below the second.
    pub rise: Ticks,
    pub fall: Ticks,
    /// The columns from which soil may still slide.
    pub restless: Area,
    /// The settling pass in which it last changed.
    pub changed_at: u64,
    /// Of the store when it last changed, and whether it has done so again since.
    pub revision: u64,
    pub is_edited: bool,
    /// Whether it shows dug or heaped ground, and so must not fade.
    pub is_earthwork: bool,
    /// False only if it shows nothing else.
    pub has_prints: bool,
}

#[derive(Clone)]
pub(crate) struct PackedTile {
    planes: [PackedPlane; PLANES.len()],
    /// The mean offset and pressed depth of each block, for drawing from afar.
    means: [[Ticks; BLOCKS]; 2],
    pub rise: Ticks,
    /// Counts down from [`UNFADED`] as the tile fades.
    pub strength: i32,
    /// How much of its depth and height wind and snow have taken, and the pass that this holds for.
    pub filled: Ticks,
    pub filled_at: u64,
    /// The filling that leaves nothing of it.
    pub relief: Ticks,
    /// Tells this packing from earlier ones of the same tile.
    pub serial: u64,
    pub is_earthwork: bool,
}

impl LiveTile {
    /// `spare` is memory to use again.
    pub fn untouched(at: IVec2, spare: Option<Arc<Planes>>) -> Self {
        let mut planes = spare.unwrap_or_else(|| Arc::new([[0; TILE_COLUMNS]; PLANES.len()]));
        Arc::make_mut(&mut planes).as_flattened_mut().fill(0);
        Self {
            at,
            planes,
            covered: false,
            rise: 0,
            fall: 0,
            restless: Area::EMPTY,
            changed_at: 0,
            revision: 0,
            is_edited: false,
            is_earthwork: false,
            has_prints: false,
        }
    }

    /// Calls `change` on this tile's part of each row of `area`, with the row's first column and its
    /// values in each [`Plane`]. Soil in and around the area may slide afterwards.
    #[inline(always)]
    pub fn edit(&mut self, area: Area, mut change: impl FnMut(IVec2, [&mut [i32]; PLANES.len()])) {
        let whole = Area::of_tile(self.at);
        self.restless = self.restless.union(whole.intersect(area.grown(1)));
        let part = whole.intersect(area);
        if part.is_empty() {
            return;
        }
        self.has_prints = true;
        let [offsets, pressed, loose, cover] = Arc::make_mut(&mut self.planes);
        for row in part.rows() {
            let (from, to) = (whole.index(row), whole.index(row) + part.width());
            change(
                row,
                [
                    &mut offsets[from..to],
                    &mut pressed[from..to],
                    &mut loose[from..to],
                    &mut cover[from..to],
                ],
            );
        }
        let (mut rise, mut fall) = (self.rise, self.fall);
        for &offset in &offsets[whole.index(part.min)..=whole.index(part.max - 1)] {
            (rise, fall) = (rise.max(offset), fall.min(offset));
        }
        (self.rise, self.fall, self.is_edited) = (rise, fall, true);
    }

    /// Adds loose soil to the columns of `area`, or takes it away. `amounts` is row by row.
    pub fn pour(&mut self, area: Area, amounts: &[Ticks]) {
        pour(self, area, amounts);
    }

    pub fn restore(&mut self, packed: &PackedTile) {
        for plane in PLANES.into_iter().filter(|it| TileView::Packed(packed).may_have(*it)) {
            Arc::make_mut(&mut self.planes)[plane as usize] = TileView::Packed(packed).plane(plane);
        }
        (self.rise, self.is_earthwork) = (packed.rise, packed.is_earthwork);
        self.has_prints = true;
        self.covered = TileView::Packed(packed).may_have(Plane::Cover);
    }

    /// `None` if nothing in the tile differs from untouched ground.
    pub fn pack(&self, serial: u64) -> Option<PackedTile> {
        pack(self, serial)
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn pour(tile: &mut LiveTile, area: Area, amounts: &[Ticks]) {
    tile.edit(
        area,
        #[inline(always)]
        |row, [offsets, pressed, loose, _]| {
            let columns = offsets.iter_mut().zip(pressed).zip(loose);
            for (((offset, pressed), loose), &amount) in columns.zip(&amounts[area.index(row)..]) {
                *offset += amount;
                add_loose(pressed, loose, amount);
            }
        },
    );
}

#[multiversion(targets = "simd")]
fn pack(tile: &LiveTile, serial: u64) -> Option<PackedTile> {
    let any = tile.planes.as_flattened().iter().fold(0, |any, it| any | it);
    let [offsets, pressed, loose, cover] = &*tile.planes;
    if any == 0 {
        return None;
    }
    Some(PackedTile {
        planes: [
            PackedPlane::new(offsets),
            PackedPlane::new(pressed),
            PackedPlane::new(loose),
            PackedPlane::new(cover),
        ],
        means: [Plane::Offset, Plane::Pressed].map(|it| TileView::Live(tile).block_means(it)),
        rise: offsets.iter().copied().fold(0, Ticks::max),
        strength: UNFADED,
        filled: 0,
        filled_at: tile.changed_at,
        relief: tile.planes[..Plane::Cover as usize]
            .as_flattened()
            .iter()
            .fold(0, |most, it| it.abs().max(most)),
        serial,
        is_earthwork: tile.is_earthwork,
    })
}

impl PackedTile {
    pub fn bytes(&self) -> usize {
        // The allocator's own header on each allocation.
        const OVERHEAD: usize = (1 + PLANES.len()) * 16;
        let planes: usize = self.planes.iter().map(PackedPlane::heap_bytes).sum();
        size_of::<Self>() + planes + OVERHEAD
    }

    /// One plane as it was packed, before any fading or filling.
    pub fn plane(&self, plane: Plane) -> [i32; TILE_COLUMNS] {
        self.planes[plane as usize].unpack()
    }

    fn is_faded(&self) -> bool {
        self.strength < UNFADED || self.filled > 0
    }

    fn faded(&self, value: Ticks) -> Ticks {
        let value = value - value.min(self.filled).max(-self.filled);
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
                copy_row(values, &tile.planes[plane as usize][index..]);
            }
            Self::Packed(tile) => {
                tile.planes[plane as usize].read(index, values);
                if tile.is_faded() && !matches!(plane, Plane::Cover) {
                    values.iter_mut().for_each(|it| *it = tile.faded(*it));
                }
            }
        }
    }

    /// The whole of one, row by row.
    pub fn plane(self, plane: Plane) -> [i32; TILE_COLUMNS] {
        match self {
            Self::Live(tile) => tile.planes[plane as usize],
            Self::Packed(tile) if tile.is_faded() && !matches!(plane, Plane::Cover) => {
                tile.plane(plane).map(|it| tile.faded(it))
            }
            Self::Packed(tile) => tile.plane(plane),
        }
    }

    /// False only if the plane is all zero.
    #[inline(always)]
    pub fn may_have(self, plane: Plane) -> bool {
        match self {
            Self::Live(tile) => tile.covered || !matches!(plane, Plane::Cover),
            Self::Packed(tile) => !tile.planes[plane as usize].is_zero(),
        }
    }

    #[cfg(feature = "physics")]
    pub fn is_changing(self) -> bool {
        !matches!(self, Self::Packed(tile) if tile.strength == UNFADED)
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
