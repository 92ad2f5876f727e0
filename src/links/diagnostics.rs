//! What the links report to Bevy's diagnostics.

use bevy::{
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    prelude::*,
};

use crate::{order::Reporting, stopwatch::Stopwatch};

/// The paths of the links' entries in `DiagnosticsStore`. Each is for one frame.
pub struct LinkDiagnostics;

impl LinkDiagnostics {
    /// Milliseconds spent on all of them.
    pub const SIMULATION_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/links/simulation_time");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] = &[Self::SIMULATION_TIME];
}

#[derive(Resource, Default, Deref)]
pub(crate) struct Tally(Stopwatch);

pub fn plugin(app: &mut App) {
    app.register_diagnostic(Diagnostic::new(LinkDiagnostics::SIMULATION_TIME))
        .init_resource::<Tally>()
        .add_systems(Last, report.in_set(Reporting));
}

fn report(mut diagnostics: Diagnostics, tally: Res<Tally>) {
    let milliseconds = tally.take_milliseconds();
    diagnostics.add_measurement(&LinkDiagnostics::SIMULATION_TIME, || milliseconds);
}
