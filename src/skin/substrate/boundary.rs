//! The nearest boundary of each vertex.

use std::{cmp::Reverse, collections::BinaryHeap};

use bevy::math::Vec3;

use super::Topology;

#[derive(Debug, Clone, Copy)]
pub struct Wall {
    /// The nearest point of it.
    pub point: Vec3,
    pub inward: Vec3,
    /// With the surface on its left.
    pub along: Vec3,
}

/// Spreads each boundary edge outward, nearest first. The result is empty if there is none.
pub fn walls(topology: &Topology, points: &[Vec3], normals: &[Vec3]) -> Vec<Option<Wall>> {
    let ends = |edge: u32| [topology.tail(edge), topology.head(edge)];
    let foot = |edge: u32, vertex: u32| {
        let [from, to] = ends(edge).map(|it| points[it as usize]);
        let share =
            (points[vertex as usize] - from).dot(to - from) / from.distance_squared(to).max(1e-30);
        from.lerp(to, share.clamp(0.0, 1.0))
    };
    let mut queue: BinaryHeap<_> =
        topology.boundary().flat_map(|edge| ends(edge).map(|it| Reverse((0, it, edge)))).collect();
    let count = if queue.is_empty() { 0 } else { points.len() };
    let (mut walls, mut offered) = (vec![None; count], vec![u32::MAX; count]);
    while let Some(Reverse((_, vertex, edge))) = queue.pop() {
        if walls[vertex as usize].is_some() {
            continue;
        }
        let ([from, to], normal) =
            (ends(edge).map(|it| points[it as usize]), normals[vertex as usize]);
        let (along, point) = ((to - from).normalize_or_zero(), foot(edge, vertex));
        let away = (points[vertex as usize] - point).reject_from_normalized(normal);
        let inward =
            if away.length() > 1e-2 * from.distance(to) { away } else { normal.cross(along) };
        walls[vertex as usize] = Some(Wall { point, inward: inward.normalize_or_zero(), along });
        for &neighbour in topology.neighbours(vertex) {
            // The bits of a float that is not negative are in the order of its values.
            let distance =
                foot(edge, neighbour).distance_squared(points[neighbour as usize]).to_bits();
            if walls[neighbour as usize].is_none() && distance < offered[neighbour as usize] {
                offered[neighbour as usize] = distance;
                queue.push(Reverse((distance, neighbour, edge)));
            }
        }
    }
    walls
}
