//! What the wind reports to Bevy's diagnostics.

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use super::gathering::Air;
use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of the wind's entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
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
pub(crate) struct Tally {
    pub simulation: Stopwatch,
}

pub(super) fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), WindDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>, air: Res<Air>) -> [f64; 3] {
    [tally.simulation.take_milliseconds(), air.field.flows.len() as f64, air.library.bytes() as f64]
}
