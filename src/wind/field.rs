//! The whole wind at one instant: equation 3.

use bevy::{
    ecs::entity::Entity,
    math::{Vec3, Vec3A},
};
use multiversion::multiversion;

use super::flow::{Flow, Shape};
use crate::sphere_tree::{Ball, SphereTree, curve_within};

/// Points are taken this many at a time.
pub const BATCH: usize = 64;
/// With more flows than this near a batch, each of its points looks for its own.
const MOST_SHARED: usize = 12;

#[derive(Default)]
pub struct Field {
    /// Those that are everywhere come first.
    pub(super) flows: Vec<Flow>,
    pub(super) unbounded: usize,
    /// Over the rest.
    pub(super) tree: SphereTree,
    finest_spacing: Option<f32>,
}

impl Field {
    /// Call this after changing the flows.
    pub(super) fn index(&mut self) {
        let balls = self.flows.iter().filter_map(Flow::ball);
        let curve = curve_within(Ball::around(balls.map(|it| Ball { radius: 0.0, ..it })));
        self.flows.sort_by_cached_key(|it| it.ball().map(|it| curve(it.centre)));
        self.unbounded = self.flows.partition_point(|it| it.bounds.is_none());
        self.tree.build(self.unbounded..self.flows.len(), 1, &|index| {
            self.flows[index].ball().unwrap_or_default()
        });
        self.finest_spacing = self.flows.iter().filter_map(spacing).reduce(f32::min);
    }

    #[inline(always)]
    fn near(&self, ball: Ball) -> impl Iterator<Item = &Flow> {
        let leaves = self.tree.search(move |it| it.meets(&ball));
        leaves.map(|leaf| &self.flows[leaf.start]).filter(move |it| it.may_reach(ball))
    }

    fn at(&self, point: Vec3) -> impl Iterator<Item = &Flow> {
        self.flows[..self.unbounded].iter().chain(self.near(Ball { centre: point, radius: 0.0 }))
    }

    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        let mut velocity = [Vec3A::ZERO];
        sample(self, &[point.into()], &mut velocity);
        velocity[0].into()
    }

    /// Overwrites `velocities`. Both are at most [`BATCH`] long. It gives the same bits as
    /// [`velocity_at`](Self::velocity_at), and is quickest for points that are near each other.
    pub fn sample(&self, points: &[Vec3A], velocities: &mut [Vec3A]) {
        sample(self, points, velocities);
    }

    /// The wind without its eddies, obstacles and wakes.
    pub(super) fn mean_at(&self, point: Vec3) -> Vec3A {
        self.sum_at(point, |it| !(it.is_stirred() || matches!(it.shape, Shape::Eddies(_))))
    }

    /// The wind without what `body` itself does to it.
    #[cfg_attr(not(feature = "physics"), expect(dead_code))]
    pub(super) fn felt_at(&self, point: Vec3, body: Entity) -> Vec3 {
        self.sum_at(point, |it| !(it.is_stirred() && it.source == body)).into()
    }

    fn sum_at(&self, point: Vec3, counts: impl Fn(&&Flow) -> bool) -> Vec3A {
        let mut velocity = [Vec3A::ZERO];
        self.at(point).filter(counts).for_each(|it| it.add_to(&[point.into()], &mut velocity));
        velocity[0]
    }

    /// The spacing of the finest turbulence anywhere, in metres.
    pub fn finest_spacing(&self) -> Option<f32> {
        self.finest_spacing
    }

    /// The same at one point.
    pub fn spacing_at(&self, point: Vec3) -> Option<f32> {
        self.at(point)
            .filter(|it| it.weight(point.into()) > 0.0)
            .filter_map(spacing)
            .reduce(f32::min)
    }
}

fn spacing(flow: &Flow) -> Option<f32> {
    if let Shape::Eddies(eddies) = &flow.shape { Some(eddies.spacing) } else { None }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2", "x86_64+sse4.2"))]
fn sample(field: &Field, points: &[Vec3A], velocities: &mut [Vec3A]) {
    velocities.fill(Vec3A::ZERO);
    for flow in &field.flows[..field.unbounded] {
        flow.add_to(points, velocities);
    }
    if field.unbounded < field.flows.len() {
        let (low, high) = points
            .iter()
            .fold((Vec3A::MAX, Vec3A::MIN), |(low, high), it| (it.min(low), it.max(high)));
        let all =
            Ball { centre: (low / 2.0 + high / 2.0).into(), radius: low.distance(high) / 2.0 };
        let is_shared = points.len() == 1
            || all.radius.is_finite() && field.near(all).nth(MOST_SHARED).is_none();
        let size = if is_shared { points.len().max(1) } else { 1 };
        for (points, velocities) in points.chunks(size).zip(velocities.chunks_mut(size)) {
            for flow in field.near(if is_shared {
                all
            } else {
                Ball { centre: points[0].into(), radius: 0.0 }
            }) {
                flow.add_to(points, velocities);
            }
        }
    }
    for velocity in velocities.iter_mut().filter(|it| !it.is_finite()) {
        *velocity = Vec3A::ZERO;
    }
}
