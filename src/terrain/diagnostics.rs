//! What the terrain reports to Bevy's diagnostics.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use super::building::Built;
use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of the terrain's entries in `DiagnosticsStore`. Each is a total over all terrains, for
/// one frame.
#[derive(Debug)]
pub struct TerrainDiagnostics;

impl TerrainDiagnostics {
    /// Milliseconds spent deforming the ground, carrying bodies and keeping colliders.
    pub const SIMULATION_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/terrain/simulation_time");
    /// Milliseconds of the main world spent preparing to draw.
    pub const DRAWING_TIME: DiagnosticPath = DiagnosticPath::const_new("loam/terrain/drawing_time");
    /// Tiles that changed lately.
    pub const LIVE_TILES: DiagnosticPath = DiagnosticPath::const_new("loam/terrain/live_tiles");
    /// Tiles that lie still, compressed.
    pub const PACKED_TILES: DiagnosticPath = DiagnosticPath::const_new("loam/terrain/packed_tiles");
    /// Bytes that tracks take.
    pub const TRACK_BYTES: DiagnosticPath = DiagnosticPath::const_new("loam/terrain/track_bytes");
    /// Particles in the air.
    pub const PARTICLES: DiagnosticPath = DiagnosticPath::const_new("loam/terrain/particles");
    /// Blocks of 32 × 32 posts in which soil may be slipping.
    pub const SLIPPING_BLOCKS: DiagnosticPath =
        DiagnosticPath::const_new("loam/terrain/slipping_blocks");
    /// Triangles of ground, before frustum culling.
    pub const TRIANGLES: DiagnosticPath = DiagnosticPath::const_new("loam/terrain/triangles");
    /// Bytes of tracks and particles sent to the GPU.
    pub const UPLOADED_BYTES: DiagnosticPath =
        DiagnosticPath::const_new("loam/terrain/uploaded_bytes");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] = &[
        Self::SIMULATION_TIME,
        Self::DRAWING_TIME,
        Self::LIVE_TILES,
        Self::PACKED_TILES,
        Self::TRACK_BYTES,
        Self::PARTICLES,
        Self::SLIPPING_BLOCKS,
        Self::TRIANGLES,
        Self::UPLOADED_BYTES,
    ];
}

/// Sums for the current frame. They are atomic, so that adding to them orders no systems.
#[derive(Resource, Default)]
pub(crate) struct Tally {
    pub simulation: Stopwatch,
    pub drawing: Stopwatch,
    pub triangles: AtomicU64,
    pub uploaded_bytes: AtomicU64,
}

pub(super) fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), TerrainDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>, terrains: Query<&Built>) -> [f64; 9] {
    let take = |sum: &AtomicU64| sum.swap(0, Relaxed) as f64;
    let mut counts = [0; 5];
    for built in &terrains {
        let stats = built.0.read().stats();
        let own = [
            stats.live_tiles,
            stats.packed_tiles,
            stats.track_bytes,
            stats.particles,
            stats.slipping_blocks,
        ];
        counts = std::array::from_fn(|index| counts[index] + own[index]);
    }
    [
        tally.simulation.take_milliseconds(),
        tally.drawing.take_milliseconds(),
        counts[0] as f64,
        counts[1] as f64,
        counts[2] as f64,
        counts[3] as f64,
        counts[4] as f64,
        take(&tally.triangles),
        take(&tally.uploaded_bytes),
    ]
}
