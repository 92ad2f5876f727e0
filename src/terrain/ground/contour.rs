//! The contour map (Sumner, O'Brien and Hodgins 1998, fig. 3): how many steps, in eight
//! directions, each column in contact is from a free one.

use bevy::math::Vec2;

use super::{
    collision::Hit,
    grid::neighbour_steps,
    patch::{Patch, zero},
};

/// The level of the rut behind a moving solid. Soil would rather travel this many columns than
/// go there.
const WAKE: u16 = 32;

/// The solid whose soil is to be moved.
pub(crate) struct Pusher {
    pub tag: i32,
    /// The middle of its contact, in columns.
    pub centre: Vec2,
    /// Where it is heading over the ground. Zero if it is mostly going up or down.
    pub heading: Vec2,
}

#[derive(Default)]
pub(crate) struct ContourMap {
    /// For each column of the patch. Zero where it is free and ahead.
    pub levels: Vec<u16>,
    /// The columns in contact, deepest inside first.
    pub inside_out: Vec<u32>,
    in_row_order: Vec<u32>,
    level_starts: Vec<u32>,
}

impl ContourMap {
    /// Columns under other solids count as in contact too, so that no soil is pushed under them.
    pub fn build(&mut self, patch: &Patch, hits: &[Hit], pusher: &Pusher) {
        const UNKNOWN: u16 = u16::MAX;
        let levels = &mut self.levels;
        zero(levels, patch.area.len());
        mark_wake(levels, patch, pusher);
        self.in_row_order.clear();
        self.in_row_order.extend(hits.iter().map(|hit| hit.index));
        let is_other = |cover: i32| cover != 0 && cover != pusher.tag;
        if patch.cover.iter().fold(false, |any, &cover| any | is_other(cover)) {
            let inner = patch.area.grown(-1).points().map(|it| patch.area.index(it));
            let covered = inner.filter(|&index| is_other(patch.cover[index]));
            self.in_row_order.extend(covered.map(|index| index as u32));
            self.in_row_order.sort_unstable();
            self.in_row_order.dedup();
        }
        for &index in &self.in_row_order {
            levels[index as usize] = UNKNOWN;
        }

        // The paper labels ring after ring. One sweep each way gives the same numbers.
        let [left, right, up, down, up_left, up_right, down_left, down_right] =
            neighbour_steps(patch.area.width());
        let mut relax = |index: u32, steps: [isize; 4]| {
            let index = index as usize;
            let around = steps.map(|step| levels[index.wrapping_add_signed(step)]);
            let nearest = around[0].min(around[1]).min(around[2].min(around[3]));
            levels[index] = levels[index].min(nearest + 1);
            levels[index]
        };
        for &index in &self.in_row_order {
            relax(index, [left, up, up_left, up_right]);
        }
        let mut deepest = 0;
        for &index in self.in_row_order.iter().rev() {
            deepest = deepest.max(relax(index, [right, down, down_left, down_right]));
        }

        // A counting sort by level.
        let rank = |index: u32| usize::from(deepest - levels[index as usize]);
        let starts = &mut self.level_starts;
        zero(starts, usize::from(deepest) + 1);
        self.in_row_order.iter().for_each(|&it| starts[rank(it) + 1] += 1);
        (1..starts.len()).for_each(|it| starts[it] += starts[it - 1]);
        zero(&mut self.inside_out, self.in_row_order.len());
        for &index in &self.in_row_order {
            let start = &mut starts[rank(index)];
            self.inside_out[*start as usize] = index;
            *start += 1;
        }
    }
}

/// The paper's nearest free ring includes the rut that the solid has just left, which would get a
/// ridge at every step.
fn mark_wake(levels: &mut [u16], patch: &Patch, pusher: &Pusher) {
    let width = patch.area.width();
    let rows = levels.chunks_exact_mut(width).zip(patch.pressed.chunks_exact(width));
    for (start, (levels, pressed)) in patch.area.rows().zip(rows) {
        let first = (start.as_vec2() - pusher.centre).dot(pusher.heading);
        for (x, (level, &pressed)) in (0..width as i32).zip(levels.iter_mut().zip(pressed)) {
            let is_behind = first + x as f32 * pusher.heading.x < 0.0;
            *level = if is_behind & (pressed > 0) { WAKE } else { 0 };
        }
    }
}
