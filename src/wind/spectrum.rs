//! How the energy of turbulence is shared among eddies: Stam and Fiume 1993, section 3.2.

use std::{fmt, sync::Arc};

use bevy::prelude::*;

use crate::setting::{InvalidSetting, check};

/// The statistics of a [`Lattice`](super::Lattice). Its wavenumbers count waves across the lattice,
/// and are whole numbers from 1 to below half its size.
#[derive(Reflect, Debug, Clone, PartialEq)]
#[reflect(Default)]
#[non_exhaustive]
pub struct Spectrum {
    /// Samples along each of the three axes and time, from 4 to 64. 32 take 16 MB. Shaders get none
    /// that is over 42.
    pub size: usize,
    /// ε: the rate at which energy passes to smaller eddies. It scales the lattice itself, and a
    /// [`Turbulence`](super::Turbulence) scales that again to its own speed.
    pub dissipation: f32,
    /// The wavenumber of the largest eddies. Those below it have no energy.
    pub inertial_wavenumber: f32,
    /// σ: eddies of wavenumber k change at about `k σ` cycles a period. Zero freezes them.
    pub temporal_spread: f32,
    /// Another seed gives other eddies with the same statistics.
    pub seed: u64,
    #[reflect(ignore, clone)]
    custom: Custom,
}

#[derive(Clone, Default)]
struct Custom(Option<Arc<dyn Fn(f32) -> f32 + Send + Sync>>);

impl Default for Spectrum {
    fn default() -> Self {
        Self {
            size: 32,
            dissipation: 1.0,
            inertial_wavenumber: 4.0,
            temporal_spread: 0.4,
            seed: 0,
            custom: default(),
        }
    }
}

impl Spectrum {
    /// Puts your own `E(k)` in the place of Kolmogorov's. Values that are negative or not finite
    /// count as zero.
    pub fn with_energy(self, energy: impl Fn(f32) -> f32 + Send + Sync + 'static) -> Self {
        Self { custom: Custom(Some(Arc::new(energy))), ..self }
    }

    /// `E(k)`. Kolmogorov's is `1.5 ε^(2/3) k^(−5/3)`: the paper's equation 9 has its exponents
    /// upside down.
    pub fn energy(&self, wavenumber: f32) -> f32 {
        let energy = match &self.custom.0 {
            Some(custom) => custom(wavenumber),
            None if wavenumber < self.inertial_wavenumber => 0.0,
            None => {
                1.5 * ops::powf(self.dissipation, 2.0 / 3.0) * ops::powf(wavenumber, -5.0 / 3.0)
            }
        };
        if energy.is_finite() { energy.clamp(0.0, 1e20) } else { 0.0 }
    }

    /// Checks that every value is a number within its range.
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        check("size", self.size as f32, 4.0..=64.0)?;
        check("dissipation", self.dissipation, 1e-9..=1e9)?;
        check("temporal_spread", self.temporal_spread, 0.0..=100.0)?;
        let highest = if self.custom.0.is_some() { f32::MAX } else { (self.size / 2 - 1) as f32 };
        check("inertial_wavenumber", self.inertial_wavenumber, 0.0..=highest)
    }
}

impl PartialEq for Custom {
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Some(own), Some(other)) => Arc::ptr_eq(own, other),
            (own, other) => own.is_none() && other.is_none(),
        }
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "custom" } else { "Kolmogorov" })
    }
}
