//! What a scene or a script asks of a mixer. It holds no geometry: this is the paper's sound script
//! (section 6.1), as it streams from the game to each output.
//!
//! A *voice* is a prototype playing at its source. A *path* is one way by which it reaches a
//! microphone, the paper's thread. Times are seconds on the game's virtual clock.

use bevy::ecs::entity::Entity;

use crate::sound::{Prototype, synthesis::Control};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct VoiceId(pub u64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PathId(pub u64);

/// Hands out ids in rising order, which the mixer relies on.
#[derive(Default)]
pub struct Ids(u64);

impl Ids {
    pub fn voice(&mut self) -> VoiceId {
        self.0 += 1;
        VoiceId(self.0)
    }

    pub fn path(&mut self) -> PathId {
        self.0 += 1;
        PathId(self.0)
    }
}

#[derive(Debug, Clone)]
pub enum Cue {
    Start(VoiceStart),
    /// From now on the voice remembers this many samples.
    Remember {
        voice: VoiceId,
        samples: usize,
    },
    Open(PathStart),
    Change(Change),
}

/// The cues that a mixer can take as they are, because they need no memory.
#[derive(Debug, Clone)]
pub enum Change {
    Control {
        voice: VoiceId,
        time: f64,
        control: Control,
    },
    Key {
        path: PathId,
        key: Key,
    },
    /// Fades a path out from `time`.
    Close {
        path: PathId,
        time: f64,
    },
    /// Fades out all the paths of a voice from `time`.
    Stop {
        voice: VoiceId,
        time: f64,
    },
    Volume {
        time: f64,
        gain: f32,
    },
}

#[derive(Debug, Clone)]
pub struct VoiceStart {
    pub id: VoiceId,
    pub prototype: Prototype,
    pub time: f64,
    /// Seconds of the prototype that are already past.
    pub skip: f64,
    pub gain: f32,
    pub seed: u64,
    /// A voice in a scene keeps pace with the clock, and its sound waits in memory while it
    /// travels. One in a script only runs when its single path needs it to.
    pub is_in_scene: bool,
}

#[derive(Debug, Clone)]
pub struct PathStart {
    pub id: PathId,
    pub voice: VoiceId,
    pub microphone: Option<Entity>,
    /// When it fades in, if its voice was sounding already.
    pub fade_in: Option<f64>,
    /// It holds these values until their time.
    pub first: Key,
    pub rest: Vec<Key>,
}

/// All that a mixer needs to play one ear of a script's thread, or both.
#[derive(Debug, Clone)]
pub struct ThreadStart {
    pub voice: VoiceStart,
    pub path: PathStart,
    pub end: f64,
}

impl ThreadStart {
    pub fn cues(self) -> [Cue; 3] {
        let stop = Change::Stop { voice: self.voice.id, time: self.end };
        [Cue::Start(self.voice), Cue::Open(self.path), Cue::Change(stop)]
    }

    /// For an output that joins it at `time`.
    pub fn joined_at(mut self, time: f64) -> Self {
        let longest = self
            .path
            .rest
            .iter()
            .map(Key::longest_delay)
            .fold(self.path.first.longest_delay(), f64::max);
        // Whole seconds are whole samples at any rate.
        self.voice.skip = (time - longest - self.voice.time - 0.1).max(0.0).floor();
        self.voice.time += self.voice.skip;
        self.path.fade_in = Some(time);
        self
    }
}

/// The state of a path at the time that its sound arrives.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Key {
    pub time: f64,
    /// Left, then right.
    pub ears: [Ear; 2],
    /// The variance of the Gaussian that dulls the sound, in square seconds.
    pub blur: f32,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Ear {
    /// In seconds. What arrives at `t` was sent at `t − delay`.
    pub delay: f64,
    pub gain: f32,
    /// Per second. Where one is `None`, the value runs straight to the neighbouring keys.
    pub delay_rate: Option<f32>,
    pub gain_rate: Option<f32>,
}

impl Key {
    pub fn loudest(&self) -> f32 {
        self.ears[0].gain.abs().max(self.ears[1].gain.abs())
    }

    pub fn longest_delay(&self) -> f64 {
        self.ears[0].delay.max(self.ears[1].delay)
    }

    /// The same values at rest, at another time.
    pub fn held_until(self, time: f64) -> Self {
        let ears = self.ears.map(|ear| Ear { delay_rate: Some(0.0), gain_rate: Some(0.0), ..ear });
        Self { time, ears, ..self }
    }
}
