//! Sixteen floats at a time, in a form that the compiler turns into vector instructions.
//!
//! Products and sums are rounded apart and in a fixed order, so that every instruction set gives
//! the same bits.

pub const LANES: usize = 16;

pub type Lanes = [f32; LANES];

#[inline(always)]
pub fn add_scaled(sum: &mut Lanes, lanes: &Lanes, scale: f32) {
    for (sum, value) in sum.iter_mut().zip(lanes) {
        *sum += value * scale;
    }
}
