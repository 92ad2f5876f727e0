//! Sixteen numbers, with arithmetic that the compiler turns into vector instructions.

use std::ops::{Add, BitXor, Mul, Sub};

use super::scalar::WHOLE;
use crate::texture::graph::{Binary, Unary};

pub const LANES: usize = 16;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Floats(pub [f32; LANES]);

#[derive(Debug, Clone, Copy)]
pub struct Bits(pub [u32; LANES]);

/// A plain loop, as a closure is not always inlined into a function for other instructions.
macro_rules! each_lane {
    ($kind:ident, $lane:ident => $value:expr) => {{
        let mut all = [Default::default(); LANES];
        let mut $lane = 0;
        while $lane < LANES {
            all[$lane] = $value;
            $lane += 1;
        }
        $kind(all)
    }};
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Floats {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.binary(Binary::$name, other)
            }
        }

        impl $name<f32> for Floats {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.binary(Binary::$name, Self::all(other))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul);

impl Floats {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    pub fn unary(self, kind: Unary) -> Self {
        each_lane!(Self, lane => kind.apply(self.0[lane]))
    }

    #[inline(always)]
    pub fn binary(self, kind: Binary, other: Self) -> Self {
        each_lane!(Self, lane => kind.apply(self.0[lane], other.0[lane]))
    }

    /// `yes` where this is above 0.
    #[inline(always)]
    pub fn choose(self, yes: Self, no: Self) -> Self {
        each_lane!(Self, lane => if self.0[lane] > 0.0 { yes.0[lane] } else { no.0[lane] })
    }

    #[inline(always)]
    pub fn clamp(self, low: f32, high: f32) -> Self {
        self.binary(Binary::Max, Self::all(low)).binary(Binary::Min, Self::all(high))
    }

    #[inline(always)]
    pub fn floor(self) -> Self {
        self.unary(Unary::Floor)
    }

    #[inline(always)]
    pub fn is_any_positive(self) -> bool {
        let mut any = false;
        for value in self.0 {
            any |= value > 0.0;
        }
        any
    }

    /// Of lanes that are not negative.
    #[inline(always)]
    pub fn greatest(self) -> f32 {
        let mut most = 0;
        for value in self.0 {
            most = most.max(value.to_bits());
        }
        f32::from_bits(most)
    }

    /// Whole numbers below 2²², as integers with a constant added.
    #[inline(always)]
    pub fn whole(self) -> Bits {
        each_lane!(Bits, lane => (self.0[lane] + WHOLE).to_bits())
    }
}

impl BitXor for Bits {
    type Output = Self;
    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        each_lane!(Self, lane => self.0[lane] ^ other.0[lane])
    }
}

impl Bits {
    #[inline(always)]
    pub fn times(self, factor: u32) -> Self {
        each_lane!(Self, lane => self.0[lane].wrapping_mul(factor))
    }

    #[inline(always)]
    pub fn stirred(self) -> Self {
        each_lane!(Self, lane => (self.0[lane] ^ (self.0[lane] >> 15)).wrapping_mul(0x2c1b_3c6d))
    }

    /// From −2³¹ to 2³¹, led by the bits that come after the top `skipped`.
    #[inline(always)]
    pub fn signed(self, skipped: u32) -> Floats {
        each_lane!(Floats, lane => (self.0[lane] << skipped) as i32 as f32)
    }
}
