//! Numbers vertices so that those near each other on the surface are near each other in memory.

use bevy::math::Vec3;

/// The vertices along Morton's curve.
pub fn by_place(points: &[Vec3]) -> Vec<u32> {
    let (min, max) =
        points.iter().fold((Vec3::MAX, Vec3::MIN), |(min, max), it| (min.min(*it), max.max(*it)));
    let scale = 1023.0 / (max - min).max_element().max(1e-20);
    let code = |point: &Vec3| {
        let cell = ((*point - min) * scale).as_uvec3();
        spread(cell.x) | spread(cell.y) << 1 | spread(cell.z) << 2
    };
    let mut coded = Vec::from_iter(
        points
            .iter()
            .map(code)
            .zip(0_u32..)
            .map(|(code, index)| u64::from(code) << 32 | u64::from(index)),
    );
    coded.sort_unstable();
    coded.into_iter().map(|it| it as u32).collect()
}

/// Puts two zeros between each two of ten bits.
fn spread(bits: u32) -> u32 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps.into_iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
}

/// An empty list stays so.
pub fn rearrange<T: Copy>(values: &mut Vec<T>, order: &[u32]) {
    *values = order.iter().filter_map(|it| values.get(*it as usize).copied()).collect();
}
