//! A voice in the scene: where it is, how loud it is, and the paths by which it is heard.

use bevy::{ecs::entity::Entity, math::Vec3};

use super::{
    SoundPattern,
    envelope::Envelope,
    trail::{Pose, Trail},
};
use crate::sound::{
    mixer::cue::{Change, Cue, Key, PathId, PathStart, VoiceId, VoiceStart},
    synthesis::Control,
};

/// Quieter sound is dropped. It is 94 dB below full scale.
pub const INAUDIBLE: f32 = 2e-5;

pub struct Source {
    pub start: VoiceStart,
    pub trail: Trail,
    pub pattern: SoundPattern,
    /// It is heard alike at every microphone, from nowhere.
    pub is_ambient: bool,
    pub envelope: Envelope,
    /// Colliders that do not hide it: its own, and that of what it touches.
    pub owners: [Option<Entity>; 2],
    pub paths: Vec<Traced>,
    pub memory: Memory,
    /// What [`Stage::audibility`](super::Stage::audibility) gives for it.
    pub audibility: f32,
    /// False in the frame in which it starts.
    pub is_traced: bool,
    /// It has jumped, and its paths are to be replaced.
    pub is_cut_due: bool,
    /// It has been told to fade out.
    pub is_released: bool,
    /// The last lasting control, for an output that joins later.
    pub drive: Option<Control>,
}

/// How much of its sound a voice keeps.
pub struct Memory {
    pub seconds: f64,
    /// Sound sent before this time was lost before the memory last grew.
    pub whole_since: f64,
}

/// A path, as the scene last saw it.
pub struct Traced {
    pub id: PathId,
    pub microphone: Entity,
    pub reflector: Option<Entity>,
    /// The last key sent.
    pub key: Key,
    /// The source, the bounce if there is one, and the microphone.
    pub points: (Vec3, Option<Vec3>, Vec3),
    pub shadow: Shadow,
}

/// The share of the pressure that gets past obstacles.
#[derive(Debug, Clone, Copy)]
pub struct Shadow {
    pub passage: f32,
    pub target: f32,
    pub measured_at: f64,
}

impl Source {
    pub fn new(start: VoiceStart, now: f64, pose: Pose) -> Self {
        Self {
            envelope: Envelope::default(),
            start,
            trail: Trail::new(now, pose),
            pattern: SoundPattern::OMNI,
            is_ambient: false,
            owners: [None; 2],
            paths: Vec::new(),
            memory: Memory { seconds: 0.0, whole_since: f64::NEG_INFINITY },
            audibility: 0.0,
            is_traced: false,
            is_cut_due: false,
            is_released: false,
            drive: None,
        }
    }

    pub fn id(&self) -> VoiceId {
        self.start.id
    }

    /// When the sound begins, if it begins in the middle and so has to be faded in.
    pub fn resumed_at(&self) -> f64 {
        if self.start.skip > 0.0 { self.start.time } else { f64::NEG_INFINITY }
    }

    /// Makes sure that the voice keeps its sound for `delay` seconds.
    pub fn remember(&mut self, delay: f64, now: f64, cues: &mut Vec<Cue>) {
        // Growing early keeps what a source that is moving away will need.
        if 1.25 * delay > self.memory.seconds {
            let whole_since = self.memory.whole_since.max(now - self.memory.seconds);
            let has_lost_sound = whole_since > self.start.time && self.is_traced;
            self.memory = Memory {
                seconds: 1.6 * delay + 0.03,
                whole_since: if has_lost_sound { whole_since } else { self.memory.whole_since },
            };
            cues.push(self.memory_cue());
        }
    }

    fn memory_cue(&self) -> Cue {
        let samples =
            (self.memory.seconds * f64::from(self.start.prototype.sample_rate())) as usize;
        Cue::Remember { voice: self.id(), samples }
    }

    /// The cues that start it afresh at `now`, `skip` seconds into its prototype.
    pub fn restart(&self, now: f64, skip: f64) -> impl Iterator<Item = Cue> {
        let (voice, start) = (self.id(), VoiceStart { time: now, skip, ..self.start.clone() });
        let drive = self
            .drive
            .clone()
            .map(|control| Cue::Change(Change::Control { voice, time: now, control }));
        let open = move |path: &Traced| {
            Cue::Open(PathStart {
                id: path.id,
                voice,
                microphone: Some(path.microphone),
                fade_in: (skip > 0.0).then_some(now + path.key.longest_delay()),
                first: path.key.held_until(now),
                rest: Vec::new(),
            })
        };
        [Cue::Start(start), self.memory_cue()]
            .into_iter()
            .chain(drive)
            .chain(self.paths.iter().map(open))
    }
}
