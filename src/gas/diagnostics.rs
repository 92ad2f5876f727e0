//! What gas reports to Bevy's diagnostics.

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use super::clouds::Clouds;
use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of gas's entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
pub struct GasDiagnostics;

impl GasDiagnostics {
    /// Milliseconds spent emitting and moving blobs.
    pub const SIMULATION_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/gas/simulation_time");
    /// Milliseconds of the main world spent on self-shadowing and on preparing to draw.
    pub const DRAWING_TIME: DiagnosticPath = DiagnosticPath::const_new("loam/gas/drawing_time");
    /// Blobs in the air. Each is two triangles, and 32 bytes sent to the GPU.
    pub const BLOBS: DiagnosticPath = DiagnosticPath::const_new("loam/gas/blobs");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] = &[Self::SIMULATION_TIME, Self::DRAWING_TIME, Self::BLOBS];
}

#[derive(Resource, Default)]
pub struct Tally {
    pub simulation: Stopwatch,
    pub drawing: Stopwatch,
}

pub(super) fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), GasDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>, clouds: Res<Clouds>) -> [f64; 3] {
    [tally.simulation.take_milliseconds(), tally.drawing.take_milliseconds(), clouds.blobs() as f64]
}
