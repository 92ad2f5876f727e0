//! A tile's mesh, made to measure. Halving alone could leave four times the vertices that are needed.

use bevy::math::Vec3;

/// Halving does the rest, once the size of the job is known.
const MOST_COLUMNS: f32 = 512.0;

/// Nearly equilateral triangles on a square whose sides are joined, and their corners. No edge is
/// longer than `edge`, or it will not be once all have been halved some times.
pub fn lattice(period: f32, edge: f32) -> (Vec<[u32; 3]>, Vec<Vec3>) {
    // The margin is for rounding.
    let mut across = 1.002 * period / edge;
    while across > MOST_COLUMNS {
        across /= 2.0;
    }
    // With four a side, no edge reaches half way round. Every other row is shifted, so they come in pairs.
    let columns = (across.ceil() as u32).max(4);
    let rows = 2 * ((across / 3.0_f32.sqrt()).ceil() as u32).max(2);
    let places = || (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)));
    let point = |(column, row): (u32, u32)| {
        let along = (column as f32 + 0.5 * (row % 2) as f32) / columns as f32;
        period * Vec3::new(along, row as f32 / rows as f32, 0.0)
    };
    let index = |column: u32, row: u32| row % rows * columns + column % columns;
    let pair = |(column, row): (u32, u32)| {
        let [own, right] = [0, 1].map(|it| index(column + it, row));
        let [above, beyond] = [0, 1].map(|it| index(column + row % 2 + it, row + 1));
        [[own, right, above], [right, beyond, above]]
    };
    (places().flat_map(pair).collect(), places().map(point).collect())
}
