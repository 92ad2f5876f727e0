//! Soil in bulk, which is dug, slips and is carried: Li and Moshell 1993, *Modeling Soil*.
//!
//! It lives on a lattice of posts at least 5 cm apart, and only where the ground has been worked.
//! Each post has firm soil, with loose spoil on top. `failure` turns the first into the second,
//! `flow` moves spoil, and `packing` makes it firm again. `overlay` shows the result in the columns.
//!
//! Amounts of soil are in bank measure: the room that they take when firm.

pub(crate) mod block;
pub(crate) mod cutting;
pub(crate) mod editing;
mod failure;
pub(crate) mod falling;
mod flow;
pub(crate) mod load;
mod overlay;
mod packing;
pub(super) mod record;
pub(crate) mod resistance;
mod ring;
pub(crate) mod slump;
pub(crate) mod stirring;
pub(crate) mod wall;

use std::hash::{Hash, Hasher};

use bevy::{
    math::{IVec2, Vec2},
    platform::collections::HashMap,
};

use self::{
    block::{Block, Post},
    falling::Clod,
    stirring::Stir,
    wall::Wall,
};
use super::{
    base::Base,
    grid::{Area, TICKS_PER_METRE, tile_of, to_ticks},
    soil_field::SoilField,
};
use crate::terrain::SlopeStrength;

/// On a finer lattice, soil would cross more than one post in a pass.
const LEAST_SPACING: f32 = 0.0499;

/// The undisturbed ground that the earth lies on.
#[derive(Clone, Copy)]
pub(crate) struct Bed<'a> {
    pub base: &'a Base,
    pub soils: &'a SoilField,
    /// Downward, and above zero.
    pub gravity: f32,
}

impl Bed<'_> {
    pub fn strength(&self, at: Vec2) -> SlopeStrength {
        SlopeStrength::of(&self.soils.at(at), self.gravity)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Earth {
    /// A post stands on every column whose indices are multiples of two to this power.
    pub shift: u32,
    /// Metres between posts.
    pub spacing: f32,
    /// The posts that lie on the terrain. No soil leaves them.
    extent: Area,
    indices: HashMap<IVec2, usize>,
    blocks: Vec<Block>,
    /// The blocks in which soil may move or break.
    awake: Vec<usize>,
    /// The blocks that have changed since the columns were last brought up to date.
    unshown: Vec<usize>,
    walls: Vec<Wall>,
    pub clods: Vec<Clod>,
    /// Seconds for which they last flew.
    pub last_flight: f32,
    /// Ticks of soil that have landed, but are less than one.
    crumbs: f64,
    /// Where soil has moved, until someone takes note.
    pub stirs: Vec<Stir>,
    passes: u64,
}

/// Buffers for the passes of an [`Earth`].
#[derive(Default)]
pub(crate) struct Slippage {
    flow: flow::Flow,
    surveys: Vec<failure::Survey>,
    overlay: overlay::Overlay,
}

impl Slippage {
    /// A sixtieth of a second.
    pub fn pass(&mut self, earth: &mut Earth, bed: Bed, max_threads: usize) {
        if earth.is_at_rest() {
            return;
        }
        earth.passes += 1;
        failure::break_slopes(earth, bed, &mut self.surveys, max_threads);
        self.flow.pass(earth, bed, max_threads);
        earth.awake.retain(|it| earth.blocks[*it].stays_awake());
        if earth.is_at_rest() {
            self.flow.release();
            self.surveys = Vec::new();
        }
    }
}

impl Earth {
    pub fn new(base: &Base, cell: f32) -> Self {
        let shift = ((LEAST_SPACING / cell).ceil() as u32).next_power_of_two().ilog2();
        let spacing = cell * (1 << shift) as f32;
        let half = base.half_size + 0.01 * cell;
        Self { shift, spacing, extent: Area::between(-half, half, spacing), ..Self::default() }
    }

    pub fn is_untouched(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn is_at_rest(&self) -> bool {
        self.awake.is_empty()
    }

    pub fn awake_blocks(&self) -> impl ExactSizeIterator<Item = Area> {
        self.awake.iter().map(|it| self.blocks[*it].area())
    }

    pub fn bytes(&self) -> usize {
        self.blocks.len() * Block::BYTES
    }

    /// The volume of one tick on one post, in m³.
    pub fn tick_volume(&self) -> f64 {
        f64::from(self.spacing).powi(2) / f64::from(TICKS_PER_METRE)
    }

    /// What has been brought, less what has been taken away, in m³.
    pub fn gained_volume(&self) -> f64 {
        (self.blocks.iter().map(Block::gained).sum::<i64>() as f64 + self.crumbs)
            * self.tick_volume()
    }

    pub fn loose_volume(&self) -> f64 {
        let spoil = self.blocks.iter().flat_map(|it| it.planes.spoil);
        spoil.map(i64::from).sum::<i64>() as f64 * self.tick_volume()
    }

    pub fn hash(&self, hasher: &mut impl Hasher) {
        for block in &self.blocks {
            (block.at, block.planes.firm, block.planes.spoil).hash(hasher);
        }
        for clod in &self.clods {
            (clod.position.to_array().map(f32::to_bits), clod.volume.to_bits()).hash(hasher);
        }
    }

    #[inline]
    fn block(&self, at: IVec2) -> Option<&Block> {
        Some(&self.blocks[*self.indices.get(&at)?])
    }

    /// The nearest post that is on the terrain.
    #[inline]
    pub fn post_near(&self, at: Vec2) -> IVec2 {
        self.clamped((at / self.spacing).round().as_ivec2())
    }

    #[inline]
    fn clamped(&self, post: IVec2) -> IVec2 {
        post.clamp(self.extent.min, self.extent.max - 1)
    }

    #[inline]
    pub fn place(&self, post: IVec2) -> Vec2 {
        post.as_vec2() * self.spacing
    }

    #[inline]
    pub fn post(&self, bed: Bed, post: IVec2) -> Post {
        match self.block(tile_of(post)) {
            Some(block) => block.post(block.area().index(post)),
            None => Post::untouched(to_ticks(bed.base.height(self.place(post)))),
        }
    }

    /// Calls `change` on each post of `area`, and wakes the ground around those that it changes.
    pub fn edit(&mut self, bed: Bed, area: Area, mut change: impl FnMut(IVec2, &mut Post)) {
        let area = area.intersect(self.extent);
        for at in area.tiles().points() {
            let count = self.blocks.len();
            let index = self.make_block(bed, at);
            let changed = self.blocks[index].edit(area, &mut change);
            if changed.is_empty() && index == count {
                self.blocks.pop();
                self.indices.remove(&at);
            }
            self.note_change(bed, index, changed);
        }
    }

    /// Adds `amount` ticks of spoil to `areas`, in proportion to `weight`, or to their middle if that is all zero.
    pub fn pour(&mut self, bed: Bed, areas: &[Area], amount: i64, weight: impl Fn(IVec2) -> f32) {
        let mut last = self.clamped(
            areas.iter().copied().reduce(Area::union).unwrap_or_default().centre().as_ivec2(),
        );
        let total: f64 = areas
            .iter()
            .flat_map(|it| it.intersect(self.extent).points())
            .map(|it| f64::from(weight(it)))
            .sum();
        let (mut owed, mut paid) = (0.0, 0);
        for area in areas.iter().filter(|_| total > 0.0) {
            self.edit(bed, *area, |at, post| {
                let share = f64::from(weight(at)) / total;
                owed += share * amount as f64;
                paid += post.add_spoil((owed as i64).min(amount) - paid);
                last = if share > 0.0 { at } else { last };
            });
        }
        if paid < amount {
            self.edit(bed, Area::new(last, IVec2::ONE), |_, post| {
                _ = post.add_spoil(amount - paid)
            });
        }
    }

    /// Takes up changed soils, and tests every worked slope against them.
    pub fn follow_soils(&mut self, bed: Bed) {
        for index in 0..self.blocks.len() {
            self.blocks[index].follow_soils(bed, self.spacing);
            let area = self.blocks[index].area().intersect(self.extent);
            self.note_unshown(index, area);
            self.wake(index, area);
        }
    }

    fn make_block(&mut self, bed: Bed, at: IVec2) -> usize {
        *self.indices.entry(at).or_insert_with(|| {
            self.blocks.push(Block::untouched(at, bed, self.spacing));
            self.blocks.len() - 1
        })
    }

    fn note_change(&mut self, bed: Bed, index: usize, changed: Area) {
        if changed.is_empty() {
            return;
        }
        self.note_unshown(index, changed);
        self.wake(index, changed.grown(1));
        let (around, own) = (changed.grown(1).intersect(self.extent), self.blocks[index].at);
        for at in around.tiles().points().filter(|it| *it != own) {
            let neighbour = self.make_block(bed, at);
            self.wake(neighbour, around);
        }
    }

    fn note_unshown(&mut self, index: usize, changed: Area) {
        let block = &mut self.blocks[index];
        self.unshown.extend((block.unshown.is_empty() && !changed.is_empty()).then_some(index));
        block.unshown = block.unshown.union(changed);
    }

    fn wake(&mut self, index: usize, area: Area) {
        self.awake.extend(self.blocks[index].wake(area).then_some(index));
    }

    /// Copies one plane of `area`, row by row. Posts that have no block are not written.
    #[inline(always)]
    fn read<T: Copy>(&self, area: Area, values: &mut [T], plane: impl Fn(&Block) -> &[T]) {
        for block in area.tiles().points().filter_map(|it| self.block(it)) {
            block.copy_out(area, values, plane(block));
        }
    }
}
