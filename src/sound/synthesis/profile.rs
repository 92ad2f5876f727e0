//! How far a mode moves at each place along one side of a body. A mode's shape is the product of
//! three of these.

use std::f32::consts::{PI, SQRT_2};

use bevy::math::ops;

/// Each has a mean square of about one, but for `Pluck`.
#[derive(Debug, Clone, Copy)]
pub enum Profile {
    Flat,
    /// A free beam with this many nodes. One node is a rigid tilt.
    Beam(u32),
    /// This many half waves between free ends.
    Wave(u32),
    /// Outwards from the centre of a disc, with so many nodal diameters and circles.
    Radial {
        diameters: u32,
        circles: u32,
    },
    /// The weight of a string's harmonic, for the place where it is plucked.
    Pluck(u32),
}

/// βL of a free beam with `nodes` nodes: the roots of `cos x cosh x = 1`.
pub fn beam_root(nodes: u32) -> f32 {
    let near = (nodes as f32 - 0.5) * PI;
    near + if nodes.is_multiple_of(2) { 2.0 } else { -2.0 } * ops::exp(-near)
}

impl Profile {
    /// `place` runs from 0 to 1.
    pub fn at(self, place: f32) -> f32 {
        match self {
            Self::Flat | Self::Beam(0) | Self::Wave(0) => 1.0,
            Self::Beam(1) => 3.0_f32.sqrt() * (2.0 * place - 1.0),
            Self::Beam(nodes) => {
                // The hyperbolic part is written as two tails, which cannot overflow.
                let root = beam_root(nodes);
                let (parity, wave): (f32, fn(f32) -> f32) =
                    if nodes.is_multiple_of(2) { (1.0, ops::cos) } else { (-1.0, ops::sin) };
                let tails = ops::exp(-root * place) + parity * ops::exp(root * (place - 1.0));
                wave(root * (0.5 - place)) / wave(root / 2.0)
                    + tails / (1.0 + parity * ops::exp(-root))
            }
            Self::Wave(halves) => SQRT_2 * ops::cos(PI * halves as f32 * place),
            Self::Radial { diameters, circles } => {
                let rise = ops::powf(place, diameters as f32 / (1 + 2 * circles) as f32);
                2.0 * rise * ops::cos(PI * circles as f32 * place)
            }
            Self::Pluck(harmonic) => {
                let (place, angle) = (place.clamp(1e-3, 1.0 - 1e-3), harmonic as f32 * PI);
                (1.0 / place + 1.0 / (1.0 - place)) * ops::sin(angle * place) / (angle * angle)
            }
        }
    }
}
