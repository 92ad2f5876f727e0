//! How much gas lies between each blob and a light: the `S` of equation 25.
//!
//! The paper casts a ray for each. Here the blobs are summed on a grid, and one sweep through that
//! serves them all. A blob goes in at the scale that suits its size, so a large one costs no more.

use bevy::math::{IVec3, UVec3, Vec3, Vec3A, Vec4, ops};

/// The most cells, and the most for each blob, so that a small cloud stays cheap.
const MOST_CELLS: f32 = 100_000.0;
const CELLS_A_BLOB: f32 = 24.0;
const LEVELS: usize = 3;
/// The deviation that a point has once it has been spread over a level and smoothed, in its cells.
const SOFTNESS: f32 = 0.85;

/// Optical depths towards three lights, and then the share of the light from all round that arrives.
pub type Depths = Vec4;

#[derive(Clone, Copy)]
pub struct Caster {
    pub centre: Vec3A,
    pub size: f32,
    /// Its mass times its extinction, in m².
    pub area: f32,
}

#[derive(Default)]
pub struct ShadowGrid {
    origin: Vec3A,
    cell: f32,
    /// Extinction per metre, finest first. Each has every other sample of the one before.
    levels: [Grid<f32>; LEVELS],
    depths: Grid<Depths>,
    /// Two slices across a sweep.
    slices: [Vec<f32>; 2],
}

#[derive(Default)]
struct Grid<T> {
    size: UVec3,
    values: Vec<T>,
}

impl<T: Copy + Default> Grid<T> {
    fn reset(&mut self, size: UVec3) {
        self.size = size;
        self.values.clear();
        self.values.resize(size.element_product() as usize, T::default());
    }

    fn strides(&self) -> [usize; 3] {
        [1, self.size.x as usize, (self.size.x * self.size.y) as usize]
    }

    /// The first of the eight samples round a place, and how far it is from that one.
    #[inline(always)]
    fn cell_of(&self, place: Vec3A) -> (usize, Vec3A) {
        let place = place.max(Vec3A::ZERO).min(Vec3A::from((self.size - 1).as_vec3()) - 1e-3);
        let (cell, [_, row, slice]) = (place.as_ivec3(), self.strides());
        (cell.x as usize + cell.y as usize * row + cell.z as usize * slice, place - cell.as_vec3a())
    }

    /// Those samples, and their weights.
    #[inline(always)]
    fn corners(&self, place: Vec3A) -> [(usize, f32); 8] {
        let ((first, far), [_, row, slice]) = (self.cell_of(place), self.strides());
        let weights = [Vec3A::ONE - far, far];
        std::array::from_fn(|corner| {
            let [x, y, z] = [corner & 1, corner >> 1 & 1, corner >> 2];
            (first + x + y * row + z * slice, weights[x].x * weights[y].y * weights[z].z)
        })
    }
}

impl Grid<f32> {
    fn smooth(&mut self, spare: &mut Vec<f32>) {
        for (stride, size) in self.strides().into_iter().zip(self.size.to_array()) {
            for values in self.values.chunks_exact_mut(stride * size as usize) {
                spare.clear();
                // What would spill over the rim is turned back.
                for part in [&values[..stride], values, &values[values.len() - stride..]] {
                    spare.extend_from_slice(part);
                }
                for ((value, before), after) in
                    values.iter_mut().zip(&*spare).zip(&spare[2 * stride..])
                {
                    *value = *value * 0.5 + (*before + *after) * 0.25;
                }
            }
        }
    }
}

impl ShadowGrid {
    /// `bounds` hold the casters, of which there are `count`. `lights` are unit vectors towards them.
    pub fn fill(
        &mut self,
        casters: impl Iterator<Item = Caster>,
        count: usize,
        bounds: [Vec3A; 2],
        typical_size: f32,
        last_cell: Option<f32>,
        lights: [Option<Vec3>; 3],
    ) {
        self.lay_out(bounds, count, typical_size, last_cell);
        let (per_cell, density) = (self.cell.recip(), self.cell.powi(-3));
        for Caster { centre, size, area } in casters {
            // Sharing it between two levels keeps its shadow from jumping as it grows.
            let scale = (size * per_cell / SOFTNESS).clamp(1.0, (1 << (LEVELS - 1)) as f32);
            let level = usize::from(scale >= 2.0);
            let fine = (level + 1) as f32;
            let coarse_share = ((scale / fine).powi(2) - 1.0) / 3.0;
            for (level, step, share) in
                [(level, fine, 1.0 - coarse_share), (level + 1, 2.0 * fine, coarse_share)]
            {
                if share > 0.0 {
                    let (grid, amount) =
                        (&mut self.levels[level], share * area * density / (step * step * step));
                    for (index, weight) in grid.corners((centre - self.origin) * (per_cell / step))
                    {
                        grid.values[index] += amount * weight;
                    }
                }
            }
        }
        self.merge_levels();
        // Or a blob's own shadow would be three times darker on a sample than between two.
        self.levels[0].smooth(&mut self.slices[0]);
        for (slot, toward) in lights.into_iter().enumerate() {
            toward.into_iter().for_each(|it| self.sweep(it, |depths, depth| depths[slot] = depth));
        }
        self.sweep_sky();
    }

    /// Also gives how the first depth changes along each axis, per metre.
    #[inline(always)]
    pub fn depths_at(&self, point: Vec3A) -> (Depths, Vec3) {
        let (first, far) = self.depths.cell_of((point - self.origin) / self.cell);
        let [_, row, slice] = self.depths.strides();
        // The second of each pair gathers the differences of the first's x, one axis after another.
        let between = |from: (Depths, Vec3A), to: (Depths, Vec3A), share: f32, axis: Vec3A| {
            let change = to.0 - from.0;
            (from.0 + change * share, from.1 + (to.1 - from.1) * share + axis * change.x)
        };
        let sample = |at: usize| (self.depths.values[at], Vec3A::ZERO);
        let line = |at: usize| between(sample(at), sample(at + 1), far.x, Vec3A::X);
        let plane = |at: usize| between(line(at), line(at + row), far.y, Vec3A::Y);
        let (depths, slope) = between(plane(first), plane(first + slice), far.z, Vec3A::Z);
        (depths, (slope / self.cell).into())
    }

    pub fn cell(&self) -> f32 {
        self.cell
    }

    /// Cells come in fixed sizes at fixed places, so that shadows do not swim as the bounds change.
    fn lay_out(
        &mut self,
        [low, high]: [Vec3A; 2],
        count: usize,
        typical_size: f32,
        last_cell: Option<f32>,
    ) {
        let budget = (CELLS_A_BLOB * count as f32).clamp(2500.0, MOST_CELLS);
        let coarsest = (1 << (LEVELS - 1)) as f32;
        let mut rung = (2.0 * ops::log2(typical_size / 1.5)).floor();
        let spans = loop {
            self.cell = ops::exp2(rung / 2.0);
            let [first, last] =
                [(low / (coarsest * self.cell)).floor(), (high / (coarsest * self.cell)).ceil()];
            self.origin = first * coarsest * self.cell;
            let spans = (last - first).max(Vec3A::ONE);
            // A cell that is just one size too large is kept, or the two sizes would flicker.
            let was_next = last_cell == Some(ops::exp2((rung + 1.0) / 2.0));
            if !was_next && (spans * coarsest + 1.0).element_product() <= budget || rung > 200.0 {
                break spans.min(Vec3A::splat(MOST_CELLS / 100.0)).as_uvec3();
            }
            rung += 1.0;
        };
        for (level, grid) in self.levels.iter_mut().enumerate() {
            grid.reset(spans * (1 << (LEVELS - 1 - level)) + 1);
        }
        self.depths.reset(self.levels[0].size);
    }

    fn merge_levels(&mut self) {
        for level in (1..LEVELS).rev() {
            self.levels[level].smooth(&mut self.slices[0]);
            let (finer, coarser) = self.levels.split_at_mut(level);
            let (fine, coarse) = (&mut finer[level - 1], &coarser[0]);
            let ([_, row, slice], rows) = (coarse.strides(), fine.size.y as usize);
            for (index, values) in fine.values.chunks_exact_mut(fine.size.x as usize).enumerate() {
                let (y, z) = (index % rows, index / rows);
                let starts = [(y, z), (y + 1, z), (y, z + 1), (y + 1, z + 1)]
                    .map(|(y, z)| y / 2 * row + z / 2 * slice);
                let at =
                    |x: usize| starts.iter().map(|it| coarse.values[it + x]).sum::<f32>() / 8.0;
                let mut left = at(0);
                for (pair, values) in values.chunks_mut(2).enumerate() {
                    values[0] += 2.0 * left;
                    if let Some(between) = values.get_mut(1) {
                        let right = at(pair + 1);
                        *between += left + right;
                        left = right;
                    }
                }
            }
        }
    }

    /// Goes through the grid slice by slice from the light's side. Each sample takes its depth from
    /// where its ray crosses the slice before, by the trapezium rule.
    fn sweep(&mut self, toward: Vec3, store: impl Fn(&mut Depths, f32)) {
        let (extinction, axis) = (&self.levels[0], toward.abs().max_position());
        let [across, up] = if axis == 0 { [1, 2] } else { [0, 3 - axis] };
        let (size, strides) =
            (extinction.size.to_array().map(|it| it as usize), extinction.strides());
        let (slant, half_step) =
            (toward / toward[axis].abs(), 0.5 * self.cell / toward[axis].abs());
        let first = slant.floor().as_ivec3().min(IVec3::ZERO);
        let far = slant - first.as_vec3();
        // Slices have a border of zeros, for the rays that come from outside.
        let width = size[across] + 2;
        for slice in &mut self.slices {
            slice.clear();
            slice.resize(width * (size[up] + 2), 0.0);
        }
        for count in 0..size[axis] {
            let slice = if toward[axis] > 0.0 { size[axis] - 1 - count } else { count };
            self.slices.swap(0, 1);
            let [before, now] = &mut self.slices;
            for v in 0..size[up] {
                let near =
                    (v as i32 + 1 + first[up]) as usize * width + (1 + first[across]) as usize;
                let rows = before[near..].windows(2).zip(before[near + width..].windows(2));
                let cells = (slice * strides[axis] + v * strides[up]..).step_by(strides[across]);
                for ((onward, (low, high)), cell) in
                    now[(v + 1) * width + 1..][..size[across]].iter_mut().zip(rows).zip(cells)
                {
                    let [low, high] = [low, high].map(|it| it[0] + (it[1] - it[0]) * far[across]);
                    let own = extinction.values[cell] * half_step;
                    let depth = low + (high - low) * far[up] + own;
                    store(&mut self.depths.values[cell], depth);
                    *onward = depth + own;
                }
            }
        }
    }

    /// Light from all round is stood for by the six directions of the axes.
    fn sweep_sky(&mut self) {
        let (extinction, cell) = (&self.levels[0], self.cell);
        let (size, strides) =
            (extinction.size.to_array().map(|it| it as usize), extinction.strides());
        let [sums, totals] = &mut self.slices;
        for axis in 0..3 {
            // Lines along the axis are walked side by side, as many as lie together in memory.
            let (width, length) = (strides[axis], strides[axis] * size[axis]);
            for (values, depths) in extinction
                .values
                .chunks_exact(length)
                .zip(self.depths.values.chunks_exact_mut(length))
            {
                for list in [&mut *sums, &mut *totals] {
                    list.clear();
                    list.resize(width, 0.0);
                }
                values.chunks_exact(width).for_each(|row| {
                    totals.iter_mut().zip(row).for_each(|(total, it)| *total += it * cell)
                });
                for (values, depths) in
                    values.chunks_exact(width).zip(depths.chunks_exact_mut(width))
                {
                    for (((value, depths), sum), total) in
                        values.iter().zip(depths).zip(&mut *sums).zip(&*totals)
                    {
                        let before = *sum + 0.5 * value * cell;
                        depths.w += (passed(before) + passed(total - before)) / 6.0;
                        *sum += value * cell;
                    }
                }
            }
        }
    }
}

/// Near to `exp(−depth)`, but with the longer tail of light that has scattered on its way.
#[inline(always)]
fn passed(depth: f32) -> f32 {
    1.0 / (1.0 + depth * (0.8 + 0.1 * depth))
}
