//! A tree of bounding spheres over things that are listed with near ones together.

use std::ops::Range;

use bevy::math::{Vec3, Vec3A};

const BRANCHES: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Ball {
    pub centre: Vec3,
    pub radius: f32,
}

impl Ball {
    /// A ball round all of `balls`, about the middle of the box round them.
    pub fn around(balls: impl Iterator<Item = Self> + Clone) -> Self {
        let (low, high) = balls.clone().fold((Vec3A::MAX, Vec3A::MIN), |(low, high), it| {
            (
                low.min(Vec3A::from(it.centre) - it.radius),
                high.max(Vec3A::from(it.centre) + it.radius),
            )
        });
        let centre = Vec3::from(low / 2.0 + high / 2.0);
        Self {
            centre,
            radius: balls.map(|it| it.centre.distance(centre) + it.radius).fold(0.0, f32::max),
        }
    }

    #[inline(always)]
    pub fn meets(&self, other: &Self) -> bool {
        self.centre.distance_squared(other.centre)
            <= (self.radius + other.radius) * (self.radius + other.radius)
    }
}

/// Its first child, if it has any, is the next node.
#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub ball: Ball,
    /// The first node that is not below this one.
    pub after: u32,
    /// Empty unless it is a leaf.
    pub items: Range<u32>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct SphereTree {
    pub nodes: Vec<Node>,
}

impl SphereTree {
    /// Neighbours in the list become neighbours in the tree, so this takes linear time.
    pub fn build(
        &mut self,
        items: Range<usize>,
        leaf_size: usize,
        ball_of: &impl Fn(usize) -> Ball,
    ) {
        self.nodes.clear();
        if !items.is_empty() {
            self.add(items, leaf_size, ball_of);
        }
    }

    fn add(
        &mut self,
        items: Range<usize>,
        leaf_size: usize,
        ball_of: &impl Fn(usize) -> Ball,
    ) -> Ball {
        let index = self.nodes.len();
        self.nodes.push(Node { ball: Ball::default(), after: 0, items: 0..0 });
        let ball = if items.len() <= leaf_size {
            self.nodes[index].items = items.start as u32..items.end as u32;
            Ball::around(items.map(ball_of))
        } else {
            let (share, mut balls) =
                (items.len().div_ceil(BRANCHES).max(leaf_size), [Ball::default(); BRANCHES]);
            let count = items.len().div_ceil(share);
            for (ball, start) in balls.iter_mut().zip(items.clone().step_by(share)) {
                *ball = self.add(start..items.end.min(start + share), leaf_size, ball_of);
            }
            Ball::around(balls[..count].iter().copied())
        };
        (self.nodes[index].ball, self.nodes[index].after) = (ball, self.nodes.len() as u32);
        ball
    }

    /// The items of each leaf that `is_near`, in order.
    #[inline(always)]
    pub fn search(&self, is_near: impl Fn(&Ball) -> bool) -> impl Iterator<Item = Range<usize>> {
        let mut next = 0;
        std::iter::from_fn(move || {
            loop {
                let node = self.nodes.get(next)?;
                if !is_near(&node.ball) {
                    next = node.after as usize;
                    continue;
                }
                next += 1;
                if !node.items.is_empty() {
                    return Some(node.items.start as usize..node.items.end as usize);
                }
            }
        })
    }
}

/// Gives each point within `bounds` its place on Morton's curve. Sorting by that puts near ones together.
pub(crate) fn curve_within(bounds: Ball) -> impl Fn(Vec3) -> u32 {
    let (low, scale) = (bounds.centre - bounds.radius, 1023.0 / (2.0 * bounds.radius).max(1e-9));
    let spread = |bits: u32| {
        let steps = [(16, 0x0300_00FF), (8, 0x0300_F00F), (4, 0x030C_30C3), (2, 0x0924_9249)];
        steps.into_iter().fold(bits & 1023, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    move |point| {
        let cell = ((point - low) * scale).as_uvec3();
        spread(cell.x) | spread(cell.z) << 1 | spread(cell.y) << 2
    }
}

/// Sorts pairs by the lowest `bits` of their first numbers, in linear time. Equal ones keep their order.
pub(crate) fn radix_sort(pairs: &mut Vec<(u32, u32)>, spare: &mut Vec<(u32, u32)>, bits: u32) {
    const DIGIT: u32 = 11;
    spare.resize(pairs.len(), (0, 0));
    for shift in (0..bits).step_by(DIGIT as usize) {
        let digit = |key: u32| (key >> shift) as usize % (1 << DIGIT);
        let mut places = [0; 1 << DIGIT];
        pairs.iter().for_each(|it| places[digit(it.0)] += 1);
        places.iter_mut().fold(0_u32, |sum, count| sum + std::mem::replace(count, sum));
        for pair in pairs.iter() {
            spare[places[digit(pair.0)] as usize] = *pair;
            places[digit(pair.0)] += 1;
        }
        std::mem::swap(pairs, spare);
    }
}
