//! What plants report to Bevy's diagnostics.

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use super::{component::Plant, lineage::Lineage, systems::Nursery};
use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of the plants' entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
pub struct PlantDiagnostics;

impl PlantDiagnostics {
    /// Milliseconds spent ageing plants and choosing their stages.
    pub const SIMULATION_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/plant/simulation_time");
    /// Milliseconds of CPU spent handing them to the renderer.
    pub const DRAWING_TIME: DiagnosticPath = DiagnosticPath::const_new("loam/plant/drawing_time");
    /// Milliseconds that the growing and meshing which ended in this frame took, on other threads.
    pub const BACKGROUND_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/plant/background_time");
    /// Entities with a `Plant`.
    pub const PLANTS: DiagnosticPath = DiagnosticPath::const_new("loam/plant/plants");
    /// Those that are growing, or waiting for a mesh.
    pub const GROWING: DiagnosticPath = DiagnosticPath::const_new("loam/plant/growing");
    /// Bytes that their meshes take on the GPU.
    pub const MESH_BYTES: DiagnosticPath = DiagnosticPath::const_new("loam/plant/mesh_bytes");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] = &[
        Self::SIMULATION_TIME,
        Self::DRAWING_TIME,
        Self::BACKGROUND_TIME,
        Self::PLANTS,
        Self::GROWING,
        Self::MESH_BYTES,
    ];
}

#[derive(Resource, Default)]
pub struct Tally {
    pub simulation: Stopwatch,
    pub drawing: Stopwatch,
    pub background: Stopwatch,
}

pub fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), PlantDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>, nursery: Res<Nursery>, plants: Query<(), With<Plant>>) -> [f64; 6] {
    [
        tally.simulation.take_milliseconds(),
        tally.drawing.take_milliseconds(),
        tally.background.take_milliseconds(),
        plants.count() as f64,
        nursery.awake.len() as f64,
        nursery.lineages.values().map(Lineage::bytes).sum::<usize>() as f64,
    ]
}
