//! Joins a mesh where it was only split for its UVs, and cuts it where cells must stop.

use std::collections::{HashMap, HashSet};

use bevy::math::{IVec3, Vec3};

use super::{NONE, Topology, next};
use crate::skin::SkinDomain;

/// Points this near are one, as a share of the mesh's size.
const WELD: f32 = 1e-5;
/// The cosine of the sharpest crease that cells go over.
const SHARPEST: f32 = 0.4;

/// A manifold mesh: its triangles, and for each of its vertices one of the domain's.
pub fn cut(domain: &SkinDomain) -> (Vec<[u32; 3]>, Vec<u32>) {
    let welded = weld(domain);
    let triangles = domain.triangles.iter().map(|it| it.map(|it| welded[it as usize]));
    let (count, mut fronts) = (welded.len() as u32, HashSet::new());
    // The back of a two-sided sheet gets vertices of its own.
    let side = |corners: [u32; 3]| {
        let first = (0..3).min_by_key(|it| corners[*it]).unwrap_or(0);
        let [a, b, c] = [0, 1, 2].map(|it| corners[(first + it) % 3]);
        fronts.insert([a, b, c]);
        corners.map(|it| it + count * u32::from(fronts.contains(&[a, c, b])))
    };
    let whole = Topology::new(
        triangles.filter(|[a, b, c]| a != b && b != c && c != a).map(side).collect(),
        2 * welded.len(),
    );
    let normal = |edge: u32| {
        let [a, b, c] =
            whole.triangles[edge as usize / 3].map(|it| domain.points[(it % count) as usize]);
        // A triangle with next to no area has no side, and makes no crease.
        Some((b - a).cross(c - a))
            .filter(|it| {
                it.length() > 1e-4 * (b - a).length_squared().max((c - a).length_squared())
            })
            .map(Vec3::normalize)
    };
    let is_joined = |edge: u32| {
        let (from, to, twin) = (whole.tail(edge), whole.head(edge), whole.twin(edge));
        twin != NONE
            && !domain.features.contains(&[from.min(to), from.max(to)])
            && (domain.period.is_some()
                || normal(edge).zip(normal(twin)).is_none_or(|(a, b)| a.dot(b) > SHARPEST))
    };
    // Each fan of joined triangles around a vertex gets a vertex of its own.
    let (mut corners, mut originals, mut unvisited) =
        (vec![NONE; whole.twins.len()], Vec::new(), Vec::new());
    for first in whole.edges() {
        if corners[first as usize] != NONE {
            continue;
        }
        unvisited.push(first);
        while let Some(edge) = unvisited.pop() {
            if std::mem::replace(&mut corners[edge as usize], originals.len() as u32) == NONE {
                let arriving = next(next(edge));
                unvisited.extend(is_joined(edge).then(|| next(whole.twin(edge))));
                unvisited.extend(is_joined(arriving).then(|| whole.twin(arriving)));
            }
        }
        originals.push(whole.tail(first) % count);
    }
    (corners.as_chunks().0.to_vec(), originals)
}

/// For each vertex, the first that is at its place.
fn weld(domain: &SkinDomain) -> Vec<u32> {
    let (min, max) = domain
        .points
        .iter()
        .fold((Vec3::MAX, Vec3::MIN), |(min, max), it| (min.min(*it), max.max(*it)));
    let (reach, mut firsts) = (WELD * min.distance(max), HashMap::<IVec3, u32>::new());
    let place = |(index, point): (u32, &Vec3)| {
        let wrapped =
            domain.period.map_or(*point, |it| point.map(|x| if x > 0.99 * it { 0.0 } else { x }));
        let scaled = (wrapped - min) / (2.0 * reach);
        // A twin may have been rounded into the next cell along any axis.
        let (cell, toward) =
            (scaled.floor().as_ivec3(), (scaled.fract_gl() - 0.5).signum().as_ivec3());
        let near = (0..8).find_map(|it| {
            firsts.get(&(cell + toward * IVec3::new(it & 1, it >> 1 & 1, it >> 2))).copied()
        });
        near.unwrap_or_else(|| *firsts.entry(cell).or_insert(index))
    };
    (0..).zip(&domain.points).map(place).collect()
}
