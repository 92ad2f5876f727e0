//! Displacement (Sumner, O'Brien and Hodgins 1998): the share α of the pressed soil runs down the
//! contour map to the first ring of free columns, and the rest is packed away.
//!
//! Soil that slides back under a solid is packed again at every step, so the paper's rut is deeper
//! at a higher frame rate. Here such soil is packed at the rate that 60 steps a second would give.

use multiversion::multiversion;

use super::{
    collision::Hit,
    contour::{ContourMap, Pusher},
    grid::{Ticks, neighbour_steps},
    patch::{Patch, zero},
    tile::add_loose,
};

#[derive(Default)]
pub(crate) struct Displacement {
    contours: ContourMap,
    /// Soil on its way through each column, in ticks.
    loads: Vec<f32>,
}

impl Displacement {
    /// Moves the soil of `hits` outward, less the `lifted` ticks that stuck to the solid.
    pub fn run(&mut self, patch: &mut Patch, hits: &[Hit], pusher: &Pusher, lifted: i64) {
        let pressed: i64 = hits.iter().map(|hit| i64::from(hit.lowered)).sum();
        let load_of = |hit: &Hit| f64::from(hit.moved);
        let left_behind = (pressed - lifted) as f64 / pressed.max(1) as f64;
        let total = (hits.iter().map(load_of).sum::<f64>() * left_behind).round() as i64;
        if total == 0 {
            return;
        }

        self.contours.build(patch, hits, pusher);
        let (levels, loads) = (&self.contours.levels, &mut self.loads);
        zero(loads, patch.area.len());
        for hit in hits {
            loads[hit.index as usize] = (load_of(hit) * left_behind) as f32;
        }
        let steps = neighbour_steps(patch.area.width());
        for &index in &self.contours.inside_out {
            let index = index as usize;
            let neighbours = steps.map(|step| index.wrapping_add_signed(step));
            let is_lower = neighbours.map(|it| u32::from(levels[it] < levels[index]));
            let share = std::mem::take(&mut loads[index]) / is_lower.iter().sum::<u32>() as f32;
            for (neighbour, is_lower) in neighbours.into_iter().zip(is_lower) {
                loads[neighbour] += share * is_lower as f32;
            }
        }
        deposit(patch, loads, total);
    }
}

/// Raises the ring by exactly `total`, carrying each column's rounding error on to the next.
#[multiversion(targets = "simd")]
fn deposit(patch: &mut Patch, loads: &[f32], total: i64) {
    let mut raise = |index: usize, amount: Ticks| {
        patch.height[index] += amount;
        add_loose(&mut patch.pressed[index], &mut patch.loose[index], amount);
    };
    let (mut owed, mut paid, mut last) = (0.0, 0, 0);
    for (chunk, loads) in loads.chunks(8).enumerate() {
        if loads.iter().fold(0, |any, load| any | load.to_bits()) == 0 {
            continue;
        }
        for (index, &load) in (chunk * 8..).zip(loads).filter(|(_, load)| **load > 0.0) {
            owed += f64::from(load);
            let due = (owed as i64).min(total);
            raise(index, (due - paid) as Ticks);
            (paid, last) = (due, index);
        }
    }
    raise(last, (total - paid) as Ticks);
}
