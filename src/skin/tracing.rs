//! Finds which cells meet, by giving each vertex of the substrate to a cell and walking round each.
//!
//! Where three meet there is a triangle of their centres. This gives a triangulation that is sound
//! on any surface, which `delaunay` then improves.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, HashMap},
};

use bevy::math::Vec3;

use super::{
    crowd::Particle,
    substrate::{NONE, Spot, Substrate, next},
};

/// A boundary that turns by less than this, in radians, is straight.
const STRAIGHT: f32 = 2e-3;

#[derive(Debug, Clone, Copy)]
pub enum Corner {
    /// The cells at its corners.
    Triangle([u32; 3]),
    Quadrilateral([u32; 4]),
    OnBoundary(Spot),
}

/// The dual of a mesh of cells' centres: each element of that is a corner of the cells around it.
pub struct Web {
    pub corners: Vec<Corner>,
    /// For each cell, its corners counterclockwise.
    pub outlines: Vec<Vec<u32>>,
}

struct Tracer<'a> {
    substrate: &'a Substrate,
    cells: &'a [Particle],
    owners: Vec<u32>,
    is_walked: Vec<bool>,
    corners: Vec<Corner>,
    /// The corners that two or three cells share, by an edge of the substrate that each lies by.
    shared: HashMap<(u32, bool), u32>,
}

pub fn trace(substrate: &Substrate, cells: &[Particle]) -> Web {
    let (topology, owners) = (&substrate.topology, share_out(substrate, cells));
    let is_walked = vec![false; topology.twins.len()];
    let mut tracer =
        Tracer { substrate, cells, owners, is_walked, corners: Vec::new(), shared: HashMap::new() };
    let mut outlines = vec![Vec::new(); cells.len()];
    // A cell that runs round a hole, or round a thin limb, has several outlines. The longest is kept.
    let mut lengths = vec![0; cells.len()];
    for edge in topology.edges() {
        let [owner, other] =
            [topology.tail(edge), topology.head(edge)].map(|it| tracer.owners[it as usize]);
        if owner != NONE
            && (owner != other || topology.twin(edge) == NONE)
            && !tracer.is_walked[edge as usize]
        {
            let (outline, length) = tracer.outline(edge, owner);
            if length > lengths[owner as usize] {
                (outlines[owner as usize], lengths[owner as usize]) = (outline, length);
            }
        }
    }
    Web { corners: tracer.corners, outlines }
}

fn distance(substrate: &Substrate, cell: &Particle, vertex: u32) -> f32 {
    cell.metric
        .measure(substrate.offset(cell.spot.point, substrate.points[vertex as usize]))
        .length_squared()
}

/// Each cell spreads from its centre, nearest vertices first, and so stays in one piece.
fn share_out(substrate: &Substrate, cells: &[Particle]) -> Vec<u32> {
    let (mut owners, mut offered) =
        (vec![NONE; substrate.points.len()], vec![u32::MAX; substrate.points.len()]);
    // A cell's own surroundings need no queue, which keeps that short.
    let mut near: Vec<_> = (0..).zip(cells).map(|(index, it)| (it.spot.vertex, index)).collect();
    near.retain(|(vertex, cell)| {
        owners[*vertex as usize] == NONE
            && std::mem::replace(&mut owners[*vertex as usize], *cell) == NONE
    });
    let mut queue = BinaryHeap::new();
    while let Some((vertex, cell)) =
        near.pop().or_else(|| queue.pop().map(|Reverse((_, vertex, cell))| (vertex, cell)))
    {
        if ![NONE, cell].contains(&owners[vertex as usize]) {
            continue;
        }
        owners[vertex as usize] = cell;
        for &neighbour in
            substrate.topology.neighbours(vertex).iter().filter(|it| owners[**it as usize] == NONE)
        {
            let own = distance(substrate, &cells[cell as usize], neighbour);
            if own.to_bits() < offered[neighbour as usize] {
                offered[neighbour as usize] = own.to_bits();
                if own < 0.1 {
                    near.push((neighbour, cell))
                } else {
                    queue.push(Reverse((own.to_bits(), neighbour, cell)))
                }
            }
        }
    }
    owners
}

impl Tracer<'_> {
    fn owner_of_head(&self, edge: u32) -> u32 {
        self.owners[self.substrate.topology.head(edge) as usize]
    }

    fn corner(&mut self, key: (u32, bool), corner: Corner) -> u32 {
        *self.shared.entry(key).or_insert_with(|| {
            self.corners.push(corner);
            self.corners.len() as u32 - 1
        })
    }

    /// Where two cells meet on a boundary edge.
    fn crossing(&mut self, edge: u32) -> u32 {
        let (substrate, ends) = (
            self.substrate,
            [self.substrate.topology.tail(edge), self.substrate.topology.head(edge)],
        );
        let cells = ends.map(|it| &self.cells[self.owners[it as usize] as usize]);
        let [first, last] =
            ends.map(|it| distance(substrate, cells[1], it) - distance(substrate, cells[0], it));
        let share = if first > last { (first / (first - last)).clamp(0.0, 1.0) } else { 0.5 };
        let point =
            substrate.points[ends[0] as usize].lerp(substrate.points[ends[1] as usize], share);
        self.corner(
            (edge, true),
            Corner::OnBoundary(Spot { point, vertex: ends[usize::from(share > 0.5)] }),
        )
    }

    /// Keeps `cell` on its left. Each edge that it stands on leaves a vertex of that cell's, and either
    /// crosses the outline or runs along the boundary. Returns the corners, and how many edges it took.
    fn outline(&mut self, mut edge: u32, cell: u32) -> (Vec<u32>, usize) {
        let (topology, mut outline, mut length) = (&self.substrate.topology, Vec::new(), 0);
        while !std::mem::replace(&mut self.is_walked[edge as usize], true) {
            length += 1;
            let (other, third) = (self.owner_of_head(edge), self.owner_of_head(next(edge)));
            let exit = if other == cell {
                edge
            } else {
                outline.extend((topology.twin(edge) == NONE).then(|| self.crossing(edge)));
                if third != cell && third != other {
                    outline.push(
                        self.corner((edge / 3, false), Corner::Triangle([cell, other, third])),
                    );
                }
                if third == cell { next(edge) } else { next(next(edge)) }
            };
            if topology.twin(exit) != NONE {
                edge = topology.twin(exit);
                continue;
            }
            outline.extend((exit != edge).then(|| self.crossing(exit)));
            edge = topology.next_on_boundary(exit);
            if self.way(exit).distance(self.way(edge)) > STRAIGHT {
                outline.push(self.corners.len() as u32);
                self.corners.push(Corner::OnBoundary(self.substrate.spot(topology.tail(edge))));
            }
        }
        (outline, length)
    }

    fn way(&self, edge: u32) -> Vec3 {
        let (topology, points) = (&self.substrate.topology, &self.substrate.points);
        (points[topology.head(edge) as usize] - points[topology.tail(edge) as usize])
            .normalize_or_zero()
    }
}
