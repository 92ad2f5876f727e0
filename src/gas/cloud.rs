//! The blobs of one emitter: the sum of equation 13.

use std::sync::{
    OnceLock,
    atomic::{AtomicBool, Ordering::Relaxed},
};

use bevy::math::Vec3;

use super::{
    Blob, Gas,
    blob::{self, REACH},
    motion::{Puff, Step},
    splitting,
};
use crate::{
    parallel,
    random::Random,
    sphere_tree::{Ball, SphereTree, curve_within, radix_sort},
    wind::Field,
};

/// A longer frame is divided, in up to `MOST_STEPS`.
const LONGEST_STEP: f32 = 0.035;
const MOST_STEPS: usize = 4;
const BLOBS_A_JOB: usize = 2048;
const LEAF_SIZE: usize = 16;
/// Blobs are put back in the order of their places this often, in steps. That keeps the tree tight
/// and the wind's samples in the cache.
const SORTING_INTERVAL: u32 = 60;

pub struct Cloud {
    pub gas: Gas,
    puffs: Vec<Puff>,
    pub(crate) random: Random,
    pub(super) steps: u32,
    /// Built when it is first asked for after a change.
    tree: OnceLock<SphereTree>,
}

/// Room for sorting, which all clouds share.
#[derive(Default)]
pub struct Spare {
    pairs: [Vec<(u32, u32)>; 2],
    puffs: Vec<Puff>,
}

impl Cloud {
    /// Clouds of different `number`s sort in different steps.
    pub fn new(gas: Gas, seed: u64, number: u32) -> Self {
        Self {
            gas,
            puffs: Vec::new(),
            random: Random::new(seed, number.into()),
            steps: number.wrapping_mul(7),
            tree: OnceLock::new(),
        }
    }

    pub fn puffs(&self) -> &[Puff] {
        &self.puffs
    }

    pub fn puffs_mut(&mut self) -> &mut Vec<Puff> {
        self.tree.take();
        &mut self.puffs
    }

    pub fn blobs(&self) -> impl Iterator<Item = Blob> {
        let presence = self.gas.presence();
        self.puffs.iter().map(move |&Puff { centre, variance, mass, age, tint, .. }| Blob {
            center: centre,
            size: variance.sqrt(),
            mass: mass * presence(age),
            age,
            color: tint.into(),
        })
    }

    /// `room` is the number of blobs that splitting may add.
    pub fn advance(&mut self, field: &Field, seconds: f32, mut room: usize, spare: &mut Spare) {
        if self.puffs.is_empty() {
            return self.puffs.shrink_to_fit();
        }
        let count = ((seconds / LONGEST_STEP).ceil() as usize).clamp(1, MOST_STEPS);
        let (step, span) = (Step::new(&self.gas, seconds / count as f32), self.gas.span());
        let (may_split, any_is_due) =
            (splitting::may_be_due(&self.gas, field), AtomicBool::new(false));
        self.steps = self.steps.wrapping_add(1);
        self.tree.take();
        parallel::for_each(self.puffs.chunks_mut(BLOBS_A_JOB), usize::MAX, |puffs| {
            step.carry(puffs, field, count);
            let is_due = |puff: &Puff| may_split(puff) && splitting::is_due(puff, field);
            if room >= 3 && puffs.iter().any(is_due) {
                any_is_due.store(true, Relaxed);
            }
        });

        for index in 0..if any_is_due.into_inner() { self.puffs.len() } else { 0 } {
            let puff = &self.puffs[index];
            if room >= 3 && may_split(puff) && splitting::is_due(puff, field) {
                let [first, rest @ ..] = splitting::split(puff, &mut self.random);
                self.puffs[index] = first;
                self.puffs.extend(rest);
                room -= 3;
            }
        }
        // A blob past its time shows nothing, so it can wait a few steps to be cleared away.
        if self.steps.is_multiple_of(SORTING_INTERVAL) {
            self.sort(span, spare);
        } else if self.steps.is_multiple_of(10) {
            self.puffs.retain(|it| it.age < span);
        }
    }

    fn sort(&mut self, span: f32, Spare { pairs: [pairs, spare], puffs }: &mut Spare) {
        let sampled = self.puffs.iter().step_by(1 + self.puffs.len() / 512);
        let around = Ball::around(sampled.map(|it| Ball { centre: it.centre, radius: 0.0 }));
        let curve = curve_within(Ball { radius: 1.2 * around.radius, ..around });
        let living = self.puffs.iter().zip(0..).filter(|it| it.0.age < span);
        pairs.clear();
        pairs.extend(living.map(|(puff, index)| (curve(puff.centre) >> 8, index)));
        radix_sort(pairs, spare, 22);
        puffs.clear();
        puffs.extend(pairs.iter().map(|it| self.puffs[it.1 as usize]));
        self.puffs.clone_from(puffs);
    }

    /// Sums `each` kilogram of the blobs in the balls that are `near`.
    fn sum(&self, is_near: impl Fn(&Ball) -> bool, each: impl Fn(&Puff) -> f32) -> f32 {
        let tree = self.tree.get_or_init(|| {
            let mut tree = SphereTree::default();
            let ball = |it: usize| Ball {
                centre: self.puffs[it].centre,
                radius: REACH * self.puffs[it].variance.sqrt(),
            };
            tree.build(0..self.puffs.len(), LEAF_SIZE, &ball);
            tree
        });
        let presence = self.gas.presence();
        tree.search(is_near)
            .flat_map(|it| &self.puffs[it])
            .map(|it| it.mass * presence(it.age) * each(it))
            .sum()
    }

    pub fn density_at(&self, point: Vec3) -> f32 {
        self.sum(
            |it| it.centre.distance_squared(point) <= it.radius * it.radius,
            |it| blob::density(point - it.centre, it.variance),
        )
    }

    /// Equation 28. `direction` is a unit vector.
    pub fn optical_depth(&self, from: Vec3, direction: Vec3, length: f32) -> f32 {
        let is_near = |ball: &Ball| {
            let centre = ball.centre - from;
            (centre - direction * centre.dot(direction).clamp(0.0, length)).length_squared()
                <= ball.radius * ball.radius
        };
        self.gas.extinction
            * self.sum(is_near, |it| blob::column(it.centre - from, it.variance, direction, length))
    }
}
