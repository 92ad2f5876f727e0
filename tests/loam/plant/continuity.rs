//! No vertex jumps when a production fires.

use std::collections::HashSet;

use bevy::math::Vec3;
use bevy_loam::plant::{Detail, Growth, Species};

use super::at_age;

/// As a share of the height of the mature plant.
const TOLERANCE: f32 = 2e-3;

fn distance_to_triangle(point: Vec3, [a, b, c]: [Vec3; 3]) -> f32 {
    let normal = (b - a).cross(c - a).normalize_or_zero();
    let edges = [(a, b), (b, c), (c, a)];
    if normal != Vec3::ZERO
        && edges.iter().all(|(from, to)| (*to - *from).cross(point - *from).dot(normal) >= 0.0)
    {
        return (point - a).dot(normal).abs();
    }
    let to_edge = |(from, to): (Vec3, Vec3)| {
        point.distance(
            from.lerp(
                to,
                ((point - from).dot(to - from) / (to - from).length_squared().max(1e-20))
                    .clamp(0.0, 1.0),
            ),
        )
    };
    edges.map(to_edge).into_iter().fold(f32::MAX, f32::min)
}

/// The farthest that a corner of `from` lies from the surface of `to`.
fn jump(from: &[[Vec3; 3]], to: &[[Vec3; 3]], cell: f32) -> f32 {
    let key = |it: &Vec3| (*it / cell).round().as_ivec3();
    let mut known: HashSet<_> = to.iter().flatten().map(key).collect();
    // An organ is born with no size, inside the stem.
    let visible = from.iter().filter(|[a, b, c]| (b - a).cross(c - a).length() > cell * cell);
    let moved = visible.flatten().filter(|it| known.insert(key(it)));
    moved
        .map(|point| to.iter().map(|it| distance_to_triangle(*point, *it)).fold(f32::MAX, f32::min))
        .fold(0.0, f32::max)
}

fn names_at(growth: &mut Growth, age: f64) -> String {
    growth.seek(age).unwrap();
    growth.modules().map(|it| it.0).collect()
}

#[test]
fn no_vertex_jumps_when_a_production_fires() {
    let mut failures: Vec<&Species> = Vec::new();
    for species in Species::ALL {
        let (duration, mut growth) =
            (species.model().duration(), at_age(&species.model(), f64::INFINITY));
        let bounds = growth.bounds().unwrap();
        let size = (bounds.max - bounds.min).max_element() as f32;
        let (mut worst, mut events) = (0.0_f32, 0);
        for part in 1..24 {
            let (mut before, mut after) =
                (duration * f64::from(part) / 24.1, duration * f64::from(part + 1) / 24.1);
            let names = names_at(&mut growth, before);
            if names_at(&mut growth, after) == names {
                continue;
            }
            while after - before > 1e-7 {
                let middle = 0.5 * (before + after);
                *if names_at(&mut growth, middle) == names { &mut before } else { &mut after } =
                    middle;
            }
            let [old, new] = [before, after].map(|age| {
                growth.seek(age).unwrap();
                growth.mesh(Detail::Full).unwrap().triangles().collect::<Vec<_>>()
            });
            worst = worst.max(jump(&old, &new, 1e-4 * size)).max(jump(&new, &old, 1e-4 * size));
            events += 1;
        }
        println!("{species:?}: {:.4}% of its size, at the worst of {events}", 100.0 * worst / size);
        failures.extend((events < 4 || worst > TOLERANCE * size).then_some(species));
    }
    assert!(failures.is_empty(), "{failures:?}");
}
