//! Where no second stream can be opened: bakes impacts, and plays them through `bevy_kira_audio`.
//!
//! That crate keeps an instance of every play for good, shares its voices with the game, and with
//! no device never empties its queue. So this takes few voices, clears up after itself, and sends
//! nothing until one silent clip has been seen to play.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_kira_audio::{
    AudioControl, AudioInstance, AudioSource, DynamicAudioChannels, PlaybackState,
};

use crate::sound::{
    SAMPLE_RATE, SoundClip,
    mixer::{
        cue::{Change, Cue},
        offline::OfflineMixer,
        resample::Quality,
    },
    propagation::Stage,
    synthesis::Control,
};

const NAME: &str = "bevy_loam";
const MAX_CLIPS: usize = 24;
const IMPACTS_A_FRAME: usize = 4;
const CLIP_SECONDS: f64 = 1.5;
const FADE_FRAMES: usize = 4800;
/// Frames after which a clip that has not begun never will.
const PATIENCE: u32 = 8;

#[derive(Resource, Default)]
pub struct SharedChannel {
    state: State,
    /// Why a stream of our own failed, if one was tried.
    reason: Option<String>,
    clips: Vec<Clip>,
}

#[derive(Default, PartialEq)]
enum State {
    #[default]
    Closed,
    Untried,
    Trying,
    Open,
}

struct Clip {
    _source: Handle<AudioSource>,
    instance: Handle<AudioInstance>,
    age: u32,
}

impl SharedChannel {
    pub fn open(&mut self, reason: Option<String>) {
        (self.state, self.reason) = (State::Untried, reason);
    }

    pub fn close(&mut self) {
        self.state = State::Closed;
    }

    fn give_up(&mut self) {
        let reason = self.reason.as_deref().unwrap_or("bevy_kira_audio has no device");
        warn!("bevy_loam will not be heard: {reason}");
        self.close();
    }
}

#[derive(SystemParam)]
pub struct Kira<'w> {
    channels: ResMut<'w, DynamicAudioChannels>,
    sources: ResMut<'w, Assets<AudioSource>>,
    instances: ResMut<'w, Assets<AudioInstance>>,
}

impl Kira<'_> {
    fn play(&mut self, frames: &[[f32; 2]]) -> Clip {
        let source = self.sources.add(&SoundClip::stereo(frames));
        if !self.channels.is_channel(NAME) {
            self.channels.create_channel(NAME);
        }
        let instance = self.channels.channel(NAME).play(source.clone()).handle();
        Clip { _source: source, instance, age: 0 }
    }
}

pub fn is_in_use(channel: Res<SharedChannel>) -> bool {
    channel.state != State::Closed || !channel.clips.is_empty()
}

pub fn deliver(mut channel: ResMut<SharedChannel>, kira: Option<Kira>, stage: Res<Stage>) {
    let Some(mut kira) = kira else { return channel.give_up() };
    let mut has_played = false;
    channel.clips.retain_mut(|clip| {
        clip.age += 1;
        let state = kira.instances.get(&clip.instance).map(AudioInstance::state);
        has_played |= state.is_some();
        if state == Some(PlaybackState::Stopped) {
            kira.instances.remove(&clip.instance);
        }
        state.map_or(clip.age < PATIENCE, |it| it != PlaybackState::Stopped)
    });
    match channel.state {
        State::Untried => {
            channel.clips.push(kira.play(&[[0.0; 2]; 16]));
            channel.state = State::Trying;
        }
        State::Trying if has_played => {
            if let Some(reason) = &channel.reason {
                warn!("bevy_loam will play only impacts, having no stream of its own: {reason}");
            }
            channel.state = State::Open;
        }
        State::Trying if channel.clips.is_empty() => {
            kira.channels.remove_channel(NAME);
            channel.give_up();
        }
        State::Open if channel.clips.len() < MAX_CLIPS => {
            channel.clips.extend(bake(&stage).map(|it| kira.play(&it)))
        }
        _ => {}
    }
}

/// The loudest impacts of this frame, as the microphones would hear them if nothing moved.
fn bake(stage: &Stage) -> Option<Vec<[f32; 2]>> {
    let mut impacts: Vec<_> = (stage.cues.iter())
        .filter_map(|cue| match cue {
            Cue::Change(Change::Control { voice, control, .. }) => {
                let is_impact = matches!(control, Control::Strike(_))
                    || matches!(control, Control::Grains(it) if it.burst > 0.0);
                stage.sources.get(voice).filter(|_| is_impact).map(|source| (source, cue))
            }
            _ => None,
        })
        .collect();
    impacts.sort_by(|a, b| b.0.audibility.total_cmp(&a.0.audibility));
    impacts.truncate(IMPACTS_A_FRAME);
    impacts.sort_by_key(|it| it.0.id());
    let longest = impacts
        .iter()
        .flat_map(|it| &it.0.paths)
        .map(|it| it.key.longest_delay())
        .reduce(f64::max)?;

    let start = stage.frame.start;
    let mut mixer = OfflineMixer::new(start, Quality::Live);
    mixer.take(&Cue::Change(Change::Volume { time: start, gain: stage.settings.gain() }));
    for blows in impacts.chunk_by(|a, b| a.0.id() == b.0.id()) {
        blows[0].0.restart(start, 0.0).for_each(|cue| mixer.take(&cue));
        blows.iter().for_each(|it| mixer.take(it.1));
    }
    let mut frames = Vec::with_capacity(2 * SAMPLE_RATE as usize);
    mixer.render(start + longest.min(1.0) + CLIP_SECONDS, &mut frames);
    let end = frames.iter().rposition(|it| it[0].abs().max(it[1].abs()) > 1e-5)?;
    for (left, frame) in frames.iter_mut().rev().take(FADE_FRAMES).enumerate() {
        *frame = frame.map(|it| it * left as f32 / FADE_FRAMES as f32);
    }
    frames.truncate(end + 1);
    Some(frames)
}
