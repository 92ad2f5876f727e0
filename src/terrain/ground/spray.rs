//! Particles in flight (Sumner, O'Brien and Hodgins 1998): they fall under gravity, and give their
//! volume back where they land.

use bevy::math::{IVec2, Vec2, Vec3, Vec3Swizzles, ops};
use serde::{Deserialize, Serialize};

use super::{
    grid::{Area, Ticks, to_metres},
    surface::Surface,
};
use crate::{envelope::is_tame, terrain::SoilMap};

/// The most particles in the air over one terrain.
pub(crate) const MAX_PARTICLES: usize = 32_768;
/// Seconds after which a particle comes down wherever it is, even without gravity.
const MAX_AGE: f32 = 20.0;
/// Seconds for which a particle goes by the air that it last felt.
const FEELING_PERIOD: f32 = 0.2;
/// The most that a save may give to one particle.
pub(super) const MAX_VOLUME: Ticks = 1 << 28;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Particle {
    pub position: Vec3,
    pub velocity: Vec3,
    /// In ticks of one column.
    pub volume: Ticks,
    pub soil: u8,
    pub age: f32,
    /// A random number that stays with it, to vary its look.
    pub variety: f32,
    /// It is at least this far above the ground, so the ground need not be looked up.
    clearance: f32,
    /// The velocity of the air around it, and the age at which that is out of date.
    air: Vec3,
    feels_at: f32,
}

impl Particle {
    pub fn new(position: Vec3, velocity: Vec3, volume: Ticks, soil: u8, variety: f32) -> Self {
        let (age, clearance, air, feels_at) = (0.0, 0.0, Vec3::ZERO, 0.0);
        Self { position, velocity, volume, soil, age, variety, clearance, air, feels_at }
    }

    pub fn is_sound(&self) -> bool {
        let numbers = Vec3::new(self.age, self.variety, self.feels_at);
        [self.position, self.velocity, self.air, numbers].into_iter().all(is_tame)
            && (0..=MAX_VOLUME).contains(&self.volume)
            && usize::from(self.soil) < SoilMap::MAX_SOILS
    }

    pub fn needs_air(&self) -> bool {
        self.age >= self.feels_at
    }

    pub fn feel(&mut self, air: Vec3) {
        (self.air, self.feels_at) = (air, self.age + FEELING_PERIOD);
    }
}

#[derive(Default)]
pub(crate) struct Spray {
    pub particles: Vec<Particle>,
    mound: Vec<Ticks>,
}

impl Spray {
    /// When the pool is full, a new particle lands at once, so that no soil is lost.
    pub fn launch(&mut self, surface: &mut Surface, particles: impl Iterator<Item = Particle>) {
        for particle in particles {
            if self.particles.len() < MAX_PARTICLES {
                self.particles.push(particle);
            } else {
                land(surface, &particle, &mut self.mound);
            }
        }
    }

    pub fn fly(&mut self, surface: &mut Surface, gravity: Vec3, seconds: f32) {
        let mut slowing = [1.0; SoilMap::MAX_SOILS];
        for (slowing, soil) in slowing.iter_mut().zip(&surface.soils.soils) {
            *slowing = ops::exp(-soil.spray.drag * seconds);
        }
        self.particles.retain_mut(|particle| {
            let before = particle.velocity;
            let airspeed = (before - particle.air) * slowing[usize::from(particle.soil)];
            particle.velocity = particle.air + airspeed + gravity * seconds;
            let step = before.midpoint(particle.velocity) * seconds;
            particle.position += step;
            particle.age += seconds;
            let run = step.xz().length();
            particle.clearance +=
                step.y - surface.base.steepest_within(particle.position.xz(), run) * run;
            if particle.clearance > 0.0 && particle.age < MAX_AGE {
                return true;
            }
            let (at, height) = (particle.position.xz(), particle.position.y);
            let over_base = height - surface.base.height(at);
            particle.clearance = over_base - to_metres(surface.tracks.rise);
            let flying = particle.clearance > 0.0 || surface.is_above_tracks(at, over_base);
            if flying && particle.age < MAX_AGE {
                return true;
            }
            land(surface, particle, &mut self.mound);
            false
        });
    }
}

/// The paper adds a particle to one column. A low mound avoids a spike on soil that never erodes.
/// A particle that has left the terrain lands on its edge.
fn land(surface: &mut Surface, particle: &Particle, amounts: &mut Vec<Ticks>) {
    /// About 2.5 mm.
    const MOUND_HEIGHT: Ticks = 160;
    let slope_length = ((particle.volume / MOUND_HEIGHT).max(0).isqrt() + 1).clamp(2, 48);
    let inner = (surface.base.half_size - slope_length as f32 * surface.cell).max(Vec2::ZERO);
    let at = particle.position.xz().max(-inner).min(inner);
    let column = (at / surface.cell).round().as_ivec2();
    let area = Area::new(column, IVec2::ONE).grown(slope_length - 1);

    let weight = |point: IVec2| (slope_length - (point - column).abs()).element_product();
    let unit = particle.volume as f32 / slope_length.pow(4) as f32;
    amounts.clear();
    amounts.extend(area.points().map(|point| (unit * weight(point) as f32) as Ticks));
    let rest = particle.volume - amounts.iter().sum::<Ticks>();
    let count = amounts.len() as Ticks;
    for (index, amount) in (0..).zip(amounts.iter_mut()) {
        *amount += rest.div_euclid(count) + Ticks::from(index < rest.rem_euclid(count));
    }
    surface.tracks.edit(area, |tile| tile.pour(area, amounts));
}
