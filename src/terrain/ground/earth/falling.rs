//! Soil on its way from a bucket to the ground.

use bevy::math::{IVec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::{Bed, Earth};
use crate::{
    envelope::is_tame,
    terrain::{
        SoilMap,
        ground::grid::{Area, to_metres},
    },
};

/// The most in the air over one terrain.
pub(super) const MAX_CLODS: usize = 16_384;
/// Seconds after which one comes down wherever it is, even without gravity.
const MAX_AGE: f32 = 20.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Clod {
    pub position: Vec3,
    pub velocity: Vec3,
    /// In m³.
    pub volume: f64,
    pub soil: u8,
    pub age: f32,
    /// A random number that stays with it, to vary its look.
    pub variety: f32,
}

impl Clod {
    pub(super) fn is_sound(&self) -> bool {
        [self.position, self.velocity, Vec3::new(self.age, self.variety, 0.0)]
            .into_iter()
            .all(is_tame)
            && (0.0..1e4).contains(&self.volume)
            && usize::from(self.soil) < SoilMap::MAX_SOILS
    }
}

impl Earth {
    /// When the air is full it lands at once, so that no soil is lost.
    pub fn drop_clod(&mut self, bed: Bed, clod: Clod) {
        if self.clods.len() < MAX_CLODS { self.clods.push(clod) } else { self.land(bed, &clod) }
    }

    pub fn fly(&mut self, bed: Bed, gravity: Vec3, seconds: f32) {
        let mut clods = std::mem::take(&mut self.clods);
        clods.retain_mut(|clod| {
            clod.position += (clod.velocity + gravity * seconds / 2.0) * seconds;
            clod.velocity += gravity * seconds;
            clod.age += seconds;
            let ground = to_metres(self.post(bed, self.post_near(clod.position.xz())).height());
            let is_flying = clod.position.y > ground && clod.age < MAX_AGE;
            if !is_flying {
                self.land(bed, clod);
            }
            is_flying
        });
        (self.clods, self.last_flight) = (clods, seconds);
    }

    /// Whole ticks, with the rest kept for the next time.
    pub fn ticks_of(&mut self, volume: f64) -> i64 {
        let exact = self.crumbs + volume / self.tick_volume();
        self.crumbs = exact.fract();
        exact as i64
    }

    /// One that has left the terrain lands on its edge.
    fn land(&mut self, bed: Bed, clod: &Clod) {
        let (amount, post) = (self.ticks_of(clod.volume), self.post_near(clod.position.xz()));
        self.edit(bed, Area::new(post, IVec2::ONE), |_, post| _ = post.add_spoil(amount));
        let drop = clod.velocity.length_squared() / (2.0 * bed.gravity);
        self.note_work(bed, post, clod.volume, drop, false);
    }
}
