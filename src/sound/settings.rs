//! What holds for all sound.

use bevy::prelude::*;

use super::{
    mixer::cue::{Change, Cue},
    propagation::Stage,
};
use crate::setting::{Fault, InvalidSetting, check};

/// Settings for all sound. They may be changed at any time. Invalid ones are reported, and the last
/// valid ones stay in force.
#[derive(Resource, Reflect, Debug, Clone, PartialEq)]
#[reflect(Resource, Default)]
#[non_exhaustive]
pub struct SoundSettings {
    /// The master volume, in decibels. Minus infinity is silence.
    pub volume_db: f32,
    /// Where the sound goes.
    pub output: SoundOutput,
    /// The most sounds that play at once, up to 2048. The least audible gives way.
    pub max_voices: usize,
    /// The most echoes of one sound at one microphone, up to 16. The loudest are kept.
    pub max_echoes: usize,
    /// In m/s.
    pub speed_of_sound: f32,
    /// How loudness falls with distance.
    pub falloff: Falloff,
    /// How much distance dulls a sound, as a multiple of what mild air does.
    pub air_absorption: f32,
    /// Whether colliders muffle the sound behind them.
    pub occlusion: bool,
}

/// Where the sound goes, besides any [`SoundTape`](super::SoundTape).
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum SoundOutput {
    /// A stream of our own on the default device, opened when it is first needed. If that fails,
    /// [`SoundOutput::Channel`] is tried. It needs the `audio` feature.
    #[default]
    Device,
    /// A channel of the game's `bevy_kira_audio`. That can only play finished clips, so only
    /// impacts are heard.
    Channel,
    /// Nowhere.
    Off,
}

/// How the amplitude of a sound falls with its distance `d`, from one metre on.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Falloff {
    /// As `1 / d`, which is what pressure does.
    #[default]
    Inverse,
    /// As `1 / d²`, which is the paper's formula. Distant things are much quieter.
    InverseSquare,
}

impl Default for SoundSettings {
    fn default() -> Self {
        Self {
            volume_db: 0.0,
            output: default(),
            max_voices: 256,
            max_echoes: 4,
            speed_of_sound: 343.0,
            falloff: default(),
            air_absorption: 1.0,
            occlusion: true,
        }
    }
}

impl SoundSettings {
    fn validate(&self) -> Result<(), InvalidSetting> {
        check_volume(self.volume_db)?;
        check("max_voices", self.max_voices as f32, 1.0..=2048.0)?;
        check("max_echoes", self.max_echoes as f32, 0.0..=16.0)?;
        check("speed_of_sound", self.speed_of_sound, 10.0..=1e6)?;
        check("air_absorption", self.air_absorption, 0.0..=100.0)
    }

    pub(super) fn gain(&self) -> f32 {
        gain_of(self.volume_db)
    }
}

pub(super) fn check_volume(volume_db: f32) -> Result<(), InvalidSetting> {
    check("volume_db", volume_db, f32::NEG_INFINITY..=80.0)
}

pub(super) fn gain_of(decibels: f32) -> f32 {
    ops::powf(10.0, decibels / 20.0)
}

pub(super) fn apply(
    settings: Res<SoundSettings>,
    mut stage: ResMut<Stage>,
    mut fault: Local<Fault>,
) {
    if !settings.is_changed() || !fault.passes("SoundSettings", None, settings.validate()) {
        return;
    }
    if settings.volume_db != stage.settings.volume_db {
        let time = stage.now();
        stage.cues.push(Cue::Change(Change::Volume { time, gain: settings.gain() }));
    }
    stage.settings = settings.clone();
}
