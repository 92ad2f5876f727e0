//! Sums every voice through its paths into stereo: Takala and Hahn 1992, section 6.
//!
//! The same mixer plays live and writes files. It neither locks nor allocates: whatever takes
//! memory comes to it ready made in an [`Order`], and leaves it as [`Spent`].

mod blur;
pub mod cue;
mod leg;
mod limiter;
pub mod offline;
mod path;
pub mod resample;
pub mod voice;

use bevy::math::FloatExt;

pub use self::leg::FADE;
use self::{
    cue::{Change, Cue, Key, PathId, VoiceId},
    leg::{Scratch, Span},
    limiter::Limiter,
    path::Path,
    resample::Quality,
    voice::{SHORTEST_MEMORY, Voice},
};

pub const BLOCK: usize = 128;
/// Above what a scene may use, because a voice lingers until its last sound has been played.
pub const MAX_VOICES: usize = 8192;
const MAX_PATHS: usize = 32_768;

/// A [`Cue`] with its memory.
pub enum Order {
    Start(VoiceId, Box<Voice>),
    Remember(VoiceId, Box<[f32]>),
    Open(PathId, Box<Path>),
    Change(Change),
}

/// Memory that the mixer has finished with.
#[expect(dead_code, reason = "these are only held so that another thread can drop them")]
pub enum Spent {
    Voice(Box<Voice>),
    Memory(Box<[f32]>),
    Path(Box<Path>),
}

impl From<&Cue> for Order {
    fn from(cue: &Cue) -> Self {
        match cue {
            Cue::Start(start) => Self::Start(start.id, Box::new(Voice::new(start))),
            Cue::Remember { voice, samples } => Self::Remember(
                *voice,
                vec![0.0; (samples + SHORTEST_MEMORY).next_power_of_two()].into(),
            ),
            Cue::Open(start) => Self::Open(start.id, Box::new(Path::new(start))),
            Cue::Change(change) => Self::Change(change.clone()),
        }
    }
}

pub struct Mixer {
    /// The time of the next sample.
    now: f64,
    quality: Quality,
    /// Both in the order of their ids.
    voices: Vec<(VoiceId, Box<Voice>)>,
    paths: Vec<(PathId, Box<Path>)>,
    volume: Volume,
    limiter: Limiter,
    scratch: Box<Scratch>,
}

struct Volume {
    gain: f32,
    target: f32,
    /// The next target, and when it applies.
    next: (f64, f32),
}

fn find<'a, Id: Ord, T>(list: &'a mut [(Id, Box<T>)], id: &Id) -> Option<&'a mut T> {
    list.binary_search_by(|it| it.0.cmp(id)).ok().map(|index| &mut *list[index].1)
}

/// Returns the item if there is no room for it.
fn insert<Id: Ord, T>(list: &mut Vec<(Id, T)>, id: Id, item: T) -> Option<T> {
    if list.len() == list.capacity() {
        return Some(item);
    }
    list.insert(list.partition_point(|it| it.0 < id), (id, item));
    None
}

impl Mixer {
    pub fn new(now: f64, quality: Quality) -> Self {
        Self {
            now,
            quality,
            voices: Vec::with_capacity(MAX_VOICES),
            paths: Vec::with_capacity(MAX_PATHS),
            volume: Volume { gain: 1.0, target: 1.0, next: (now, 1.0) },
            limiter: Limiter::default(),
            scratch: Box::default(),
        }
    }

    #[cfg(feature = "audio")]
    pub fn now(&self) -> f64 {
        self.now
    }

    #[cfg(feature = "audio")]
    pub fn voices(&self) -> usize {
        self.voices.len()
    }

    /// Drops every voice at once.
    #[cfg(feature = "audio")]
    pub fn clear(&mut self, mut discard: impl FnMut(Spent)) {
        self.paths.drain(..).for_each(|it| discard(Spent::Path(it.1)));
        self.voices.drain(..).for_each(|it| discard(Spent::Voice(it.1)));
    }

    /// `retime` turns the order's times into the mixer's. What comes too late takes effect at once.
    pub fn take(&mut self, order: Order, retime: impl Fn(f64) -> f64) -> Option<Spent> {
        let now = self.now;
        let (unclamped, retime) = (&retime, |time| retime(time).max(now));
        match order {
            Order::Start(id, mut voice) => {
                // A script's voice comes shortly before it is heard, which may be long after it began.
                voice.start =
                    if voice.is_in_scene { retime(voice.start) } else { unclamped(voice.start) };
                insert(&mut self.voices, id, voice).map(Spent::Voice)
            }
            Order::Remember(id, memory) => Some(Spent::Memory(match find(&mut self.voices, &id) {
                Some(voice) => voice.remember(memory),
                None => memory,
            })),
            Order::Open(id, mut path) => {
                path.retime(unclamped, now);
                insert(&mut self.paths, id, path).map(Spent::Path)
            }
            Order::Change(change) => {
                self.change(change, retime);
                None
            }
        }
    }

    /// A change to something that has gone does nothing.
    fn change(&mut self, change: Change, retime: impl Fn(f64) -> f64) -> Option<()> {
        match change {
            Change::Control { voice, time, control } => {
                find(&mut self.voices, &voice)?.schedule(retime(time), control)
            }
            Change::Key { path, key } => {
                find(&mut self.paths, &path)?.add(Key { time: retime(key.time), ..key }, self.now)
            }
            Change::Close { path, time } => find(&mut self.paths, &path)?.fade_out = retime(time),
            Change::Stop { voice, time } => {
                let voice = find(&mut self.voices, &voice)?;
                voice.stop = voice.stop.min(retime(time));
            }
            Change::Volume { gain, .. } if self.voices.is_empty() => {
                self.volume = Volume { gain, target: gain, next: (self.now, gain) };
            }
            Change::Volume { time, gain } => {
                self.volume.target =
                    std::mem::replace(&mut self.volume.next, (retime(time), gain)).1;
            }
        }
        Some(())
    }

    /// Overwrites `frames`, which are `step` seconds apart. The sound is [`limiter::LOOKAHEAD`] late.
    pub fn render(&mut self, frames: &mut [[f32; 2]], step: f64, mut discard: impl FnMut(Spent)) {
        for block in frames.chunks_mut(BLOCK) {
            let span = Span { start: self.now, step, quality: self.quality };
            self.now += block.len() as f64 * step;
            let [mut left, mut right] = [[0.0; BLOCK]; 2];
            for (_, path) in &mut self.paths {
                if let Some(voice) = find(&mut self.voices, &path.voice) {
                    path.mix(
                        voice,
                        span,
                        [&mut left[..block.len()], &mut right[..block.len()]],
                        &mut self.scratch,
                    );
                } else {
                    path.fade_out = f64::NEG_INFINITY;
                }
            }
            for (_, voice) in self.voices.iter_mut().filter(|it| it.1.is_in_scene) {
                voice.run_to(voice.position(self.now) as i64);
            }
            self.master([&left, &right], block);

            let faded = self.now - FADE;
            self.paths
                .extract_if(.., |it| it.1.fade_out < faded)
                .for_each(|it| discard(Spent::Path(it.1)));
            self.voices
                .extract_if(.., |it| it.1.stop < faded)
                .for_each(|it| discard(Spent::Voice(it.1)));
        }
    }

    /// Turning down comes after the limiter, so that it turns everything down alike.
    fn master(&mut self, [left, right]: [&[f32]; 2], frames: &mut [[f32; 2]]) {
        let volume = &mut self.volume;
        if self.now >= volume.next.0 {
            volume.target = volume.next.1;
        }
        for (index, frame) in frames.iter_mut().enumerate() {
            let is_there = (volume.gain - volume.target).abs() < 1e-4 * volume.target.max(1e-3);
            volume.gain =
                if is_there { volume.target } else { volume.gain.lerp(volume.target, 0.004) };
            let limited =
                self.limiter.pass([left[index], right[index]].map(|it| it * volume.gain.max(1.0)));
            *frame = limited.map(|it| it * volume.gain.min(1.0));
        }
    }
}
