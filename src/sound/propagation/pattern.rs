//! How a source or a microphone favours some directions (section 5.1).

use bevy::prelude::*;

use crate::setting::{InvalidSetting, check};

/// The paper's `C + (1 + cos μ)ᵏ`, scaled to be one along the axis. The axis is the entity's
/// forward direction, −Z.
#[derive(Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Default)]
#[non_exhaustive]
pub struct SoundPattern {
    /// C: the part that is the same in all directions.
    pub floor: f32,
    /// k: zero is the same all round, one is a cardioid, and more is narrower.
    pub sharpness: f32,
}

impl Default for SoundPattern {
    fn default() -> Self {
        Self::OMNI
    }
}

impl SoundPattern {
    /// The same in all directions.
    pub const OMNI: Self = Self { floor: 0.0, sharpness: 0.0 };
    /// Half as strong at the sides, and nothing behind.
    pub const CARDIOID: Self = Self { floor: 0.0, sharpness: 1.0 };

    /// The paper's C and k.
    pub const fn new(floor: f32, sharpness: f32) -> Self {
        Self { floor, sharpness }
    }

    pub(in crate::sound) fn validate(self) -> Result<(), InvalidSetting> {
        check("floor", self.floor, 0.0..=1e6).and(check("sharpness", self.sharpness, 0.0..=64.0))
    }

    /// `cosine` is that of the angle from the axis.
    pub(super) fn gain(self, cosine: f64) -> f64 {
        let (floor, lobe) = (f64::from(self.floor), (1.0 + cosine).clamp(0.0, 2.0));
        match f64::from(self.sharpness) {
            0.0 => 1.0,
            1.0 => (floor + lobe) / (floor + 2.0),
            sharpness => (floor + lobe.powf(sharpness)) / (floor + sharpness.exp2()),
        }
    }
}
