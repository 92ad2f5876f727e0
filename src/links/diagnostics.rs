//! What the links report to Bevy's diagnostics.

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of the links' entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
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
    diagnostics::report(app.init_resource::<Tally>(), LinkDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>) -> [f64; 1] {
    [tally.take_milliseconds()]
}
