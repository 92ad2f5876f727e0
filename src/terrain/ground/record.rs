//! A [`Ground`] in a save: all that has been done to it, but not its shape or its soils.

use std::sync::Arc;

use bevy::math::{Vec2, Vec3};
use serde::{Deserialize, Serialize};

use super::{
    Ground, SETTLING_PERIOD,
    earth::{Earth, record::EarthRecord},
    grid::Area,
    imprint::Visitor,
    pressing::Pressing,
    spray::{MAX_PARTICLES, Particle},
    surface::Surface,
    tracks::{Tracks, record::TracksRecord},
};
use crate::envelope::{SaveError, is_tame, require};

/// Rims and earthworks reach this many tiles past the edge.
const OVERHANG: i32 = 64;
/// The columns that solids may rest on, and the ticks of soil on them and in the air, in all.
const MAX_FOOTPRINTS: usize = 1 << 24;
const MAX_LOOSE_SOIL: i64 = 1 << 30;

/// What must be alike for one ground to take the tracks of another.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Layout {
    size: Vec2,
    cell: f32,
    /// The undisturbed heights at a few places, which tell one landscape from another.
    landmarks: [f32; 5],
}

#[derive(Serialize, Deserialize)]
pub(crate) struct GroundRecord {
    layout: Layout,
    tracks: TracksRecord,
    earth: EarthRecord,
    visitors: Vec<Visitor>,
    visitors_seen: u32,
    particles: Vec<Particle>,
    gravity: Vec3,
    unsettled_time: f32,
    pressed: i64,
    awaited_delta: Option<u64>,
    weather: Option<[u64; 2]>,
}

impl Layout {
    pub fn of(surface: &Surface) -> Self {
        let places = [(0.03, 0.07), (0.61, -0.23), (-0.47, 0.71), (-0.83, -0.37), (0.29, -0.89)];
        let landmarks =
            places.map(|it| surface.base.height(Vec2::from(it) * surface.base.half_size));
        Self { size: 2.0 * surface.base.half_size, cell: surface.cell, landmarks }
    }

    pub fn check(self, surface: &Surface) -> Result<(), SaveError> {
        let text = |it: Self| format!("{} × {} m in cells of {} m", it.size.x, it.size.y, it.cell);
        match Self::of(surface) {
            own if (own.size, own.cell) == (self.size, self.cell) => {
                // A closure may round otherwise on another platform.
                let is_alike =
                    own.landmarks.iter().zip(self.landmarks).all(|(a, b)| (a - b).abs() < 0.005);
                is_alike
                    .then_some(())
                    .ok_or_else(|| SaveError::Mismatch("its terrain has another shape".to_owned()))
            }
            own => Err(SaveError::Mismatch(format!(
                "its terrain is {}, not {}",
                text(self),
                text(own)
            ))),
        }
    }
}

impl Surface {
    /// The tiles that may have tracks.
    pub(super) fn tiles(&self) -> Area {
        self.extent(self.cell).tiles().grown(OVERHANG)
    }
}

impl Ground {
    /// The same shape and soils, untouched.
    pub(crate) fn blank(&self) -> Self {
        let (base, soils, cell) =
            (self.surface.base.clone(), self.surface.soils.clone(), self.surface.cell);
        let surface = Surface {
            earth: Earth::new(&base, cell),
            base,
            soils,
            tracks: Tracks::default(),
            cell,
        };
        Self::at_rest(surface, Pressing::with_orphans(self.pressing.seed, 0, Vec::new()))
    }

    /// Whether one is a [`blank`](Self::blank) of the other.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.surface.base.samples, &other.surface.base.samples)
    }

    /// Quickly takes what a save needs, and returns the slow rest of the work.
    pub(crate) fn snapshot(
        &self,
    ) -> impl FnOnce() -> Result<GroundRecord, SaveError> + Send + use<> {
        let (tracks, earth) = (self.surface.tracks.snapshot(), self.surface.earth.clone());
        let (layout, particles) = (Layout::of(&self.surface), self.spray.particles.clone());
        let visitors = if self.is_mirror() { Vec::new() } else { self.pressing.visitors() };
        let visitors_seen = self.pressing.visitors_seen;
        let Self { gravity, unsettled_time, pressed, awaited_delta, weather, .. } = *self;
        move || {
            let (tracks, earth) = (tracks.record()?, earth.record()?);
            Ok(GroundRecord {
                layout,
                tracks,
                earth,
                visitors,
                visitors_seen,
                particles,
                gravity,
                unsettled_time,
                pressed,
                awaited_delta,
                weather,
            })
        }
    }

    /// Fills in a [`blank`](Self::blank).
    pub(crate) fn restored(mut self, record: GroundRecord) -> Result<Self, SaveError> {
        record.layout.check(&self.surface)?;
        let is_sound = record.unsettled_time.abs() <= SETTLING_PERIOD
            && is_tame(record.gravity)
            && record.pressed.unsigned_abs() < 1 << 62;
        require(is_sound, "the ground's clock, gravity or volume is out of range")?;
        (self.gravity, self.unsettled_time) = (record.gravity, record.unsettled_time);
        (self.pressed, self.awaited_delta, self.weather) =
            (record.pressed, record.awaited_delta, record.weather);
        self.surface.tracks = Tracks::restore(record.tracks, self.surface.tiles())?;
        let (earth, bed) = self.earth();
        earth.restore(bed, record.earth)?;

        let (mut visitors, mut particles) = (record.visitors, record.particles);
        for visitor in &mut visitors {
            visitor.footprint =
                visitor.footprint.intersect(self.surface.extent(self.surface.cell).grown(64));
        }
        let (mut columns, mut soil) = (0_usize, 0);
        visitors.retain(|it| it.sweep.is_sound() && it.coat.is_sound());
        visitors.retain(|it| {
            (columns, soil) = (columns.saturating_add(it.footprint.len()), soil + it.coat.volume());
            columns <= MAX_FOOTPRINTS && soil <= MAX_LOOSE_SOIL
        });
        self.pressing = Pressing::with_orphans(self.pressing.seed, record.visitors_seen, visitors);
        particles.retain(Particle::is_sound);
        particles.retain(|it| {
            soil += i64::from(it.volume);
            soil <= MAX_LOOSE_SOIL
        });
        particles.truncate(MAX_PARTICLES);
        self.spray.particles = particles;
        Ok(self)
    }

    /// Takes the state of a ground that [`is_like`](Self::is_like) it, and returns its own.
    pub(crate) fn replace(&mut self, mut new: Self) -> Self {
        new.surface.tracks.succeed(&self.surface.tracks);
        (new.max_threads, new.undermined) =
            (self.max_threads, self.surface.extent(self.surface.cell));
        if new.surface.soils.soils != self.surface.soils.soils {
            new.surface.soils.soils.clone_from(&self.surface.soils.soils);
            let (earth, bed) = new.earth();
            earth.follow_soils(bed);
        }
        std::mem::replace(self, new)
    }
}
