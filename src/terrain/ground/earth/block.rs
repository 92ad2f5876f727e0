//! A square of 32 × 32 posts.

use std::sync::Arc;

use bevy::math::{IVec2, ops};

use super::Bed;
use crate::terrain::{
    SlopeStrength,
    ground::{
        grid::{Area, TILE, TILE_COLUMNS, Ticks},
        soil_field::SoilCursor,
    },
};

/// 4 km. More would overflow.
pub(super) const MAX_SPOIL: Ticks = 1 << 28;

/// For each post, the ticks of spoil that go to the next one along x in a pass, and along z.
pub(super) type Flux = [[Ticks; TILE_COLUMNS]; 2];

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Post {
    /// The height of the undisturbed ground.
    pub base: Ticks,
    /// The height of the top of the firm soil.
    pub firm: Ticks,
    /// What lies loose on that.
    pub spoil: Ticks,
    /// The share by which spoil takes more room.
    pub swell: f32,
}

impl Post {
    pub fn untouched(base: Ticks) -> Self {
        Self { base, firm: base, spoil: 0, swell: 0.0 }
    }

    #[inline(always)]
    pub fn height(&self) -> Ticks {
        self.firm + self.spoil + swelling(self.spoil, self.swell)
    }

    /// Returns how much it had room for.
    pub fn add_spoil(&mut self, amount: i64) -> i64 {
        let added = amount.min(i64::from(MAX_SPOIL - self.spoil)).max(0);
        self.spoil += added as Ticks;
        added
    }

    /// Takes soil from the top until it is at `level`, or at the hard `floor`. Returns how much.
    pub fn cut(&mut self, level: Ticks, floor: Ticks) -> i64 {
        let before = self.firm + self.spoil;
        if level < self.height() {
            let left =
                (level.saturating_sub(self.firm).max(0) as f32 / (1.0 + self.swell)) as Ticks;
            (self.spoil, self.firm) = (self.spoil.min(left), self.firm.min(level.max(floor)));
        }
        i64::from(before - self.firm - self.spoil)
    }

    /// Breaks up the firm soil above `level`.
    pub fn loosen(&mut self, level: Ticks) {
        let broken = self.firm.saturating_sub(level).max(0);
        (self.firm, self.spoil) = (self.firm - broken, self.spoil + broken);
    }
}

/// Adding 2²³ leaves the rounded amount in the low bits, which vectorises where a cast does not.
#[inline(always)]
pub(super) fn swelling(spoil: Ticks, swell: f32) -> Ticks {
    let swollen = (spoil as f32 * swell).min(8e6) + 8_388_608.0;
    swollen.to_bits() as Ticks & 0x7f_ffff
}

#[derive(Clone)]
pub(super) struct Planes {
    pub base: [Ticks; TILE_COLUMNS],
    pub firm: [Ticks; TILE_COLUMNS],
    pub spoil: [Ticks; TILE_COLUMNS],
    pub height: [Ticks; TILE_COLUMNS],
    /// The height over the base that the columns show.
    pub shown: [Ticks; TILE_COLUMNS],
    pub swell: [f32; TILE_COLUMNS],
    /// The slope at which spoil lies.
    pub repose: [f32; TILE_COLUMNS],
}

#[derive(Clone)]
pub(super) struct Block {
    pub at: IVec2,
    /// A save that is being written may share them.
    pub planes: Arc<Planes>,
    /// `Some` while it is awake.
    pub flux: Option<Box<Flux>>,
    /// The posts from which spoil may flow in the next pass.
    pub restless: Area,
    /// What the last pass changed, until the earth takes note.
    pub flowed: Area,
    /// The ticks that went from post to post in it.
    pub traffic: u32,
    /// The passes in a row in which its spoil has only trickled.
    pub trickled: u32,
    pub unshown: Area,
    /// Whether it has changed since its slopes were tested.
    pub is_suspect: bool,
}

impl Planes {
    #[inline]
    pub fn post(&self, index: usize) -> Post {
        let Self { base, firm, spoil, swell, .. } = self;
        Post { base: base[index], firm: firm[index], spoil: spoil[index], swell: swell[index] }
    }
}

impl Block {
    pub const BYTES: usize = size_of::<Self>() + size_of::<Planes>();

    pub fn untouched(at: IVec2, bed: Bed, spacing: f32) -> Self {
        let (mut base, none) = ([0; TILE_COLUMNS], [0; TILE_COLUMNS]);
        bed.base.fill(Area::of_tile(at), spacing, &mut base);
        let (swell, repose) = ([0.0; TILE_COLUMNS], [0.0; TILE_COLUMNS]);
        let planes =
            Planes { base, firm: base, spoil: none, height: base, shown: none, swell, repose };
        let mut block = Self {
            at,
            planes: Arc::new(planes),
            flux: None,
            restless: Area::EMPTY,
            flowed: Area::EMPTY,
            traffic: 0,
            trickled: 0,
            unshown: Area::EMPTY,
            is_suspect: false,
        };
        block.follow_soils(bed, spacing);
        block
    }

    pub fn follow_soils(&mut self, bed: Bed, spacing: f32) {
        let (mut soils, mut known) = (SoilCursor::new(bed.soils, spacing), None);
        let (area, planes) = (self.area(), Arc::make_mut(&mut self.planes));
        for (index, at) in area.points().enumerate() {
            let soil = soils.at(at);
            let angle = SlopeStrength::of(soil, bed.gravity).angle_of_repose();
            known = known.filter(|it: &(f32, f32)| it.0 == angle);
            planes.repose[index] = known.get_or_insert_with(|| (angle, ops::tan(angle))).1;
            planes.swell[index] = soil.slip.swell;
            planes.height[index] = planes.post(index).height();
        }
    }

    #[inline]
    pub fn area(&self) -> Area {
        Area::of_tile(self.at)
    }

    #[inline]
    pub fn post(&self, index: usize) -> Post {
        self.planes.post(index)
    }

    /// Returns the area that changed.
    pub fn edit(&mut self, area: Area, mut change: impl FnMut(IVec2, &mut Post)) -> Area {
        let (whole, mut changed) = (self.area(), Area::EMPTY);
        let planes = Arc::make_mut(&mut self.planes);
        for at in whole.intersect(area).points() {
            let index = whole.index(at);
            let (before, mut post) = (planes.post(index), planes.post(index));
            change(at, &mut post);
            if post != before {
                let Planes { firm, spoil, height, .. } = planes;
                (firm[index], spoil[index], height[index]) = (post.firm, post.spoil, post.height());
                (changed, self.trickled) = (changed.union(Area::new(at, IVec2::ONE)), 0);
            }
        }
        changed
    }

    /// Copies its part of `area` from one of its planes.
    #[inline(always)]
    pub fn copy_out<T: Copy>(&self, area: Area, values: &mut [T], plane: &[T]) {
        let (whole, part) = (self.area(), self.area().intersect(area));
        for row in part.rows() {
            let (to, from) = (&mut values[area.index(row)..], &plane[whole.index(row)..]);
            // Lengths that the compiler knows spare a call.
            match part.size().x {
                1 => to[0] = from[0],
                TILE => to[..TILE as usize].copy_from_slice(&from[..TILE as usize]),
                _ => to[..part.width()].copy_from_slice(&from[..part.width()]),
            }
        }
    }

    /// Returns whether it was asleep.
    pub fn wake(&mut self, area: Area) -> bool {
        let was_asleep = self.flux.is_none();
        self.flux.get_or_insert_with(|| Box::new([[0; TILE_COLUMNS]; 2]));
        (self.restless, self.is_suspect) = (self.restless.union(self.area().intersect(area)), true);
        was_asleep
    }

    pub fn stays_awake(&mut self) -> bool {
        self.flux.take_if(|_| self.restless.is_empty() && !self.is_suspect);
        self.flux.is_some()
    }

    /// Ticks of soil, over those that it began with.
    pub fn gained(&self) -> i64 {
        (0..TILE_COLUMNS)
            .map(|it| self.post(it))
            .map(|it| i64::from(it.firm + it.spoil - it.base))
            .sum()
    }
}
