//! What each operation does to one number, with no branch or call, so that loops of them vectorise
//! and every platform gets the same bits. `generators.wgsl` has the same for the GPU.

use crate::texture::graph::{Binary, TINY, Unary};

/// Adding this leaves a small whole number in the low bits of a float.
pub const WHOLE: f32 = 12_582_912.0;

#[inline(always)]
pub fn min(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn max(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

impl Unary {
    #[inline(always)]
    pub fn apply(self, x: f32) -> f32 {
        match self {
            Self::Abs => x.abs(),
            Self::Floor => x.floor(),
            Self::Sqrt => max(x, 0.0).sqrt(),
            Self::Sin => sin_of_turns(x),
            Self::Exp2 => exp2(min(max(x, -100.0), 39.0)),
            Self::Log2 => log2(max(x, 1e-30)),
            Self::Limit => min(max(x, -1.0 / TINY), 1.0 / TINY),
        }
    }
}

impl Binary {
    #[inline(always)]
    pub fn apply(self, a: f32, b: f32) -> f32 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / if b.abs() < TINY { TINY } else { b },
            Self::Min => min(a, b),
            Self::Max => max(a, b),
            Self::Less => f32::from(a < b),
        }
    }
}

/// Taylor's series to the eleventh power, on a quarter turn.
#[inline(always)]
fn sin_of_turns(turns: f32) -> f32 {
    let near = turns - (turns + 0.5).floor();
    let x = std::f32::consts::TAU * max(min(near, 0.5 - near), -0.5 - near);
    let s = x * x;
    let high = 1.0 / 5040.0 - s * (1.0 / 362_880.0 - s * (1.0 / 39_916_800.0));
    x * (1.0 - s * (1.0 / 6.0 - s * (1.0 / 120.0 - s * high)))
}

#[inline(always)]
fn exp2(x: f32) -> f32 {
    let shifted = x + WHOLE;
    let t = (x - (shifted - WHOLE)) * std::f32::consts::LN_2;
    let series = 1.0
        + t * (1.0
            + t * (0.5
                + t * (1.0 / 6.0 + t * (1.0 / 24.0 + t * (1.0 / 120.0 + t * (1.0 / 720.0))))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

/// The series of the inverse hyperbolic tangent, on a mantissa from √½ to √2.
#[inline(always)]
fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() as i32).wrapping_sub(0x3f35_04f3) >> 23;
    let mantissa = f32::from_bits(x.to_bits().wrapping_sub((exponent << 23) as u32));
    let z = (mantissa - 1.0) / (mantissa + 1.0);
    let s = z * z;
    exponent as f32
        + 2.0 * std::f32::consts::LOG2_E * z * (1.0 + s * (1.0 / 3.0 + s * (0.2 + s * (1.0 / 7.0))))
}
