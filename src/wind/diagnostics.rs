//! What the wind reports to Bevy's diagnostics.

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    prelude::*,
};

use super::gathering::Air;
use crate::{order::Reporting, stopwatch::Stopwatch};

/// The paths of the wind's entries in `DiagnosticsStore`. Each is for one frame.
pub struct WindDiagnostics;

impl WindDiagnostics {
    /// Milliseconds spent gathering the sources and dragging bodies.
    pub const SIMULATION_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/wind/simulation_time");
    /// The simple flows that the wind is a sum of.
    pub const FLOWS: DiagnosticPath = DiagnosticPath::const_new("loam/wind/flows");
    /// Bytes that lattices of turbulence take.
    pub const LATTICE_BYTES: DiagnosticPath = DiagnosticPath::const_new("loam/wind/lattice_bytes");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] = &[Self::SIMULATION_TIME, Self::FLOWS, Self::LATTICE_BYTES];
}

#[derive(Resource, Default)]
pub(super) struct Tally {
    pub simulation: Stopwatch,
}

pub(super) fn plugin(app: &mut App) {
    for path in WindDiagnostics::ALL {
        app.register_diagnostic(Diagnostic::new(path.clone()));
    }
    app.init_resource::<Tally>().add_systems(Last, report.in_set(Reporting));
}

fn report(mut diagnostics: Diagnostics, tally: Res<Tally>, air: Res<Air>) {
    let values = [
        tally.simulation.take_milliseconds(),
        air.field.flows.len() as f64,
        air.library.bytes() as f64,
    ];
    WindDiagnostics::ALL
        .iter()
        .zip(values)
        .for_each(|(path, value)| diagnostics.add_measurement(path, || value));
}
