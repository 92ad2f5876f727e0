//! The contour map (Sumner, O'Brien and Hodgins 1998, fig. 3): how many steps, in eight
//! directions, each column in contact is from a free one.

use super::{
    collision::Hit,
    grid::neighbour_steps,
    patch::{Patch, zero},
};

#[derive(Default)]
pub(crate) struct ContourMap {
    /// For each column of the patch. Zero where it is free.
    pub levels: Vec<u16>,
    /// The columns in contact, deepest inside first.
    pub inside_out: Vec<u32>,
    in_row_order: Vec<u32>,
    level_starts: Vec<u32>,
}

impl ContourMap {
    /// Columns under other solids count as in contact too, so that no soil is pushed under them.
    pub fn build(&mut self, patch: &Patch, hits: &[Hit], tag: i32) {
        const UNKNOWN: u16 = u16::MAX;
        let levels = &mut self.levels;
        zero(levels, patch.area.len());
        self.in_row_order.clear();
        self.in_row_order.extend(hits.iter().map(|hit| hit.index));
        let is_other = |cover: i32| cover != 0 && cover != tag;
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
