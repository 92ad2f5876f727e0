//! Seeded random numbers that give the same bits on every platform.

use bevy::math::Vec3;
use rand_core::Rng;
use rand_pcg::Pcg32;
use serde::{Deserialize, Deserializer, Serialize, de::value::SeqDeserializer};

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Random(Pcg32);

impl<'de> Deserialize<'de> for Random {
    /// With an even increment it could give one number for ever, and `in_ball` would never end.
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let [state, increment] = <[u64; 2]>::deserialize(from)?;
        Pcg32::deserialize(SeqDeserializer::new([state, increment | 1].into_iter())).map(Self)
    }
}

impl Random {
    /// One of the independent streams of `seed`.
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(Pcg32::new(seed, stream))
    }

    /// Uniform in `[0, 1)`.
    pub fn unit(&mut self) -> f32 {
        (self.0.next_u32() >> 8) as f32 / (1 << 24) as f32
    }

    /// Uniform in `[-1, 1)`.
    pub fn signed(&mut self) -> f32 {
        2.0 * self.unit() - 1.0
    }

    /// Uniform in `0..count`.
    pub fn index(&mut self, count: usize) -> usize {
        ((u64::from(self.0.next_u32()) * count as u64) >> 32) as usize
    }

    /// Uniform in the ball of radius 1.
    pub fn in_ball(&mut self) -> Vec3 {
        loop {
            let point = Vec3::new(self.unit(), self.unit(), self.unit()) * 2.0 - 1.0;
            if point.length_squared() <= 1.0 {
                return point;
            }
        }
    }
}

/// SplitMix64's finaliser, of two numbers together.
pub(crate) fn scramble(a: u64, b: u64) -> u64 {
    let mut bits = a.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(b).wrapping_add(1);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
