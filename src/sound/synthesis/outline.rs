//! The shape and build of a sounding body.

use std::f32::consts::PI;

use bevy::prelude::*;

use crate::setting::{InvalidSetting, check};

/// The shape that a body's modes are worked out for, centred on its origin. Sizes are in metres.
#[derive(Reflect, Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SoundOutline {
    /// A box of these full sizes.
    Cuboid(Vec3),
    /// Along the Y axis.
    Cylinder {
        /// Half its width.
        radius: f32,
        /// From end to end.
        length: f32,
    },
    /// A sphere of this radius.
    Ball(f32),
}

/// How a body vibrates.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Default)]
#[reflect(Default)]
#[non_exhaustive]
pub enum SoundForm {
    /// A bar if it is long and thin, a plate if it is flat, and otherwise a solid.
    #[default]
    Auto,
    /// Stretched along its longest side, and plucked.
    String {
        /// Its tension over its cross-section, in pascals. A guitar's top string has about 1.4e9.
        stress: f32,
    },
    /// Free at both ends, like a xylophone's key.
    Bar,
    /// A sheet or a disc with free edges.
    Plate,
    /// Hollow: a crate, a pipe or pot, or a globe.
    Shell {
        /// The thickness of the wall, in metres.
        wall: f32,
    },
    /// A lump.
    Solid,
}

pub(in crate::sound) const SIZES: std::ops::RangeInclusive<f32> = 1e-5..=1e4;

impl SoundForm {
    pub(in crate::sound) fn validate(self) -> Result<(), InvalidSetting> {
        match self {
            Self::String { stress } => check("stress", stress, 1e3..=1e11),
            Self::Shell { wall } => check("wall", wall, SIZES),
            _ => Ok(()),
        }
    }

    pub(super) fn resolve(self, outline: SoundOutline) -> Self {
        let [long, middle, short] = outline.sorted_size().to_array();
        match self {
            Self::Auto if long >= 4.0 * middle => Self::Bar,
            Self::Auto if middle >= 4.0 * short => Self::Plate,
            Self::Auto => Self::Solid,
            chosen => chosen,
        }
    }
}

impl SoundOutline {
    pub(in crate::sound) fn validate(self) -> Result<(), InvalidSetting> {
        self.size().to_array().into_iter().try_for_each(|it| check("outline", it, SIZES))
    }

    /// The sides of the box round it.
    pub(crate) fn size(self) -> Vec3 {
        match self {
            Self::Cuboid(size) => size,
            Self::Cylinder { radius, length } => Vec3::new(2.0 * radius, length, 2.0 * radius),
            Self::Ball(radius) => Vec3::splat(2.0 * radius),
        }
    }

    /// The components of `vector` along the longest, middle and shortest sides.
    pub(super) fn sorted(self, vector: Vec3) -> Vec3 {
        let (size, mut axes) = (self.size(), [0, 1, 2]);
        axes.sort_by(|&a, &b| size[b].total_cmp(&size[a]));
        Vec3::from_array(axes.map(|axis| vector[axis]))
    }

    pub(super) fn sorted_size(self) -> Vec3 {
        self.sorted(self.size())
    }

    pub(in crate::sound) fn volume(self) -> f32 {
        let share = match self {
            Self::Cuboid(_) => 1.0,
            Self::Cylinder { .. } => PI / 4.0,
            Self::Ball(_) => PI / 6.0,
        };
        share * self.size().element_product()
    }

    pub(super) fn area(self) -> f32 {
        match self {
            Self::Cuboid(size) => 2.0 * size.dot(size.yzx()),
            Self::Cylinder { radius, length } => 2.0 * PI * radius * (radius + length),
            Self::Ball(radius) => 4.0 * PI * radius * radius,
        }
    }
}
