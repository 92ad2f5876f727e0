//! Moves, spreads and thins blobs: equations 14 to 16.
//!
//! The paper's variance grows as `κt`. Equation 12 gives `2κt`, and that is used here.

use bevy::math::{Vec3, Vec3A, ops};
use serde::{Deserialize, Serialize};

use super::{Gas, blob::Tint};
use crate::{
    envelope::is_tame,
    wind::{BATCH, Field},
};

/// A blob as it is simulated. It is 64 bytes long, one line of the cache.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[repr(C, align(64))]
pub struct Puff {
    pub centre: Vec3,
    pub variance: f32,
    /// The wind that it last felt, and the seconds since then, or zero if it has felt none.
    pub wind: Vec3,
    pub last_step: f32,
    /// What is left of the velocity that it was emitted with.
    pub thrust: Vec3,
    pub mass: f32,
    pub age: f32,
    /// From 1 down to 0.
    pub heat: f32,
    pub tint: Tint,
}

impl Puff {
    pub fn new(centre: Vec3, size: f32, mass: f32, thrust: Vec3, tint: Tint) -> Self {
        Self {
            centre,
            variance: size * size,
            wind: Vec3::ZERO,
            last_step: 0.0,
            thrust,
            mass,
            age: 0.0,
            heat: 1.0,
            tint,
        }
    }

    pub fn is_sound(&self) -> bool {
        let amounts = [self.last_step, self.mass, self.age, self.heat];
        [self.centre, self.wind, self.thrust].into_iter().all(is_tame)
            && (1e-12..1e12).contains(&self.variance)
            && amounts.iter().all(|it| (0.0..1e12).contains(it))
    }
}

/// What some seconds do to every blob of a gas. All but the wind's part is exact.
pub struct Step {
    seconds: f32,
    spread: f32,
    mass_kept: f32,
    heat_kept: f32,
    thrust_kept: f32,
    /// The metres that full heat lifts it, and the seconds for which its thrust counts.
    lift: f32,
    coast: f32,
}

impl Step {
    pub fn new(gas: &Gas, seconds: f32) -> Self {
        let kept = |rate: f32| ops::exp(-rate * seconds);
        let summed = |rate: f32| {
            if rate * seconds > 1e-9 { -ops::exp_m1(-rate * seconds) / rate } else { seconds }
        };
        Self {
            seconds,
            spread: 2.0 * gas.diffusion * seconds,
            mass_kept: kept(gas.dissipation),
            heat_kept: kept(gas.cooling),
            thrust_kept: kept(gas.drag),
            lift: gas.buoyancy * summed(gas.cooling),
            coast: summed(gas.drag),
        }
    }

    /// The wind is integrated by Adams and Bashforth's method, which is of second order for one
    /// sample a step. Without it, smoke would spiral out of every eddy.
    #[inline(always)]
    pub fn apply(&self, puff: &mut Puff, wind: Vec3) {
        // A much shorter step before says little about this one.
        let trend =
            if puff.last_step > 0.0 { (0.5 * self.seconds / puff.last_step).min(1.5) } else { 0.0 };
        puff.centre +=
            (wind + (wind - puff.wind) * trend) * self.seconds + puff.thrust * self.coast;
        puff.centre.y += puff.heat * self.lift;
        (puff.wind, puff.last_step) = (wind, self.seconds);
        puff.variance += self.spread;
        puff.mass *= self.mass_kept;
        puff.age += self.seconds;
        // The offsets keep long decays out of the floats that are slow to work on.
        puff.heat = puff.heat * self.heat_kept + 1e-20;
        puff.thrust = puff.thrust * self.thrust_kept + 1e-20;
    }

    /// Takes `count` such steps.
    pub fn carry(&self, puffs: &mut [Puff], field: &Field, count: usize) {
        let [mut points, mut winds] = [[Vec3A::ZERO; BATCH]; 2];
        for puffs in puffs.chunks_mut(BATCH) {
            for _ in 0..count {
                points
                    .iter_mut()
                    .zip(&*puffs)
                    .for_each(|(point, puff)| *point = puff.centre.into());
                field.sample(&points[..puffs.len()], &mut winds[..puffs.len()]);
                puffs
                    .iter_mut()
                    .zip(&winds)
                    .for_each(|(puff, wind)| self.apply(puff, (*wind).into()));
            }
        }
    }
}
