//! The simulation of one terrain, in plain Rust with no ECS.
//!
//! A [`Stroke`] goes through `underside`, `collision`, `adhesion`, `contour`, `displacement` and
//! `erosion`, in the order that `imprint` gives. `settling` and `spray` carry on afterwards.
//! `probe`, `bearing` and `reaction` work out how the ground pushes back. `earth` moves soil in bulk.

mod adhesion;
pub(crate) mod base;
#[cfg(feature = "physics")]
pub(crate) mod bearing;
mod coding;
mod collision;
mod contour;
mod deltas;
mod displacement;
pub(crate) mod earth;
mod earthworks;
mod erosion;
pub(crate) mod grid;
pub(crate) mod imprint;
pub(crate) mod packed;
mod patch;
mod pressing;
#[cfg(feature = "physics")]
pub(crate) mod probe;
mod raycast;
#[cfg(feature = "physics")]
pub(crate) mod reaction;
pub(crate) mod record;
mod settling;
pub(crate) mod soil_field;
mod solid;
pub(crate) mod spray;
pub(crate) mod surface;
mod sweep;
pub(crate) mod tile;
pub(crate) mod tracks;
mod underside;
mod weather;

use std::{
    hash::{BuildHasher, Hash, Hasher},
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

use bevy::{
    math::{Dir3, IVec2, Ray3d, Rect, Vec2, Vec3},
    platform::hash::FixedHasher,
};

use self::{
    base::Base,
    earth::{Earth, Slippage},
    grid::{Area, TICKS_PER_METRE},
    pressing::Pressing,
    settling::Settling,
    soil_field::SoilField,
    spray::Spray,
    surface::Surface,
    tile::Plane,
    tracks::Tracks,
};
pub use self::{deltas::TerrainFeed, imprint::Stroke, solid::Solid};
use super::{Soil, SoilMap, Terrain, TerrainError};

/// Seconds between settling passes, whatever the frame rate.
const SETTLING_PERIOD: f32 = 1.0 / 60.0;
/// The most time that one call catches up on, so that a hitch does not cause the next one.
pub(crate) const MAX_ADVANCE: f32 = 0.1;

/// Deformable ground, usable without an `App`. All places are in the terrain's own frame.
///
/// The plugins keep one for each [`Terrain`] entity.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_loam::{prelude::*, terrain::{Ground, Solid, Stroke}};
/// let mut ground = Ground::new(&Terrain::flat(Vec2::splat(10.0)), Soil::snow())?;
/// let ball = Solid::default().with_ball(Vec3::ZERO, 0.2);
/// let (above, sunk) = (Isometry3d::from_xyz(0.0, 0.3, 0.0), Isometry3d::from_xyz(0.0, 0.15, 0.0));
///
/// ground.press(&[Stroke::new(1, &ball, above, sunk)], 1.0 / 60.0);
/// ground.advance(1.0 / 60.0);
/// assert!((ground.height_at(Vec2::ZERO).unwrap() + 0.05).abs() < 1e-4);
/// # Ok::<(), bevy_loam::terrain::TerrainError>(())
/// ```
pub struct Ground {
    pub(crate) surface: Surface,
    pub(crate) pressing: Pressing,
    pub(crate) spray: Spray,
    pub(crate) gravity: Vec3,
    pub(crate) max_threads: usize,
    /// Where soil has gone from under resting solids, until someone takes note.
    pub(crate) undermined: Area,
    settling: Settling,
    slippage: Slippage,
    /// Seconds that have passed since the last settling pass.
    unsettled_time: f32,
    /// Ticks by which columns have been lowered, in all.
    pressed: i64,
    /// The number of the next delta, if it shows another ground. Nothing else changes it then.
    awaited_delta: Option<u64>,
    /// The settling passes in which tracks began to be filled, and last were.
    weather: Option<[u64; 2]>,
    /// Tells it from every other ground.
    pub(crate) id: u64,
}

/// How much a [`Ground`] holds. It follows the layout in memory, so it is for tests and benchmarks.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroundStats {
    /// Tiles of 32 × 32 columns that changed lately.
    pub live_tiles: usize,
    /// Live tiles in which soil may still slide.
    pub restless_tiles: usize,
    /// Tiles that lie still, compressed.
    pub packed_tiles: usize,
    /// Memory that counts against [`Terrain::memory_budget`].
    pub track_bytes: usize,
    /// Particles in the air.
    pub particles: usize,
    /// Blocks of 32 × 32 posts in which soil may be slipping.
    pub slipping_blocks: usize,
    /// Memory for the posts of worked ground, which is outside the budget.
    pub earthwork_bytes: usize,
}

/// Where a [`Ground`]'s soil has gone, in m³.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct SoilVolumes {
    /// All that solids have pressed out of their way.
    pub pressed: f64,
    /// What the ground has now, less what it had at first. Packing makes this negative.
    pub ground: f64,
    /// On solids.
    pub stuck: f64,
    /// In the air.
    pub flying: f64,
    /// What tools and edits have put on the ground, less what they have taken, as firm soil.
    pub earthworks: f64,
    /// What lies loose, likewise.
    pub spoil: f64,
    /// What has been poured from buckets and has not landed, likewise.
    pub falling: f64,
}

impl std::fmt::Debug for Ground {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Ground").field(&self.stats()).finish()
    }
}

impl Ground {
    /// Samples the terrain's shape, and lays one [`Soil`] or a [`SoilMap`] over it. Gravity is 9.81 m/s².
    /// With no assets to look in, a height map must be given by [`Terrain::from_levels`].
    pub fn new(terrain: &Terrain, soils: impl Into<SoilMap>) -> Result<Self, TerrainError> {
        let soils = soils.into();
        terrain.validate(&soils)?;
        let (mut tracks, mut pressing) = (Tracks::default(), Pressing::default());
        (tracks.budget, pressing.seed) = (terrain.memory_budget, terrain.seed);
        let (base, cell) = (Base::new(terrain)?, terrain.cell_size);
        let (earth, soils) = (Earth::new(&base, cell), SoilField::new(terrain, &soils)?);
        Ok(Self::at_rest(Surface { earth, base, soils, tracks, cell }, pressing))
    }

    fn at_rest(surface: Surface, pressing: Pressing) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        Self {
            surface,
            pressing,
            spray: Spray::default(),
            gravity: Vec3::new(0.0, -9.81, 0.0),
            max_threads: usize::MAX,
            undermined: Area::EMPTY,
            settling: Settling::default(),
            slippage: Slippage::default(),
            unsettled_time: 0.0,
            pressed: 0,
            awaited_delta: None,
            weather: None,
            id: NEXT_ID.fetch_add(1, Relaxed),
        }
    }

    /// Whether it follows deltas, and so takes no prints and no edits of its own.
    pub fn is_mirror(&self) -> bool {
        self.awaited_delta.is_some()
    }

    /// Limits how many threads of Bevy's compute pool share the work. The results do not change.
    #[doc(hidden)]
    pub fn set_max_threads(&mut self, threads: usize) {
        self.max_threads = threads;
    }

    /// Presses solids into the ground along the paths that they took in the last `seconds`.
    ///
    /// A stroke is skipped if a pose of it is not finite, or if it covers over 2²² columns.
    pub fn press(&mut self, strokes: &[Stroke], seconds: f32) {
        let seconds = if seconds.is_finite() && seconds > 1e-6 { seconds } else { 0.0 };
        if self.is_mirror() {
            return self.pressing.rehearse(&self.surface, strokes, seconds);
        }
        let world = (&mut self.surface, &mut self.spray);
        self.pressing.run(world, strokes, seconds, self.max_threads);
        for print in &self.pressing.prints {
            self.pressed += print.lowered;
            self.undermined = self.undermined.union(print.undermined);
        }
        self.pack_spoil();
    }

    /// Tells the ground that the solid with this id is gone. The soil on it falls.
    pub fn forget(&mut self, id: u64) {
        match self.is_mirror() {
            true => _ = self.pressing.visitors.remove(&id),
            false => self.pressing.forget(id, &mut self.surface, &mut self.spray),
        }
    }

    /// Lets particles fly, slopes slip, loose soil settle, and old tracks pack and fade. Any more
    /// than 0.1 s is dropped, so that a hitch is not caught up.
    pub fn advance(&mut self, seconds: f32) {
        if seconds.is_nan() || seconds <= 0.0 {
            return;
        }
        let seconds = seconds.min(MAX_ADVANCE);
        self.spray.fly(&mut self.surface, self.gravity, seconds);
        let (gravity, (earth, bed)) = (self.gravity, self.earth());
        earth.fly(bed, gravity, seconds);
        self.unsettled_time += seconds;
        // The slack keeps frames of just one period from alternating between none and two passes.
        while self.unsettled_time > 0.99 * SETTLING_PERIOD {
            self.unsettled_time -= SETTLING_PERIOD;
            self.slip();
            self.settling.pass(&mut self.surface, self.max_threads);
            self.surface.tracks.age();
            self.pressing.age(&mut self.surface, &mut self.spray);
        }
        self.show_earth();
    }

    fn surface_at(&self, at: Vec2) -> Option<&Surface> {
        self.surface.base.contains(at).then_some(&self.surface)
    }

    /// The height of the surface at `(x, z)`, or `None` off the terrain.
    pub fn height_at(&self, at: Vec2) -> Option<f32> {
        Some(self.surface_at(at)?.height(at))
    }

    /// The upward normal of the surface at `(x, z)`.
    pub fn normal_at(&self, at: Vec2) -> Option<Dir3> {
        Dir3::new(self.surface_at(at)?.normal(at)).ok()
    }

    /// The soil at `(x, z)`, blended if that is on a border.
    pub fn soil_at(&self, at: Vec2) -> Option<Soil> {
        Some(self.surface_at(at)?.soils.at(at).into_owned())
    }

    /// The index in the [`SoilMap`] of the soil that there is most of at `(x, z)`.
    pub fn soil_index_at(&self, at: Vec2) -> Option<usize> {
        Some(self.surface_at(at)?.soils.index_at(at))
    }

    /// How far the soil at `(x, z)` has been heaped up, or below zero dug away. A rut is neither.
    pub(crate) fn worked_level(&self, at: Vec2) -> f32 {
        self.surface.track_at(Plane::Offset, at) + self.surface.track_at(Plane::Pressed, at)
    }

    /// Calls `visit` on rectangles that cover all that has changed since `revision`, and brings that
    /// up to date. `tiles` is memory to use.
    pub(crate) fn visit_changes(
        &self,
        revision: &mut u64,
        tiles: &mut Vec<IVec2>,
        mut visit: impl FnMut(Rect),
    ) {
        let Surface { tracks, base, cell, .. } = &self.surface;
        if !tracks.changed_since(std::mem::replace(revision, tracks.revision()), tiles) {
            tiles.clear();
            visit(Rect::from_center_half_size(Vec2::ZERO, base.half_size));
        }
        for Area { min, max } in tiles.drain(..).map(|it| Area::of_tile(it).grown(1)) {
            visit(Rect::from_corners(min.as_vec2() * cell, max.as_vec2() * cell));
        }
    }

    /// The distance at which a ray first crosses the surface.
    pub fn cast_ray(&self, ray: Ray3d, max_distance: f32) -> Option<f32> {
        self.surface.cast_ray(ray.origin, *ray.direction, max_distance)
    }

    /// Counts of tiles, bytes and particles.
    #[doc(hidden)]
    pub fn stats(&self) -> GroundStats {
        let tracks = &self.surface.tracks;
        GroundStats {
            live_tiles: tracks.live().len(),
            restless_tiles: tracks.live().filter(|it| !it.restless.is_empty()).count(),
            packed_tiles: tracks.places().len() - tracks.live().len(),
            track_bytes: tracks.bytes(),
            particles: self.particles(),
            slipping_blocks: self.surface.earth.awake_blocks().len(),
            earthwork_bytes: self.surface.earth.bytes(),
        }
    }

    pub(crate) fn particles(&self) -> usize {
        self.spray.particles.len() + self.surface.earth.clods.len()
    }

    /// Adds up the soil. This reads every track, so it is not for every frame.
    pub fn volumes(&self) -> SoilVolumes {
        let tracks = &self.surface.tracks;
        let cubic_metres = f64::from(self.surface.cell).powi(2) / f64::from(TICKS_PER_METRE);
        let volume = |ticks: i64| ticks as f64 * cubic_metres;
        let offsets = tracks.places().flat_map(|at| tracks.plane(Plane::Offset, at));
        SoilVolumes {
            pressed: volume(self.pressed),
            ground: volume(offsets.map(i64::from).sum()),
            earthworks: self.surface.earth.gained_volume(),
            spoil: self.surface.earth.loose_volume(),
            falling: self.surface.earth.clods.iter().map(|it| it.volume).sum(),
            stuck: volume(self.pressing.stuck_volume()),
            flying: volume(self.spray.particles.iter().map(|it| i64::from(it.volume)).sum()),
        }
    }

    /// A hash of every track and particle, for comparing runs of one build. It reads them all.
    pub fn state_hash(&self) -> u64 {
        let tracks = &self.surface.tracks;
        let mut places: Vec<_> = tracks.places().collect();
        places.sort_unstable_by_key(|at| at.to_array());
        let mut hasher = FixedHasher.build_hasher();
        for at in places {
            (at, tracks.plane(Plane::Offset, at), tracks.plane(Plane::Pressed, at))
                .hash(&mut hasher);
        }
        for particle in &self.spray.particles {
            (particle.position.to_array().map(f32::to_bits), particle.volume).hash(&mut hasher);
        }
        self.surface.earth.hash(&mut hasher);
        hasher.finish()
    }
}
