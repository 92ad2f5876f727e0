//! What the ground is made of.

use std::f32::consts::FRAC_PI_2;

use bevy::{math::ops, prelude::*};
use serde::{Deserialize, Serialize};

use crate::{
    Preset,
    ron_file::rgb,
    setting::{InvalidSetting, Parameter, parameters},
};

/// A ground material: how it takes prints, bears weight, sprays, looks and sounds.
///
/// Put one on a [`Terrain`](super::Terrain) entity, or several in a [`SoilMap`](super::SoilMap).
/// It is also an asset, read from `.soil.ron` files. The default is [`Soil::sand`].
///
/// ```
/// # use bevy_loam::prelude::*;
/// let mut thin_snow = Soil::snow();
/// thin_snow.depth = 0.08;
/// ```
#[derive(Component, Asset, Reflect, Debug, Clone, PartialEq, Serialize, Deserialize)]
#[reflect(Component, Default)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Soil {
    /// Thickness of the soft layer over the hard base, in metres. Zero is bare rock.
    pub depth: f32,
    /// Bulk density, in kg/m³.
    pub density: f32,
    /// How well plants grow in it, from 0 to 2. At 1 they keep their own pace, if it is moist.
    pub fertility: f32,
    /// The shape of prints.
    pub imprint: SoilImprint,
    /// The forces on bodies.
    pub strength: SoilStrength,
    /// How it behaves when it is dug and heaped.
    pub slip: SoilSlip,
    /// What sticks to bodies and flies off them.
    pub spray: SoilSpray,
    /// What the air takes from it.
    pub air: SoilAir,
    /// How it is drawn.
    pub look: SoilLook,
    /// What feet and tyres on it sound like.
    pub sound: SoilSound,
}

/// The five parameters of Sumner, O'Brien and Hodgins 1998. Angles are in radians.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilImprint {
    /// θstop: steeper slopes collapse at once, and gentler ones flow over the following frames.
    pub liquidity: f32,
    /// σ: the share of a height difference that slides in one pass. More is rougher.
    pub roughness: f32,
    /// θin: the steepest slope that stands against a body.
    pub inside_slope: f32,
    /// θout: the steepest slope that stands free.
    pub outside_slope: f32,
    /// α: the share of pressed soil that moves out into a rim. The rest is packed away.
    pub compression: f32,
}

/// Bekker's pressure `(kc / b + kφ) zⁿ` and the Mohr-Coulomb shear strength `c + p tan φ`.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilStrength {
    /// n, without unit.
    pub sinkage_exponent: f32,
    /// kc, in N/mⁿ⁺¹.
    pub cohesive_modulus: f32,
    /// kφ, in N/mⁿ⁺².
    pub frictional_modulus: f32,
    /// c, in pascals.
    pub cohesion: f32,
    /// φ, in radians.
    pub friction_angle: f32,
}

/// What slopes, blades and buckets need besides the cohesion and friction of [`SoilStrength`].
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilSlip {
    /// The share of its pores that water fills. That adds weight, and cohesion until it is soaked.
    pub moisture: f32,
    /// The cohesion that water adds when it fills half of the pores, in pascals.
    pub suction: f32,
    /// The share by which it takes more room once it is broken up.
    pub swell: f32,
    /// δ: its angle of friction on steel, in radians.
    pub wall_friction: f32,
}

/// How soil sticks to a body and leaves it as particles.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilSpray {
    /// Thickness of the layer that sticks, in metres. Zero turns spray off.
    pub adhesion: f32,
    /// Seconds in which a fast surface loses all but 1/e of that layer.
    pub decay_time: f32,
    /// The speed from which a surface sheds at the full rate, in m/s.
    pub release_speed: f32,
    /// γ: a slower surface sheds at `(speed / release_speed)^γ` of that rate.
    pub speed_exponent: f32,
    /// Volume of one particle, in m³.
    pub particle_volume: f32,
    /// Random share added to a particle's velocity.
    pub scatter: f32,
    /// Rate at which air slows a particle, per second.
    pub drag: f32,
}

/// The dust that a soil gives off, and the wind that moves it. Moisture binds both.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilAir {
    /// How much dust a joule of work raises from it, as a multiple of dry sand's. Zero is none.
    pub dust: f32,
    /// The speed at which that sinks through the air, in m/s.
    pub fall_speed: f32,
    /// The seconds after which it has gone.
    pub lifetime: f32,
    /// The wind 1 m above it from which it drifts and fills tracks, in m/s.
    pub drift_speed: f32,
}

/// The procedural surface of a soil. Every value runs from 0 to 1.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilLook {
    /// Colour of untouched ground. In a file it is `(red, green, blue)`.
    #[serde(with = "rgb")]
    pub color: Srgba,
    /// Colour of pressed and turned ground.
    #[serde(with = "rgb")]
    pub disturbed_color: Srgba,
    /// Perceptual roughness where dry.
    pub roughness: f32,
    /// Sheen, and water standing in hollows and ruts.
    pub wetness: f32,
    /// Speckle of single grains.
    pub grain: f32,
    /// Wind ripples, which tracks wipe out.
    pub ripples: f32,
    /// Clods and hummocks.
    pub lumps: f32,
    /// Glints from crystals.
    pub sparkle: f32,
    /// Light that scatters below the surface and softens the shading.
    pub translucency: f32,
}

/// How much of each sound a soil makes as it gives way, from 0 to 1.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SoilSound {
    /// Dry grains grinding.
    pub crunch: f32,
    /// Bubbles and suction.
    pub squelch: f32,
    /// Crystals sticking and slipping.
    pub squeak: f32,
}

impl Default for Soil {
    fn default() -> Self {
        Self {
            depth: 0.5,
            density: 1600.0,
            fertility: 0.8,
            imprint: default(),
            strength: default(),
            slip: default(),
            spray: default(),
            air: default(),
            look: default(),
            sound: default(),
        }
    }
}

impl Default for SoilImprint {
    fn default() -> Self {
        Self {
            liquidity: 0.8,
            roughness: 0.2,
            inside_slope: 0.8,
            outside_slope: 0.436,
            compression: 0.3,
        }
    }
}

impl Default for SoilStrength {
    fn default() -> Self {
        Self {
            sinkage_exponent: 1.1,
            cohesive_modulus: 990.0,
            frictional_modulus: 1_528_430.0,
            cohesion: 1040.0,
            friction_angle: 0.4887,
        }
    }
}

impl Default for SoilSlip {
    fn default() -> Self {
        Self { moisture: 0.0, suction: 3000.0, swell: 0.12, wall_friction: 0.45 }
    }
}

impl Default for SoilSpray {
    fn default() -> Self {
        Self {
            adhesion: 0.0007,
            decay_time: 0.003,
            release_speed: 1.5,
            speed_exponent: 1.0,
            particle_volume: 1e-6,
            scatter: 0.16,
            drag: 3.0,
        }
    }
}

impl Default for SoilAir {
    fn default() -> Self {
        Self { dust: 1.0, fall_speed: 0.03, lifetime: 4.0, drift_speed: 5.0 }
    }
}

impl Default for SoilLook {
    fn default() -> Self {
        Self {
            color: Srgba::rgb(0.82, 0.66, 0.48),
            disturbed_color: Srgba::rgb(0.70, 0.53, 0.36),
            roughness: 0.92,
            wetness: 0.0,
            grain: 1.0,
            ripples: 1.0,
            lumps: 0.05,
            sparkle: 0.0,
            translucency: 0.0,
        }
    }
}

impl Default for SoilSound {
    fn default() -> Self {
        Self { crunch: 1.0, squelch: 0.0, squeak: 0.0 }
    }
}

impl Soil {
    /// Each preset, by the name of its file.
    pub const PRESETS: &[Preset<Self>] = &[
        ("sand", Self::sand),
        ("mud", Self::mud),
        ("snow", Self::snow),
        ("dry_sand", Self::dry_sand),
        ("sandy_loam", Self::sandy_loam),
        ("loam", Self::loam),
    ];

    /// Every number of the soil. Checking, blending and the editor all work from this table.
    #[inline]
    pub(crate) fn parameters(&mut self) -> [Parameter<'_>; 44] {
        parameters! { self;
            depth: 0.0..=50.0,
            density: 10.0..=10_000.0,
            fertility: 0.0..=2.0,
            imprint.liquidity: 0.0..=FRAC_PI_2,
            imprint.roughness: 0.01..=0.5,
            imprint.inside_slope: 0.05..=FRAC_PI_2,
            imprint.outside_slope: 0.05..=FRAC_PI_2,
            imprint.compression: 0.0..=1.0,
            strength.sinkage_exponent: 0.1..=3.0,
            strength.cohesive_modulus: 0.0..=1e9,
            strength.frictional_modulus: 100.0..=1e10,
            strength.cohesion: 0.0..=1e7,
            strength.friction_angle: 0.0..=1.2,
            slip.moisture: 0.0..=1.0,
            slip.suction: 0.0..=1e6,
            slip.swell: 0.0..=0.5,
            slip.wall_friction: 0.0..=1.2,
            spray.adhesion: 0.0..=0.02,
            spray.decay_time: 0.001..=100.0,
            spray.release_speed: 0.01..=100.0,
            spray.speed_exponent: 0.0..=8.0,
            spray.particle_volume: 1e-8..=1e-3,
            spray.scatter: 0.0..=1.0,
            spray.drag: 0.0..=20.0,
            air.dust: 0.0..=20.0,
            air.fall_speed: 0.0..=5.0,
            air.lifetime: 0.1..=60.0,
            air.drift_speed: 0.0..=1000.0,
            look.color[red]: 0.0..=1.0,
            look.color[green]: 0.0..=1.0,
            look.color[blue]: 0.0..=1.0,
            look.disturbed_color[red]: 0.0..=1.0,
            look.disturbed_color[green]: 0.0..=1.0,
            look.disturbed_color[blue]: 0.0..=1.0,
            look.roughness: 0.0..=1.0,
            look.wetness: 0.0..=1.0,
            look.grain: 0.0..=1.0,
            look.ripples: 0.0..=1.0,
            look.lumps: 0.0..=1.0,
            look.sparkle: 0.0..=1.0,
            look.translucency: 0.0..=1.0,
            sound.crunch: 0.0..=1.0,
            sound.squelch: 0.0..=1.0,
            sound.squeak: 0.0..=1.0,
        }
    }

    /// Checks that every value is a number within its range.
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        self.clone().parameters().into_iter().try_for_each(Parameter::check)
    }

    /// Moves `share` of the way towards `other`.
    pub(crate) fn blend(&mut self, other: &Soil, share: f32) {
        // The modulus's unit depends on the exponent. Blending it by ratio keeps the pressure at
        // every depth between those of the two soils.
        let modulus = self.strength.frictional_modulus;
        let modulus = modulus * ops::powf(other.strength.frictional_modulus / modulus, share);
        let mut other = other.clone();
        for (own, other) in self.parameters().iter_mut().zip(&other.parameters()) {
            *own.value += (*other.value - *own.value) * share;
        }
        self.strength.frictional_modulus = modulus;
    }
}

impl SoilStrength {
    /// Bekker's pressure in pascals at `sinkage`, under a patch whose narrow side is `width`.
    pub(crate) fn pressure(&self, sinkage: f32, width: f32) -> f32 {
        (self.cohesive_modulus / width + self.frictional_modulus)
            * ops::powf(sinkage, self.sinkage_exponent)
    }
}
