//! What skins report to Bevy's diagnostics.

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of the skins' entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
pub struct SkinDiagnostics;

impl SkinDiagnostics {
    /// Milliseconds spent ordering skins and putting them on.
    pub const DRAWING_TIME: DiagnosticPath = DiagnosticPath::const_new("loam/skin/drawing_time");
    /// Milliseconds that the skins which were finished in this frame took, on other threads.
    pub const BACKGROUND_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/skin/background_time");
    /// Cells of the skins in use. Entities with the same mesh and skin share theirs.
    pub const CELLS: DiagnosticPath = DiagnosticPath::const_new("loam/skin/cells");
    /// Entities that are waiting for their mesh to load or their skin to be made.
    pub const WAITING: DiagnosticPath = DiagnosticPath::const_new("loam/skin/waiting");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] =
        &[Self::DRAWING_TIME, Self::BACKGROUND_TIME, Self::CELLS, Self::WAITING];
}

#[derive(Resource, Default)]
pub struct Tally {
    pub drawing: Stopwatch,
    pub background: Stopwatch,
    pub cells: usize,
    pub waiting: usize,
}

pub fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), SkinDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>) -> [f64; 4] {
    [
        tally.drawing.take_milliseconds(),
        tally.background.take_milliseconds(),
        tally.cells as f64,
        tally.waiting as f64,
    ]
}
