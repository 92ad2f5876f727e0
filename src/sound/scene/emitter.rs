//! Entities that make a sound of their own.

use bevy::prelude::*;

use super::places::Places;
use crate::{
    identity::Serial,
    setting::{Fault, InvalidSetting},
    sound::{
        Prototype, SoundPattern,
        mixer::cue::VoiceId,
        propagation::{Request, Stage, trail::Pose},
        settings::{check_volume, gain_of},
        synthesis::{Control, Drive},
    },
};

/// The rate at which an emitter that has gone quiet is believed, per second.
const FORGETTING: f32 = 4.0;

/// Plays a [`Prototype`] from its entity, for as long as it is there.
///
/// Changing the prototype starts the new one, and inserting the component again replays one that
/// has an end. Sound that is already in the air is heard even after the entity has gone.
#[derive(Component, Reflect, Debug, Clone)]
#[reflect(Component)]
#[require(Transform, Playing)]
#[non_exhaustive]
pub struct SoundEmitter {
    /// What it plays.
    pub prototype: Prototype,
    /// In decibels.
    pub volume_db: f32,
    /// How it favours what is in front of it.
    pub pattern: SoundPattern,
    /// Any number that the game wants a [`Generator`](crate::sound::Generator) to know, such as a throttle.
    pub control: f32,
    /// It comes from nowhere, and is the same at every microphone.
    pub ambient: bool,
}

impl SoundEmitter {
    /// Plays `prototype` alike in all directions.
    pub fn new(prototype: Prototype) -> Self {
        Self {
            prototype,
            volume_db: 0.0,
            pattern: SoundPattern::OMNI,
            control: 0.0,
            ambient: false,
        }
    }

    /// Plays `prototype` as background sound.
    pub fn ambient(prototype: Prototype) -> Self {
        Self { ambient: true, ..Self::new(prototype) }
    }

    /// Sets [`volume_db`](Self::volume_db).
    pub fn with_volume_db(self, volume_db: f32) -> Self {
        Self { volume_db, ..self }
    }

    /// Sets [`pattern`](Self::pattern).
    pub fn with_pattern(self, pattern: SoundPattern) -> Self {
        Self { pattern, ..self }
    }

    fn validate(&self) -> Result<(), InvalidSetting> {
        check_volume(self.volume_db).and(self.pattern.validate())
    }
}

/// Triggered on an entity when its [`SoundEmitter`] or [`ScriptPlayer`](crate::sound::ScriptPlayer)
/// comes to its end. It may be despawned then without losing anything.
#[derive(EntityEvent, Debug, Clone, Copy)]
#[non_exhaustive]
pub struct SoundFinished {
    /// The emitter or the player.
    pub entity: Entity,
}

/// It goes on counting the time while it has no voice, so that a recording keeps its place.
#[derive(Component, Default)]
#[require(Serial)]
pub struct Playing {
    take: Option<Take>,
    last_place: Option<(f64, Vec3)>,
    fault: Fault,
}

struct Take {
    asked: Prototype,
    loaded: Prototype,
    since: f64,
    voice: Option<VoiceId>,
    drive: Drive,
    is_finished: bool,
}

pub fn replay(inserted: On<Insert, SoundEmitter>, mut emitters: Query<&mut Playing>) {
    if let Ok(mut playing) = emitters.get_mut(inserted.entity) {
        playing.take.take_if(|it| it.loaded.seconds().is_some());
    }
}

pub fn forget(removed: On<Remove, SoundEmitter>, mut emitters: Query<&mut Playing>) {
    if let Ok(mut playing) = emitters.get_mut(removed.entity) {
        *playing = default();
    }
}

#[cfg(feature = "audio")]
type Recordings<'w> = Option<Res<'w, Assets<bevy_kira_audio::AudioSource>>>;
#[cfg(not(feature = "audio"))]
type Recordings<'w> = ();

pub(crate) fn play(
    mut commands: Commands,
    mut emitters: Query<(Entity, &Serial, &SoundEmitter, &mut Playing)>,
    mut oldest_first: Local<Vec<(u64, Entity)>>,
    (places, _recordings): (Places, Recordings),
    mut stage: ResMut<Stage>,
    mut held: Local<[Vec<VoiceId>; 2]>,
) {
    let ([before, held], now) = (&mut *held, stage.now());
    std::mem::swap(before, held);
    // Voices are seeded in the order in which they start, and a query's changes with unrelated components.
    oldest_first.extend(emitters.iter().map(|it| (it.1.number(), it.0)));
    oldest_first.sort_unstable();
    for (_, entity) in oldest_first.drain(..) {
        let Ok((_, _, emitter, playing)) = emitters.get_mut(entity) else { continue };
        let Playing { take, last_place, fault } = playing.into_inner();
        take.take_if(|it| !it.asked.is(&emitter.prototype));
        #[cfg(feature = "audio")]
        take.take_if(|it| {
            !it.is_finished && it.asked.has_outdated(&it.loaded, _recordings.as_deref())
        });
        if take.is_none() {
            #[cfg(feature = "audio")]
            let loaded = emitter.prototype.loaded(_recordings.as_deref());
            #[cfg(not(feature = "audio"))]
            let loaded = Some(emitter.prototype.clone());
            *take = loaded.map(|it| Take::new(&emitter.prototype, it, now));
        }
        let check = emitter.validate().and(take.as_ref().map_or(Ok(()), |it| it.loaded.validate()));
        let is_valid = fault.passes("SoundEmitter", Some(entity), check);
        let Some(pose) = places.pose(entity).filter(|_| is_valid) else { continue };
        let Some(take) = take.as_mut().filter(|it| !it.is_finished) else { continue };
        if take.loaded.seconds().is_some_and(|it| now >= take.since + it) {
            take.is_finished = true;
            commands.trigger(SoundFinished { entity });
            continue;
        }
        let place = pose.position.as_vec3();
        let speed = last_place
            .replace((now, place))
            .map_or(0.0, |(then, last)| last.distance(place) / (now - then) as f32);
        let drive = emitter.prototype.drive(
            if f64::from(speed) < stage.fastest() { speed } else { take.drive.speed },
            emitter.control,
        );
        held.extend(take.keep_up(&mut stage, (entity, emitter), pose, drive));
    }
    held.sort_unstable();
    for voice in before.drain(..).filter(|it| held.binary_search(it).is_err()) {
        stage.release(voice);
    }
}

impl Take {
    fn new(asked: &Prototype, loaded: Prototype, since: f64) -> Self {
        Self {
            asked: asked.clone(),
            loaded,
            since,
            voice: None,
            drive: default(),
            is_finished: false,
        }
    }

    /// Returns its voice, if it has or can get one.
    fn keep_up(
        &mut self,
        stage: &mut Stage,
        (entity, emitter): (Entity, &SoundEmitter),
        pose: Pose,
        mut drive: Drive,
    ) -> Option<VoiceId> {
        let (now, fastest, gain) = (stage.now(), stage.fastest(), gain_of(emitter.volume_db));
        let level = gain * self.loaded.level(drive);
        // One that was let go of is fading, and cannot be taken up again.
        self.voice.take_if(|it| stage.sources.get(it).is_none_or(|it| it.is_released));
        if self.voice.is_none() {
            let audibility =
                stage.audibility(level, Some(pose.position).filter(|_| !emitter.ambient));
            let (prototype, skip) = (self.loaded.clone(), now - self.since);
            self.voice = Some(
                stage.start(Request { prototype, time: now, skip, gain, pose, audibility })?.id(),
            );
        }
        let (voice, source) = self.voice.and_then(|it| Some((it, stage.sources.get_mut(&it)?)))?;
        source.trail.extend(now, pose, fastest);
        source.envelope.hold(level, now, FORGETTING);
        (source.pattern, source.is_ambient, source.owners) =
            (emitter.pattern, emitter.ambient, [Some(entity), None]);
        if source.trail.has_jumped {
            drive.speed = self.drive.speed;
        }
        let is_louder = std::mem::replace(&mut source.start.gain, gain) != gain;
        let is_driven =
            source.drive.replace(Control::Drive(drive)).is_none() || drive != self.drive;
        self.drive = drive;
        for control in
            [is_louder.then_some(Control::Level(gain)), is_driven.then_some(Control::Drive(drive))]
                .into_iter()
                .flatten()
        {
            stage.control(voice, now, control);
        }
        Some(voice)
    }
}
