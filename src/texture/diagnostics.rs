//! What procedural materials report to Bevy's diagnostics.

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of the materials' entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
pub struct TextureDiagnostics;

impl TextureDiagnostics {
    /// Milliseconds of CPU spent making shaders and materials.
    pub const DRAWING_TIME: DiagnosticPath = DiagnosticPath::const_new("loam/texture/drawing_time");
    /// Shaders in use. Programs that differ only in their numbers share one.
    pub const SHADERS: DiagnosticPath = DiagnosticPath::const_new("loam/texture/shaders");
    /// Materials that exist. Entities that look the same share one.
    pub const MATERIALS: DiagnosticPath = DiagnosticPath::const_new("loam/texture/materials");
    /// Shaders that have been made since the start.
    pub const COMPILES: DiagnosticPath = DiagnosticPath::const_new("loam/texture/compiles");
    /// Entities that are waiting for a program to load or for a shader to compile.
    pub const WAITING: DiagnosticPath = DiagnosticPath::const_new("loam/texture/waiting");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] =
        &[Self::DRAWING_TIME, Self::SHADERS, Self::MATERIALS, Self::COMPILES, Self::WAITING];
}

#[derive(Resource, Default)]
pub struct Tally {
    pub drawing: Stopwatch,
    pub shaders: usize,
    pub materials: usize,
    pub compiles: usize,
    pub waiting: usize,
}

pub fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), TextureDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>) -> [f64; 5] {
    [
        tally.drawing.take_milliseconds(),
        tally.shaders as f64,
        tally.materials as f64,
        tally.compiles as f64,
        tally.waiting as f64,
    ]
}
