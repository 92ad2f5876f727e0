//! From sources in space to gains and delays: Takala and Hahn 1992, section 5.
//!
//! The [`Stage`] is told each frame where everything is, and answers with cues for the mixers.

mod echo;
mod envelope;
#[cfg(feature = "physics")]
pub mod occlusion;
mod pattern;
mod route;
pub mod source;
pub mod tracing;
pub mod trail;

use std::{collections::BTreeMap, ops::Range};

use bevy::{math::DVec3, prelude::*};

pub use self::pattern::SoundPattern;
use self::{
    source::{INAUDIBLE, Source},
    tracing::{LONGEST_DELAY, Passage, Tracer},
    trail::{Pose, Trail},
};
use super::{
    Microphone, Prototype, Reflector, SoundSettings,
    mixer::cue::{Change, Cue, Ids, ThreadStart, VoiceId, VoiceStart},
    synthesis::Control,
};

/// A voice is taken from one sound only for another this much louder, so that two do not trade it.
const STEALING_MARGIN: f32 = 1.5;

/// A microphone or a reflector, and where it has been.
pub struct Placed<T> {
    pub entity: Entity,
    pub what: T,
    pub trail: Trail,
}

/// A sound that wants a voice.
pub struct Request {
    pub prototype: Prototype,
    pub time: f64,
    pub skip: f64,
    pub gain: f32,
    pub pose: Pose,
    /// What [`Stage::audibility`] gives for it.
    pub audibility: f32,
}

#[derive(Resource, Default)]
pub struct Stage {
    /// The times of the last frame and of this one.
    pub frame: Range<f64>,
    /// The last valid settings.
    pub settings: SoundSettings,
    pub microphones: Vec<Placed<Microphone>>,
    pub reflectors: Vec<Placed<Reflector>>,
    pub sources: BTreeMap<VoiceId, Source>,
    /// What scripts are playing.
    pub threads: BTreeMap<VoiceId, ThreadStart>,
    pub ids: Ids,
    /// What this frame has asked for so far.
    pub cues: Vec<Cue>,
    /// The sounds that lost their voice, or got none, in this frame.
    pub dropped: usize,
    /// Nothing this quiet will get a voice in this frame, so it need not search for one.
    price: f32,
    echoes: Vec<(f64, usize)>,
}

impl Stage {
    pub fn begin_frame(&mut self, time: f64) {
        (self.frame, self.dropped, self.price) = (self.now()..time, 0, 0.0);
    }

    pub fn now(&self) -> f64 {
        self.frame.end
    }

    /// Anything faster is taken to jump. Its Doppler shift would be past all use.
    pub fn fastest(&self) -> f64 {
        0.9 * f64::from(self.settings.speed_of_sound)
    }

    pub fn paths(&self) -> usize {
        self.sources.values().map(|it| it.paths.len()).sum()
    }

    /// The most that a sound of `level` could be at any microphone. An ambient one has no place.
    ///
    /// Patterns and obstacles are left out, because they are only known for sounds that have a
    /// voice. Those would always seem the quieter, and lose it.
    pub fn audibility(&self, level: f32, place: Option<DVec3>) -> f32 {
        let gain = |microphone: &Placed<Microphone>| {
            let distance = place.map_or(0.0, |it| it.distance(microphone.trail.pose().position));
            let is_in_range = distance < LONGEST_DELAY * f64::from(self.settings.speed_of_sound);
            if is_in_range { microphone.what.reach(&self.settings, distance) } else { 0.0 }
        };
        level * self.microphones.iter().map(gain).fold(0.0, f32::max)
    }

    /// Starts a voice, unless it is inaudible or every voice is busy with something louder.
    pub fn start(&mut self, request: Request) -> Option<&mut Source> {
        let Request { prototype, time, skip, gain, pose, audibility } = request;
        // The margin keeps a sound at the edge of hearing from starting and stopping by turns.
        if !(audibility > 2.0 * INAUDIBLE && pose.is_finite()) {
            return None;
        }
        if self.sources.len() >= self.settings.max_voices {
            self.dropped += 1;
            if audibility <= self.price {
                return None;
            }
            let (voice, price) =
                self.quietest().map(|it| (it.id(), STEALING_MARGIN * it.audibility))?;
            self.price = price;
            (audibility > price).then(|| self.stop(voice))?;
        }
        let id = self.ids.voice();
        let start = VoiceStart { id, prototype, time, skip, gain, seed: id.0, is_in_scene: true };
        self.cues.push(Cue::Start(start.clone()));
        let source = Source { audibility, ..Source::new(start, self.now(), pose) };
        Some(self.sources.entry(source.id()).or_insert(source))
    }

    fn quietest(&self) -> Option<&Source> {
        self.sources.values().min_by(|a, b| a.audibility.total_cmp(&b.audibility))
    }

    pub fn control(&mut self, voice: VoiceId, time: f64, control: Control) {
        self.cues.push(Cue::Change(Change::Control { voice, time, control }));
    }

    /// Fades a voice out at its source. What is still in the air goes on to be heard.
    pub fn release(&mut self, voice: VoiceId) {
        let now = self.now();
        if let Some(source) = self.sources.get_mut(&voice) {
            source.envelope.end(now + 0.03);
            (source.start.gain, source.is_released) = (0.0, true);
            self.control(voice, now, Control::Level(0.0));
        }
    }

    /// The cues that bring an output which has heard nothing up to the start of this frame.
    pub fn catch_up(&self) -> impl Iterator<Item = Cue> {
        let time = self.frame.start;
        let volume = Cue::Change(Change::Volume { time, gain: self.settings.gain() });
        let resume = move |it: &'_ Source| it.start.skip + (time - it.start.time).max(0.0);
        let threads = self.threads.values().flat_map(move |it| it.clone().joined_at(time).cues());
        let sources = self.sources.values().flat_map(move |it| it.restart(time, resume(it)));
        [volume].into_iter().chain(sources).chain(threads)
    }

    /// Cuts a voice off, with whatever of its sound is still in the air.
    fn stop(&mut self, voice: VoiceId) {
        if self.sources.remove(&voice).is_some() {
            self.cues.push(Cue::Change(Change::Stop { voice, time: self.now() }));
        }
    }

    /// Keys every path up to now, and stops the voices that can no longer be heard.
    pub fn trace(&mut self, passage: Passage) {
        while let Some(spare) =
            (self.sources.len() > self.settings.max_voices).then(|| self.quietest()).flatten()
        {
            self.stop(spare.id());
        }
        let (time, shadow_interval) = (self.now(), self.shadow_interval());
        let Self { settings, microphones, reflectors, ids, cues, echoes, .. } = self;
        let frame = self.frame.clone();
        let mut tracer = Tracer {
            frame,
            settings,
            microphones,
            reflectors,
            passage,
            shadow_interval,
            ids,
            cues,
            echoes,
        };
        self.sources.retain(|&voice, source| {
            tracer.trace(source);
            (source.is_traced, source.trail.has_jumped) = (true, false);
            if source.paths.is_empty() {
                tracer.cues.push(Cue::Change(Change::Stop { voice, time }));
            }
            !source.paths.is_empty()
        });
    }
}
