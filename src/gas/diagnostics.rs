//! What gas reports to Bevy's diagnostics.

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    prelude::*,
};

use super::systems::Clouds;
use crate::{order::Reporting, stopwatch::Stopwatch};

/// The paths of gas's entries in `DiagnosticsStore`. Each is for one frame.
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
    for path in GasDiagnostics::ALL {
        app.register_diagnostic(Diagnostic::new(path.clone()));
    }
    app.init_resource::<Tally>().add_systems(Last, report.in_set(Reporting));
}

fn report(mut diagnostics: Diagnostics, tally: Res<Tally>, clouds: Res<Clouds>) {
    let values = [
        tally.simulation.take_milliseconds(),
        tally.drawing.take_milliseconds(),
        clouds.blobs() as f64,
    ];
    GasDiagnostics::ALL
        .iter()
        .zip(values)
        .for_each(|(path, value)| diagnostics.add_measurement(path, || value));
}
