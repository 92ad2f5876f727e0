//! The lattice of columns. Column `(i, j)` stands at `(i, j) × cell size` from the terrain's centre.

use bevy::math::{IVec2, Vec2};
use serde::{Deserialize, Serialize};

/// A height in 2⁻¹⁶ m. Whole numbers make every transfer of soil exact.
pub(crate) type Ticks = i32;

pub(crate) const TICKS_PER_METRE: f32 = 65536.0;

/// Columns along the side of a tile.
pub(crate) const TILE: i32 = 32;
pub(crate) const SIDE: usize = TILE as usize;
pub(crate) const TILE_COLUMNS: usize = (TILE * TILE) as usize;

/// The nearest whole tick, for heights within 8 km of zero.
#[inline(always)]
pub(crate) fn to_ticks(metres: f32) -> Ticks {
    // A cast saturates, which stops loops from vectorising. Adding 1.5 × 2⁵² leaves the rounded
    // value in the low bits instead.
    (f64::from(metres * TICKS_PER_METRE) + 6_755_399_441_055_744.0).to_bits() as Ticks
}

#[inline(always)]
pub(crate) fn to_metres(ticks: Ticks) -> f32 {
    ticks as f32 / TICKS_PER_METRE
}

/// The tile that holds `column`.
pub(crate) fn tile_of(column: IVec2) -> IVec2 {
    column >> TILE.ilog2()
}

/// A rectangle of lattice points, from `min` up to but not including `max`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Area {
    pub min: IVec2,
    pub max: IVec2,
}

impl Default for Area {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Area {
    /// Turned far inside out, so that a union ignores it and growing leaves it empty.
    pub const EMPTY: Self = Self { min: IVec2::splat(1 << 29), max: IVec2::splat(-(1 << 29)) };

    pub fn new(min: IVec2, size: IVec2) -> Self {
        Self { min, max: min + size }
    }

    pub fn of_tile(tile: IVec2) -> Self {
        Self::new(tile * TILE, IVec2::splat(TILE))
    }

    /// The points of a lattice with this `spacing` that lie between two corners.
    pub fn between(low: Vec2, high: Vec2, spacing: f32) -> Self {
        let limit = Vec2::splat((1 << 28) as f32);
        let index = |at: Vec2| (at / spacing).max(-limit).min(limit);
        Self { min: index(low).ceil().as_ivec2(), max: index(high).floor().as_ivec2() + 1 }
            .or_empty()
    }

    fn or_empty(self) -> Self {
        if self.is_empty() { Self::EMPTY } else { self }
    }

    pub fn is_empty(self) -> bool {
        self.min.x >= self.max.x || self.min.y >= self.max.y
    }

    pub fn size(self) -> IVec2 {
        (self.max - self.min).max(IVec2::ZERO)
    }

    pub fn width(self) -> usize {
        self.size().x as usize
    }

    pub fn len(self) -> usize {
        self.width().saturating_mul(self.size().y as usize)
    }

    pub fn centre(self) -> Vec2 {
        (self.min + self.max - 1).as_vec2() / 2.0
    }

    pub fn grown(self, margin: i32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }.or_empty()
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn intersect(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }.or_empty()
    }

    pub fn contains(self, point: IVec2) -> bool {
        self.min.cmple(point).all() && point.cmplt(self.max).all()
    }

    #[cfg(any(feature = "physics", feature = "render"))]
    pub fn overlaps(self, other: Self) -> bool {
        !self.intersect(other).is_empty()
    }

    /// Where `point` comes when the area is stored row by row.
    #[inline]
    pub fn index(self, point: IVec2) -> usize {
        let local = point - self.min;
        local.y as usize * self.width() + local.x as usize
    }

    pub fn point(self, index: usize) -> IVec2 {
        let (index, width) = (index as u32, self.width() as u32);
        self.min + IVec2::new((index % width) as i32, (index / width) as i32)
    }

    /// The first point of each row.
    pub fn rows(self) -> impl Iterator<Item = IVec2> {
        (self.min.y..self.max.y).map(move |z| IVec2::new(self.min.x, z))
    }

    pub fn points(self) -> impl Iterator<Item = IVec2> {
        self.rows().flat_map(move |row| (row.x..self.max.x).map(move |x| IVec2::new(x, row.y)))
    }

    /// The tiles that hold this area's columns.
    pub fn tiles(self) -> Self {
        Self { min: tile_of(self.min), max: tile_of(self.max - 1) + 1 }.or_empty()
    }

    /// The smallest area around the points whose value, stored row by row, passes `test`.
    #[inline(always)]
    pub fn around<T: Copy>(self, values: &[T], test: impl Fn(T) -> bool) -> Self {
        let mut found = Self::EMPTY;
        for (start, row) in self.rows().zip(values.chunks_exact(self.width().max(1))) {
            let (mut first, mut end) = (i32::MAX, 0);
            for (x, &value) in row.iter().enumerate() {
                let passes = test(value);
                first = first.min(if passes { x as i32 } else { i32::MAX });
                end = end.max(if passes { x as i32 + 1 } else { 0 });
            }
            if end > 0 {
                found = found.union(Self {
                    min: start + IVec2::new(first, 0),
                    max: start + IVec2::new(end, 1),
                });
            }
        }
        found
    }
}

/// How far each of a column's eight neighbours is stored from it, in rows of `width`.
/// The four that share a side come first.
pub(crate) fn neighbour_steps(width: usize) -> [isize; 8] {
    let row = width as isize;
    [-1, 1, -row, row, -row - 1, -row + 1, row - 1, row + 1]
}

/// Copies part of a tile's row, as two moves that overlap. For so little, a call to `memcpy` costs more.
#[inline(always)]
pub(crate) fn copy_row(to: &mut [i32], from: &[i32]) {
    #[inline(always)]
    fn ends<const N: usize>(to: &mut [i32], from: &[i32]) {
        let last = to.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[last..][..N].copy_from_slice(&from[last..][..N]);
    }
    match to.len() {
        1..2 => to[0] = from[0],
        2..4 => ends::<2>(to, from),
        4..8 => ends::<4>(to, from),
        8..16 => ends::<8>(to, from),
        16..=SIDE => ends::<16>(to, from),
        length => to.copy_from_slice(&from[..length]),
    }
}

// Unlike `f32::min` and `f32::max`, these compile to one instruction.
#[inline(always)]
pub(crate) fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn most(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
