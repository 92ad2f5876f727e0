//! Loop's subdivision of 1987, worked out once for each number of corners.
//!
//! The control mesh has a ring at the base, a ring at the top and a centre. Old vertices keep their
//! indices, so the first vertices of the finest level also serve each coarser one.

use std::collections::BTreeMap;

/// What a vertex is made from: vertices of the level before, and their weights.
pub struct Stencil {
    /// Those that it lies midway between, or its own index twice.
    pub parents: [u32; 2],
    pub smooth: Vec<(u32, f32)>,
}

pub struct Scheme {
    /// For each subdivision.
    pub stencils: Vec<Vec<Stencil>>,
    /// For the control mesh, and after each subdivision.
    pub triangles: Vec<Vec<[u32; 3]>>,
}

impl Scheme {
    pub fn new(ring: u32, subdivisions: u32) -> Self {
        let around = (0..ring).flat_map(|at| {
            let (after, centre) = ((at + 1) % ring, 2 * ring);
            // The diagonals alternate, so that a cell is as symmetric as its polygon.
            let sides = if at % 2 == 0 {
                [[at, after, ring + at], [after, ring + after, ring + at]]
            } else {
                [[at, after, ring + after], [at, ring + after, ring + at]]
            };
            [sides[0], sides[1], [ring + at, ring + after, centre]]
        });
        let mut scheme = Self { stencils: Vec::new(), triangles: vec![around.collect()] };
        for level in 0..subdivisions as usize {
            let count = scheme.stencils.last().map_or(2 * ring + 1, |it| it.len() as u32);
            let (stencils, triangles) = subdivide(&scheme.triangles[level], count);
            scheme.stencils.push(stencils);
            scheme.triangles.push(triangles);
        }
        scheme
    }
}

fn subdivide(triangles: &[[u32; 3]], count: u32) -> (Vec<Stencil>, Vec<[u32; 3]>) {
    let key = |a: u32, b: u32| [a.min(b), a.max(b)];
    // The vertices that face each edge.
    let mut edges = BTreeMap::<[u32; 2], (Vec<u32>, u32)>::new();
    for &[a, b, c] in triangles {
        [(a, b, c), (b, c, a), (c, a, b)]
            .into_iter()
            .for_each(|(from, to, facing)| edges.entry(key(from, to)).or_default().0.push(facing));
    }
    let (mut neighbours, mut on_rim) =
        (vec![Vec::new(); count as usize], vec![Vec::new(); count as usize]);
    for (&[a, b], (facing, _)) in &edges {
        for (own, other) in [(a, b), (b, a)] {
            neighbours[own as usize].push(other);
            on_rim[own as usize].extend((facing.len() == 1).then_some(other));
        }
    }
    let old = |(own, (neighbours, on_rim)): (u32, (Vec<u32>, Vec<u32>))| {
        let valence = neighbours.len() as f32;
        let (others, weight) = match on_rim.is_empty() {
            true => (
                neighbours,
                (0.625
                    - (0.375 + 0.25 * bevy::math::ops::cos(std::f32::consts::TAU / valence))
                        .powi(2))
                    / valence,
            ),
            false => (on_rim, 0.125),
        };
        let kept = 1.0 - weight * others.len() as f32;
        Stencil {
            parents: [own; 2],
            smooth: others.into_iter().map(|it| (it, weight)).chain([(own, kept)]).collect(),
        }
    };
    let mut stencils: Vec<_> = (0..).zip(neighbours.into_iter().zip(on_rim)).map(old).collect();
    for (&[a, b], (facing, index)) in &mut edges {
        *index = stencils.len() as u32;
        let smooth = match facing[..] {
            [c, d] => vec![(a, 0.375), (b, 0.375), (c, 0.125), (d, 0.125)],
            _ => vec![(a, 0.5), (b, 0.5)],
        };
        stencils.push(Stencil { parents: [a, b], smooth });
    }
    let split = |&[a, b, c]: &[u32; 3]| {
        let [ab, bc, ca] = [key(a, b), key(b, c), key(c, a)].map(|it| edges[&it].1);
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    };
    (stencils, triangles.iter().flat_map(split).collect())
}
