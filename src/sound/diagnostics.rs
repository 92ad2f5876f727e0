//! What sound reports to Bevy's diagnostics.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bevy::{diagnostic::DiagnosticPath, prelude::*};

use super::propagation::Stage;
use crate::{diagnostics, stopwatch::Stopwatch};

/// The paths of sound's entries in `DiagnosticsStore`. Each is for one frame.
#[derive(Debug)]
pub struct SoundDiagnostics;

impl SoundDiagnostics {
    /// Milliseconds spent reading contacts and tracing paths.
    pub const SIMULATION_TIME: DiagnosticPath =
        DiagnosticPath::const_new("loam/sound/simulation_time");
    /// Milliseconds spent making samples, on the audio thread and for tapes.
    pub const MIXING_TIME: DiagnosticPath = DiagnosticPath::const_new("loam/sound/mixing_time");
    /// Sounds in the scene.
    pub const VOICES: DiagnosticPath = DiagnosticPath::const_new("loam/sound/voices");
    /// Ways by which they reach a microphone.
    pub const PATHS: DiagnosticPath = DiagnosticPath::const_new("loam/sound/paths");
    /// Sounds that lost their voice to a louder one, or found none free.
    pub const DROPPED: DiagnosticPath = DiagnosticPath::const_new("loam/sound/dropped");
    /// Voices that the audio thread holds, those of scripts among them.
    pub const DEVICE_VOICES: DiagnosticPath = DiagnosticPath::const_new("loam/sound/device_voices");

    /// Every path above.
    pub const ALL: &[DiagnosticPath] = &[
        Self::SIMULATION_TIME,
        Self::MIXING_TIME,
        Self::VOICES,
        Self::PATHS,
        Self::DROPPED,
        Self::DEVICE_VOICES,
    ];
}

#[derive(Resource, Default)]
pub struct Tally {
    pub simulation: Stopwatch,
    pub mixing: Stopwatch,
    pub device_voices: AtomicUsize,
}

pub(super) fn plugin(app: &mut App) {
    diagnostics::report(app.init_resource::<Tally>(), SoundDiagnostics::ALL, read);
}

fn read(tally: Res<Tally>, stage: Res<Stage>) -> [f64; 6] {
    [
        tally.simulation.take_milliseconds(),
        tally.mixing.take_milliseconds(),
        stage.sources.len() as f64,
        stage.paths() as f64,
        stage.dropped as f64,
        tally.device_voices.swap(0, Relaxed) as f64,
    ]
}
