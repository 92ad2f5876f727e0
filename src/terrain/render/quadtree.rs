//! Chooses the squares that draw a terrain, by continuous distance-dependent level of detail
//! (Strugar 2009). A square's grid slides onto its parent's before the parent takes over, so there
//! is neither a crack nor a pop.

use bevy::math::{IVec2, Vec2, Vec3, Vec3Swizzles};

use super::pages::PageKey;

/// Quads along the side of a node. This and `SPLIT_DISTANCE` are repeated in `surface.wgsl`.
pub(super) const QUADS: i32 = 32;
/// A node splits when an eye is nearer than this many of its widths.
const SPLIT_DISTANCE: f32 = 2.2;

/// A square whose quads are `2^level` columns wide.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub level: u32,
    pub at: IVec2,
}

impl Node {
    pub fn width(self, cell: f32) -> f32 {
        (QUADS << self.level) as f32 * cell
    }

    pub fn corner(self, cell: f32) -> Vec2 {
        self.at.as_vec2() * self.width(cell)
    }

    pub fn parent(self) -> Self {
        Self { level: self.level + 1, at: self.at >> 1 }
    }

    /// A page has four texels to each quad, until they are as fine as the columns.
    pub fn page(self) -> PageKey {
        PageKey { level: self.level.saturating_sub(2), at: self.at >> (2 - self.level.min(2)) }
    }
}

/// Lists the nodes that cover a terrain. An eye is its place over the terrain, with its height
/// above the ground as y. One height for all nodes keeps neighbours within a level of each other,
/// however steep the ground.
pub(super) fn select(half_size: Vec2, cell: f32, eyes: &[Vec3], nodes: &mut Vec<Node>) {
    let columns = (half_size.max_element() / cell / QUADS as f32).ceil() as u32;
    let root = Node { level: columns.next_power_of_two().ilog2(), at: IVec2::NEG_ONE };
    nodes.clear();
    descend(root, (half_size, cell), eyes, nodes);
}

/// Visits `first` and the three nodes that make a square with it.
fn descend(first: Node, (half_size, cell): (Vec2, f32), eyes: &[Vec3], nodes: &mut Vec<Node>) {
    for step in [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE] {
        let node = Node { at: first.at + step, ..first };
        let (low, width) = (node.corner(cell), node.width(cell));
        if low.cmpge(half_size).any() || (low + width).cmple(-half_size).any() {
            continue;
        }
        let is_near = |eye: &Vec3| {
            let apart = eye.xz().distance_squared(eye.xz().clamp(low, low + width));
            apart + eye.y * eye.y < (SPLIT_DISTANCE * width).powi(2)
        };
        if node.level > 0 && eyes.iter().any(is_near) {
            descend(
                Node { level: node.level - 1, at: node.at * 2 },
                (half_size, cell),
                eyes,
                nodes,
            );
        } else {
            nodes.push(node);
        }
    }
}
