//! What hears the scene.

use bevy::prelude::*;

use super::places::{self, Checked, Places};
use crate::{
    setting::{InvalidSetting, check},
    sound::{
        SoundPattern,
        propagation::Stage,
        settings::{check_volume, gain_of},
    },
};

/// Hears the scene from its entity, usually the camera. With none, nothing is simulated.
///
/// It has a left and a right ear, which feed those channels. Any number of microphones mix into the
/// output. An entity with `bevy_kira_audio`'s `SpatialAudioReceiver` is given the default one.
#[derive(Component, Reflect, Debug, Clone, Copy, PartialEq)]
#[reflect(Component, Default)]
#[require(Transform, Checked)]
#[non_exhaustive]
pub struct Microphone {
    /// In decibels.
    pub volume_db: f32,
    /// How the whole microphone favours what is in front of it.
    pub pattern: SoundPattern,
    /// How each ear favours its own side.
    pub ear_pattern: SoundPattern,
    /// The distance between the ears, in metres.
    pub ear_spacing: f32,
    /// From −1, which turns the right channel off, to 1, which turns the left one off.
    pub balance: f32,
}

impl Default for Microphone {
    fn default() -> Self {
        Self::stereo()
    }
}

impl Microphone {
    /// Two ears a head apart, each hearing mostly its own side.
    pub fn stereo() -> Self {
        let ear_pattern = SoundPattern::new(0.3, 1.0);
        Self { ear_pattern, ear_spacing: 0.18, ..Self::mono(SoundPattern::OMNI) }
    }

    /// One capsule, which feeds both channels.
    pub fn mono(pattern: SoundPattern) -> Self {
        Self {
            volume_db: 0.0,
            pattern,
            ear_pattern: SoundPattern::OMNI,
            ear_spacing: 0.0,
            balance: 0.0,
        }
    }

    /// Sets [`volume_db`](Self::volume_db).
    pub fn with_volume_db(self, volume_db: f32) -> Self {
        Self { volume_db, ..self }
    }

    /// Sets [`balance`](Self::balance).
    pub fn with_balance(self, balance: f32) -> Self {
        Self { balance, ..self }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        check_volume(self.volume_db)
            .and(self.pattern.validate())
            .and(self.ear_pattern.validate())?;
        check("ear_spacing", self.ear_spacing, 0.0..=2.0).and(check(
            "balance",
            self.balance,
            -1.0..=1.0,
        ))
    }

    pub(in crate::sound) fn channel_gain(&self, side: usize) -> f32 {
        let volume = if self.volume_db == 0.0 { 1.0 } else { gain_of(self.volume_db) };
        volume * (1.0 + self.balance * [-1.0, 1.0][side]).min(1.0)
    }
}

pub fn follow(
    mut microphones: Query<(Entity, &Microphone, &mut Checked)>,
    places: Places,
    mut stage: ResMut<Stage>,
) {
    let present = microphones.iter_mut().filter_map(|(entity, microphone, mut checked)| {
        let is_valid = checked.0.passes("Microphone", Some(entity), microphone.validate());
        Some((entity, *microphone, places.pose(entity).filter(|_| is_valid)?))
    });
    let clock = (stage.now(), stage.fastest());
    places::follow(&mut stage.microphones, present, clock);
}

/// Lends a microphone to the listener of `bevy_kira_audio`, for as long as it is one.
#[cfg(feature = "audio")]
pub fn lend_to_receivers(app: &mut App) {
    use bevy_kira_audio::SpatialAudioReceiver;

    #[derive(Component)]
    struct Lent;

    let lend =
        |added: On<Add, SpatialAudioReceiver>, own: Query<&Microphone>, mut commands: Commands| {
            if !own.contains(added.entity) {
                commands.entity(added.entity).try_insert_if_new((Microphone::default(), Lent));
            }
        };
    let take_back =
        |removed: On<Remove, SpatialAudioReceiver>, lent: Query<&Lent>, mut commands: Commands| {
            if lent.contains(removed.entity) {
                commands.entity(removed.entity).try_remove::<(Microphone, Lent)>();
            }
        };
    app.add_observer(lend).add_observer(take_back);
}
