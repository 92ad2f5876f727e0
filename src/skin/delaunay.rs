//! Anisotropic Delaunay triangulation by flipping edges, and the pairing of triangles into
//! quadrilaterals: Itoh, Miyata and Shimada 2003, "Pseudo-Voronoi tessellation from packed cells".
//!
//! Both work on the dual, where an edge between two centres is the side that their cells share.

use bevy::math::Vec2;

use super::{
    crowd::Particle,
    substrate::Substrate,
    tracing::{Corner, Web},
};

/// A metric that varies could keep edges flipping for ever.
const SWEEPS: usize = 20;
/// The worst quadrilateral that is made has corners about 40° from square.
const LEAST_SCORE: f32 = 0.35;

/// Two triangles with an edge in common.
#[derive(Clone, Copy)]
struct Pair {
    /// In the order of the outline of the first cell.
    corners: [u32; 2],
    /// Counterclockwise. The edge joins the first and the third.
    cells: [u32; 4],
}

impl Web {
    /// For the side of `cell` that starts at the corner `at` of its outline.
    fn pair(&self, cell: u32, at: usize) -> Option<Pair> {
        let outline = &self.outlines[cell as usize];
        let corners = [*outline.get(at)?, outline[(at + 1) % outline.len()]];
        let others = |corner: u32| match self.corners[corner as usize] {
            Corner::Triangle(cells) => cells
                .iter()
                .position(|it| *it == cell)
                .map(|it| [cells[(it + 1) % 3], cells[(it + 2) % 3]]),
            _ => None,
        };
        let ([right, far], [same, left]) = (others(corners[0])?, others(corners[1])?);
        (far == same && right != left && cell < far)
            .then_some(Pair { corners, cells: [cell, right, far, left] })
    }

    fn sides(&self) -> impl Iterator<Item = (u32, usize)> + use<> {
        let lengths: Vec<_> = self.outlines.iter().map(Vec::len).collect();
        (0..).zip(lengths).flat_map(|(cell, length)| (0..length).map(move |at| (cell, at)))
    }

    /// Until no centre lies inside the ellipse through another three.
    pub fn make_delaunay(&mut self, substrate: &Substrate, cells: &[Particle]) {
        for _ in 0..SWEEPS {
            let mut has_flipped = false;
            for (cell, at) in self.sides() {
                if let Some(pair) =
                    self.pair(cell, at).filter(|it| should_flip(it.flattened(substrate, cells)))
                {
                    has_flipped |= self.flip(pair);
                }
            }
            if !has_flipped {
                return;
            }
        }
    }

    fn flip(&mut self, Pair { corners: [first, second], cells }: Pair) -> bool {
        let [near, right, far, left] = cells.map(|it| it as usize);
        let position =
            |cell: usize, corner: u32| self.outlines[cell].iter().position(|it| *it == corner);
        let are_joined = self.outlines[right].iter().any(|it| matches!(self.corners[*it as usize], Corner::Triangle(it) if it.contains(&cells[3])));
        let is_possible =
            !are_joined && self.outlines[near].len().min(self.outlines[far].len()) > 3;
        let (Some(in_right), Some(in_left), true) =
            (position(right, first), position(left, second), is_possible)
        else {
            return false;
        };
        self.corners[first as usize] = Corner::Triangle([cells[0], cells[1], cells[3]]);
        self.corners[second as usize] = Corner::Triangle([cells[2], cells[3], cells[1]]);
        self.outlines[near].retain(|it| *it != second);
        self.outlines[far].retain(|it| *it != first);
        self.outlines[right].insert(in_right, second);
        self.outlines[left].insert(in_left, first);
        true
    }

    /// Joins triangles in pairs, the best first.
    pub fn pair_triangles(&mut self, substrate: &Substrate, cells: &[Particle]) {
        let pairs = self.sides().filter_map(|(cell, at)| self.pair(cell, at));
        let mut scored: Vec<_> = pairs
            .map(|it| (score(it.flattened(substrate, cells)), it))
            .filter(|it| it.0 > LEAST_SCORE)
            .collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, Pair { corners: [kept, lost], cells }) in scored {
            if [kept, lost]
                .iter()
                .all(|it| matches!(self.corners[*it as usize], Corner::Triangle(_)))
            {
                (self.corners[kept as usize], self.corners[lost as usize]) =
                    (Corner::Quadrilateral(cells), Corner::Quadrilateral(cells));
                [cells[0], cells[2]]
                    .into_iter()
                    .for_each(|it| self.outlines[it as usize].retain(|it| *it != lost));
                self.outlines[cells[3] as usize]
                    .iter_mut()
                    .filter(|it| **it == lost)
                    .for_each(|it| *it = kept);
            }
        }
    }
}

impl Pair {
    /// The four centres, in the plane where the cells there are round.
    fn flattened(&self, substrate: &Substrate, all: &[Particle]) -> [Vec2; 4] {
        let cells = self.cells.map(|it| &all[it as usize]);
        let offsets = cells.map(|it| substrate.offset(cells[0].spot.point, it.spot.point));
        let middle = substrate.walk(cells[0].spot, offsets.iter().sum::<bevy::math::Vec3>() / 4.0);
        offsets.map(|it| substrate.metrics[middle.vertex as usize].measure(it).truncate())
    }
}

/// The angles that face the edge add up to more than half a turn, and the other diagonal lies inside.
fn should_flip([near, right, far, left]: [Vec2; 4]) -> bool {
    let angle = |at: Vec2, from: Vec2, to: Vec2| {
        Vec2::new((from - at).dot(to - at), (from - at).perp_dot(to - at)).normalize_or_zero()
    };
    let (first, second) = (angle(right, far, near), angle(left, near, far));
    let is_convex = angle(near, right, left).y > 0.0 && angle(far, left, right).y > 0.0;
    is_convex && (first.rotate(second).y < -1e-3 || first.y.min(second.y) < 0.0)
}

/// 1 for a square. A little is taken off one that does not lie along the field.
fn score(points: [Vec2; 4]) -> f32 {
    let sides = [0, 1, 2, 3].map(|it| (points[(it + 1) % 4] - points[it]).normalize_or_zero());
    let skew = |it: usize| {
        if sides[it].perp_dot(sides[(it + 1) % 4]) > 0.0 {
            sides[it].dot(sides[(it + 1) % 4]).abs()
        } else {
            1.0
        }
    };
    let askew = sides.iter().map(|it| it.abs().min_element()).sum::<f32>() / 4.0;
    1.0 - (0..4).map(skew).fold(0.0, f32::max) - 0.2 * askew
}
