//! The stability of a slope: Li and Moshell 1993, *Modeling Soil*, section 3.
//!
//! The paper tests one cell, of width Δx. Its equations hold for any run, and then give Culmann's
//! limit, so here they are solved in closed form and applied across cells.

use bevy::{math::ops, prelude::*};

use super::Soil;
use crate::setting::{InvalidSetting, check};

/// Of the grains themselves, in kg/m³.
const GRAIN_DENSITY: f32 = 2650.0;
const WATER_DENSITY: f32 = 1000.0;
/// The share of its cohesion that a soil loses when it is soaked.
const SOFTENING: f32 = 0.8;
/// Clods lock together, and so heap up more steeply than grains: at most at this angle, and half
/// way to it at this cohesion.
const STEEPEST_HEAP: f32 = 0.7;
const CLODDING_COHESION: f32 = 3000.0;

/// What holds a slope up.
///
/// ```
/// # use bevy_loam::{prelude::*, terrain::SlopeStrength};
/// let loam = SlopeStrength::of(&Soil::loam(), 9.81);
/// // An upright cut of 2 m stands, and one of 4 m falls.
/// assert!(loam.stability(2.0, 0.0).factor_of_safety > 1.0);
/// assert!(loam.stability(4.0, 0.0).factor_of_safety < 1.0);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SlopeStrength {
    /// c, in pascals.
    pub cohesion: f32,
    /// φ, in radians.
    pub friction_angle: f32,
    /// γ, in N/m³.
    pub unit_weight: f32,
}

/// How near a slope is to slipping.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SlopeStability {
    /// Strength over stress, on the worst plane through its toe. It slips below 1, and is infinite
    /// on level ground.
    pub factor_of_safety: f32,
    /// If it slips: the angle of the plane above which it does, in radians.
    pub critical_angle: Option<f32>,
    /// The force that then drives that soil down the plane, in newtons for each metre of width. The name is
    /// the paper's: it restores the slope to rest.
    pub restoring_force: f32,
}

impl SlopeStrength {
    /// In pascals, radians and N/m³.
    pub const fn new(cohesion: f32, friction_angle: f32, unit_weight: f32) -> Self {
        Self { cohesion, friction_angle, unit_weight }
    }

    /// With the soil's moisture taken into account. `gravity` is in m/s².
    pub fn of(soil: &Soil, gravity: f32) -> Self {
        let wet = soil.slip.moisture;
        Self {
            cohesion: soil.strength.cohesion * (1.0 - SOFTENING * wet * wet)
                + soil.slip.suction * 4.0 * wet * (1.0 - wet),
            friction_angle: soil.strength.friction_angle,
            unit_weight: soil.wet_density() * gravity,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), InvalidSetting> {
        check("cohesion", self.cohesion, 0.0..=1e7)?;
        check("friction_angle", self.friction_angle, 0.0..=1.5)?;
        check("unit_weight", self.unit_weight, 1.0..=1e6)
    }

    /// 4c/γ.
    fn cohesion_length(&self) -> f32 {
        4.0 * self.cohesion / self.unit_weight
    }

    /// Of a slope that rises by `height` over a level distance of `run`, both in metres.
    pub fn stability(&self, height: f32, run: f32) -> SlopeStability {
        let critical_angle = self.critical_angle(height, run);
        let restoring_force = critical_angle.map_or(0.0, |it| self.drive(height, run, it));
        let factor_of_safety = self.factor_of_safety(height, run);
        SlopeStability { factor_of_safety, critical_angle, restoring_force }
    }

    /// The least of eq. 3.2.
    pub(crate) fn factor_of_safety(&self, height: f32, run: f32) -> f32 {
        if height <= 0.0 {
            return f32::INFINITY;
        }
        let (friction, cohesion) = (height * ops::tan(self.friction_angle), self.cohesion_length());
        let root = (cohesion * (cohesion + 2.0 * friction)).sqrt();
        (run * (friction + cohesion) + ops::hypot(height, run) * root) / (height * height)
    }

    /// The lesser root of eq. 3.4.
    pub(crate) fn critical_angle(&self, height: f32, run: f32) -> Option<f32> {
        let (slope, friction) = (ops::atan2(height, run), self.friction_angle);
        let cosine = ops::cos(slope - friction)
            + self.cohesion_length() * ops::cos(friction) / ops::hypot(height, run);
        (slope > friction && cosine < 1.0).then(|| 0.5 * (slope + friction - ops::acos(cosine)))
    }

    /// Eq. 3.7.
    fn drive(&self, height: f32, run: f32, critical: f32) -> f32 {
        let (slope, (sin, cos)) = (ops::atan2(height, run), ops::sin_cos(critical));
        let along = run * ops::ln(ops::hypot(height, run) * cos / run.max(1e-9));
        let down = height - run * (sin / cos + slope - critical);
        0.5 * self.unit_weight * run * (along * cos + down * sin)
    }

    /// The angle at which the soil lies once it has been broken up, in radians. With no cohesion it
    /// is the friction angle.
    pub fn angle_of_repose(&self) -> f32 {
        let clodding = self.cohesion / (self.cohesion + CLODDING_COHESION);
        self.friction_angle + (STEEPEST_HEAP - self.friction_angle).max(0.0) * clodding
    }
}

impl Soil {
    /// With the water in its pores, in kg/m³.
    pub(crate) fn wet_density(&self) -> f32 {
        let porosity = (1.0 - self.density / GRAIN_DENSITY).max(0.0);
        self.density + self.slip.moisture * porosity * WATER_DENSITY
    }

    /// δ. A wall that is rougher than the soil only makes the soil shear beside it.
    pub(crate) fn wall_friction(&self) -> f32 {
        self.slip.wall_friction.min(self.strength.friction_angle)
    }
}
